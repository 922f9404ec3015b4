"""Whether waves reach the stations when the positions say that they can."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._core.doubts import LAPSE_TIME, first_doubt
from seisnb._core.geodesy import great_circle
from seisnb._core.records import Columns, first_sample_time, map_records, sample_interval
from seisnb.signal.internal import causal_band, earliest_arrival, slant_distance

_CORNER = 1.0  # Hz, above the microseism
_BLOCK = 2.0  # s, over which the level is taken
_SLACK = 5.0  # s, for errors of a catalog's origin time and epicentre
_CLEAR = 4.0  # times the quiet level
_SHARE = 0.1  # of the largest level; a smaller precursor may be noise or another event
_SLOWEST, _LINGER = 2.0, 30.0  # km/s and s, by which the strongest waves have passed
_SLIPS = {
    "the other sign of longitude": lambda north, east: (north, -east),
    "the other sign of latitude": lambda north, east: (-north, east),
    "latitude and longitude swapped": lambda north, east: (east, north),
}


def find_misplaced(waves: xr.DataArray) -> tuple[pd.DataFrame, int]:
    """The events and stations of which most records are too early for their distance.

    The columns are ``cause``, ``station``, ``event`` and ``detail``. With them comes the number of
    other records that bear their distance out. If most of the archive is too early, it is refused.
    """
    if waves["distance"].isnull().all():
        raise ValueError("No record has both positions. Fill in STATIONS and EVENTS.")
    records = _judge(waves)
    if _condemn(records):
        raise ValueError(
            f"The positions do not fit the waveforms. {_described(waves, records)} Correct "
            "STATIONS or EVENTS; east and north are positive, and times are in UTC."
        )
    found = []
    # Whichever explains more records goes first: a misplaced station is wrong for every event.
    while suspects := list(_suspects(records)):
        _, kind, name = max(suspects)
        own = records[kind] == name
        detail = _described(waves, records[own], ends=(kind,))
        row = {"cause": "wrong position or time", "station": "", "event": "", "detail": detail}
        found.append(row | {kind: name})
        records = records[~own]
    return pd.DataFrame(found, columns=["cause", "station", "event", "detail"]), int(
        records["right"].sum()
    )


def _condemn(records: pd.DataFrame) -> bool:
    """Most are wrong. A lone record whose largest waves are in time may hold a foreshock."""
    wrong = records[records["wrong"]]
    return 2 * len(wrong) > len(records) and (len(wrong) > 1 or not wrong["timely"].any())


def _suspects(records: pd.DataFrame) -> Iterator[tuple[int, str, str]]:
    for kind in ("event", "station"):
        touched = records[records[kind].isin(records.loc[records["wrong"], kind])]
        for name, own in touched.groupby(kind):
            if _condemn(own):
                yield int(own["wrong"].sum()), kind, str(name)


def _judge(waves: xr.DataArray) -> pd.DataFrame:
    """The records that speak for or against their distance, indexed by their place in waves."""
    interval = sample_interval(waves)
    columns = {
        "first": first_sample_time(waves),
        "due": earliest_arrival(waves) - _SLACK,
        "gone": slant_distance(waves) / _SLOWEST,
    }
    filtered = causal_band(waves, (min(_CORNER, 0.1 / interval), None))
    found = map_records(partial(_judge_block, interval), filtered, columns, "Checking positions")
    records = pd.DataFrame(found | {name: waves[name].values for name in ("event", "station")})
    timed = np.isfinite(columns["due"]) & (first_doubt(waves, LAPSE_TIME) == "")
    return records[timed & (records["wrong"] | records["right"])]


def _judge_block(interval: float, samples: np.ndarray, columns: Columns) -> Columns:
    size = max(round(_BLOCK / interval), 1)
    blocks = samples[..., : samples.shape[-1] // size * size].astype(float)
    power = np.mean(blocks.reshape(*samples.shape[:2], -1, size) ** 2, axis=-1)
    levels = np.sqrt(np.fmax.reduce(power, axis=1))
    ends = columns["first"][:, None] + interval * size * np.arange(1, levels.shape[1] + 1)
    verdicts = map(_judge_record, levels, ends, columns["due"], columns["gone"])
    wrong, right, peak = np.array(list(verdicts), float).reshape(-1, 3).T
    return {"wrong": wrong > 0, "right": right > 0, "peak": peak, "timely": peak > columns["due"]}


def _judge_record(
    level: np.ndarray, time: np.ndarray, due: float, gone: float
) -> tuple[bool, bool, float]:
    """Whether the record contradicts its distance, whether it supports it, and its peak's time."""
    time, level = time[level > 0], level[level > 0]
    span = (time > 0) & (time < gone + _LINGER)
    if not span.any():
        return False, False, np.nan
    # Before the origin, an earlier event's coda counts as quiet.
    before = level[(time <= 0) & (time > -_LINGER)]
    quiet = before.max() if before.size else np.quantile(level[span], 0.1)
    largest = level[span].max()
    peak = time[span][level[span].argmax()] if largest > _CLEAR * quiet else np.nan
    if time[-1] < due:
        return True, False, peak
    loud = level[span & (time < due)] > max(_CLEAR * quiet, _SHARE * largest)
    return loud.sum() > 1, np.isfinite(peak) and not loud.any(), peak  # one block may be a glitch


def _described(
    waves: xr.DataArray, records: pd.DataFrame, ends: tuple[str, ...] = ("event", "station")
) -> str:
    wrong = records[records["wrong"]]
    own, peak = waves.isel(record=wrong.index.to_numpy()), wrong["peak"].to_numpy()
    text = (
        f"{len(wrong)} of {len(records)} records shake, or end, before a wave could have come "
        f"their distance, which is typically {np.median(own['distance']):.0f} km."
    )
    places = {
        end: (own[f"{end}_latitude"].values, own[f"{end}_longitude"].values)
        for end in ("event", "station")
    }
    for slip, undo in _SLIPS.items():
        for end in ends:
            source, site = (places | {end: undo(*places[end])}).values()
            distance = great_circle(*source, *site).distance
            due = earliest_arrival(own.assign_coords(distance=("record", distance))) - _SLACK
            fits = (peak > due) & (peak < distance / _SLOWEST + _LINGER)
            if 4 * fits.sum() > 3 * np.isfinite(peak).sum() and (distance < own["distance"]).all():
                whose = " or the ".join(ends)
                return f"{text} They fit with {slip} for the {whose}."
    return text
