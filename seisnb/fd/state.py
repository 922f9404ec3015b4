"""Allocate and fill the arrays that the kernel works on, for a window of columns."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from seisnb.fd import layout as rows
from seisnb.fd.absorbing import absorbing_blocks, convolution_sizes, edge_table, in_layer
from seisnb.fd.grid import Window
from seisnb.fd.layout import Arrays, X, Y, Z
from seisnb.fd.materials import Patch, fill_materials
from seisnb.fd.setting import Setting
from seisnb.fd.simd import LANES
from seisnb.fd.survey import slabs


def _aligned_zeros(count: int) -> np.ndarray:
    """Floats whose vectors each fill one cache line."""
    spare = np.zeros(count + LANES, np.float32)
    return spare[-spare.ctypes.data // 4 % LANES :][:count]


def state_view(arrays: Arrays, window: Window, setting: Setting) -> np.ndarray:
    shape = (len(window[X]), len(window[Y]), arrays.blocks, len(setting.layout.slots), LANES)
    return arrays.state[: np.prod(shape)].reshape(shape)


def make_arrays(setting: Setting, window: Window, patch: Patch, threads: int) -> Arrays:
    grid, layout = setting.grid, setting.layout
    along = [slice(columns.start, columns.stop) for columns in window]
    courant = setting.fastest * setting.time_step / grid.spacing
    cycles = setting.max_frequency * setting.time_step
    edges = [edge_table(grid, axis, courant, cycles, setting.sponge) for axis in (X, Y, Z)]
    starts = np.r_[0, np.cumsum(convolution_sizes(grid, window))].astype(np.int64)
    terrain = np.ascontiguousarray(setting.terrain[along[X], along[Y]])
    # The kernel loads, and then discards, one block past the end of a column.
    blocks = len(window[X]) * len(window[Y]) * grid.blocks + 1
    top_blocks, bottom_block = absorbing_blocks(grid)
    arrays = Arrays(
        state=_aligned_zeros(blocks * len(layout.slots) * LANES),
        ny=len(window[Y]),
        blocks=grid.blocks,
        free_surface=int(grid.free_surface),
        convolution=_aligned_zeros(starts[-1]),
        convolution_start=starts,
        in_x_layer=in_layer(grid, X, window[X]),
        in_y_layer=in_layer(grid, Y, window[Y]),
        top_blocks=top_blocks,
        bottom_block=bottom_block,
        x_edges=edges[X][along[X]].ravel(),
        y_edges=edges[Y][along[Y]].ravel(),
        levels=_level_table(setting, edges[Z]),
        mapped_blocks=grid.mapped_blocks,
        terrain=terrain.ravel(),
        relaxation=_relaxation_rates(setting),
    )
    state = state_view(arrays, window, setting)

    def fill(slab: range) -> None:
        part = slice(slab.start - window[X].start, slab.stop - window[X].start)
        physics = layout, setting.relaxation, setting.time_step
        fill_materials(state[part], (slab, window[Y]), patch, grid, terrain[part], *physics)

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(fill, slabs(window[X], len(window[Y]) * grid.shape[Z])))
    return arrays


def _level_table(setting: Setting, edges: np.ndarray) -> np.ndarray:
    grid = setting.grid
    level = np.arange(grid.shape[Z] + LANES)
    table = np.zeros((level.size, rows.LEVEL_ROWS), np.float32)
    table[: len(edges), : rows.EDGE_ROWS] = edges
    for half in (0, 1):
        table[:, rows.FOLLOW[half]] = grid.follow(level + half / 2)
        table[:, rows.FOLLOW_RATE[half]] = grid.follow_rate(level + half / 2)
    return table.reshape(-1, LANES, rows.LEVEL_ROWS).transpose(0, 2, 1).ravel()


def _relaxation_rates(setting: Setting) -> np.ndarray:
    if setting.relaxation is None:
        return np.zeros(0, np.float32)
    times = setting.relaxation.times[setting.relaxation.pattern[:, :, np.arange(LANES) % 2]]
    rates = 2 * setting.time_step / (2 * times + setting.time_step)
    return rates.transpose(0, 1, 3, 2).astype(np.float32).ravel()
