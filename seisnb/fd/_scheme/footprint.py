"""The memory that a grid takes, and the refusal of one that cannot fit."""

import numpy as np

from seisnb._core.machine.cluster import cluster_memory
from seisnb._core.machine.limits import usable_memory
from seisnb.fd._scheme.absorbing import convolution_total
from seisnb.fd._scheme.grid import Grid
from seisnb.fd._scheme.layout import Layout


def state_bytes(grid: Grid, layout: Layout) -> int:
    fields = len(layout.slots) * np.prod(grid.shape, dtype=float)
    return int(4 * (fields + convolution_total(grid)))


def check_memory(grid: Grid, layout: Layout, chunked: bool) -> None:
    needed = state_bytes(grid, layout)
    on_cluster = cluster_memory() if chunked else None
    free = usable_memory() if on_cluster is None else on_cluster
    if needed > free:
        shape = " x ".join(f"{size:,}" for size in grid.shape if size > 1)
        spacing = grid.spacing * (needed / free) ** (1 / grid.dimensions) * 1.1
        raise MemoryError(
            f"A grid of {shape} cells, absorbing layers included, needs {needed / 1e9:,.1f} GB; "
            f"{'this machine' if on_cluster is None else 'the cluster'} has {free / 1e9:,.1f} GB "
            f"free. Use a smaller medium, a spacing of about {spacing:.2g} km, or "
            "medium.chunk(...) on a larger dask.distributed cluster."
        )
