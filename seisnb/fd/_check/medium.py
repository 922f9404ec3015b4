"""Read a medium: check every cell once, and cut out the patches that the solver fills from."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from seisnb.earth.internal import describe_material, grid_dims, impossible_values

SLAB_CELLS = 2**18
_LOWEST_Q = 5.0
_PROFILES = 7


def slabs(columns: range, cells_per_column: int) -> list[range]:
    """Runs of columns small enough that their temporary arrays stay in cache."""
    width = max(4, SLAB_CELLS // cells_per_column)
    return [columns[first : first + width] for first in range(0, len(columns), width)]


def property_arrays(medium: xr.Dataset) -> dict[str, Any]:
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


def surface_array(medium: xr.Dataset) -> np.ndarray | None:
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


@dataclass(frozen=True)
class Survey:
    """Extremes of a medium. The profiles hold one for each of its depths ``z``."""

    z: np.ndarray
    fastest: np.ndarray  # km/s
    p_loss: np.ndarray  # 1/Q
    slowest: float
    max_loss: float
    side_contrast: float  # the greatest S speed on the sides over the least
    shear_share: np.ndarray  # of a P wave's loss; over 1, the bulk modulus must add energy


def survey(medium: xr.Dataset, arrays: dict[str, Any]) -> Survey:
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
    return Survey(z, fastest, p_loss, float(1 / slowness.max()), max_loss, contrast, shear_share)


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
