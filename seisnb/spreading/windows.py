"""The three windows, which follow the phase's arrival."""

from dataclasses import replace
from typing import Any

import numpy as np

from seisnb.spreading.layers import Layers
from seisnb.spreading.times import intercept, travel_time

WINDOWS = ("fixed", "velocity", "onset")
FIXED_LENGTH, ONSET_LENGTH = 9.0, 3.0  # s
_FIXED_LEAD = 4.0  # s before the head wave's line; sphericity brings the phase 0.2-1.6 s forward
# Avants's group velocities, as shares of the speed below the Moho.
_GROUP_SHARES = {"Pn": (8.2 / 8.1, 7.6 / 8.1), "Sn": (4.7 / 4.6, 4.0 / 4.6)}


def window_edges(layers: Layers, distance: Any) -> np.ndarray:
    """The fixed and velocity windows in s after the arrival, as (..., window, start and end).

    The fixed one is 9 s in time reduced at the mantle's speed. The other lies between two group
    velocities, and is delayed by the crust, or it would end before the phase.
    """
    distance, depth = np.asarray(distance, float), layers.default_depth
    plain = replace(layers, gradient=0.0)
    plain = replace(plain, model=plain.down_to(np.nextafter(layers.moho, np.inf), np.inf))
    delay = intercept(plain, depth, layers.lid) - travel_time(plain, distance, depth)
    along = distance / layers.lid_speed
    edges = [along - _FIXED_LEAD, along - _FIXED_LEAD + FIXED_LENGTH]
    edges += [along / share for share in _GROUP_SHARES[layers.phase]]
    return np.stack([edge + delay for edge in edges], axis=-1).reshape(*distance.shape, 2, 2)
