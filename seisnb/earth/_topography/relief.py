"""Give a medium a free surface that is not level."""

import warnings

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.keywords import renamed
from seisnb._core.ranges import IN_METRES, Range
from seisnb.earth._grids.averaging import Arrays
from seisnb.earth._grids.columns import axes_of, change_columns, materials, on_grid
from seisnb.earth._grids.medium import grid_spacing
from seisnb.earth._topography.resampling import resample, smooth
from seisnb.earth.ranges import ELEVATION


def add_relief(
    medium: xr.Dataset,
    elevation: ArrayLike | xr.DataArray,
    *,
    datum: float = 0.0,
    smoothing: float = 0.0,
    smoothing_length: float | None = None,
) -> xr.Dataset:
    """The medium with a ``surface``: the z (km, down) of ground at ``elevation`` (m, up).

    ``elevation`` is a DataArray over x or y or both (km), such as `read_relief` gives, or an array
    on the medium's nodes. ``datum`` is the elevation (m) of z = 0. The layers stay where they are:
    valleys cut into them, and the top material continues up into the hills, on added nodes.
    ``smoothing_length`` is the standard deviation (km) of a Gaussian that rounds the relief off;
    ``smoothing`` is its older name.
    """
    smoothing = renamed("smoothing", smoothing, "smoothing_length", smoothing_length, default=0.0)
    plan, spacing = axes_of(medium), grid_spacing(medium)
    z = plan.pop("z")
    if gaps := int((~np.isfinite(np.asarray(elevation, float))).sum()):
        raise ValueError(f"elevation has {gaps} NaN or infinite values. Fill them first.")
    ELEVATION.check("elevation", elevation)
    ELEVATION.check("datum", datum)
    width = max(float(np.ptp(nodes)) for nodes in plan.values())
    Range(0, width, "km", (IN_METRES,)).check("In this medium, smoothing_length", smoothing)
    if isinstance(elevation, xr.DataArray):
        elevation = _on_nodes(elevation, plan, spacing)
    metres = np.asarray(on_grid("elevation", elevation, medium, list(plan)), float)
    if 0 < np.ptp(metres) < 10 * spacing:
        warnings.warn(
            f"The relief is {np.ptp(metres):.3g} m, under 1% of a cell. elevation is in m, not km.",
            stacklevel=2,
        )
    if smoothing:
        metres = smooth(metres, [smoothing / spacing] * metres.ndim)
    surface = (datum - metres) / 1e3
    if surface.max() > z[-1] - spacing:
        raise ValueError(
            f"The ground sinks to z = {surface.max():g} km, and the medium ends at {z[-1]:g} km. "
            "Deepen the medium, or lower datum (m)."
        )
    added = max(int(np.ceil((z[0] - surface.min()) / spacing - 1e-9)), 0)
    taller = np.concatenate([np.round(z[0] - spacing * np.arange(added, 0, -1), 12), z])
    source = np.maximum(np.arange(taller.size) - added, 0)

    def block(_: Arrays, given: Arrays) -> Arrays:
        return {name: values[..., source] for name, values in materials(given).items()}

    attrs = {"units": "km"}
    raised = change_columns(medium, block, z=taller) if added else medium
    return raised.assign(surface=(tuple(plan), np.maximum(surface, taller[0]), attrs))


def relief_profile(
    elevation: xr.DataArray, start: tuple[float, float], end: tuple[float, float]
) -> xr.DataArray:
    """Elevations along a line between two points (x, y) in km, for a 2-D medium.

    The profile's own x is the distance from ``start``.
    """
    if set(getattr(elevation, "dims", ())) != {"x", "y"}:
        raise ValueError("elevation must be a DataArray over x and y, such as read_relief gives.")
    if np.shape(start) != (2,) or np.shape(end) != (2,) or tuple(start) == tuple(end):
        raise ValueError(f"start and end must be two points (x, y) in km, not {start} and {end}.")
    elevation = elevation.transpose("x", "y").sortby(["x", "y"])
    length = float(np.hypot(*np.subtract(end, start)))
    spacing = min(float(np.diff(elevation[dim]).mean()) for dim in "xy")
    count = int(np.ceil(length / spacing)) + 1
    line = np.linspace(start, end, count).T
    index = [_index(elevation, dim, places) for dim, places in zip("xy", line, strict=True)]
    coords = {"x": ("x", np.linspace(0, length, count), {"units": "km"})}
    values = resample(elevation.values, index, [1, 1])
    return xr.DataArray(values, coords, "x", name="elevation", attrs={"units": "m"})


def _on_nodes(elevation: xr.DataArray, plan: Arrays, spacing: float) -> xr.DataArray:
    if not set(elevation.dims) <= set(plan):
        raise ValueError(
            f"elevation is over {elevation.dims}, and the medium's surface over {tuple(plan)}. "
            "read_relief projects degrees to km, and relief_profile cuts a line for a 2-D medium."
        )
    dims = [str(dim) for dim in elevation.dims]
    if not dims or not set(dims) <= set(elevation.coords):
        return elevation
    elevation = elevation.sortby(dims)
    index = np.meshgrid(*(_index(elevation, dim, plan[dim]) for dim in dims), indexing="ij")
    step = [spacing / np.diff(elevation[dim]).mean() for dim in dims]
    return xr.DataArray(resample(elevation.values, index, step), dims=dims)


def _index(elevation: xr.DataArray, dim: str, places: np.ndarray) -> np.ndarray:
    nodes = np.asarray(elevation[dim].values, float)
    if nodes.size < 2 or (np.diff(nodes) <= 0).any():
        raise ValueError(f"elevation needs 2 or more positions along {dim}, with none repeated.")
    # A medium may end up to a cell past the extent that it was asked to reach.
    slack = max(np.diff(nodes).mean() / 2, abs(places[1] - places[0]))
    if places.min() < nodes[0] - slack or places.max() > nodes[-1] + slack:
        raise ValueError(
            f"elevation covers {dim} = {nodes[0]:g} to {nodes[-1]:g} km, not all of "
            f"{places.min():g} to {places.max():g} km. Read a larger area, or move the origin."
        )
    return np.interp(places, nodes, np.arange(nodes.size))
