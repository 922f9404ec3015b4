"""The longest stable time step."""

import numpy as np

from seisnb.fd._scheme import closure
from seisnb.fd._scheme.grid import Grid
from seisnb.fd._scheme.layout import X, Y, Z, slope_row

SAFETY = 0.95


def stable_step(grid: Grid, terrain: np.ndarray, z: np.ndarray, fastest: np.ndarray) -> float:
    """The limit (s), given the fastest speed at each depth ``z`` of the medium."""
    flat = 2 * (closure.NEAR - closure.FAR) * np.sqrt(grid.dimensions) * fastest.max()
    if grid.height is None:
        return float(2 * grid.spacing / flat)
    level = np.arange(grid.mapped_levels)
    follow, valley = grid.follow(level), grid.height.max()
    deepest = grid.origin[Z] + (level + 3 + valley * follow) * grid.spacing
    speed = np.interp(deepest, z, np.maximum.accumulate(fastest))
    thickness = 1 + valley * grid.follow_rate(level)
    steepest = [np.abs(terrain[..., [slope_row(a, b) for a in (X, Y, Z)]]).max() for b in (X, Y)]

    # The largest response of the stencils to any plane wave, on each level.
    k = np.linspace(0, np.pi, 33)
    staggered = 2 * (closure.NEAR * np.sin(k / 2) + closure.FAR * np.sin(1.5 * k))
    midpoint = 9 / 8 * np.cos(k / 2) - 1 / 8 * np.cos(1.5 * k)
    centred = 2 * sum(w * np.sin(n * k) for n, w in enumerate(closure.CENTRED, start=1))
    squared = (staggered / thickness[:, None]) ** 2
    for slope in steepest[: grid.dimensions - 1]:
        cross = (slope * follow / thickness)[:, None, None] * np.outer(centred, midpoint)
        squared = squared + ((staggered + cross) ** 2).max(axis=2)
    mapped = (speed * np.sqrt(squared.max(axis=1))).max()
    return float(2 * grid.spacing / max(flat, mapped))
