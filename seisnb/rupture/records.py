"""Real records made ready for the inversion, and the filter that synthetics share with them."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import fft
from scipy.interpolate import CubicSpline

from seisnb._core.doubts import (
    LAPSE_TIME,
    SENSITIVITY_ONLY,
    UNSURE_DEPTH,
    UNSURE_GAIN,
    UNSURE_ORIENTATION,
    UNSURE_POSITION,
    UNSURE_RESPONSE,
    first_doubt,
)
from seisnb._core.ranges import Range, Slip
from seisnb._core.records import (
    map_records,
    over_extra_dims,
    record_column,
    record_coords,
    require_records,
    sample_interval,
    with_all_dims,
)
from seisnb.data import open_waveforms
from seisnb.data.internal import is_store
from seisnb.rupture.stations import rays_to
from seisnb.signal.internal import butterworth_response
from seisnb.teleseismic.internal import AROUND_P, picked_p

# Slip is fitted to the size, sign and shape of P, along a known ray.
SHAPE_DOUBTS = (UNSURE_GAIN, UNSURE_RESPONSE, SENSITIVITY_ONLY, UNSURE_ORIENTATION, UNSURE_POSITION)

_TIME_DOUBTS = (*LAPSE_TIME, UNSURE_DEPTH)  # a pick makes these harmless
_FARTHEST_PICK = 90.0  # s from the predicted P
_CORNER = Range(0, 20, "Hz", (Slip("a period", np.reciprocal),))
_ORDERS = {"m": 0, "m/s": 1, "m/s2": 2, "m/s**2": 2, "m/s^2": 2, "m/s²": 2}
_LEAD, _SHORTEST_LEAD, _TAIL = 300.0, 5.0, 5.0  # s of record used around the window
_LATEST_P = 840.0  # s after origin


def band_response(band: tuple[float, float], s: np.ndarray) -> np.ndarray:
    """Causal Butterworth filters at the Laplace variable s: 2 poles below the band and 4 above."""
    return butterworth_response(s, band[0], None, 2) * butterworth_response(s, None, band[1], 4)


def time_axis(window: Any, band: Any, sampling_rate: float | None) -> np.ndarray:
    if np.shape(band) != (2,) or None in band or not 0 < band[0] < band[1] < np.inf:
        raise ValueError(f"band must be (low, high) in Hz, with 0 < low < high, not {band}.")
    _CORNER.check("band", band)
    rate = 4 * band[1] if sampling_rate is None else sampling_rate
    if not 4 * band[1] <= rate < np.inf:
        raise ValueError(
            f"A band up to {band[1]:g} Hz needs a sampling_rate of at least {4 * band[1]:g} Hz, "
            f"not {rate:g}."
        )
    if np.shape(window) != (2,) or not -np.inf < window[0] <= 0 < window[1] - 2 / rate < np.inf:
        raise ValueError(f"window must be (start, end) in s around P, as (-10, 120), not {window}.")
    AROUND_P.check("window", window)
    return np.arange(np.ceil(window[0] * rate), np.floor(window[1] * rate) + 1) / rate


def label_records(
    values: np.ndarray, time: np.ndarray, coords: dict[Any, Any], band: tuple[float, float]
) -> xr.DataArray:
    coords = coords | {"component": ["Z"], "time": ("time", time, {"units": "s"})}
    for name, corner in zip(("low_corner", "high_corner"), band, strict=True):
        coords[name] = ((), float(corner), {"units": "Hz"})
    dims, samples = ("record", "component", "time"), values[:, None].astype(np.float32)
    return xr.DataArray(samples, coords, dims, "waveforms", {"units": "m"})


def band_of(records: xr.DataArray) -> tuple[float, float]:
    if not {"low_corner", "high_corner", "station"} <= set(getattr(records, "coords", ())):
        raise TypeError(
            "The records do not say how they were filtered. Pass them through prepare_records."
        )
    return float(records["low_corner"].max()), float(records["high_corner"].max())


def doubted(waves: xr.DataArray, reasons: np.ndarray, rows: np.ndarray) -> str:
    """The stations of some rows, each with its reason."""
    pairs = zip(waves["station"].values[rows], reasons[rows], strict=True)
    return ", ".join(f"{station} ({reason})" for station, reason in pairs)


@over_extra_dims
def prepare_records(
    source: Any,
    *,
    window: tuple[float, float] = (-10.0, 120.0),
    band: tuple[float, float] = (0.005, 0.25),
    sampling_rate: float | None = None,
    picks: pd.DataFrame | None = None,
    **options: Any,
) -> xr.DataArray:
    """One earthquake's vertical displacement, aligned on P, filtered, resampled and cut.

    ``source`` is waveforms, or anything that `seisnb.open_waveforms` opens with the ``options``.
    ``window`` is in s after P, which comes from ``picks`` where they have one and otherwise from
    ak135. The causal filter of ``band`` (Hz) travels with the result, and is applied to every
    synthetic. ``sampling_rate`` defaults to four times the upper corner. A record that does not
    cover the window is left out, with a warning. So is one whose gain, response, sign or position
    is in doubt, or its timing if it has no pick.
    """
    time = time_axis(window, band, sampling_rate)
    if isinstance(source, xr.DataArray) and options:
        raise ValueError(f"These waveforms are open already, so {', '.join(options)} cannot apply.")
    waves = source
    if not isinstance(source, xr.DataArray):
        span: Any = {} if is_store(source) else {"window": (0, _LATEST_P + time[-1] + _TAIL)}
        waves = open_waveforms(source, **span, **options)
    waves = _verticals(with_all_dims(waves))
    waves = _without(waves, first_doubt(waves, SHAPE_DOUBTS))
    degrees, arrival, doubts = _arrivals(waves, picks)
    waves, degrees, arrival = _without(waves, doubts), degrees[doubts == ""], arrival[doubts == ""]
    interval, order = sample_interval(waves), _ORDERS[waves.attrs["units"]]
    if interval > (time[1] - time[0]) * 1.001:
        raise ValueError(f"The records are sampled at {1 / interval:g} Hz. Lower the band.")
    starts = waves["time"].values[0] + waves["time_offset"].values - arrival

    def cut(rows: np.ndarray, columns: Any) -> dict[str, np.ndarray]:
        pairs = zip(rows[:, 0], columns["start"], strict=True)
        values = [_cut(row, start, interval, order, time, band) for row, start in pairs]
        return {"values": np.reshape(values, (-1, time.size))}

    values = map_records(cut, waves, {"start": starts}, "Preparing")["values"]
    whole, names = np.isfinite(values).all(axis=1), waves["station"].values
    gaps = (
        f"{', '.join(names[~whole])}: samples are missing or clipped between "
        f"{time[0] - _SHORTEST_LEAD:g} and {time[-1]:g} s after P"
    )
    if not whole.any():
        raise ValueError(f"{gaps}. Shorten the window, or open more of each record.")
    if not whole.all():
        warnings.warn(f"Left out {gaps}.", stacklevel=3)
    coords: dict[Any, Any] = record_coords(waves)
    coords["time_offset"] = ("record", arrival, {"units": "s"})
    coords["degrees"] = ("record", degrees, {"units": "degree"})
    return label_records(values, time, coords, band).isel(record=whole)


def _without(waves: xr.DataArray, doubts: np.ndarray) -> xr.DataArray:
    if (unsure := doubts != "").all():
        raise ValueError(
            f"No record can be used: {doubted(waves, doubts, unsure)}. Mend the metadata, give "
            'picks= for doubtful times, or overrule the doubts with waves.drop_vars("doubts").'
        )
    if unsure.any():
        warnings.warn(f"Left out {doubted(waves, doubts, unsure)}.", stacklevel=4)
    return waves.isel(record=~unsure)


def _arrivals(waves: xr.DataArray, picks: pd.DataFrame | None) -> tuple[np.ndarray, ...]:
    """Each record's distance in degrees, its P in s after origin, and any doubt about that."""
    depth = record_column(waves, "event_depth", np.nan)[0]
    rays = rays_to(waves, max(float(np.nan_to_num(depth)), 0.0))
    picked = np.full(len(waves), np.nan)
    if picks is not None:
        picked = picked_p(waves, picks)
    untimed = "origin_time" in waves.coords and waves["origin_time"].isnull().any()
    if np.isnan(picked).any() and (np.isnan(depth) or untimed):
        raise ValueError(
            "P cannot be predicted without the earthquake's origin time and depth. Give them in "
            "events=, or give picks= for every station."
        )
    predicted, doubts = rays["travel_time"].values, first_doubt(waves, _TIME_DOUBTS)
    timed = (doubts == "") & (not untimed and np.isfinite(depth))
    doubts[np.isfinite(picked)] = ""
    for n in np.flatnonzero(timed & (np.abs(picked - predicted) > _FARTHEST_PICK)):
        doubts[n] = f"its pick is {picked[n] - predicted[n]:+.0f} s from the predicted P"
    return rays["degrees"].values, np.where(np.isnan(picked), predicted, picked), doubts


