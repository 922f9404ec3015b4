"""The table of everything that was set aside, or kept with a remark."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from seisnb._core import doubts as kinds
from seisnb.data.archive.extents import NO_TIME, printable, station_name
from seisnb.data.archive.files.index import Index

SET_ASIDE, KEPT = "set aside", "kept"
# Causes that a tidy archive has too. They are in the report, but raise no warning.
ROUTINE = ("not waveforms", "other sensor", "not needed", "duplicate", "missing component")
# The doubt that a record has, if one of its channels is kept with this cause.
_DOUBT_OF = {
    "no start time": kinds.NO_START,
    "sensitivity only": kinds.SENSITIVITY_ONLY,
    "sensitivity disagrees": kinds.UNSURE_GAIN,
    "scale not applied": kinds.UNSURE_GAIN,
    "sign disagrees": kinds.UNSURE_ORIENTATION,
    "unsure orientation": kinds.UNSURE_ORIENTATION,
    "unsure position": kinds.UNSURE_POSITION,
    "unsure response": kinds.UNSURE_RESPONSE,
}
_MOST_NAMED = 8

Stations = Mapping[tuple[str, str], set[str]]  # by action and cause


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

    def stations(self) -> Stations:
        named = stations_of(self.single)
        for extents, _, action, cause, _ in self.groups:
            if cause not in ROUTINE:
                channels = np.unique(self.index.extents["channel"][extents]).tolist()
                own = named.setdefault((action, cause), set())
                own.update(station_name(self.index.channels[n]) for n in channels)
        return named

    def doubts(self, extents: np.ndarray, events: np.ndarray) -> np.ndarray:
        """The doubts, as bits, that the remarks raise on each pair of an extent and an event."""
        remarked: dict[str, list[np.ndarray]] = {}
        count = np.int64(self.events.size)
        for own, own_events, action, cause, _ in self.groups:
            if action == KEPT and cause in _DOUBT_OF:
                remarked.setdefault(_DOUBT_OF[cause], []).append(own * count + own_events)
        bits = np.zeros(extents.size, np.int64)
        for doubt, keys in remarked.items():
            bits[np.isin(extents * count + events, np.concatenate(keys))] |= kinds.as_bits(doubt)
        return bits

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
    rows = [
        row._replace(file=printable(row.file), detail=printable(row.detail))
        for row in sorted(set(remarks))
    ]
    table = pd.DataFrame(rows, columns=list(Remark._fields)).astype(str)
    table["time"] = np.array([row.time for row in rows], np.int64).view("datetime64[ns]")
    return table


def stations_of(remarks: Iterable[Remark]) -> dict[tuple[str, str], set[str]]:
    named: dict[tuple[str, str], set[str]] = {}
    for remark in remarks:
        named.setdefault((remark.action, remark.cause), set()).add(station_name(remark.channel))
    return named


def summary(counts: Counter[tuple[str, str]], stations: Stations) -> str:
    """Counts and stations by cause of all but routine remarks; empty if there are none."""

    def at(names: set[str]) -> str:
        listed = sorted(names - {""})
        more = f" and {len(listed) - _MOST_NAMED} more" * (len(listed) > _MOST_NAMED)
        return f" at {', '.join(listed[:_MOST_NAMED])}{more}" if listed else ""

    sentences = []
    for action, label in ((SET_ASIDE, "Set aside"), (KEPT, "Kept with a remark")):
        causes = [
            f"{cause} ({count}){at(stations.get((done, cause), set()))}"
            for (done, cause), count in counts.most_common()
            if done == action and cause not in ROUTINE
        ]
        if causes:
            sentences.append(f"{label}: {'; '.join(causes)}.")
    return " ".join(sentences)


def doubts(
    counts: Counter[tuple[str, str]], uncorrected: bool, stations: Stations | None = None
) -> str:
    """What someone who opens an archive should be told; empty if all is well."""
    text = summary(counts, stations or {})
    text += " Archive.report() lists them, with their cures." if text else ""
    if uncorrected:
        text += (
            " There are no responses, so the samples are as the files have them. Pass responses "
            'or input_units, or output="counts" to accept that.'
        )
    return text.strip()
