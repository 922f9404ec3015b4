"""Which events each file recorded."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from seisnb._core.geodesy import great_circle
from seisnb.data.archive.extents import NO_TIME, SECOND
from seisnb.data.archive.files.index import Index

CONTINUOUS = 2 * 3600 * SECOND  # a longer file is not a cut around one event
_SAME_ORIGIN = 30 * SECOND  # between a header and a catalogue
# A cut that starts after the origin must start within this of the slowest waves.
_LATEST, _SLOWEST, _UNKNOWN_DISTANCE = 300.0, 2.5, 4000.0  # s, km/s, km


class Links(NamedTuple):
    """Pairs of an extent and an event that make a record."""

    extent: np.ndarray
    event: np.ndarray
    main: np.ndarray  # whether the extent was cut for this event
    own: np.ndarray  # by extent: whether it says which event it is, and so serves no other


def between(times: np.ndarray, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair (i, j) with ``low[i] <= times[j] <= high[i]``, for sorted times."""
    first = np.searchsorted(times, low)
    counts = (np.searchsorted(times, high, "right") - first).clip(0)
    rows = np.repeat(np.arange(counts.size, dtype=np.int32), counts)
    offsets = np.repeat(first - (counts.cumsum() - counts), counts)
    return rows, (np.arange(rows.size) + offsets).astype(np.int32)


def origin_times(events: pd.DataFrame) -> np.ndarray:
    return events["time"].to_numpy("datetime64[ns]").view(np.int64)


def link_catalogue(
    index: Index, events: pd.DataFrame, places: np.ndarray, window: tuple[float, float]
) -> Links:
    """``events`` are in order of time, and ``places`` are each channel's station's position."""
    times, start, end = origin_times(events), index.extents["start"], index.extents["end"]
    cut = end - start <= CONTINUOUS
    owner = _owner_by_header(index, times)
    before, after = (np.where(cut, 0, round(side * SECOND)) for side in window)
    extent, event = between(times, start - after, end - before)
    counts = np.bincount(extent, minlength=start.size)
    doubtful = (cut & (counts > 1) & (owner < 0))[extent]
    _own_by_name(index, events.index, extent[doubtful], event[doubtful], owner)
    free = owner[extent] < 0
    extent, event = extent[free], event[free]
    main = cut[extent] & (np.diff(extent, prepend=-1) > 0)

    late = np.flatnonzero(cut & (counts == 0) & (owner < 0) & (start > times[0]))
    previous = np.searchsorted(times, start[late]) - 1
    place = places[index.extents["channel"][late], :2]
    headers = index.extents["header"][late]
    stated = np.column_stack([index.headers[name][headers] for name in ("latitude", "longitude")])
    epicentres = events[["latitude", "longitude"]].to_numpy()[previous]
    distance = arc(np.where(np.isnan(place), stated, place), epicentres)
    allowed = _LATEST + np.nan_to_num(distance, nan=_UNKNOWN_DISTANCE) / _SLOWEST
    reached = (start[late] - times[previous]) / SECOND <= allowed

    owned = np.flatnonzero(owner >= 0)
    extent = np.concatenate([extent, late[reached], owned], dtype=np.int32)
    event = np.concatenate([event, previous[reached], owner[owned]], dtype=np.int32)
    return Links(
        extent, event, np.pad(main, (0, extent.size - main.size), constant_values=1), owner >= 0
    )


def arc(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The distance in km between rows of (latitude, longitude)."""
    return great_circle(*first.T, *second.T).distance


def _owner_by_header(index: Index, times: np.ndarray) -> np.ndarray:
    origin = index.headers["origin"]
    # Without an epicentre, an origin is often just a default of zero.
    stated = (origin != NO_TIME) & np.isfinite(index.headers["event_latitude"])
    origin = np.where(stated, origin, 0)
    nearest = np.searchsorted(times[:-1] + np.diff(times) // 2, origin)
    owner = np.where(stated & (np.abs(times[nearest] - origin) <= _SAME_ORIGIN), nearest, -1)
    return owner.astype(np.int32)[index.extents["header"]]


def _own_by_name(
    index: Index, names: pd.Index, extents: np.ndarray, events: np.ndarray, owner: np.ndarray
) -> None:
    """Of several events within a cut, the only one that its folder or file is named after."""
    named: dict[int, list[int]] = {}
    keys, files = [name.lstrip("0") for name in names], index.extents["file"]
    for extent, event in zip(extents.tolist(), events.tolist(), strict=True):
        parts = re.split(r"[/\\]", index.name(files[extent]))
        if keys[event] in {word.lstrip("0") for p in parts for word in (p, *re.split("[._]", p))}:
            named.setdefault(extent, []).append(event)
    for extent, found in named.items():
        if len(found) == 1:
            owner[extent] = found[0]
