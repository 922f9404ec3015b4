"""Energy in joint windows of position, slowness, time and frequency."""

from collections.abc import Sequence
from functools import reduce
from operator import mul
from typing import Any

import numpy as np
import xarray as xr

from seisnb.slowness.cells import overlap
from seisnb.slowness.embedded import SPACE

_METRES_PER_KM = 1e3
_PER_LENGTH = {"": 0, "/m": 1, "/m**2": 2, "/m**3": 3}


def integrate(
    values: xr.DataArray, *, keep: str | Sequence[str] = (), **window: tuple[Any, Any]
) -> xr.DataArray:
    """Add up a variable from `decompose` over a window: a flux then gives energy.

    Each keyword names a dimension and its ``(start, end)``, such as ``z=(0, 10)``,
    ``slowness_x=(0.22, None)``, ``time=(5, 8)`` or ``frequency=(1, 4)``. A cell that the window
    cuts counts in part. An end may be None, or a DataArray that varies along other dimensions.

    Position, slowness, time and frequency are all integrated, except for those named in ``keep``,
    which can be integrated later. Other dimensions, such as ``wave``, stay. A flux through a
    vertical section gives J per metre of its width.
    """
    if not isinstance(values, xr.DataArray):
        raise TypeError("integrate takes one variable, such as decompose(...).flux_x.")
    kept = [keep] if isinstance(keep, str) else list(keep)
    dims = [str(dim) for dim in values.dims if f"{dim}_start" in values.coords]
    if unknown := [name for name in (*window, *kept) if name not in dims]:
        raise ValueError(
            f"{unknown[0]!r} is not a dimension of cells here. "
            + (f"Use {', '.join(dims)}." if dims else "Pass a variable from decompose.")
        )
    units, name = values.attrs.get("units", ""), values.name
    weights = {dim: _share(values, dim, window[dim]) for dim in window}
    inside = {dim: _reached(share, dim) for dim, share in weights.items() if dim not in kept}
    values = values.isel(inside)
    weights = {d: w.isel(inside, missing_dims="ignore") for d, w in weights.items()}
    for dim in dims:
        if dim not in kept and dim in ("time", *SPACE):
            width = values[f"{dim}_end"].variable - values[f"{dim}_start"].variable
            weights[dim] = width * weights.get(dim, 1) * (1 if dim == "time" else _METRES_PER_KM)
            units = _integrated(units, dim)
    if weights:
        values = values * reduce(mul, weights.values())
    total = values.sum([dim for dim in dims if dim not in kept], skipna=False, dtype=float)
    return total.rename(name).drop_attrs(deep=False).assign_attrs({"units": units} if units else {})


def split_trapped(values: xr.DataArray, mantle_velocity: float) -> xr.DataArray:
    """Add the dimension ``fate``: "trapped" in the crust, or "leaking" into the mantle.

    A wave is trapped if its horizontal slowness exceeds 1 / ``mantle_velocity``, the S speed (km/s)
    below the Moho.
    """
    if not 1 < mantle_velocity < 20:
        raise ValueError(
            f"mantle_velocity is an S speed in km/s, such as 4.57, not {mantle_velocity}."
        )
    if not isinstance(values, xr.DataArray) or "slowness_x_start" not in values.coords:
        raise ValueError("split_trapped needs a variable from decompose that still has slowness_x.")
    slowness = np.hypot(values["slowness_x"], values.coords.get("slowness_y", 0))
    width = values["slowness_x_end"] - values["slowness_x_start"]
    trapped = (
        ((slowness - 1 / mantle_velocity) / width + 0.5).clip(0, 1).variable.astype(np.float32)
    )
    shares = xr.Variable.concat([trapped, 1 - trapped], "fate")
    split = (values * shares).assign_coords(fate=["trapped", "leaking"])
    return split.transpose("fate", ...).assign_attrs(values.attrs)


def _share(values: xr.DataArray, dim: str, limits: Any) -> xr.Variable:
    """The part of each cell that lies within the limits."""
    if not isinstance(limits, tuple | list) or len(limits) != 2:
        raise ValueError(f"{dim} must be (start, end), with None for an open side; got {limits}.")
    for limit in limits:
        if isinstance(limit, xr.DataArray):
            xr.align(values, limit, join="exact", copy=False)
    low, high = (
        default if limit is None else getattr(limit, "variable", limit)
        for limit, default in zip(limits, (-np.inf, np.inf), strict=True)
    )
    starts, ends = values[f"{dim}_start"].variable, values[f"{dim}_end"].variable
    share = overlap(starts, ends, low, high) / (ends - starts)
    if not (share.values > 0).any():
        raise ValueError(
            f"The window on {dim} is empty. Give a start and a greater end, within "
            f"{starts.values.min():g} to {ends.values.max():g}."
        )
    return share


def _reached(share: xr.Variable, dim: str) -> slice:
    found = np.flatnonzero((share > 0).any([other for other in share.dims if other != dim]).values)
    return slice(found[0], found[-1] + 1)


def _integrated(units: str, dim: str) -> str:
    """The units after integrating over seconds or metres."""
    top, slash, bottom = units.partition("/")
    if dim == "time":
        return {"W": "J", "J": "J*s"}.get(top, top) + slash + bottom
    power = _PER_LENGTH.get(slash + bottom, 0)
    return top + list(_PER_LENGTH)[power - 1] if power else ""
