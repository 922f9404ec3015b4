"""Until when a record holds only noise, and how large that is."""

import numpy as np
import xarray as xr
from scipy import signal

from seisnb._core.records import record_column

_FASTEST_PN = 8.3  # km/s
# The first P of ak135: the hypotenuse of distance and depth (km), over the travel time.
_DISTANCES = (0, 500, 1000, 1500, 2000, 2500, 3000, 5000, 10_000, 20_000)
_DEPTHS = (0, 100, 300, 700)
_SPEEDS = (
    (5.80, 7.21, 7.63, 7.79, 7.96, 8.31, 8.74, 10.06, 12.80, 16.50),
    (7.23, 7.74, 7.92, 8.03, 8.25, 8.60, 9.03, 10.31, 13.02, 16.69),
    (7.90, 8.13, 8.31, 8.48, 8.82, 9.18, 9.58, 10.75, 13.42, 17.03),
    (8.78, 9.00, 9.31, 9.64, 9.98, 10.29, 10.57, 11.55, 14.16, 17.67),
)
_FAST_PATH = 1.03  # for shields and slabs


def earliest_arrival(waves: xr.DataArray) -> np.ndarray:
    """Seconds after origin before which nothing arrives; NaN where the distance is unknown.

    That is 8.3 km/s over the straight line, until P dives below the lid and outruns it.
    """
    distance = record_column(waves, "distance", np.nan)
    depth = np.nan_to_num(record_column(waves, "event_depth", 0))
    speed = sum(
        np.interp(distance, _DISTANCES, row) * np.interp(depth, _DEPTHS, weights)
        for row, weights in zip(_SPEEDS, np.eye(len(_DEPTHS)), strict=True)
    )
    return np.hypot(distance, depth) / np.maximum(_FASTEST_PN, _FAST_PATH * speed)


def band_noise(rows: np.ndarray, sections: np.ndarray) -> tuple[float, float]:
    """The rms and peak that a zero-phase filter leaves of noise (component, time).

    Filtering the whole record would spread P backwards into the noise, so the window is filtered
    alone. Its taper keeps the microseisms from leaking into the band through the cut ends.
    """
    count = rows.shape[1]
    taper = signal.windows.hann(count + 2)[1:-1]
    ramp = np.linspace(-1, 1, count)
    level = rows - rows.mean(axis=1, keepdims=True, dtype=float)
    level -= (level @ ramp)[:, None] * ramp / (ramp @ ramp)
    # Twice forwards has the gain of forwards and backwards. The zeros let it ring out.
    passed = signal.sosfilt(
        np.vstack([sections] * 2), np.pad(level * taper, [(0, 0), (0, 8 * count)])
    )
    power = np.sum(passed**2, axis=0)
    return float(np.sqrt(power.sum() / (taper @ taper))), float(np.sqrt(power.max()))
