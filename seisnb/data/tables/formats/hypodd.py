"""hypoDD's phases, events and stations (Waldhauser 2001)."""

import re
import warnings
from collections.abc import Iterator

import pandas as pd

from seisnb.data.tables.formats.entries import (
    Entry,
    Origin,
    at_line,
    clock_time,
    name_from_time,
    nanoseconds,
    number,
)
from seisnb.data.tables.phases import Reading, standard_phase

_EVENT_LINE = re.compile(r"\s*#\s*\d+\s+\d")
_PHASE_CURE = (
    "In hypoDD's phase file, an event is '# year month day hour minute second latitude longitude "
    "depth magnitude eh ez rms id', and a pick is 'station seconds weight phase'."
)


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    for line, content in enumerate(text.split("\n"), 1):
        words = content.partition(" #")[0].split()
        if words and words[0][0] not in "#%!*":
            yield line, words


def _origin(time: list[str], place: list[str]) -> Origin:
    return Origin(clock_time(time), *map(number, place))


def read_phases(text: str, name: str) -> list[Entry]:
    entries: list[Entry] = []
    for line, content in enumerate(text.split("\n"), 1):
        words = content.replace("#", " ", 1).partition("#")[0].split()
        with at_line(name, line, _PHASE_CURE):
            if _EVENT_LINE.match(content):
                entries.append(_event(words))
            elif entries and words and content.lstrip()[0] not in "#%!*":
                entries[-1].readings.append(_reading(words, entries[-1]))
    return entries


def _event(words: list[str]) -> Entry:
    if len(words) < 13:
        raise ValueError(f"the event has {len(words)} of its 14 values")
    origin = _origin(words[:6], words[6:9])
    return Entry(words[13] if words[13:] else name_from_time(origin.time), origin, number(words[9]))


def _reading(words: list[str], entry: Entry) -> Reading:
    if len(words) < 4 or not words[3][0].isalpha():
        raise ValueError(f"{' '.join(words)[:60]!r} is not a pick")
    assert entry.origin is not None
    time = entry.origin.time + nanoseconds(number(words[1]))
    # A minus sign only tells ph2dt to keep the pick, however small its weight.
    return Reading(words[0], standard_phase(words[3]), time, weight=abs(number(words[2])))


def read_event_list(text: str, name: str) -> list[Entry]:
    """The events of event.dat, event.sel, hypoDD.loc or hypoDD.reloc."""
    entries = []
    for line, words in _rows(text):
        with at_line(name, line, "Correct this line of hypoDD's events, or remove it."):
            if len(words) >= 18:
                entries.append(
                    Entry(words[0], _origin(words[10:16], words[1:4]), number(words[16]))
                )
            elif len(words) in (10, 11):
                day, clock = words[0], words[1].zfill(8)  # HHMMSSss, as a whole number
                time = [day[:4], day[4:6], day[6:], clock[:2], clock[2:4]]
                origin = _origin([*time, f"{clock[4:6]}.{clock[6:]}"], words[2:5])
                entries.append(Entry(words[9], origin, number(words[5])))
            else:
                raise ValueError(f"there are {len(words)} values, and not 10, 18 or 24")
    return entries


def read_station_list(text: str, name: str) -> pd.DataFrame:
    rows = []
    cure = (
        "Without headings, a station is as in hypoDD: name, latitude, longitude and perhaps "
        "elevation (m). For another order, pass columns=[...]."
    )
    for line, words in _rows(text):
        with at_line(name, line, cure):
            if len(words) not in (3, 4):
                raise ValueError(f"there are {len(words)} values")
            latitude, longitude, elevation = map(number, [*words[1:], ""][:3])
            if not abs(latitude) <= 90:
                raise ValueError(f"{words[1]} is not a latitude")
            rows.append((words[0], latitude, longitude, elevation))
    table = pd.DataFrame(rows, columns=["station", "latitude", "longitude", "elevation"])
    if table["longitude"].abs().max() <= 90:
        warnings.warn(
            f"{name} has no headings, so latitude was taken to come before longitude, as in "
            "hypoDD. Pass columns=[...] to state the order.",
            stacklevel=3,
        )
    return table
