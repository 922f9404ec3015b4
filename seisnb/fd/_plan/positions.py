"""Find sources and receivers on the grid, and refuse those that lie outside the medium."""

import numpy as np

from seisnb.fd._handover.setting import Setting
from seisnb.fd._scheme.grid import ROUNDING, Points
from seisnb.fd._scheme.layout import AXIS_NAMES, X, Y, Z


def check_within(setting: Setting, what: str, axis: int, position: np.ndarray) -> None:
    low, high = setting.extent[axis]
    slack = ROUNDING * setting.grid.spacing
    outside = ~((position >= low - slack) & (position <= high + slack))
    if outside.any():
        in_metres = position[outside] / 1000
        fits = (in_metres >= max(low, 0.1)).all() and (in_metres <= high).all()
        hint = " That looks like a value in metres." if fits else ""
        raise ValueError(
            f"{what} at {AXIS_NAMES[axis]} = {position[outside].flat[0]:g} km is outside the "
            f"medium, which runs from {low:g} to {high:g} km.{hint} Move it, or extend the medium."
        )


def place(
    setting: Setting, what: str, x: np.ndarray, y: np.ndarray, vertical: np.ndarray, is_depth: bool
) -> Points:
    """Locate points whose ``vertical`` is z, or the depth below the surface."""
    for axis in setting.layout.horizontal:
        check_within(setting, what, axis, {X: x, Y: y}[axis])
    points = setting.grid.locate(x, y, vertical, is_depth)
    check_within(setting, what, Z, points.z)
    above = points.z < points.surface - ROUNDING * setting.grid.spacing
    if above.any():
        first = np.argmax(above)
        raise ValueError(
            f"{what} at x = {x[first]:g}, z = {points.z[first]:g} km is above the surface, which "
            f"is at z = {points.surface[first]:g} km there. Give depth=0 to put it on the surface."
        )
    return points
