"""Automatic first arrivals: an energy trigger, refined by Akaike's criterion."""

from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._core.doubts import POOR, UNSURE_TIMING, first_doubt
from seisnb._core.ranges import SHORT_TIME, SNR
from seisnb._core.records import (
    Columns,
    first_sample_time,
    map_records,
    over_extra_dims,
    sample_interval,
)
from seisnb._core.statuses import PREDICTED_TIME
from seisnb.data.internal import has_doubt, record_keys
from seisnb.signal.arrivals import slant_distance
from seisnb.signal.envelopes import Selection
from seisnb.signal.filters import bandpass
from seisnb.signal.velocities import fastest_first

Band = tuple[float | None, float | None]

_SHORT, _LONG, _SHORTEST_LONG = 0.5, 8.0, 1.5  # s


@over_extra_dims
def pick_first_arrivals(
    waves: xr.DataArray,
    *,
    band: Band = (2.0, None),
    velocities: tuple[float, float] = (8.5, 5.0),
    margin: float = 2.0,
    min_snr: float = 3.0,
    component: str = "Z",
) -> pd.DataFrame:
    """First P picks to correct by hand: event, station, phase, time, travel_time and snr.

    Each trace is filtered causally between the corners of ``band`` (Hz; None leaves a side open).
    The search runs between two group ``velocities`` (km/s, in either order), widened by ``margin``
    seconds, or over the whole record if its distance or its time after origin is in doubt. ``snr``
    is the rms of the next 0.5 s over that of the 8 s before. A record that never reaches
    ``min_snr``, or is marked poor, has no row. ``time`` is NaT where the clock cannot be trusted.
    """
    velocities = fastest_first("velocities", velocities, any_fastest=True)
    SHORT_TIME.check("margin", abs(margin))
    SNR.check("min_snr", min_snr)
    whole = Selection.of(waves, component if "component" in waves.dims else None).waves
    interval, first = sample_interval(whole), first_sample_time(whole)
    search = slant_distance(whole)[:, None] / np.array(velocities) + np.array([-margin, margin])
    unsure = first_doubt(whole, PREDICTED_TIME) != ""
    search = np.where(np.isnan(search) | unsure[:, None], [-np.inf, np.inf], search)
    columns = {"search": (search - first[:, None]) / interval}
    filtered = causal_band(whole, band)
    found = map_records(partial(_pick, interval, min_snr), filtered, columns, "Picking")
    keys = record_keys(whole)
    seconds = first + found["sample"] * interval
    origin = keys["origin"].mask(has_doubt(whole, UNSURE_TIMING))
    picks = keys[["event", "station"]].assign(
        phase="P",
        time=origin + pd.to_timedelta(np.round(seconds * 1e6), unit="us"),
        travel_time=seconds,
        snr=found["snr"],
    )
    return picks[np.isfinite(seconds) & ~has_doubt(whole, POOR)].reset_index(drop=True)


def causal_band(waves: xr.DataArray, band: Band) -> xr.DataArray:
    """Filter without leaking ahead of an onset."""
    if band[0] is None and band[1] is None:
        return waves
    return bandpass(waves, band, order=2, zero_phase=False)


def _pick(interval: float, min_snr: float, samples: np.ndarray, columns: Columns) -> Columns:
    found = [
        _onset(rows.astype(float), search, interval, min_snr)
        for rows, search in zip(samples, columns["search"], strict=True)
    ]
    sample, snr = np.array(found, dtype=float).reshape(-1, 2).T
    return {"sample": sample, "snr": snr}


def _onset(
    rows: np.ndarray, search: np.ndarray, interval: float, min_snr: float
) -> tuple[float, float]:
    power = np.sum(rows**2, axis=0)
    short, long = max(round(_SHORT / interval), 4), max(round(_LONG / interval), 32)
    first, last = np.clip(search, 0, max(power.size - short, 0)).astype(int)
    at = np.arange(first, last)
    ratio = _energy_ratio(power, at, short, long, min(_SHORTEST_LONG / interval, long))
    # A precursor far weaker than the best onset is more often noise than an earlier phase.
    threshold = max(min_snr**2, np.sqrt(ratio.max(initial=0)))
    triggers = np.flatnonzero(ratio >= threshold)
    if not triggers.size:
        return np.nan, np.nan
    trigger = at[triggers[0]]
    start = max(trigger - 4 * short, 0)
    start += np.flatnonzero(np.isnan(power[start:trigger])).max(initial=-1) + 1
    stretch = power[start : trigger + 2 * short]
    onset = start + _change_point(stretch[~np.logical_or.accumulate(np.isnan(stretch))])
    return onset, float(np.sqrt(ratio[triggers[0] :][: 2 * short].max()))


def _energy_ratio(
    power: np.ndarray, at: np.ndarray, short: int, long: int, fewest: float
) -> np.ndarray:
    """Mean power just after each sample over that before it; 0 where samples are missing.

    ObsPy's ``classic_sta_lta`` is blind until its long window has filled. On the records of
    ne-italy-2019, cut at the origin time, it brings 133 of the network's 317 picks within 0.5 s,
    and this brings 293. With a minute of noise first, both bring 297.
    """
    total = np.concatenate([[0], np.cumsum(np.nan_to_num(power))])
    present = np.concatenate([[0], np.cumsum(np.isfinite(power))])
    back = np.maximum(at - long, 0)
    known = present[at] - present[back]
    after = (total[at + short] - total[at]) / short
    # Simulations are silent before the onset, so silence is floored 60 dB under the arrival.
    floor = 1e-6 * after.max(initial=0) + np.finfo(float).tiny
    before = np.maximum((total[at] - total[back]) / np.maximum(known, 1), floor)
    unbroken = present[at + short] - present[np.maximum(at - short, 0)] == 2 * short
    return np.where((known >= fewest) & unbroken, after / before, 0)


def _change_point(power: np.ndarray) -> int:
    """Where two stretches of constant variance, the second the larger, fit best.

    ObsPy's ``aic_simple`` is as good on observed records, but has no floor under the variance. On
    a sharp onset after exact silence, as in a simulation, it is 2.4 s early; this errs by a sample.
    """
    count = np.arange(2, power.size - 1)
    total = np.cumsum(power + 1e-6 * power.mean())
    before = total[count - 1] / count
    after = (total[-1] - total[count - 1]) / (power.size - count)
    criterion = count * np.log(before) + (power.size - count) * np.log(after)
    return int(count[np.argmin(np.where(after > before, criterion, np.inf))])
