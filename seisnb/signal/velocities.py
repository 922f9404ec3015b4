"""The one table of the regional phases' group velocities, in km/s::

fastest, slowest = GROUP_VELOCITIES["Lg"]
fastest, slowest = fastest_first("velocities", (3.0, 3.6))  # a user's pair, in either order
"""

from typing import Any

import numpy as np

from seisnb.signal.ranges import WAVE_SPEED

GROUP_VELOCITIES = {"Pn": (8.0, 6.4), "Pg": (6.3, 5.0), "Sn": (4.6, 3.8), "Lg": (3.6, 3.0)}
CODA_VELOCITY = 2.6  # at which the Lg coda starts


def fastest_first(name: str, pair: Any) -> tuple[float, float]:
    """Two speeds in km/s, given in either order, as (fastest, slowest). Errors use ``name``."""
    if np.shape(pair) != (2,) or None in list(pair) or pair[0] == pair[1]:
        raise ValueError(f"{name} must be two different speeds in km/s; got {pair}.")
    WAVE_SPEED.check(name, min(pair))
    # An infinite speed opens a window at the origin time.
    WAVE_SPEED.check(name, None if max(pair) == np.inf else pair)
    return float(max(pair)), float(min(pair))
