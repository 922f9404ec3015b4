"""A Dask array over any function that reads records."""

import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import dask.array
import numpy as np

_SAMPLES_PER_BLOCK = 1_000_000
_MOST_RECORDS = 32


def block_size(shape: Sequence[int]) -> int:
    """Records in one task."""
    return max(1, min(_MOST_RECORDS, _SAMPLES_PER_BLOCK // (shape[1] * shape[2])))


@dataclass(frozen=True, eq=False)
class _Source:
    read: Callable[[Sequence[int], Sequence[int]], np.ndarray]
    shape: tuple[int, int, int]
    dtype = np.dtype(np.float32)
    ndim = 3

    def __getitem__(self, key: tuple[Any, ...]) -> np.ndarray:
        # Dask may fold a selection into the key, and then only that much is read.
        rest: list[Any] = [*key, *[slice(None)] * (3 - sum(part is not None for part in key))]
        axes = [at for at, part in enumerate(rest) if part is not None]
        wanted = []
        for at, size in zip(axes, self.shape[:2], strict=False):
            chosen = np.arange(size)[rest[at]]
            wanted.append(np.ravel(chosen).tolist())
            rest[at] = slice(None) if np.ndim(chosen) else 0
        return self.read(*wanted)[tuple(rest)]


def lazy_records(
    read: Callable[[Sequence[int], Sequence[int]], np.ndarray], shape: tuple[int, int, int]
) -> dask.array.Array:
    """``read(records, components)`` returns those rows of an array of ``shape``."""
    return dask.array.from_array(
        _Source(read, shape),
        chunks=(block_size(shape), -1, -1),
        name=f"waveforms-{uuid.uuid4().hex}",
        meta=np.empty((0, 0, 0), np.float32),
    )
