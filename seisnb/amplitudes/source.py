"""Brune's source."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seisnb._core.ranges import MAGNITUDE
from seisnb.amplitudes.ranges import STRESS_DROP


def moment(magnitude: ArrayLike) -> Any:
    """N m."""
    return 10 ** (1.5 * np.asarray(magnitude, dtype=float) + 9.05)


def corner_frequency(magnitude: ArrayLike, stress_drop: float, velocity: float = 3.5) -> Any:
    """Hz, for a stress drop in MPa and an S speed in km/s."""
    STRESS_DROP.check("stress_drop", stress_drop)
    MAGNITUDE.check("magnitude", magnitude)
    return 0.4906 * 1e3 * velocity * (1e6 * stress_drop / moment(magnitude)) ** (1 / 3)
