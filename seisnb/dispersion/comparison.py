"""Simulated surface waves beside observed ones."""

import numpy as np
import xarray as xr
from scipy import fft, signal

from seisnb._core.doubts import first_doubt
from seisnb._core.records import record_column, sample_interval
from seisnb.dispersion._measuring.measure import TRAVEL_DOUBTS
from seisnb.dispersion.forward import check_periods, slowest_first
from seisnb.dispersion.modes import envelope_of, over_time, verticals
from seisnb.earth.internal import SPEED
from seisnb.signal import bandpass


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
    traces = [verticals(waves) for waves in (observed, simulated)]
    if any(trace.sizes["record"] != 1 for trace in traces):
        raise ValueError("Envelopes are compared one record at a time. Select with .isel(record=).")
    slowest, fastest = slowest_first("velocities", velocities)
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
    time = np.arange(distance / fastest, distance / slowest, step)
    curves = np.empty((2, 2, time.size))
    for number, trace in enumerate(traces):
        own_time = trace["time"].values + record_column(trace, "time_offset", 0)
        passed = bandpass(trace, (1 / max(periods), 1 / min(periods))).values[0]
        for kind, values in enumerate((passed, envelope_of(passed))):
            curves[kind, number] = np.interp(time, own_time, values, np.nan, np.nan)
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

    The far-field factor is ``sqrt(i w / (2 pi r c))``, for the phase ``velocity`` c (km/s). Lazy
    input stays lazy.
    """
    SPEED.check("velocity", velocity)
    count = waves.sizes["time"]
    omega = 2 * np.pi * fft.rfftfreq(2 * count, sample_interval(waves))

    def turn(samples: np.ndarray, distance: np.ndarray) -> np.ndarray:
        spectra = fft.rfft(np.nan_to_num(samples.astype(float)), 2 * count) * np.sqrt(1j * omega)
        spreading = np.sqrt(2e6 * np.pi * velocity * np.expand_dims(distance, -1))
        return np.where(np.isnan(samples), np.nan, fft.irfft(spectra)[..., :count] / spreading)

    return over_time(turn, waves, waves["distance"].variable)
