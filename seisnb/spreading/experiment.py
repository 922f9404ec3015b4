"""What every simulation of spreading shares: its source, and the times that it records."""

import numpy as np
from numpy.typing import ArrayLike

from seisnb._core.ranges import DISTANCE, Range
from seisnb.earth import Ricker, Source, double_couple
from seisnb.spreading.models import CRUST_DENSITY, SOURCE_DEPTH, phase_named, predict_travel_time
from seisnb.spreading.windows import fixed_window, velocity_window

MOMENT = 1e15  # N m, or N m per metre of a line source
NEAREST = 200.0  # km; inside this, the crustal waves arrive first
# Far-field velocity is the Ricker wavelet's second derivative, which peaks √2 times higher.
_RICKER_SHARE = 0.72
_LEAD, _TAIL = 5.0, 0.6  # s, beyond the windows


def standard_source(phase: str, frequency: float) -> Source:
    """An explosion for Pn. For Sn, a vertical strike-slip fault, whose SH is strongest along x."""
    if not 0 < frequency < np.inf:
        raise ValueError(f"frequency must be positive, in Hz, not {frequency}.")
    Range(0, 100, "Hz").check("frequency", frequency)
    wavelet = Ricker(_RICKER_SHARE * frequency, delay=1 / (_RICKER_SHARE * frequency))
    tensor = np.eye(3) if phase == "Pn" else double_couple(0, 90, 0)
    return Source(x=0, depth=SOURCE_DEPTH, moment_tensor=MOMENT * tensor, wavelet=wavelet)


def source_spectrum(phase: str, frequency: float, f: np.ndarray) -> np.ndarray:
    """The spectrum (m) of that source's far-field velocity, 1 km away in unbounded crust."""
    peak = _RICKER_SHARE * frequency
    ricker = 2 / np.sqrt(np.pi) / peak * (f / peak) ** 2 * np.exp(-((f / peak) ** 2))
    stiffness = 4 * np.pi * 1e3 * CRUST_DENSITY * (1e3 * phase_named(phase).crust) ** 3
    return MOMENT * (2 * np.pi * f) ** 2 * ricker / (stiffness * 1e3)


def check_distances(distances: ArrayLike) -> np.ndarray:
    values = np.atleast_1d(np.array(distances, float))
    ordered = values.ndim == 1 and values.size and (np.diff(values) > 0).all()
    if not (ordered and values[0] >= NEAREST and np.isfinite(values[-1])):
        raise ValueError(
            f"distances must increase from at least {NEAREST:g} km, where Pn and Sn come clear "
            f"of the crustal waves. They are {values}."
        )
    DISTANCE.check("distances", values)
    return values


def record_span(
    distances: np.ndarray, phase: str, gradient: float
) -> tuple[np.ndarray, np.ndarray]:
    """The first and last times (s) that any window needs."""
    delay = predict_travel_time(distances, phase=phase, gradient=gradient)
    delay = delay - predict_travel_time(distances, phase=phase)
    edges = np.array([*fixed_window(distances, phase), *velocity_window(distances, phase)]) + delay
    return edges.min(axis=0) - _LEAD, edges.max(axis=0) + _TAIL
