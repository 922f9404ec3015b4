"""The one place where the user's medium is read. Every cell is checked once."""

from functools import partial
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from seisnb.earth.internal import (
    check_q_law,
    describe_material,
    grid_dims,
    grid_spacing,
    impossible_values,
)
from seisnb.fd._handover.request import Extremes, Medium, Options
from seisnb.fd._scheme.absorbing import DEFAULT_CELLS
from seisnb.fd._scheme.footprint import check_memory
from seisnb.fd._scheme.grid import build_grid, slabs
from seisnb.fd._scheme.layout import AXIS_NAMES, Layout

_LOWEST_Q = 5.0
_PROFILES = 7


def read_medium(medium: xr.Dataset, options: Options, *, must_fit: bool = True) -> Medium:
    spacing = grid_spacing(medium)
    axes = {AXIS_NAMES.index(dim): medium[dim].values for dim in grid_dims(medium)}
    surface = _surface(medium)
    if surface is not None and not options.free_surface:
        raise ValueError('Topography needs a free surface. Use medium.drop_vars("surface").')
    arrays = _properties(medium)
    if must_fit:  # a huge medium is refused before its cells are read
        cells = int(options.absorbing_cells or DEFAULT_CELLS[len(axes)])
        least = build_grid(axes, spacing, surface, options.free_surface, cells)
        check_memory(least, Layout(len(axes)), isinstance(arrays["vp"], da.Array))
    extremes, q_law = _check_cells(medium, arrays), None
    if extremes.max_loss > 0:
        reference = float(medium.attrs.get("reference_frequency", 1.0))
        q_law = reference, float(medium.attrs.get("q_exponent", 0.0))
        check_q_law(*q_law)
    return Medium(axes, spacing, surface, arrays, extremes, q_law)


def _properties(medium: xr.Dataset) -> dict[str, Any]:
    """Each property as an (x, y, z) array. If one is lazy, all are, in the same whole columns."""
    if ("qp" in medium) != ("qs" in medium):
        raise ValueError("The medium has only one of qp and qs. Give both; inf means no loss.")
    names = [name for name in ("vp", "vs", "density", "qp", "qs") if name in medium]
    sizes = {dim: medium.sizes[dim] for dim in grid_dims(medium)}
    arrays = {}
    for name in names:
        if extra := [dim for dim in medium[name].dims if dim not in sizes]:
            raise ValueError(
                f"The medium's {name} also varies along {extra[0]}. Select one value of it, "
                f"with medium.isel({extra[0]}=0)."
            )
        data = medium[name].variable.set_dims(sizes).transpose(*sizes).data
        arrays[name] = data if "y" in sizes else data[:, None, :]
    lazy = [array for array in arrays.values() if isinstance(array, da.Array)]
    if not lazy:
        return arrays
    finest = max(lazy, key=lambda array: array.npartitions)
    chunks = (*finest.chunks[:2], -1)
    return {
        name: array.rechunk(chunks) if isinstance(array, da.Array) else da.from_array(array, chunks)
        for name, array in arrays.items()
    }


def _surface(medium: xr.Dataset) -> np.ndarray | None:
    """The z of the free surface over (x, y), if the medium has topography."""
    if "surface" not in medium.variables:
        return None
    sizes = {dim: medium.sizes[dim] for dim in grid_dims(medium)[:-1]}
    surface = medium["surface"].variable.set_dims(sizes).transpose(*sizes).values.astype(float)
    top, bottom = float(medium["z"][0]), float(medium["z"][-1])
    if not (np.isfinite(surface).all() and top - 1e-5 <= surface.min() <= surface.max() < bottom):
        raise ValueError(
            f"The medium's surface runs from z = {surface.min():g} to {surface.max():g} km, but "
            f"its grid from {top:g} to {bottom:g} km. Extend the grid, and fill any gaps."
        )
    return surface.reshape(sizes["x"], -1)


def _check_cells(medium: xr.Dataset, arrays: dict[str, Any]) -> Extremes:
    """Find the extremes, or raise an error that names the first impossible cell."""
    x, z = medium["x"].values[:, None, None], medium["z"].values
    y = (medium["y"].values if "y" in medium.dims else np.full(1, np.nan))[None, :, None]
    first = arrays["vp"]
    extremes_of = partial(_extremes, z=z, names=tuple(arrays), ends=(x[[0, -1]], y[:, [0, -1]]))
    if isinstance(first, da.Array):
        extremes = da.map_blocks(
            extremes_of,
            da.from_array(x, (first.chunks[0], 1, 1)),
            da.from_array(y, (1, first.chunks[1], 1)),
            *arrays.values(),
            chunks=(1, 1, _PROFILES * z.size),
            meta=np.zeros((0, 0, 0)),
        ).compute()
    else:
        parts = [slice(s.start, s.stop) for s in slabs(range(len(x)), y.size * z.size)]
        extremes = np.concatenate(
            [extremes_of(x[p], y, *(a[p] for a in arrays.values())) for p in parts]
        )
    profiles = extremes.max(axis=(0, 1)).reshape(_PROFILES, -1)
    fastest, slowness, p_loss, s_loss, side_speed, side_slowness, shear_share = profiles
    max_loss = float(max(p_loss.max(), s_loss.max()))
    if max_loss > 1 / _LOWEST_Q:
        raise ValueError(
            f"The medium's Q falls to {1 / max_loss:.3g}, and the solver needs {_LOWEST_Q:g} or "
            "more. If qp and qs hold 1/Q, invert them."
        )
    contrast = float(side_speed.max() * side_slowness.max())
    return Extremes(z, fastest, p_loss, float(1 / slowness.max()), max_loss, contrast, shear_share)


def _extremes(
    x: np.ndarray,
    y: np.ndarray,
    *values: np.ndarray,
    z: np.ndarray,
    names: tuple[str, ...],
    ends: tuple[np.ndarray, np.ndarray],
) -> np.ndarray:
    properties = dict(zip(names, values, strict=True))
    for broken, rule in impossible_values(properties):
        if broken.any():
            i, j, k = np.unravel_index(np.argmax(broken), broken.shape)
            across = "" if np.isnan(y[0, j, 0]) else f"y = {y[0, j, 0]:g}, "
            raise ValueError(
                f"At x = {x[i, 0, 0]:g}, {across}z = {z[k]:g} km the medium has "
                f"{describe_material(properties, (i, j, k))}: {rule}."
            )
    vp, vs, across_all = properties["vp"], properties["vs"], (0, 1)
    profiles = np.zeros((_PROFILES, z.size))
    profiles[0], profiles[1] = vp.max(across_all), 1 / np.where(vs > 0, vs, vp).min(across_all)
    if "qp" in properties:
        profiles[2] = 1 / properties["qp"].min(across_all)
        qs = np.where(vs > 0, properties["qs"], np.inf)
        profiles[3] = 1 / qs.min(across_all)
        ratio = np.minimum(properties["qp"], 1e9) / qs
        profiles[6] = 4 / 3 * ((vs / vp) ** 2 * ratio).max(across_all)
    sides = vs[(np.isin(x, ends[0]) | np.isin(y, ends[1]))[..., 0]]
    if sides.size:
        profiles[4], profiles[5] = sides.max(axis=0), 1 / np.maximum(sides.min(axis=0), 1e-9)
    return profiles.reshape(1, 1, -1)
