"""When P and S are due in an average Earth. The network's own onsets refine this."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

TELESEISMIC = 2000.0  # km
_KM_PER_DEGREE = 111.195
_CRUST, _MANTLE, _MOHO_DELAY = 5.9, 8.05, 7.0  # km/s, km/s, s
_S_OVER_P = 1.74
_REGIONAL = 1400.0  # km; beyond, P dives under the uppermost mantle


def first_p(distance: ArrayLike, depth: ArrayLike) -> np.ndarray:
    """Seconds after origin, from km. An unknown depth counts as 10 km."""
    distance, depth = np.asarray(distance, float), np.nan_to_num(np.asarray(depth, float), nan=10)
    slant = np.hypot(distance, depth)
    delay = _MOHO_DELAY * (1 - np.clip(depth, 0, 35) / 70)
    time = np.minimum(slant / _CRUST, slant / _MANTLE + delay)
    if (distance > _REGIONAL).any():
        deep = np.interp(distance, *_through_the_mantle()) - depth / 9.5
        time = np.where(distance > _REGIONAL, deep, time)
    return time


def s_minus_p(distance: ArrayLike, depth: ArrayLike) -> np.ndarray:
    """Seconds from the first P to the first S."""
    return (_S_OVER_P - 1) * first_p(distance, depth)


def slack(due: ArrayLike) -> np.ndarray:
    """Seconds by which another crust or a routine location may move a P that is ``due`` then."""
    return np.minimum(3 + 0.25 * np.asarray(due, float), 15)


@cache
def _through_the_mantle() -> tuple[np.ndarray, np.ndarray]:
    from obspy.taup import TauPyModel

    model, degrees = TauPyModel("ak135"), np.r_[12:30:2, 30:181:3]
    phases = ["P", "Pdiff", "PKIKP"]
    times = [model.get_travel_times(0, angle, phases)[0].time for angle in degrees]
    return degrees * _KM_PER_DEGREE, np.array(times)
