"""ISF and IMS1.0 bulletins.

ObsPy cuts the ISC's nine-digit identifiers to eight, which merges events and renames phases, and it
drops every phase of an event whose origins have no #PRIME.
"""

import re
from dataclasses import dataclass, field

import numpy as np

from seisnb.data.tables.formats.entries import Entry, Origin, at_line, clock_time, number
from seisnb.data.tables.formats.preference import best_magnitude
from seisnb.data.tables.phases import Reading, preferred_readings

_EVENT = re.compile(r"event\s+(\S+)", re.IGNORECASE)
_HEADINGS = {"date time": "origins", "magnitude err": "magnitudes", "sta dist": "phases"}
_HEADINGS |= {"year volume": "other", "effects loctyp": "other", "net chan": "other"}
_CURE = "ISF has fixed columns; check that this line's have not moved."
_DAY = np.timedelta64(1, "D")


@dataclass
class _Event:
    name: str
    origins: list[tuple[str, Origin]] = field(default_factory=list)
    prime: int = -1  # without a mark, the last origin is the prime one
    magnitudes: list[tuple[str, str, float]] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)


def read_isf(text: str, name: str) -> list[Entry]:
    if re.search(r"(?im)^DATA_TYPE .*:long", text):
        raise ValueError(f"{name} is in the long form of IMS1.0. Ask for IMS1.0:short or QuakeML.")
    events: list[_Event] = []
    block = ""
    for line, content in enumerate(text.split("\n"), 1):
        words = content.lower().split()
        if not words:
            continue
        if title := _EVENT.match(content):
            events.append(_Event(title[1]))
            block = ""
        elif words == ["stop"] or words[0] == "data_type":
            block = ""
        elif heading := _HEADINGS.get(" ".join(words[:2])):
            block = heading
        elif events and words[0].startswith(("(", "#")):
            if block == "origins" and words[0].startswith("(#prime"):
                events[-1].prime = len(events[-1].origins) - 1
        elif events:
            with at_line(name, line, _CURE):
                _add(events[-1], block, content.ljust(140))
    return [_entry(event) for event in events if event.origins]


def _add(event: _Event, block: str, line: str) -> None:
    if block == "origins":
        time = clock_time(re.split(r"[/:\s]+", line[:22].strip()))
        place = (number(text) for text in (line[36:44], line[45:54], line[71:76]))
        event.origins.append((line[128:140].strip(), Origin(time, *place)))
    elif block == "magnitudes":
        event.magnitudes.append((line[30:42].strip(), line[:5].strip(), number(line[6:10])))
    elif block == "phases" and line[28:40].strip():
        if not event.origins:
            raise ValueError("a phase comes before any origin, so it has no date")
        origin = event.origins[event.prime][1].time
        date = str(origin.astype("datetime64[D]")).split("-")
        time = clock_time([*date, *line[28:40].strip().split(":")])
        time -= round((time - origin) / _DAY) * _DAY  # across midnight
        names = line[:5].strip(), line[19:27].strip()
        event.readings.append(
            Reading(*names, time, used=line[73] == "T", automatic=line[99] == "a")
        )


def _entry(event: _Event) -> Entry:
    identifier, origin = event.origins[event.prime]
    sizes = [(owner == identifier, kind, size) for owner, kind, size in event.magnitudes]
    readings = preferred_readings(event.readings)
    return Entry(event.name, origin, best_magnitude(sizes), readings=readings)
