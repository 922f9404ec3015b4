"""Plausible ranges of the arguments of models, sources and the methods that are built on them."""

import warnings
from typing import Any

import numpy as np

from seisnb._core.ranges import IN_METRES, Range, in_units

DYNE_CM = in_units("dyne cm", 1e-7)

DEPTH = Range(-6371, 6371, "km", (IN_METRES,))  # a full space may lie above z = 0
POSITION = Range(-40_100, 40_100, "km", (IN_METRES,))
ELEVATION = Range(-25_000, 25_000, "m")
SPEED = Range(0.001, 20, "km/s", (in_units("m/s", 1e-3),))
MOMENT = Range(-1e24, 1e24, "N m", (DYNE_CM,))  # the largest earthquake had 2e23
NOT_NEGATIVE = Range(0, np.inf)
ANGLE = Range(-720, 720, "degrees")


def warn_outside(usual: Range, name: str, value: Any) -> None:
    """Warn of a value that is more often a slip than meant, and that does give an answer."""
    try:
        usual.check(name, value)
    except ValueError as error:
        warnings.warn(str(error).replace(" must be ", " is usually ", 1), stacklevel=3)


def warn_of_radians(**angles: Any) -> None:
    """Angles in degrees are seldom all within a turn in radians, unless they are round."""
    values = np.concatenate([np.ravel(angle) for angle in angles.values()]).astype(float)
    if np.abs(values).max() <= 6.29 and not np.allclose(2 * values, np.round(2 * values)):
        warnings.warn(
            f"{', '.join(angles)}: {', '.join(f'{value:.3g}' for value in values[:6])} are taken "
            "as degrees, but look like radians. If they are, convert them with np.degrees.",
            stacklevel=3,
        )


def check_near(name: str, depths: np.ndarray, z: np.ndarray) -> None:
    """Refuse depths (km) so far outside the nodes ``z`` that they are in another unit."""
    room = 5 * (z[-1] - z[0])
    Range(z[0] - room, z[-1] + room, "km", (IN_METRES,)).check(f"In this medium, {name}", depths)