def _verticals(waves: xr.DataArray) -> xr.DataArray:
    require_records(waves)
    if "low_corner" in waves.coords:
        raise ValueError("These records are prepared already. Start again from the raw ones.")
    if waves.attrs.get("units") not in _ORDERS:
        raise ValueError(
            f"The records are in {waves.attrs.get('units', 'unknown units')}, and slip needs "
            "ground motion in m, m/s or m/s². Open them with their responses."
        )
    if "Z" not in waves["component"]:
        raise ValueError("P waves are fitted on the vertical, and these records have no Z.")
    if (events := np.unique(waves["event"])).size > 1:
        raise ValueError(
            f"These are {events.size} earthquakes. Choose one, as event={str(events[0])!r}."
        )
    return waves.sel(component=["Z"])


def _cut(
    row: np.ndarray, start: float, interval: float, order: int, time: np.ndarray, band: Any
) -> np.ndarray:
    own = start + interval * np.arange(row.size)
    needed = (own >= time[0] - _SHORTEST_LEAD) & (own <= time[-1] + interval)
    if own[0] > time[0] - _SHORTEST_LEAD or own[-1] < time[-1] or np.isnan(row[needed]).any():
        return np.full(time.size, np.nan)
    missing = own[np.isnan(row)]
    first = missing[missing < 0].max(initial=time[0] - _LEAD)
    kept = (own > first) & (own < missing[missing > 0].min(initial=time[-1] + _TAIL))
    own, samples = own[kept], row[kept].astype(float)
    if not order:  # displacement drifts, and the drift is only a constant in velocity
        own, samples, order = own[1:] - interval / 2, np.diff(samples) / interval, 1
    # Only the quiet before P shows the baseline.
    samples -= samples[own < 0].mean()
    samples *= np.sin(np.pi / 2 * ((own - own[0]) / (-own[0] / 2)).clip(0, 1)) ** 2
    size = fft.next_fast_len(2 * own.size, real=True)
    damping = 10 / (size * interval)  # keeps the filter's long tail from wrapping round
    s = damping + 2j * np.pi * fft.rfftfreq(size, interval)
    decay = np.exp(-damping * (own - own[0]))
    spectrum = fft.rfft(samples * decay, size) * band_response(band, s) / s**order
    moved = fft.irfft(spectrum, size)[: own.size] / decay
    # Removing the response spreads a little of the surface waves back over P, as an offset.
    level = moved[(own > -3 * _SHORTEST_LEAD) & (own < -_SHORTEST_LEAD / 2)].mean()
    return CubicSpline(own, moved - level)(time)
