"""Parting a record's surface wave from the rest, and weighing one against the other."""

from collections.abc import Callable

import numpy as np
import xarray as xr
from scipy import fft, ndimage, signal

from seisnb._core.doubts import LAPSE_TIME, SENSITIVITY_ONLY, first_doubt
from seisnb._core.keywords import renamed
from seisnb._core.labels import matching_rows
from seisnb._core.ranges import IN_MILLISECONDS, Range
from seisnb._core.records import (
    Columns,
    map_records,
    over_extra_dims,
    record_column,
    record_coords,
    sample_interval,
    with_all_dims,
)
from seisnb._core.statuses import warn_left_out
from seisnb._core.waveforms import DIMS
from seisnb.dispersion._measuring.bank import filter_periods, spectrum_of
from seisnb.dispersion._measuring.matching import matched
from seisnb.dispersion._measuring.measure import TRAVEL_DOUBTS
from seisnb.dispersion.forward import check_periods, slowest_first
from seisnb.earth.internal import SPEED
from seisnb.signal import bandpass
from seisnb.signal.internal import GROUP_VELOCITIES, RAYLEIGH_VELOCITIES


@over_extra_dims
def isolate_mode(waves: xr.DataArray, group_velocity: xr.DataArray) -> xr.DataArray:
    """The part of each record that travels at ``group_velocity``, by phase-matched filtering.

    That is measured or predicted, in km/s over period and perhaps record. What arrives within 1.5
    periods of it is kept, and nothing beyond 3. A record with fewer than two velocities becomes
    NaN, and so does one whose time or distance is in doubt. Curves go with records by their labels.
    Lazy input stays lazy.
    """
    records = with_all_dims(waves)
    curves = group_velocity.sortby("period").transpose(..., "period")
    periods = check_periods(curves["period"].values)
    SPEED.check("group_velocity", curves.values, allow_nan=True)
    if "record" in curves.dims:
        curves = curves.isel(record=matching_rows(records, curves, "group_velocity"))
    doubts = first_doubt(records, TRAVEL_DOUBTS)
    warn_left_out(records, doubts)
    distance = np.where(doubts != "", np.nan, record_column(records, "distance", np.nan))
    interval, arrivals = sample_interval(records), distance[:, None] / curves.values
    starts = records["time"].values[0] + record_column(records, "time_offset", 0)

    def isolate(samples: np.ndarray, numbers: np.ndarray) -> np.ndarray:
        modes = np.full(samples.shape, np.nan, np.float32)
        for at, record in np.ndenumerate(np.broadcast_to(numbers, samples.shape[:-1])):
            known, trace = np.isfinite(arrivals[record]), samples[at]
            if known.sum() > 1:
                spectrum = spectrum_of(trace, starts[record], interval, filter_periods(periods))
                kept = matched(spectrum, periods[known], arrivals[record, known]).values
                whole = fft.irfft(kept, round(spectrum.length / interval), norm="forward")
                lead = round((starts[record] - spectrum.start) / interval)
                modes[at] = whole[lead : lead + trace.size] + 0 * trace  # keeps gaps
        return modes

    numbers = xr.Variable("record", np.arange(len(records)))
    return over_time(isolate, waves, numbers if "record" in waves.dims else numbers[0])


@over_extra_dims
def dominance_time(
    waves: xr.DataArray,
    mode: xr.DataArray,
    *,
    smoothing: float = 10.0,
    smoothing_time: float | None = None,
) -> xr.DataArray:
    """When (s after origin) ``mode``, from `isolate_mode`, comes to outweigh the rest of a record.

    It is the start of the stretch, about the mode's peak, in which it has most of the vertical
    energy, averaged over ``smoothing_time`` seconds (10; ``smoothing`` is its older name). It is
    NaN unless the coordinate ``status`` is "ok": that may be a doubt about the time, "no data",
    "outweighed" if the mode is so even at its peak, or "gap" if the stretch starts at one.
    """
    seconds = renamed("smoothing", smoothing, "smoothing_time", smoothing_time, default=10.0)
    Range(0, 1000, "s", (IN_MILLISECONDS,)).check("smoothing_time", seconds)
    whole, part = verticals(waves), verticals(mode)
    part = part.isel(record=matching_rows(whole, part, "mode"))
    time, offsets = whole["time"].values, record_column(whole, "time_offset", 0)
    if part.shape != whole.shape or not np.allclose(_ends(part), _ends(whole)):
        raise ValueError("mode is at other times than waves. Isolate it from these waves.")
    if len(units := {each.attrs.get("units") for each in (waves, mode)} - {None}) > 1:
        raise ValueError(
            f"waves and mode are in {sorted(map(str, units))}. Isolate mode from these waves."
        )
    width = max(1, round(seconds / sample_interval(whole)))

    def block(samples: np.ndarray, _: Columns) -> Columns:
        parts = np.stack([samples[:, 1], samples[:, 0] - samples[:, 1]])
        own, rest = ndimage.uniform_filter1d(np.nan_to_num(envelope_of(parts)) ** 2, width)
        index, missing = np.arange(time.size), np.isnan(parts[1])
        behind = (own <= rest) & (index <= own.argmax(axis=1)[:, None])
        start = np.where(behind, index + 1, 0).max(axis=1)
        return {
            "start": start,
            "no data": missing.all(axis=1),
            "outweighed": start > own.argmax(axis=1),
            "gap": (missing & (np.abs(index - start[:, None]) <= width)).any(axis=1),
        }

    found = map_records(block, _paired(whole, part), {}, "Dominance")
    onsets = time.take(found.pop("start"), mode="clip") + offsets
    return _by_record(onsets, "s", waves, first_doubt(whole, LAPSE_TIME), found)


