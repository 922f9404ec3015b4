"""One member of an ensemble out of a method's inputs, and the members' results joined again."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

NOT_MEASURED = "not measured"
MEMBER_COLUMNS = "member_columns"  # the attribute in which a joined table names them


def member_of(value: Any, along: xr.DataArray, index: int) -> Any:
    """The part of an argument that belongs to member ``index``; all of it, if they share it."""
    dim, label = along.dims[0], along.values[index]
    if type(value) in (tuple, list):
        return type(value)(member_of(part, along, index) for part in value)
    if isinstance(value, pd.DataFrame) and dim in value.columns:
        return value[value[dim] == label]
    if not isinstance(value, xr.DataArray | xr.Dataset) or dim not in value.dims:
        return value
    labelled = dim in value.indexes and dim in along.indexes
    if labelled and not value.indexes[dim].equals(along.indexes[dim]):
        if label in value.indexes[dim]:
            return value.sel({dim: label})
    elif value.sizes[dim] == along.size:
        return value.isel({dim: index})
    raise ValueError(
        f"The waveforms have {dim} = {along.values}, but another argument has "
        f"{value[dim].values}. Make it from these waveforms, or select one {dim} of it for all."
    )


def selected_member(value: Any, waves: xr.DataArray, dims: Iterable[Hashable]) -> Any:
    """The part of an ensemble's result that belongs to waveforms selected from that ensemble."""
    for dim in dims:
        if dim not in waves.coords or np.unique(waves[dim]).size != 1:
            raise ValueError(
                f"An argument has several of {dim!r}, and these waveforms do not say which is "
                f"theirs. Select one {dim} of it."
            )
        label = np.unique(waves[dim])
        value = member_of(value, xr.DataArray(label, {dim: label}), 0)
    return value


def joined_members(results: Sequence[Any], along: xr.DataArray) -> Any:
    """The members' results as one, with the dimension and the coordinates of ``along``."""
    first, dim = results[0], str(along.dims[0])
    if type(first) is tuple:
        return tuple(joined_members(parts, along) for parts in zip(*results, strict=True))
    if isinstance(first, pd.DataFrame):
        table = pd.concat(results, ignore_index=first.index.names == [None])
        table = table.drop(columns=dim, errors="ignore")
        table.insert(0, dim, np.repeat(along.values, [len(part) for part in results]))
        table.attrs[MEMBER_COLUMNS] = [dim, *first.attrs.get(MEMBER_COLUMNS, ())]
        return table
    if dim in first.dims:
        raise ValueError(
            f"The waveforms have a dimension {dim!r}, and so has this result. Select one {dim}, "
            "or rename that dimension."
        )
    own = {name: c.variable for name, c in along.coords.items() if c.dims}
    parts = [part.drop_vars([dim, *own], errors="ignore") for part in _numbered(results)]
    joined = xr.concat(
        parts,
        dim,
        coords="different",
        compat="equals",
        join="outer",
        fill_value=_fill_values(first),
        combine_attrs="drop_conflicts",
    )
    for name in first.attrs.keys() - joined.attrs.keys():
        values: list[Any] = [part.attrs.get(name, np.nan) for part in parts]
        if all(np.isscalar(value) for value in values):
            own[name] = xr.Variable(dim, values)
    return joined.assign_coords(own)


def _numbered(results: Sequence[Any]) -> list[Any]:
    """Axes without labels can be joined at different lengths only once they are numbered."""
    bare = set(results[0].dims) - set(results[0].indexes)
    uneven = [dim for dim in bare if len({part.sizes[dim] for part in results}) > 1]
    return [part.assign_coords({d: np.arange(part.sizes[d]) for d in uneven}) for part in results]


def _fill_values(result: xr.DataArray | xr.Dataset) -> dict[Any, Any]:
    """What stands for text and truth values where a member lacks a label. Numbers get NaN."""
    variables = result.variables if isinstance(result, xr.Dataset) else result.coords.variables
    blank = {"b": False, "U": "", "O": ""}
    fills = {name: blank[v.dtype.kind] for name, v in variables.items() if v.dtype.kind in blank}
    return fills | {"status": NOT_MEASURED}
