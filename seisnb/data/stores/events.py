"""Recognise a store's events in a table where they may be renamed, renumbered or relocated."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from seisnb._core.doubts import NO_ORIGIN
from seisnb._core.geodesy import great_circle
from seisnb.data.archive.extents import SECOND
from seisnb.data.archive.planning.matching import origin_times
from seisnb.data.archive.planning.plan import Plan
from seisnb.data.tables.bulletins import name_from_time

# How far an origin time (s) may move. Beyond this both are kept, since merging would lose records.
_ROUNDED, _RENAMED, _UNNAMED, _SAME_NAME = 0.011, 3.0, 10.0, 60.0
_SUSPECT = 30.0  # s between two events that may be one
_NEAR, _SAME_PLACE = 100.0, 1.0  # km
_TIME_NAME = re.compile(r"\d{8}T\d{6}\.\d\d(-\d+)?")
_ROW_NUMBER = re.compile(r"\d{1,4}")  # passes to another event whenever a table is renumbered


class _Event(NamedTuple):
    name: str
    time: int
    latitude: float
    longitude: float
    guessed: bool = False  # its time is only that of its files

    def seconds_to(self, other: "_Event") -> float:
        return abs(self.time - other.time) / SECOND

    def mirrors(self, other: "_Event") -> bool:
        """Whether a sign, or the order of latitude and longitude, is all that parts them."""
        north, east = self[2:4]
        slipped = ([-north, north, -north, east], [east, -east, -east, north])
        return bool((great_circle(*slipped, *other[2:4]).distance <= _NEAR).any())

    def km_to(self, other: "_Event") -> float:
        """0 if either place is unknown."""
        return float(np.nan_to_num(great_circle(*self[2:4], *other[2:4]).distance))


def follow_events(
    stored: Mapping[str, np.ndarray], events: pd.DataFrame, plan: Plan
) -> tuple[np.ndarray, list[str]]:
    """The name that each stored record's event has now, and sentences on what is in doubt."""
    places = (events[name].to_numpy(float).tolist() for name in ("latitude", "longitude"))
    listed = list(map(_Event, map(str, events.index), origin_times(events).tolist(), *places))
    listed.sort(key=lambda event: event.time)
    times = np.array([event.time for event in listed])
    by_name = {event.name: event for event in listed}
    held, of_row = _distinct_events(stored)

    def around(old: _Event) -> list[_Event]:
        reach = max(_SUSPECT, old.guessed * plan.count / plan.rate) * SECOND
        first, last = np.searchsorted(times, [old.time - round(reach), old.time + round(reach)])
        return [*listed[first:last], *filter(None, [by_name.get(old.name)])]

    pairs = sorted(
        (rank, old.seconds_to(new), number, new.name)
        for number, old in enumerate(held)
        for new in around(old)
        if (rank := _likeness(old, new, plan)) is not None
    )
    names: dict[int, str] = {}
    taken: dict[str, str] = {}  # an interrupted revision leaves one name with two origins
    for *_, number, name in pairs:
        if number not in names and taken.setdefault(name, held[number].name) == held[number].name:
            names[number] = name
    revised = [
        f"{old.name} is now {name} ({(new.time - old.time) / SECOND:+g} s)"
        for number, name in names.items()
        if (old := held[number]).seconds_to(new := by_name[name])
        > (_UNNAMED if name == old.name else _ROUNDED)
    ]
    displaced, doubled, used = [], [], {*by_name, *(old.name for old in held)}
    namesakes = defaultdict(list)
    for number, old in enumerate(held):
        namesakes[old.name].append(number)
    for number, old in enumerate(held):
        if number in names:
            continue
        twins = [n for n in namesakes[old.name] if old.seconds_to(held[n]) <= _SAME_NAME]
        if settled := [names[n] for n in twins if n in names]:
            names[number] = settled[0]
            continue
        names[number] = old.name
        if old.name in by_name:
            while names[number] in used:
                names[number] += f"-{name_from_time(old.time)}"
            displaced.append(f"{old.name} is now {names[number]}")
        close = [new for new in around(old) if old.seconds_to(new) <= _SUSPECT]
        doubled += [f"{names[number]} and {n.name}" for n in close[:1] if old.km_to(n) <= _NEAR]
    notes = {
        "Stored events were taken to be the table's, with revised origins": revised,
        "The table gives stored events' names to other events, so both are kept": displaced,
        "Stored events lie close to others of the table, and may be there twice": doubled,
    }
    sentences = [f"{what}: {some_of(which)}." for what, which in notes.items() if which]
    return np.array([names[n] for n in range(len(held))], str)[of_row], sentences


def some_of(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")


def _distinct_events(stored: Mapping[str, np.ndarray]) -> tuple[list[_Event], np.ndarray]:
    """One for each name and origin time, and each row's."""
    keys: Any = pd.MultiIndex.from_arrays([stored["event"], stored["origin_time"].view(np.int64)])
    _, first, of_row = np.unique(keys.factorize()[0], return_index=True, return_inverse=True)
    latitude, longitude = (stored[f"event_{name}"][first] for name in ("latitude", "longitude"))
    guessed = np.isnan(latitude) | (np.char.find(stored["doubts"][first], NO_ORIGIN) >= 0)
    columns = stored["event"][first], stored["origin_time"][first].view(np.int64)
    every = (column.tolist() for column in (*columns, latitude, longitude, guessed))
    return list(map(_Event, *every)), of_row


def _likeness(old: _Event, new: _Event, plan: Plan) -> int | None:
    """The rank of the best reason to take two events for one, or None if there is none."""
    seconds, same_name = old.seconds_to(new), old.name == new.name
    if same_name and seconds <= _ROUNDED:
        return 0
    km = old.km_to(new)
    unnamed = any(_TIME_NAME.fullmatch(event.name) for event in (old, new))
    own_name = same_name and not _ROW_NUMBER.fullmatch(old.name)
    reasons = (
        seconds <= _ROUNDED and km <= _SAME_PLACE,
        seconds <= _ROUNDED and km <= _NEAR,
        same_name and seconds <= _RENAMED,
        seconds <= (_UNNAMED if unnamed else _RENAMED) and (km <= _NEAR or old.mirrors(new)),
        own_name and seconds <= _SAME_NAME,
        same_name and seconds <= _UNNAMED,
    )
    if any(reasons):
        return 1 + reasons.index(True)
    # A time that was far out, as in the wrong zone, or a guess that a catalogue now replaces.
    mended = own_name and km <= _SAME_PLACE
    found = old.guessed and np.isfinite(new.latitude) and seconds <= plan.count / plan.rate
    return 1 + len(reasons) if (mended or found) and _still_recorded(old, plan) else None


def _still_recorded(event: _Event, plan: Plan) -> bool:
    """Whether the archive holds the stored event's window, and so is not another archive."""
    start, end = (event.time + round(seconds * SECOND) for seconds in plan.time[[0, -1]])
    extents = plan.index.extents
    return bool(((extents["start"] <= end) & (extents["end"] >= start)).any())
