"""Cut the grid where the medium's chunks meet, and give each piece its halo."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, product
from typing import Any

import dask
import numpy as np

from seisnb.fd._build.materials import Patch, patch_slices
from seisnb.fd._handover.plan import Plan
from seisnb.fd._plan.discretisation import Setting
from seisnb.fd._scheme.grid import Grid, Window, overlap
from seisnb.fd._scheme.layout import GHOSTS, X, Y, Z
from seisnb.fd._step.stepper import REACH, Block, Chunk, Halo, Outcome

_WASTE = 0.08  # the share of a chunk's work that its halo may repeat
_FEWEST_STEPS, _MOST_STEPS = 3, 48


def cut(grid: Grid, arrays: dict[str, Any]) -> tuple[list[Chunk], int | None]:
    """The chunks, and the steps that their halos last (None if there is only one chunk)."""
    sizes = getattr(arrays["vp"], "chunks", None) or [[size] for size in arrays["vp"].shape]
    runs = []
    for axis in (X, Y):
        cuts = (grid.inner[axis].start + np.cumsum(sizes[axis][:-1], dtype=int)).tolist()
        runs.append([range(*ends) for ends in pairwise([0, *cuts, grid.shape[axis]])])
    owns: list[Window] = list(product(runs[X], runs[Y]))
    if len(owns) == 1:
        return [Chunk(owns[0], owns[0], {})], None
    # Each cut costs REACH columns, on average, for every step between exchanges.
    waste_per_step = sum(REACH * (len(runs[axis]) - 1) / grid.shape[axis] for axis in (X, Y))
    steps = int(np.clip(_WASTE / waste_per_step, _FEWEST_STEPS, _MOST_STEPS))
    halo = REACH * steps + GHOSTS

    def widened(own: range, axis: int) -> range:
        # An even start keeps the pattern of coarse-grained attenuation in place.
        return range(max(own.start - halo, 0) // 2 * 2, min(own.stop + halo, grid.shape[axis]))

    windows = [(widened(own[X], X), widened(own[Y], Y)) for own in owns]
    chunks = []
    for index, own in enumerate(owns):
        shared = {other: overlap(own, window) for other, window in enumerate(windows)}
        exports = {other: part for other, part in shared.items() if other != index and all(part)}
        chunks.append(Chunk(own, windows[index], exports))
    return chunks, steps


def patch_of(setting: Setting, arrays: dict[str, Any], chunk: Chunk) -> Any:
    """The medium under a chunk: a `Patch`, or a Dask task that makes one."""
    x, y = patch_slices(setting.grid, chunk.window)
    first = setting.grid.inner[X].start + x.start, setting.grid.inner[Y].start + y.start
    make: Callable[..., Any] = dask.delayed(Patch) if hasattr(arrays["vp"], "dask") else Patch
    return make({name: array[x, y] for name, array in arrays.items()}, first, setting.extent[Z][0])


class ThreadTeam:
    """Blocks in this process, advanced side by side."""

    def __init__(self, plan: Plan, arrays: dict[str, Any], chunks: list[Chunk], threads: int):
        self.threads, self.busy = threads, len(chunks)
        self.pool = ThreadPoolExecutor(threads, "seisnb-chunk")

        def make(chunk: Chunk) -> Block:
            (patch,) = dask.compute(
                patch_of(plan.setting, arrays, chunk), scheduler="synchronous", traverse=False
            )
            return Block(plan, chunk, patch, self._share())

        try:
            self.blocks = self._map(make, chunks)
        except BaseException:
            self.close()
            raise

    def _share(self) -> int:
        return max(self.threads // max(self.busy, 1), 1)

    def _map(self, function: Callable[..., Any], items: list[Any]) -> list[Any]:
        # A single block runs in the caller's thread, where an interrupt reaches it at once.
        return [function(items[0])] if len(items) == 1 else list(self.pool.map(function, items))

    def advance(self, steps: range, halos: list[list[Halo]]) -> list[Outcome]:
        outcomes = self._map(
            lambda pair: pair[0].advance(steps, pair[1], self._share()),
            list(zip(self.blocks, halos, strict=True)),
        )
        self.busy = sum(outcome.busy for outcome in outcomes)
        return outcomes

    def close(self) -> None:
        self.pool.shutdown(cancel_futures=True)
