"""Parting a record's surface wave from the rest, and weighing one against the other."""

import numpy as np
import xarray as xr
from scipy import fft, ndimage, signal

from seisnb._core.doubts import first_doubt
from seisnb._core.labels import matching_rows
from seisnb._core.ranges import Range
from seisnb._core.records import record_column, record_coords, sample_interval, with_all_dims
from seisnb.dispersion.bank import filter_periods, spectrum_of
from seisnb.dispersion.forward import check_periods, check_velocities
from seisnb.dispersion.matching import matched
from seisnb.dispersion.measure import TRAVEL_DOUBTS
from seisnb.earth.internal import IN_MILLISECONDS, SPEED
from seisnb.signal import bandpass
from seisnb.signal.internal import warn_left_out


def isolate_mode(waves: xr.DataArray, group_velocity: xr.DataArray) -> xr.DataArray:
    """The part of each record that travels at ``group_velocity``, by phase-matched filtering.

    That is measured or predicted, over period and perhaps record. What arrives within 1.5 periods
    of it is kept, and nothing beyond 3. A record with fewer than two velocities becomes NaN,
    and so does one whose time or distance is in doubt. Curves go with records by their labels.
    """
    records = with_all_dims(waves)
    curves = group_velocity.sortby("period").transpose(..., "period")
    periods = check_periods(curves["period"].values)
    SPEED.check("group_velocity", curves.values, allow_nan=True)
    if "record" in curves.dims:
        curves = curves.isel(record=matching_rows(records, curves, "group_velocity"))
    interval, samples = sample_interval(records), records.values
    starts = records["time"].values[0] + record_column(records, "time_offset", 0)
    arrivals = _sure_distance(records)[:, None] / curves.values
    modes = np.full(samples.shape, np.nan, np.float32)
    for record, component in np.ndindex(samples.shape[:2]):
        known, trace = np.isfinite(arrivals[record]), samples[record, component]
        if known.sum() > 1:
            spectrum = spectrum_of(trace, starts[record], interval, filter_periods(periods))
            kept = matched(spectrum, periods[known], arrivals[record, known]).values
            whole = fft.irfft(kept, round(spectrum.length / interval), norm="forward")
            lead = round((starts[record] - spectrum.start) / interval)
            modes[record, component] = whole[lead : lead + trace.size] + 0 * trace  # keeps gaps
    dropped = {dim: 0 for dim in records.dims if dim not in waves.dims}
    return waves.copy(data=records.copy(data=modes).isel(dropped).transpose(*waves.dims).values)


def _sure_distance(records: xr.DataArray) -> np.ndarray:
    """NaN, with a warning, where a doubt would misplace a window of group velocities."""
    doubts = first_doubt(records, TRAVEL_DOUBTS)
    warn_left_out(records, doubts)
    return np.where(doubts != "", np.nan, record_column(records, "distance", np.nan))


def envelope_of(values: np.ndarray) -> np.ndarray:
    count = values.shape[-1]
    analytic = signal.hilbert(np.nan_to_num(values.astype(float)), fft.next_fast_len(2 * count))
    return np.where(np.isfinite(values), np.abs(analytic[..., :count]), np.nan)


def _verticals(waves: xr.DataArray) -> xr.DataArray:
    records = with_all_dims(waves)
    if records.sizes["component"] > 1 and "Z" not in records["component"].values:
        raise ValueError(f"Select one of the components {records['component'].values.tolist()}.")
    one = records.sel(component="Z") if records.sizes["component"] > 1 else records[:, 0]
    return one.drop_vars("component", errors="ignore")


def _times(traces: xr.DataArray) -> np.ndarray:
    return traces["time"].values + record_column(traces, "time_offset", 0)[:, None]


def _by_record(values: np.ndarray, waves: xr.DataArray, units: str) -> xr.DataArray:
    coords = record_coords(with_all_dims(waves))
    result = xr.DataArray(values, coords, "record", attrs={"units": units})
    return result if "record" in waves.dims else result[0]


def dominance_time(
    waves: xr.DataArray, mode: xr.DataArray, *, smoothing: float = 10.0
) -> xr.DataArray:
    """When (s after origin) ``mode``, from `isolate_mode`, comes to outweigh the rest of a record.

    It is the start of the stretch, about the mode's peak, in which it has most of the vertical
    energy, averaged over ``smoothing`` seconds. NaN if it is outweighed even at its peak.
    """
    whole, part = _verticals(waves), _verticals(mode)
    Range(0, 1000, "s", (IN_MILLISECONDS,)).check("smoothing", smoothing)
    part = part.isel(record=matching_rows(whole, part, "mode"))
    if part.shape != whole.shape or not np.allclose(_times(part), _times(whole)):
        raise ValueError("mode is at other times than waves. Isolate it from these waves.")
    width = max(1, round(smoothing / sample_interval(whole)))
    own, rest = (
        ndimage.uniform_filter1d(np.nan_to_num(envelope_of(values)) ** 2, width)
        for values in (part.values, whole.values - part.values)
    )
    onsets = np.full(len(own), np.nan)
    for number, (times, leads) in enumerate(zip(_times(whole), own > rest, strict=True)):
        peak = own[number].argmax()
        if leads[peak]:
            onsets[number] = times[np.flatnonzero(~leads[:peak]).max(initial=-1) + 1]
    return _by_record(onsets, waves, "s")


