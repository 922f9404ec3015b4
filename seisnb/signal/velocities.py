"""The one table of the regional phases' group velocities (km/s), and when P can first arrive."""

from typing import Any

import numpy as np
import xarray as xr

from seisnb._core.ranges import WAVE_SPEED
from seisnb._core.records import record_column

# Each is (fastest, slowest).
GROUP_VELOCITIES = {"Pn": (8.0, 6.4), "Pg": (6.3, 5.0), "Sn": (4.6, 3.8), "Lg": (3.6, 3.0)}
RAYLEIGH_VELOCITIES = (3.1, 2.4)  # where both are measured, Lg gives way to it
CODA_VELOCITY = 2.6  # at which the Lg coda starts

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


def fastest_first(name: str, pair: Any, *, any_fastest: bool = False) -> tuple[float, float]:
    """Two speeds in km/s, given in either order, as (fastest, slowest). Errors use ``name``.

    With ``any_fastest`` only the slowest must be plausible, so a window may open at the origin.
    """
    if np.shape(pair) != (2,) or None in list(pair) or pair[0] == pair[1]:
        raise ValueError(f"{name} must be two different speeds in km/s; got {pair}.")
    WAVE_SPEED.check(name, min(pair) if any_fastest or max(pair) == np.inf else pair)
    return float(max(pair)), float(min(pair))
