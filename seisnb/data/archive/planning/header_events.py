"""The events of an archive that has no catalogue, from its files' headers."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from seisnb.data.archive.extents import LONGEST_GAP, NO_TIME, SECOND, station_name, time_text
from seisnb.data.archive.files.index import Index
from seisnb.data.archive.planning.matching import Links, arc
from seisnb.data.tables.bulletins import name_from_time

_SAME_HEADER = SECOND // 2
_COLUMNS = ("event_latitude", "event_longitude", "event_depth", "magnitude")
_DEPTHS = (-10, 800)  # km; a depth outside them is in metres, as older SAC files have it
_REGIONAL = 2000  # km


class HeaderEvents(NamedTuple):
    table: pd.DataFrame
    links: Links
    no_origin: np.ndarray  # by event: time counts from the files' own zero
    unsure_depth: np.ndarray  # by event: taken for metres only because other depths are


def events_from_headers(index: Index) -> HeaderEvents:
    """Files with the same origin in their headers are one event. So are files without one that
    overlap or nearly meet in time, and their time counts from the earliest's zero."""
    headers, rows = index.headers, index.extents["header"]
    origin, reference = headers["origin"], headers["reference"]
    # With nothing else about the event, an origin at the file's zero is often just a default.
    meant = np.isfinite(headers["event_latitude"]) | (headers["event"] != "") | headers["exported"]
    stated = ((origin != NO_TIME) & (meant | (origin != reference.clip(0))))[rows]
    event, times, first = _group(index, stated)
    if (false := _origin_is_own_start(index, event, times, first, stated)).any():
        stated &= ~false[event]
        event, times, first = _group(index, stated)
    own = headers[rows[first]]
    table = pd.DataFrame(
        {"time": times.view("datetime64[ns]")}
        | {name.removeprefix("event_"): own[name] for name in _COLUMNS}
    )
    table["longitude"] -= 360 * (table["longitude"] > 180)
    depth = own["event_depth"]
    plain = (depth < _DEPTHS[0]) | (depth > _DEPTHS[1])
    in_metres = plain.any() & ~own["exported"]
    table["depth"] = np.where(in_metres, depth / 1000, depth)
    table.index = pd.Index(_distinct(own["event"].tolist(), table["time"]), name="event")
    no_origin = ~stated[first]
    placed = np.flatnonzero(no_origin & np.isfinite(own["event_latitude"]))
    for number, extents in zip(placed, _members(event, placed), strict=True):
        no_origin[number] = not _reference_is_origin(index, extents, table["depth"].iloc[number])
    every = np.ones(event.size, bool)
    links = Links(np.arange(event.size, dtype=np.int32), event, every, every)
    return HeaderEvents(table, links, no_origin, in_metres & ~plain & (np.abs(depth) > 0))


