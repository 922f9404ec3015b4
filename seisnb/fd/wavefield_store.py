"""Wavefields on disk: a Zarr group for each output, written a few frames at a time."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from uuid import uuid4

import dask.array as da
import numpy as np
import xarray as xr
import zarr

from seisnb.fd.frames import Frames

FORMAT, VERSION = "seisnb wavefield", 1
_CHUNK_BYTES = 2**21

Output = xr.Dataset | xr.DataArray


def _is_wavefield(path: Path) -> bool:
    try:
        return zarr.open_group(path, mode="r").attrs.get("format") == FORMAT
    except (OSError, ValueError):
        return False


def check_target(path: Path, overwrite: bool) -> None:
    if not path.exists() or (path.is_dir() and not any(path.iterdir())):
        return
    if not _is_wavefield(path):
        raise FileExistsError(f"{path} exists and is not a wavefield store. Choose another path.")
    if not overwrite:
        raise FileExistsError(
            f"{path} already holds a wavefield. Use open_wavefield, or pass overwrite=True."
        )


@contextmanager
def new_store(path: Path, names: list[str] | None) -> Iterator[Path]:
    """A folder to write in, which takes the place of ``path`` only when it is complete."""
    draft = path.with_name(f".{path.name}.{uuid4().hex[:8]}.partial")
    replaced = draft.with_suffix(".replaced")
    try:
        root = zarr.create_group(draft)
        yield draft
        root.attrs.update(format=FORMAT, version=VERSION, names=names)
        if path.exists():
            path.rename(replaced)
        draft.rename(path)
        shutil.rmtree(replaced, ignore_errors=True)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


class StoreSink:
    def __init__(self, store: Path, number: int, frames: Frames, attrs: Mapping[str, Any]) -> None:
        shape = frames.labelled_shape
        frame_bytes = 4 * int(np.prod(shape[1:]))
        chunks = [min(max(_CHUNK_BYTES // frame_bytes, 1), shape[0]), *shape[1:]]
        if frame_bytes > _CHUNK_BYTES:
            chunks[1] = max(shape[1] * _CHUNK_BYTES // frame_bytes, 1)
        blank = da.empty(shape, chunks=tuple(chunks), dtype=np.float32)
        dataset = frames.label(dict.fromkeys(frames.variables, blank)).assign_attrs(attrs)
        dataset.to_zarr(store, group=str(number), compute=False, consolidated=False)
        group = zarr.open_group(store, path=str(number), mode="r+")
        self.arrays: list[Any] = [group[name] for name in frames.variables]
        self.held = np.empty((len(self.arrays), chunks[0], *shape[1:]), np.float32)
        self.count = shape[0]

    def write(self, frame: int, values: np.ndarray) -> None:
        row = frame % self.held.shape[1]
        self.held[:, row] = values.reshape(self.held[:, row].shape)
        if row + 1 == self.held.shape[1] or frame + 1 == self.count:
            for array, held in zip(self.arrays, self.held, strict=True):
                array[frame - row : frame + 1] = held[: row + 1]


def write_waveforms(store: Path, number: int, waves: xr.DataArray) -> None:
    # Zarr has a stable form only for text of variable length.
    text = {name: c.astype(object) for name, c in waves.coords.items() if c.dtype.kind == "U"}
    dataset = waves.assign_coords(text).to_dataset(name="waveforms")
    dataset.to_zarr(store, group=str(number), consolidated=False)


def open_wavefield(store: str | Path) -> Any:
    """Open, lazily, what `simulate_wavefield` stored: a Dataset, or its dictionary of outputs."""
    path = Path(store).expanduser()
    if not path.exists():
        raise FileNotFoundError(f"There is no {path}. Write it with simulate_wavefield(store=...).")
    if not _is_wavefield(path):
        raise ValueError(f"{path} is not a complete wavefield store. Run simulate_wavefield again.")
    attrs: dict[str, Any] = dict(zarr.open_group(path, mode="r").attrs)
    if attrs["version"] > VERSION:
        raise ValueError(
            f"{path} has format version {attrs['version']}, and this seisnb reads up to {VERSION}. "
            "Upgrade seisnb."
        )

    def output(number: int) -> Output:
        dataset = xr.open_zarr(path, group=str(number), consolidated=False)
        if "waveforms" not in dataset:
            return dataset[sorted(dataset.data_vars, key=str)]
        coords = {name: coord.compute() for name, coord in dataset.coords.variables.items()}
        text = {
            n: c.copy(data=np.array(c.values.tolist()))
            for n, c in coords.items()
            if c.dtype.kind in "OT"
        }
        return dataset["waveforms"].assign_coords({**coords, **text})

    if attrs["names"] is None:
        return output(0)
    return {name: output(number) for number, name in enumerate(attrs["names"])}
