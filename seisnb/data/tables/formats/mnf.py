"""mloc's native format, MNF 1.3, with one event in a file or many."""

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from seisnb.data.tables.formats.entries import (
    Entry,
    Origin,
    at_line,
    clock_time,
    name_from_time,
    number,
)
from seisnb.data.tables.phases import UNNAMED, Reading, standard_phase

COLUMNS_CURE = "mloc's files have fixed columns; check that this line's have not moved."
_VERSION = re.compile(r"(?m)^F +MNF +v? *(\d\.\d)")
_CONSTRAINED = set("deflmnrw")  # the codes of depths that were measured


@dataclass
class MnfEvent(Entry):
    """A reading that mloc has flagged is among the readings, as not ``used``."""

    identifier: str = ""
    depth_code: str = " "
    preferred_depth: float = np.nan
    seen: set[str] = field(default_factory=set)


def mnf_version(text: str) -> str:
    return found[1] if (found := _VERSION.search(text)) else "1.3"


def mnf_time(text: str) -> np.datetime64:
    return clock_time(text.replace("/", " ").replace(":", " ").split())


def read_mnf(text: str, name: str) -> list[MnfEvent]:
    """A file's only event is named after the file. Several take their IDs, or their times."""
    if (version := mnf_version(text)) != "1.3":
        raise ValueError(f"{name} is MNF {version}, whose columns differ. Only 1.3 is read.")
    events, ended = [MnfEvent("")], False
    for line, content in enumerate(text.split("\n"), 1):
        record = content.ljust(121)
        # After EOF come either remarks, or the next of several files that were joined.
        ended = record.startswith("EOF") or (ended and not _VERSION.match(record))
        if ended or record.startswith(("E ", "S ", "STOP")):
            events += [MnfEvent("")] if events[-1].seen else []
        elif record[1] == " " and record[0] in "IHDMP":
            with at_line(name, line, COLUMNS_CURE):
                _add(events[-1], record)
    events = [event for event in events if event.origin or event.readings]
    counts = Counter(event.identifier for event in events)
    stem = Path(name.removesuffix(".gz")).stem.encode(errors="replace").decode()
    for place, event in enumerate(events, 1):
        if event.origin is None:
            raise ValueError(f"{name}: event {place} has no hypocentre. Add its H record.")
        if event.depth_code not in _CONSTRAINED and np.isfinite(event.preferred_depth):
            event.origin = event.origin._replace(depth=event.preferred_depth)
        own = event.identifier if counts[event.identifier] == 1 else ""
        event.name = stem if len(events) == 1 else own or name_from_time(event.origin.time)
    return events


def _add(event: MnfEvent, record: str) -> None:
    kind, mark = record[0], record[2]
    counts = mark == "=" or kind not in event.seen  # the marked record, or else the first
    event.seen.add(kind)
    if kind == "P":
        phase = standard_phase(record[23:31].strip() or UNNAMED)
        time = mnf_time(record[32:55])
        event.readings.append(Reading(record[4:10].strip(), phase, time, used=mark == " "))
    elif kind == "H" and counts:
        place = (number(text) for text in (record[34:42], record[43:52], record[69:74]))
        event.origin, event.depth_code = Origin(mnf_time(record[4:26]), *place), record[75]
    elif kind == "M" and counts:
        event.magnitude = number(record[4:8])
    elif kind == "I" and counts:
        event.identifier = record[11:51].strip()
    elif kind == "D" and mark == "=" and record[10] in _CONSTRAINED:
        event.preferred_depth = number(record[4:9])