@over_extra_dims
def rayleigh_to_lg(
    waves: xr.DataArray,
    *,
    rayleigh_band: tuple[float, float] = (0.02, 0.45),
    lg_band: tuple[float, float] = (0.02, 0.45),
    rayleigh_velocities: tuple[float, float] = RAYLEIGH_VELOCITIES[::-1],
    lg_velocities: tuple[float, float] = (RAYLEIGH_VELOCITIES[0], GROUP_VELOCITIES["Lg"][0]),
) -> xr.DataArray:
    """The ratio of the two waves' rms vertical amplitudes, each in its band (Hz) and window (km/s).

    A window's two speeds may come in either order. The ratio is NaN unless the coordinate
    ``status`` is "ok": that may be a doubt about the time, distance or response, "no distance",
    "above Nyquist", "too short" if a window passes the record's end, "gap" or "no data".
    """
    rayleigh = slowest_first("rayleigh_velocities", rayleigh_velocities)
    speeds = np.array([rayleigh, slowest_first("lg_velocities", lg_velocities)])
    traces = verticals(waves)
    time, distance = traces["time"].values, record_column(traces, "distance", np.nan)
    # (record, wave, last and first), on the axis of time
    edges = (
        distance[:, None, None] / speeds - record_column(traces, "time_offset", 0)[:, None, None]
    )

    def block(samples: np.ndarray, given: Columns) -> Columns:
        inside = (time >= given["edges"][..., 1:]) & (time <= given["edges"][..., :1])
        energy = np.sum(samples.astype(float) ** 2, axis=2, where=inside)
        return {"energy": energy, "count": inside.sum(axis=2)}

    passed = _paired(bandpass(traces, rayleigh_band), bandpass(traces, lg_band))
    found = map_records(block, passed, {"edges": edges}, "Rayleigh over Lg")
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.divide(*np.sqrt(found["energy"] / found["count"]).T)
    lowest = max(rayleigh_band[0] or 0, lg_band[0] or 0)
    outside = ((edges < time[0]) | (edges > time[-1])).any(axis=2)
    faults = {
        "no distance": np.isnan(distance),
        "above Nyquist": record_column(traces, "sampling_rate", np.nan) / 2 <= lowest,
        "too short": (outside | (found["count"] == 0)).any(axis=1),
        "gap": np.isnan(found["energy"]).any(axis=1),
        "no data": ~np.isfinite(ratio),
    }
    doubts = first_doubt(traces, (*TRAVEL_DOUBTS, SENSITIVITY_ONLY))
    warn_left_out(traces, doubts)
    return _by_record(ratio, "1", waves, doubts, faults)


def over_time(
    function: Callable[[np.ndarray, np.ndarray], np.ndarray],
    waves: xr.DataArray,
    column: xr.Variable,
) -> xr.DataArray:
    """Change traces, whose time is the last axis, given a value for each. Lazy input stays lazy."""
    changed = xr.apply_ufunc(
        lambda samples, values: function(samples, values).astype(np.float32, copy=False),
        waves.variable if waves.chunks is None else waves.variable.chunk({"time": -1}),
        column,
        input_core_dims=[["time"], []],
        output_core_dims=[["time"]],
        dask="parallelized",
        output_dtypes=[np.float32],
    )
    return waves.copy(deep=False, data=changed.transpose(*waves.dims).data)


def envelope_of(values: np.ndarray) -> np.ndarray:
    count = values.shape[-1]
    analytic = signal.hilbert(np.nan_to_num(values.astype(float)), fft.next_fast_len(2 * count))
    return np.where(np.isfinite(values), np.abs(analytic[..., :count]), np.nan)


def verticals(waves: xr.DataArray) -> xr.DataArray:
    records = with_all_dims(waves)
    if records.sizes["component"] > 1 and "Z" not in records["component"].values:
        raise ValueError(f"Select one of the components {records['component'].values.tolist()}.")
    one = records.sel(component="Z") if records.sizes["component"] > 1 else records[:, 0]
    return one.drop_vars("component", errors="ignore")


def _ends(traces: xr.DataArray) -> np.ndarray:
    return traces["time"].values[[0, -1]] + record_column(traces, "time_offset", 0)[:, None]


def _paired(one: xr.DataArray, other: xr.DataArray) -> xr.DataArray:
    """Two traces of each record as its components, so that one block holds both."""
    return xr.DataArray(np.stack([one.data, other.data], axis=1), dims=DIMS)


def _by_record(
    values: np.ndarray, units: str, waves: xr.DataArray, doubts: np.ndarray, faults: Columns
) -> xr.DataArray:
    """A record's status is its doubt, or else the first of the ``faults`` that it has."""
    status = np.where(doubts != "", doubts, np.select([*faults.values()], [*faults], "ok"))
    coords = record_coords(with_all_dims(waves)) | {"status": ("record", status.astype(str))}
    result = xr.DataArray(np.where(status == "ok", values, np.nan), coords, "record")
    return (result if "record" in waves.dims else result[0]).assign_attrs(units=units)
