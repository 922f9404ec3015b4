"""Where the mantle starts."""

import numpy as np

MANTLE_VP = 7.6  # km/s; the usual seismological definition of the Moho


def first_mantle_layer(vp: np.ndarray, cure: str) -> int:
    """The index of the first speed, from the top down, that is the mantle's."""
    if not (fast := vp >= MANTLE_VP).any():
        raise ValueError(
            f"The model has no mantle: its vp reaches {np.nanmax(vp):g} km/s, and the Moho is "
            f"taken to be where it reaches {MANTLE_VP:g}. {cure}"
        )
    return int(fast.argmax())
