"""The table of everything that was set aside, or kept with a remark."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from seisnb.data.archive.extents import NO_TIME
from seisnb.data.archive.index import Index

SET_ASIDE, KEPT = "set aside", "kept"
# Causes that a tidy archive has too. They are in the report, but raise no warning.
ROUTINE = ("not waveforms", "other sensor", "not needed", "duplicate", "missing component")


class ArchiveWarning(UserWarning):
    """Part of an archive was set aside, or is in doubt."""


class Remark(NamedTuple):
    file: str
    channel: str
    time: int
    event: str
    action: str
    cause: str
    detail: str


@dataclass
class Remarks:
    """Remarks on extents. They are put into words only when someone asks."""

    index: Index
    events: np.ndarray
    single: list[Remark] = field(default_factory=list)
    groups: list[tuple] = field(default_factory=list)

    def add(
        self,
        extents: np.ndarray,
        events: np.ndarray | None,
        action: str,
        cause: str,
        detail: str | Callable[[str, int], str],
    ) -> None:
        """``detail`` may be a function of the channel and the time."""
        if extents.size:
            self.groups.append((extents, events, action, cause, detail))

    def counts(self) -> Counter[tuple[str, str]]:
        counts = Counter((remark.action, remark.cause) for remark in self.single)
        for extents, _, action, cause, _ in self.groups:
            counts[action, cause] += extents.size
        return counts

    def __iter__(self) -> Iterator[Remark]:
        for extents, events, action, cause, detail in self.groups:
            for row, extent in enumerate(self.index.extents[extents]):
                file, time = self.index.name(extent["file"]), int(extent["start"])
                channel = self.index.channels[extent["channel"]]
                event = "" if events is None else str(self.events[events[row]])
                text = detail if isinstance(detail, str) else detail(channel, time)
                yield Remark(file, channel, time, event, action, cause, text)
        yield from self.single


def file_remarks(index: Index) -> Iterator[Remark]:
    files = index.extents["file"]
    for file, (cause, detail) in sorted(index.faults.items()):
        held = index.extents[slice(*np.searchsorted(files, [file, file + 1]))]
        channel = index.channels[held["channel"][-1]] if held.size else ""
        time = int(held["end"][-1]) if held.size else NO_TIME
        yield Remark(index.name(file), channel, time, "", SET_ASIDE, cause, detail)


def as_table(remarks: Iterable[Remark]) -> pd.DataFrame:
    rows = sorted(set(remarks))
    table = pd.DataFrame(rows, columns=list(Remark._fields)).astype(str)
    table["time"] = np.array([row.time for row in rows], np.int64).view("datetime64[ns]")
    return table


def summary(counts: Counter[tuple[str, str]]) -> str:
    """Counts by cause of all but routine remarks; empty if there are none."""
    sentences = []
    for action, label in ((SET_ASIDE, "Set aside"), (KEPT, "Kept with a remark")):
        causes = [
            f"{cause} ({count})"
            for (done, cause), count in counts.most_common()
            if done == action and cause not in ROUTINE
        ]
        if causes:
            sentences.append(f"{label}: {', '.join(causes)}.")
    return " ".join(sentences)


def doubts(counts: Counter[tuple[str, str]], uncorrected: bool) -> str:
    """What someone who opens an archive should be told; empty if all is well."""
    text = summary(counts)
    text += " Archive.report() lists them." if text else ""
    if uncorrected:
        text += (
            " There are no responses, so the samples are as the files have them. Pass responses "
            'or input_units, or output="counts" to accept that.'
        )
    return text.strip()
