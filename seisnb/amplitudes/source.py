"""Brune's source."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seisnb._core.magnitude import moment_of
from seisnb._core.ranges import MAGNITUDE
from seisnb.amplitudes.ranges import STRESS_DROP


def corner_frequency(magnitude: ArrayLike, stress_drop: float, velocity: float = 3.5) -> Any:
    """Hz, for a stress drop in MPa and an S speed in km/s."""
    STRESS_DROP.check("stress_drop", stress_drop)
    MAGNITUDE.check("magnitude", magnitude)
    moment = moment_of(np.asarray(magnitude, float))
    return 0.4906 * 1e3 * velocity * (1e6 * stress_drop / moment) ** (1 / 3)
