"""A stand-in for an elevation file: rough ground through a few known heights."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.interpolate import RectBivariateSpline
from scipy.spatial.distance import cdist

from seisnb._core.ranges import Range, in_units
from seisnb.earth import random_field
from seisnb.earth.internal import ELEVATION, POSITION, smooth, warn_if_uniform, warn_outside
from seisnb.teleseismic.internal import site_columns

_FINEST = 0.09  # km; a survey from orbit resolves nothing smaller


def invent_terrain(
    sites: pd.DataFrame,
    *,
    x: tuple[float, float],
    y: tuple[float, float],
    spacing: float = 0.05,
    rms: float = 180.0,
    correlation_length: float = 1.0,
    seed: int = 0,
) -> xr.DataArray:
    """Random relief (m) over ``x`` and ``y`` (km) that passes through the ``sites``.

    ``sites`` has the columns x, y (km) and elevation (m). A von Kármán field of ``rms`` m about
    their mean is bent through them by kriging. Away from them it is invention.
    """
    north, east, known = site_columns(sites, ("x", "y", "elevation"))
    ELEVATION.check("The sites' elevation", known)
    POSITION.check("x and y", [x, y])
    if rms:
        warn_outside(Range(1, 5000, "m", (in_units("km", 1e3),)), "rms", rms)
    if not 0 < spacing < min(x[1] - x[0], y[1] - y[0]) / 3:
        raise ValueError(f"x {x} and y {y} must each rise by over 3 times spacing ({spacing} km).")
    axes = {
        name: np.round(np.arange(low, high + spacing / 2, spacing), 9)
        for name, (low, high) in (("x", x), ("y", y))
    }
    if (north.clip(*x) != north).any() or (east.clip(*y) != east).any():
        raise ValueError(f"Some sites lie outside x = {x}, y = {y} km. Widen the area.")
    points = np.c_[north, east]
    if len(np.unique(points, axis=0)) < len(points):
        raise ValueError("Two sites share a position. Keep one elevation for each.")
    grid = xr.Dataset(coords={name: (name, nodes, {"units": "km"}) for name, nodes in axes.items()})
    field = random_field(
        grid, rms=rms, correlation_length=correlation_length, kind="von_karman", hurst=1, seed=seed
    )
    warn_if_uniform(axes, correlation_length, None)
    rough = known.mean() + smooth(field.values.astype(float), [_FINEST / spacing] * 2)

    def covariance(places: np.ndarray) -> np.ndarray:
        r = cdist(places, points) / (correlation_length / 2)
        return (1 + r) * np.exp(-r)  # Matérn's, smooth as the field now is

    missed = known - RectBivariateSpline(*axes.values(), rough).ev(north, east)
    nodes = np.stack(np.meshgrid(*axes.values(), indexing="ij"), axis=-1).reshape(-1, 2)
    bend = covariance(nodes) @ np.linalg.solve(covariance(points), missed)
    elevation = rough + bend.reshape(rough.shape)
    return xr.DataArray(elevation, grid.coords, ("x", "y"), "elevation", {"units": "m"})
