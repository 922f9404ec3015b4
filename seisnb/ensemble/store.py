"""Ensembles on disk: a Zarr group for each member, and a list of the latest sweep's members."""

import json
import os
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seisnb._core.storage.drafts import clear_drafts, drafting, flush, write_whole
from seisnb._core.storage.zarr_groups import write_group
from seisnb.ensemble.members import Member, Sweep

FORMAT, VERSION = "seisnb ensemble", 2
_MANIFEST = "ensemble.json"
_RECORD = "seisnb_member"  # the attribute that tells how a member was made
_VALUES = "values"  # the variable that holds a result that was one array
_SMALL = 10_000  # values in a coordinate that is kept in the record


def prepare(store: Path, sweep: Sweep, *, as_latest: bool) -> None:
    """Make a folder ready for members, unless it holds something else."""
    # Listed first, since another sweep that starts here writes the manifest before any member.
    held = [path.name for path in store.glob("[!.]*")]
    if started := (store / _MANIFEST).exists():
        _read_manifest(store)
    elif store.is_file() or held:
        raise FileExistsError(f"{store} exists and is not an ensemble store. Choose another path.")
    clear_drafts(store)
    if as_latest or not started:
        keys = [member.key for member in sweep.members]
        manifest = {"format": FORMAT, "version": VERSION, "axes": sweep.axes, "members": keys}
        write_whole(store / _MANIFEST, (json.dumps(manifest, indent=1) + "\n").encode())


def member_path(store: Path, key: str) -> Path:
    return store / f"{key}.zarr"


def _is_version_1(member: Path) -> bool:
    """Those members are Zarr 2, with consolidated metadata. A store may hold both kinds."""
    return (member / ".zgroup").exists()


def read_record(store: Path, key: str) -> dict[str, Any]:
    """A stored member's labels and cost."""
    path = member_path(store, key)
    try:
        if _is_version_1(path):
            return json.loads((path / ".zattrs").read_text("utf-8"))[_RECORD]
        return json.loads((path / "zarr.json").read_text("utf-8"))["attributes"][_RECORD]
    except (OSError, ValueError, KeyError) as error:
        raise _damaged(path, error) from None


def write_member(
    store: Path, member: Member, result: xr.Dataset | xr.DataArray, cost: Mapping[str, Any]
) -> None:
    record = {"labels": member.labels, **cost}
    if isinstance(result, xr.DataArray):
        record["array"] = result.name
        result = result.to_dataset(name=_VALUES)
    # Each Zarr array takes about 7 ms to write, and waveforms have a dozen small coordinates.
    small = {
        name: coord
        for name, coord in result.coords.variables.items()
        if name not in result.indexes and coord.dtype.kind in "biufU" and coord.size <= _SMALL
    }
    record["coordinates"] = {n: c.to_dict() | {"dtype": c.dtype.str} for n, c in small.items()}
    record["text"] = {n: v.dtype.str for n, v in result.variables.items() if v.dtype.kind in "UO"}
    dataset = result.drop_vars(small).drop_encoding().assign_attrs({_RECORD: record})
    holders: list[Any] = [dataset, *dataset.variables.values()]
    for holder in holders:
        holder.attrs = json.loads(json.dumps(holder.attrs, default=_as_json))
    target = member_path(store, member.key)
    with drafting(target) as draft:
        write_group(dataset, draft)
        flush(draft)
        try:
            draft.rename(target)
        except OSError:
            if not target.is_dir():  # otherwise another sweep stored the same member first
                raise


def _as_json(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)


def _damaged(path: Path, error: Exception) -> ValueError:
    return ValueError(f"{path} is damaged ({error}). Delete it, and run the sweep again.")


def _read_manifest(store: Path) -> dict[str, Any]:
    path = store / _MANIFEST
    if not path.is_file():
        raise FileNotFoundError(f"There is no {path}. Write it with run_ensemble(store=...).")
    try:
        manifest = json.loads(path.read_text("utf-8-sig"))
        ours, version = manifest["format"] == FORMAT, int(manifest["version"])
    except (ValueError, KeyError, TypeError):
        ours = False
    if ours and version > VERSION:
        raise ValueError(
            f"{store} has format version {version}, and this seisnb reads up to {VERSION}. "
            "Upgrade seisnb."
        )
    if not (ours and all(re.fullmatch("[0-9a-f]+", key) for key in manifest["members"])):
        raise ValueError(f"{path} is not the list of an ensemble's members. Choose another store.")
    return manifest


def open_ensemble(store: str | os.PathLike[str]) -> Any:
    """Open, lazily, the sweep that was last started in ``store``. Unfinished members are NaN."""
    path = Path(store).expanduser().resolve()
    manifest = _read_manifest(path)
    return assemble(path, manifest["axes"], manifest["members"])


def assemble(store: Path, axes: Mapping[str, list[Any]], keys: list[str]) -> Any:
    """Members joined along the sweep's axes: a DataArray if each was one, or else a Dataset."""
    opened = {key: _open_member(store, key) for key in keys if member_path(store, key).is_dir()}
    if not opened:
        raise ValueError(f"No member of the sweep in {store} has finished. Run it again.")
    if unfinished := sum(key not in opened for key in keys):
        warnings.warn(
            f"{unfinished} of {len(keys)} members have not finished, and are NaN.", stacklevel=3
        )
    first = next(iter(opened.values()))
    record = read_record(store, next(iter(opened)))
    nested = np.empty(len(keys), object)
    for index, key in enumerate(keys):
        member = opened[key] if key in opened else first.where(False)
        nested[index] = member.drop_vars(list(axes), errors="ignore")
    joined: Any = xr.combine_nested(
        nested.reshape([len(labels) for labels in axes.values()]).tolist(),
        list(axes),
        data_vars="all",
        coords="different",
        compat="equals",
        join="outer",
        combine_attrs="drop_conflicts",
    )
    for dim in first.dims:
        if joined.sizes[dim] > max(member.sizes.get(dim, 0) for member in opened.values()):
            warnings.warn(
                f"The members lie at different values of {dim}, so each is NaN at the others'. "
                "Give them one axis, as a fixed sampling_rate does for time.",
                stacklevel=3,
            )
    joined = joined.assign_coords(axes).transpose(*axes, ...).drop_encoding()
    return joined[_VALUES].rename(record["array"]) if "array" in record else joined


def _open_member(store: Path, key: str) -> xr.Dataset:
    path = member_path(store, key)
    try:
        old = _is_version_1(path)
        dataset = xr.open_zarr(path, zarr_format=2 if old else 3, consolidated=old, chunks=None)
        record = dataset.attrs.pop(_RECORD)
        small = {
            name: (coord["dims"], np.array(coord["data"], coord["dtype"]), coord["attrs"])
            for name, coord in record["coordinates"].items()
        }
        lazy = {
            name: variable.variable.chunk(
                variable.encoding.get("preferred_chunks", {}), name=f"member-{path}-{name}"
            )
            for name, variable in dataset.data_vars.items()
        }
        coords = {name: coord.compute() for name, coord in dataset.coords.variables.items()}
        for name, dtype in record.get("text", {}).items():
            for held in (lazy, coords):
                if name in held:
                    held[name] = held[name].to_base_variable().astype(dtype)
        return xr.Dataset(lazy, coords | small, dataset.attrs)
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        raise _damaged(path, error) from None
