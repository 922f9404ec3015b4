"""Values at trial sites, or along a tunnel's level, from a volume over x, y and depth."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd
import xarray as xr

AXES = ("x", "y", "depth")
_TAPS = 4
_ROUNDING = 1e-6  # km


def sample_sites(volume: xr.DataArray, sites: pd.DataFrame) -> xr.DataArray:
    """The volume at each row of ``sites``, a table of x, y and depth in km, over ``site``."""
    places = dict(zip(AXES, site_columns(sites, AXES), strict=True))
    check_volume(volume)
    for dim, values in places.items():
        if (outside := _outside(volume, dim, values)).any():
            low, high = volume[dim].values[[0, -1]]
            raise ValueError(
                f"Site {sites.index[outside][0]} has {dim} = {values[outside][0]:g} km, outside "
                f"{low:g} to {high:g} km. Leave it out, or compute a larger volume."
            )
    found = _interpolate(volume, {dim: xr.Variable("site", at) for dim, at in places.items()})
    return found.assign_coords(site=np.array(sites.index.tolist()))


def sample_level(volume: xr.DataArray, relief: xr.DataArray, level: float) -> xr.DataArray:
    """The volume on a tunnel's ``level`` (m above the sea) under ``relief`` (m), over x and y.

    ``depth`` becomes a coordinate. Where it is outside the volume's depths, the result is NaN.
    """
    check_volume(volume)
    if set(getattr(relief, "dims", ())) != {"x", "y"}:
        raise ValueError("relief must be a DataArray over x and y, such as read_relief gives.")
    ground = relief.interp(x=volume["x"].values, y=volume["y"].values).transpose("x", "y")
    if ground.isnull().any():
        raise ValueError("relief does not cover all of the volume's x and y. Read a larger area.")
    depth = (ground - level) / 1e3
    outside = xr.DataArray(_outside(volume, "depth", depth.values), dims=depth.dims)
    if outside.all():
        raise ValueError(
            f"A level of {level:g} m lies {float(depth.min()):.3g} to {float(depth.max()):.3g} km "
            "under the ground, and nowhere within the volume's depths. It is an elevation, in m."
        )
    places = {dim: volume[dim].variable.to_base_variable() for dim in "xy"}
    return _interpolate(volume, places | {"depth": depth.variable}).where(~outside)


def site_columns(sites: pd.DataFrame, names: Sequence[str]) -> list[np.ndarray]:
    if missing := [name for name in names if name not in getattr(sites, "columns", ())]:
        raise ValueError(
            f"sites must be a table with {', '.join(names)}; it lacks {', '.join(missing)}. "
            "seisnb.earth.to_local turns degrees into x and y."
        )
    numbers = sites[list(names)].apply(pd.to_numeric, errors="coerce").to_numpy(float)
    if not len(sites):
        raise ValueError("sites has no rows.")
    if (gaps := np.argwhere(~np.isfinite(numbers))).size:
        row, column = gaps[0]
        raise ValueError(f"Site {sites.index[row]} needs a number for its {names[column]}.")
    return list(numbers.T)


def check_volume(volume: xr.DataArray) -> None:
    if not set(AXES) <= set(getattr(volume, "dims", ())):
        raise ValueError(
            "This needs an array over x, y and depth, such as reciprocal_greens gives for "
            "seisnb.fd.Region(x=..., y=..., depth=...)."
        )
    if falling := [dim for dim in AXES if (np.diff(volume[dim]) <= 0).any()]:
        raise ValueError(f"The volume's {falling[0]} must increase. Sort it with sortby.")


def _outside(volume: xr.DataArray, dim: str, values: np.ndarray) -> np.ndarray:
    nodes = volume[dim].values
    return (values < nodes[0] - _ROUNDING) | (values > nodes[-1] + _ROUNDING)


def _interpolate(volume: xr.DataArray, places: dict[str, xr.Variable]) -> xr.DataArray:
    """Cubic along each axis. P and pP nearly cancel, so a line between depths would not do."""
    stencils = [_stencil(volume[dim].values, at) for dim, at in places.items()]
    total: xr.Variable | float = 0.0
    for taps in product(*stencils):
        indices, (wx, wy, wz) = zip(*taps, strict=True)
        total += volume.variable.isel(dict(zip(places, indices, strict=True))) * (wx * wy * wz)
    kept = {name: c.variable for name, c in volume.coords.items() if not set(c.dims) & set(AXES)}
    coords = kept | {dim: (at.dims, at.values, {"units": "km"}) for dim, at in places.items()}
    return xr.DataArray(total, coords, name=volume.name, attrs=volume.attrs).astype(volume.dtype)


def _stencil(nodes: np.ndarray, at: xr.Variable) -> list[tuple[xr.Variable, xr.Variable]]:
    """The indices and Lagrange weights of the nodes around each place."""
    count, places = min(_TAPS, nodes.size), at.values.clip(nodes[0], nodes[-1])
    if np.isin(places, nodes).all():
        count, first = 1, np.searchsorted(nodes, places)
    else:
        first = (np.searchsorted(nodes, places) - count // 2).clip(0, nodes.size - count)
    taps = []
    for n in range(count):
        weight = np.ones(places.shape)
        for other in (nodes[first + m] for m in range(count) if m != n):
            weight *= (places - other) / (nodes[first + n] - other)
        taps.append((xr.Variable(at.dims, first + n), xr.Variable(at.dims, weight)))
    return taps
