"""Wavefields on disk: a Zarr group for each output, written a few frames at a time."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

import dask.array as da
import numpy as np
import xarray as xr
import zarr
from zarr.storage import LocalStore

from seisnb._core.storage.drafts import clear_drafts, drafting, flush
from seisnb._core.storage.locks import holding, lock_beside
from seisnb._core.storage.zarr_groups import ZARR_FORMAT, write_group
from seisnb.fd._handover.outputs import Frames

FORMAT, VERSION = "seisnb wavefield", 1
_CHUNK_BYTES = 2**21

Output = xr.Dataset | xr.DataArray


def _root_attrs(path: Path) -> dict[str, Any] | None:
    """None for anything but a wavefield. A newer version is refused."""
    try:
        attrs: dict[str, Any] = dict(zarr.open_group(path, mode="r").attrs)
    except (OSError, ValueError):
        return None
    if attrs.get("format") != FORMAT:
        return None
    if attrs["version"] > VERSION:
        raise ValueError(
            f"{path} has format version {attrs['version']}, and this seisnb reads up to {VERSION}. "
            "Upgrade seisnb."
        )
    return attrs


def check_target(path: Path, overwrite: bool) -> None:
    if not path.exists() or (path.is_dir() and not any(path.iterdir())):
        return
    if _root_attrs(path) is None:
        raise FileExistsError(f"{path} exists and is not a wavefield store. Choose another path.")
    if not overwrite:
        raise FileExistsError(
            f"{path} already holds a wavefield. Use open_wavefield, or pass overwrite=True."
        )


def _set_aside(path: Path) -> Path:
    return path.with_name(f".{path.name}.replaced")


def recover(path: Path) -> None:
    """Put back a store whose replacement was killed between moving it out and moving in."""
    if _set_aside(path).exists():
        with holding(lock_beside(path), wait=True):
            _put_back_or_drop(path)


def _put_back_or_drop(path: Path) -> None:
    if not (earlier := _set_aside(path)).exists():
        return
    with drafting(path) as dropped:
        earlier.rename(dropped if path.exists() else path)


@contextmanager
def new_store(path: Path, names: list[str] | None, overwrite: bool) -> Iterator[Path]:
    """A folder to write in, which takes the place of ``path`` only when it is complete."""
    clear_drafts(path.parent, path.name)
    with drafting(path) as draft:
        root = zarr.create_group(draft, zarr_format=ZARR_FORMAT)
        yield draft
        root.attrs.update(format=FORMAT, version=VERSION, names=names)
        flush(draft)
        try:
            with holding(lock_beside(path), wait=True):
                _move_in(draft, path, overwrite)
        except (OSError, ValueError) as error:
            if not (draft.exists() and path.exists()):
                raise
            kept = draft.rename(path.with_stem(f"{path.stem}-{uuid4().hex[:8]}"))
            raise FileExistsError(
                f"What lies at {path} at the end of the run could not be replaced, and is "
                f"untouched. The new wavefield is in {kept}. ({error})"
            ) from None


def _move_in(draft: Path, path: Path, overwrite: bool) -> None:
    _put_back_or_drop(path)
    check_target(path, overwrite)
    with suppress(OSError):
        path.rmdir()
    try:
        if overwrite and path.exists():
            path.rename(_set_aside(path))
        draft.rename(path)  # fails if a file, or a folder that holds anything, has just appeared
    finally:
        _put_back_or_drop(path)


class _Unchanged(LocalStore):
    """Refuses to read from a store that took the place of the one that was opened."""

    def __init__(self, root: Path, *, read_only: bool = True) -> None:
        super().__init__(root, read_only=read_only)
        self.stamp = self._stamp()

    def _stamp(self) -> tuple[int, int] | None:
        with suppress(FileNotFoundError):
            status = (self.root / "zarr.json").stat()
            return status.st_ino, status.st_mtime_ns
        return None

    async def get(self, *arguments: Any, **options: Any) -> Any:
        found = await super().get(*arguments, **options)
        if self._stamp() != self.stamp:
            raise OSError(f"{self.root} was replaced or moved after it was opened. Open it again.")
        return found


class StoreSink:
    def __init__(self, store: Path, number: int, frames: Frames, attrs: Mapping[str, Any]) -> None:
        shape = frames.values_shape[1:]
        frame_bytes = 4 * int(np.prod(shape[1:]))
        chunks = [min(max(_CHUNK_BYTES // frame_bytes, 1), shape[0]), *shape[1:]]
        if frame_bytes > _CHUNK_BYTES:
            chunks[1] = max(shape[1] * _CHUNK_BYTES // frame_bytes, 1)
        blank = da.empty(shape, chunks=tuple(chunks), dtype=np.float32)
        dataset = frames.label([blank] * len(frames.variables)).assign_attrs(attrs)
        write_group(dataset, store, str(number), values=False)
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


def open_wavefield(store: str | Path) -> Any:
    """Open, lazily, what `simulate_wavefield` stored: a Dataset, or its dictionary of outputs."""
    path = Path(store).expanduser().resolve()
    if not path.exists():
        recover(path)
    if not path.exists():
        raise FileNotFoundError(f"There is no {path}. Write it with simulate_wavefield(store=...).")
    files = _Unchanged(path)
    if (attrs := _root_attrs(path)) is None:
        raise ValueError(f"{path} is not a complete wavefield store. Run simulate_wavefield again.")

    def output(number: int) -> Output:
        dataset = xr.open_zarr(files, group=str(number), consolidated=False)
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