def rayleigh_to_lg(
    waves: xr.DataArray,
    *,
    rayleigh_band: tuple[float, float] = (0.02, 0.45),
    lg_band: tuple[float, float] = (0.02, 0.45),
    rayleigh_velocities: tuple[float, float] = (2.4, 3.1),
    lg_velocities: tuple[float, float] = (3.1, 3.6),
) -> xr.DataArray:
    """The ratio of the two waves' rms vertical amplitudes, each in its band (Hz) and window (km/s).

    It is NaN where a window meets a gap or the record's end, or its time or distance is in doubt.
    """
    check_velocities("rayleigh_velocities", rayleigh_velocities)
    check_velocities("lg_velocities", lg_velocities)
    traces, levels = _verticals(waves), []
    times, distance = _times(traces), _sure_distance(traces)[:, None]
    for band, speeds in ((rayleigh_band, rayleigh_velocities), (lg_band, lg_velocities)):
        first, last = distance / max(speeds), distance / min(speeds)
        inside = (times >= first) & (times <= last)
        covered = ((times[:, :1] <= first) & (times[:, -1:] >= last))[:, 0] & inside.any(axis=1)
        energy = np.sum(bandpass(traces, band).values.astype(float) ** 2, axis=1, where=inside)
        levels.append(np.sqrt(energy / np.where(covered, inside.sum(axis=1), np.nan)))
    return _by_record(levels[0] / levels[1], waves, "1")


def compare_envelopes(
    observed: xr.DataArray,
    simulated: xr.DataArray,
    *,
    periods: tuple[float, float],
    velocities: tuple[float, float] = (2.0, 4.5),
) -> xr.Dataset:
    """How well one simulated record's vertical envelope matches an observed one's shape.

    Both are filtered between two ``periods`` (s), cut to the window of ``velocities`` (km/s), and
    scaled to their envelope's peak. Returns them as ``waveform`` and ``envelope`` over (origin,
    time); the envelopes' ``correlation``; the ``variance_reduction`` at the best scale; and the
    ``delay`` (s) of the simulated envelope, by cross-correlation.
    """
    traces = [_verticals(waves) for waves in (observed, simulated)]
    if any(trace.sizes["record"] != 1 for trace in traces):
        raise ValueError("Envelopes are compared one record at a time. Select with .isel(record=).")
    check_velocities("velocities", velocities)
    check_periods(periods)
    if doubt := first_doubt(traces[0], TRAVEL_DOUBTS)[0]:
        raise ValueError(
            f"The observed record cannot be compared: {doubt}. Mend that, or if it does not "
            'matter, pass observed.drop_vars("doubts").'
        )
    if min(periods) <= 2 * (interval := max(map(sample_interval, traces))):
        raise ValueError(
            f"periods start at {min(periods):g} s, but samples lie {interval:g} s apart. They are "
            "in seconds, not Hz."
        )
    distance, step = record_column(traces[0], "distance", np.nan)[0], min(periods) / 20
    if not distance > 0:
        raise ValueError("The observed record needs a distance. Open it with events=, stations=.")
    time = np.arange(distance / max(velocities), distance / min(velocities), step)
    curves = np.empty((2, 2, time.size))
    for number, trace in enumerate(traces):
        passed = bandpass(trace, (1 / max(periods), 1 / min(periods))).values[0]
        for kind, values in enumerate((passed, envelope_of(passed))):
            curves[kind, number] = np.interp(time, _times(trace)[0], values, np.nan, np.nan)
    shared = np.isfinite(curves).all(axis=(0, 1))
    if shared.sum() * step < max(periods):
        raise ValueError(
            f"The records share too little of the window, {time[0]:.0f} to {time[-1]:.0f} s. "
            "Simulate for longer, or change velocities."
        )
    curves = curves / curves[1][:, shared].max(axis=1, keepdims=True)
    seen, made = np.where(shared, curves[1], 0)
    lag = signal.correlate(made, seen).argmax() - (time.size - 1)
    return xr.Dataset(
        {
            "waveform": (("origin", "time"), curves[0]),
            "envelope": (("origin", "time"), curves[1]),
            "correlation": np.corrcoef(seen[shared], made[shared])[0, 1],
            "variance_reduction": (seen @ made) ** 2 / (seen @ seen) / (made @ made),
            "delay": ((), lag * step, {"units": "s"}),
        },
        {"origin": ["observed", "simulated"], "time": ("time", time, {"units": "s"})},
        {"periods": sorted(periods)},
    )


def to_point_source(waves: xr.DataArray, *, velocity: float = 3.1) -> xr.DataArray:
    """Turn 2-D records of surface waves into those of a point source of the same moment, in N m.

    The far-field factor is ``sqrt(i w / (2 pi r c))``, for the phase ``velocity`` c (km/s).
    """
    SPEED.check("velocity", velocity)
    count = waves.sizes["time"]
    samples = waves.transpose(..., "time")
    omega = 2 * np.pi * fft.rfftfreq(2 * count, sample_interval(waves))
    spectra = fft.rfft(np.nan_to_num(samples.values.astype(float)), 2 * count)
    turned = samples.copy(data=fft.irfft(spectra * np.sqrt(1j * omega))[..., :count])
    scaled = turned / np.sqrt(2e6 * np.pi * velocity * waves["distance"].variable)
    kept = scaled.where(waves.notnull()).astype(np.float32).transpose(*waves.dims)
    return kept.assign_attrs(waves.attrs)