def _group(index: Index, stated: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each extent's event; and each event's time and first extent, in order of time."""
    extents, rows = index.extents, index.extents["header"]
    origin, reference = index.headers["origin"][rows], index.headers["reference"][rows]
    places = (index.headers[name][rows] for name in _COLUMNS[:2])
    low = np.where(stated, origin, extents["start"])
    high = np.where(stated, origin + _SAME_HEADER, extents["end"] + LONGEST_GAP)
    keys = [stated, *(np.nan_to_num(np.round(x, 2), nan=999) for x in places)]
    keys.append(np.unique(index.headers["event"], return_inverse=True)[1][rows])
    order = np.lexsort([low, *keys])
    family = np.any([np.diff(key[order].astype(float), prepend=-999) != 0 for key in keys], axis=0)
    reach = pd.Series(high[order]).groupby(family.cumsum()).cummax().to_numpy()
    opens = family | (low[order] > np.roll(reach, 1))
    zero = np.where(stated, origin, np.where(reference != NO_TIME, reference, extents["start"]))
    times = np.minimum.reduceat(zero[order], np.flatnonzero(opens))
    by_time = np.argsort(times, kind="stable")
    event = np.empty(order.size, np.int32)
    event[order] = np.argsort(by_time)[opens.cumsum() - 1]
    return event, times[by_time], order[opens][by_time]


def _members(event: np.ndarray, wanted: np.ndarray) -> list[np.ndarray]:
    """The extents of each wanted event."""
    order = np.argsort(event, kind="stable") if wanted.size else wanted
    bounds = np.searchsorted(event[order], [wanted, wanted + 1])
    return [order[first:stop] for first, stop in bounds.T]


def _stations(index: Index, extents: np.ndarray) -> set[str]:
    return {station_name(index.channels[n]) for n in index.extents["channel"][extents].tolist()}


def _origin_is_own_start(
    index: Index, event: np.ndarray, times: np.ndarray, first: np.ndarray, stated: np.ndarray
) -> np.ndarray:
    """By event: whether it is one of several that are one earthquake, with o = b in each file."""
    own = index.headers[index.extents["header"][first]]
    at_start = stated[first] & (np.abs(index.extents["start"][first] - times) < SECOND // 100)
    same = at_start[1:] & at_start[:-1] & (np.diff(times) < LONGEST_GAP)
    for name in ("event", *_COLUMNS[:2]):
        same &= own[name][1:] == own[name][:-1]
    false, pairs = np.zeros(times.size, bool), np.flatnonzero(same & ~own["exported"][1:])
    for n, one, other in zip(pairs, *(_members(event, pairs + k) for k in (0, 1)), strict=True):
        false[n : n + 2] |= _stations(index, one).isdisjoint(_stations(index, other))
    return false


def _reference_is_origin(index: Index, extents: np.ndarray, depth: float) -> bool:
    """Whether files without an origin time plainly count their time from it.

    They must share a reference time that no first arrival contradicts. That is not enough, since
    it may be the start of a cut or the time of a network's trigger.
    """
    own, spans = index.headers[index.extents["header"][extents]], index.extents[extents]
    zero = int(own["reference"][0])
    if zero == NO_TIME or (own["reference"] != zero).any():
        return False
    fits = _arrivals_fit(own[own["arrival"] != NO_TIME], depth)
    if fits.size and fits.mean() < 0.75:
        return False
    named = re.sub(r"\D", "", time_text(zero))[2:] in re.sub(r"\D", "", str(own["event"][0]))
    before, after = zero - spans["start"], spans["end"] - zero
    if not (before > SECOND).all() or not (after > 0).all():
        return named and bool(fits.size)
    two_sided = (np.abs(before - after) < SECOND / spans["rate"]).all()  # as correlations are
    return bool(named or fits.size or two_sided)


def _arrivals_fit(headers: np.ndarray, depth: float) -> np.ndarray:
    """For each regional arrival, whether it is as long after the reference time as P takes."""
    ends = [
        np.column_stack([headers[f"{end}latitude"], headers[f"{end}longitude"]])
        for end in ("", "event_")
    ]
    distance = np.hypot(arc(*ends), np.nan_to_num(depth))
    delay = (headers["arrival"] - headers["reference"]) / SECOND
    latest = np.minimum(distance / 4.5 + 1, distance / 7.4 + 12)
    fits = (delay > distance / 8.8) & (delay < latest)
    return fits[(distance < _REGIONAL) | (delay <= 0)]


def _distinct(names: list[str], times: pd.Series) -> list[str]:
    """Headers' names where they tell events apart, and otherwise origin times."""
    shared = pd.Series(names).duplicated(keep=False)
    chosen = pd.Series(
        [
            name if name and not again else name_from_time(time)
            for name, again, time in zip(names, shared, times, strict=True)
        ]
    )
    repeats = chosen.groupby(chosen).cumcount()
    return [f"{name}-{n + 1}" if n else name for name, n in zip(chosen, repeats, strict=True)]
