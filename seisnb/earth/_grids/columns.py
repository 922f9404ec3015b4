"""Make or change a medium a block of whole columns at a time: lazily if it is chunked."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from seisnb._core.machine.limits import usable_memory
from seisnb.earth._grids.averaging import Arrays
from seisnb.earth._grids.medium import UNITS, grid_dims, grid_spacing, make_medium

# Takes a block's nodes along each axis and its input arrays, and returns its output arrays.
BlockFunction = Callable[[Arrays, Arrays], Mapping[str, np.ndarray]]
Chunks = tuple[tuple[int, ...], ...]

_CELLS_AT_ONCE = 2**20  # bounds the temporary arrays


def choose_chunks(
    axes: Mapping[str, np.ndarray], variables: int, chunks: Mapping[str, Any] | None
) -> Chunks | None:
    """The chunks of a new medium, or None if none are asked for and it fits easily in memory."""
    shape = tuple(nodes.size for nodes in axes.values())
    if chunks is None and 4.0 * variables * np.prod(shape, dtype=float) <= usable_memory() / 4:
        return None
    if unknown := set(chunks or ()) - set(axes):
        raise ValueError(f"chunks names {sorted(unknown)}, but the axes are {', '.join(axes)}.")
    sizes = [(chunks or {}).get(name, -1 if chunks or name == "z" else "auto") for name in axes]
    return da.core.normalize_chunks(tuple(sizes), shape, dtype=np.float32)


def map_blocks(
    function: BlockFunction,
    axes: Mapping[str, np.ndarray],
    inputs: Mapping[str, Any],
    outputs: Sequence[str],
    chunks: Chunks | None,
) -> dict[str, Any]:
    """Float32 arrays over ``axes``. Each input spans the leading axes, and z is never split."""
    if chunks is None:
        return dict(zip(outputs, _in_pieces(function, axes, inputs, outputs), strict=True))
    dims = tuple(axes)
    sideways = {dim: sizes for dim, sizes in zip(dims, chunks, strict=True) if dim != "z"}
    arguments: list[Any] = []
    for dim, nodes in axes.items():
        arguments += [da.from_array(nodes, chunks=(sideways.get(dim, -1),)), (dim,)]
    for values in inputs.values():
        own = dims[: values.ndim]
        sizes = tuple(sideways.get(dim, -1) for dim in own)
        # An input's z may differ from the output's, so it has a name of its own.
        arguments += [_chunked(values, sizes), tuple(dim.replace("z", "w") for dim in own)]
    stacked = da.blockwise(
        partial(_one_block, function, dims, tuple(inputs), tuple(outputs)),
        ("v", *dims),
        *arguments,
        new_axes={"v": len(outputs)},
        concatenate=True,
        meta=np.empty((0,) * (len(dims) + 1), np.float32),
        token="medium",
    )
    return {name: stacked[i].rechunk(chunks) for i, name in enumerate(outputs)}


def _chunked(values: Any, sizes: tuple[Any, ...]) -> da.Array:
    if isinstance(values, da.Array):
        return values.rechunk(sizes)
    # Dask would copy out every repeat of a broadcast array.
    compact = values[tuple(slice(None if stride else 1) for stride in values.strides)]
    chunks = da.core.normalize_chunks(sizes, values.shape)
    own = tuple(c if n > 1 else (1,) for c, n in zip(chunks, compact.shape, strict=True))
    return da.broadcast_to(da.from_array(compact, chunks=own), values.shape, chunks=chunks)


def _one_block(
    function: BlockFunction,
    dims: Sequence[str],
    names: Sequence[str],
    outputs: Sequence[str],
    *arrays: np.ndarray,
) -> np.ndarray:
    axes = dict(zip(dims, arrays, strict=False))
    return _in_pieces(function, axes, dict(zip(names, arrays[len(dims) :], strict=True)), outputs)


def _in_pieces(
    function: BlockFunction,
    axes: Mapping[str, np.ndarray],
    inputs: Mapping[str, Any],
    outputs: Sequence[str],
) -> np.ndarray:
    result = np.empty((len(outputs), *(nodes.size for nodes in axes.values())), np.float32)
    sideways = [dim for dim in axes if dim != "z"]
    columns = _CELLS_AT_ONCE / (axes["z"].size if "z" in axes else 1)
    step = int(columns ** (1 / max(len(sideways), 1))) + 1
    for corner in product(*(range(0, axes[dim].size, step) for dim in sideways)):
        piece = tuple(slice(first, first + step) for first in corner)
        nodes = {**axes, **{dim: axes[dim][cut] for dim, cut in zip(sideways, piece, strict=True)}}
        given = {name: np.asarray(values[piece[: values.ndim]]) for name, values in inputs.items()}
        made = function(nodes, given)
        for index, name in enumerate(outputs):
            result[index][piece] = made[name]
    return result


def property_names(medium: xr.Dataset) -> list[str]:
    return [name for name in UNITS if name in medium]


def axes_of(medium: xr.Dataset) -> Arrays:
    grid_spacing(medium)
    return {dim: np.asarray(medium[dim].values, float) for dim in grid_dims(medium)}


def chunks_of(grid: xr.Dataset | xr.DataArray, dims: Sequence[str]) -> Chunks | None:
    """The chunks of the largest lazy variable, or None if all are in memory."""
    variables = grid.data_vars.values() if isinstance(grid, xr.Dataset) else [grid]
    lazy = [variable for variable in variables if variable.chunks]
    if not lazy:
        return None
    sizes = max(lazy, key=lambda variable: variable.ndim).chunksizes
    return tuple(sizes.get(dim, (grid.sizes[dim],)) for dim in dims)


def on_grid(name: str, values: Any, medium: xr.Dataset, dims: Sequence[str]) -> Any:
    """A number, an array in the grid's shape, or a DataArray on its nodes, spread over ``dims``."""
    shape = tuple(medium.sizes[dim] for dim in dims)
    if not isinstance(values, xr.DataArray):
        if np.ndim(values) and np.shape(values) != shape:
            raise ValueError(
                f"{name} has shape {np.shape(values)}, but the medium has {shape} nodes along "
                f"{', '.join(dims)}. Pass that shape, or a DataArray with coordinates."
            )
        return np.broadcast_to(np.asarray(values, float), shape)
    for dim in values.dims:
        if dim not in dims:
            raise ValueError(f"{name} varies along {dim}; it may vary along {', '.join(dims)}.")
        if values.sizes[dim] != medium.sizes[dim] or (
            dim in values.coords and not np.allclose(values[dim], medium[dim], rtol=0, atol=1e-4)
        ):
            raise ValueError(
                f"{name} is not on the medium's nodes along {dim}. "
                f"Resample it with .interp({dim}=medium.{dim})."
            )
    return values.variable.set_dims(dict(zip(dims, shape, strict=True))).data


def change_columns(
    medium: xr.Dataset, function: BlockFunction, z: np.ndarray | None = None, **fields: Any
) -> xr.Dataset:
    """A new medium, on the nodes ``z`` if given. ``function`` also gets any surface and fields."""
    axes = axes_of(medium)
    dims, names = tuple(axes), property_names(medium)
    inputs = {name: on_grid(name, medium[name], medium, dims) for name in names} | fields
    if "surface" in medium:
        inputs["surface"] = on_grid("surface", medium["surface"], medium, dims[:-1])
    chunks = chunks_of(medium, dims)
    kept = medium.drop_vars(names)
    if z is not None:
        axes["z"], kept = z, kept.drop_dims("z")
        chunks = chunks and (*chunks[:-1], (z.size,))
    changed = make_medium(map_blocks(function, axes, inputs, names, chunks), axes, medium.attrs)
    return changed.assign_coords(kept.coords).assign(kept.data_vars)


def materials(block: Arrays) -> Arrays:
    """Those of a block's inputs that are properties of the material."""
    return {name: values for name, values in block.items() if name in UNITS}
