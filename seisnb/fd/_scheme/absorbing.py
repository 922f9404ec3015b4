"""Absorbing layers: a convolutional perfectly matched layer, with a weak sponge where needed.

A matched layer alone amplifies guided waves whose energy runs against their phase, which soft
layers and water carry. Where such layers meet a side, a sponge takes out more than that
amplification puts in. It also reflects a little, so the layers are then twice as thick.
"""

import numpy as np

from seisnb.fd._scheme.grid import Grid, Window
from seisnb.fd._scheme.layout import DECAY, EDGE_ROWS, GAIN, GHOSTS, KEEP, LANES, X, Y, Z

DEFAULT_CELLS = {2: 20, 3: 8}
FEWEST_CELLS = 6  # a source or receiver on the edge reaches four cells in
GUIDING_CONTRAST = 2.0  # the ratio of S speeds along the sides above which they need the sponge
_SPONGE = 0.014  # of the layer's own damping


def edge_table(
    grid: Grid, axis: int, courant: float, cycles_per_step: float, sponge: bool
) -> np.ndarray:
    """Coefficients (node, EDGE_ROWS) along an axis.

    ``courant`` is the cells that the fastest wave crosses in a step, and ``cycles_per_step`` the
    sources' highest frequency.
    """
    count, inner = grid.shape[axis], grid.inner[axis]
    table = np.zeros((count, EDGE_ROWS), np.float32)
    table[:, KEEP] = 1
    if count == 1:
        return table
    guarded = sponge and axis != Z
    ghosts = 0 if axis == Z else GHOSTS
    for half in (0, 1):
        position = np.arange(count) + half / 2
        before = position < inner.start
        cells = np.where(before, inner.start, count - inner.stop) - ghosts
        outside = np.maximum(inner.start - position, position - (inner.stop - 1))
        depth = np.clip(outside / cells, 0, 1)
        # Far more damping than a wave meeting the layer squarely needs, for those that graze it.
        decades = np.minimum(6 + cells / 4, 16)
        damping = 1.5 * courant * decades * np.log(10) / cells * depth**2
        shift = np.pi * cycles_per_step * (2 - 1.4 * depth if guarded else 0.5 - 0.48 * depth)
        decay = np.exp(-(damping + shift))
        table[:, DECAY[half]] = decay
        table[:, GAIN[half]] = damping / (damping + shift) * (decay - 1)
        if guarded and half == 0:
            table[:, KEEP] = np.exp(-_SPONGE * damping * depth**2)
    return table


def in_layer(grid: Grid, axis: int, columns: range) -> np.ndarray:
    """1 for each column along a horizontal axis that absorbs, at its node or half a cell on."""
    index, inner = np.arange(columns.start, columns.stop), grid.inner[axis]
    outside = (index < inner.start) | (index >= inner.stop - 1)
    return (outside & (grid.shape[axis] > 1)).astype(np.int64)


def absorbing_blocks(grid: Grid) -> tuple[int, int]:
    """The number of blocks that absorb at the top, and the first that does at the bottom."""
    top = -(-grid.inner[Z].start // LANES)
    return top, max((grid.inner[Z].stop - 1) // LANES, top)


def _memory_per_column(grid: Grid, layers: np.ndarray | float) -> np.ndarray:
    top, bottom = absorbing_blocks(grid)
    blocks = layers * grid.blocks + top + grid.blocks - bottom
    return np.asarray(blocks * 2 * grid.dimensions * LANES)


def convolution_sizes(grid: Grid, window: Window) -> np.ndarray:
    """How many numbers the layers remember in each column (x, y) of a window."""
    layers = in_layer(grid, X, window[X])[:, None] + in_layer(grid, Y, window[Y])
    return _memory_per_column(grid, layers)


def convolution_total(grid: Grid) -> float:
    """Their sum over the grid, found without an array that may be too large to make."""
    layers = sum(in_layer(grid, axis, range(grid.shape[axis])).mean() for axis in (X, Y))
    return float(_memory_per_column(grid, layers)) * grid.shape[X] * grid.shape[Y]
