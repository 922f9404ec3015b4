"""The three windows, in seconds after origin, for the basic model and a source 15 km down."""

from typing import Any

import numpy as np

from seisnb.spreading.models import MOHO, SOURCE_DEPTH, phase_named

WINDOWS = ("fixed", "velocity", "onset")
FIXED_LENGTH, ONSET_LENGTH = 9.0, 3.0  # s
_FIXED_LEAD = 4.0  # s before the head wave's line; sphericity brings the phase 0.2-1.6 s forward


def _intercept(phase: str) -> float:
    speeds = phase_named(phase)
    return (2 * MOHO - SOURCE_DEPTH) * np.sqrt(speeds.crust**-2 - speeds.mantle**-2)


def fixed_window(distance: Any, phase: str) -> tuple[Any, Any]:
    """9 s in time reduced at the mantle's speed."""
    start = distance / phase_named(phase).mantle + _intercept(phase) - _FIXED_LEAD
    return start, start + FIXED_LENGTH


def velocity_window(distance: Any, phase: str) -> tuple[Any, Any]:
    """Between two group velocities. Without the crust's delay it would end before the phase."""
    fast, slow = phase_named(phase).group_velocities
    return distance / fast + _intercept(phase), distance / slow + _intercept(phase)
