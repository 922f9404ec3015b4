"""Allocate and fill the arrays that the kernel works on, for a window of columns."""

from concurrent.futures import ThreadPoolExecutor
from math import prod
from typing import Any

import numpy as np

from seisnb.fd._build.materials import Patch, fill_materials
from seisnb.fd._handover.setting import Setting
from seisnb.fd._kernel.loops import find_twins
from seisnb.fd._scheme import layout as rows
from seisnb.fd._scheme.absorbing import absorbing_blocks, convolution_sizes, edge_table, in_layer
from seisnb.fd._scheme.grid import Window, slabs
from seisnb.fd._scheme.layout import LANES, Arrays, Layout, X, Y, Z


def _aligned_zeros(count: int) -> np.ndarray:
    """Floats whose vectors each fill one cache line."""
    spare = np.zeros(count + LANES, np.float32)
    return spare[-spare.ctypes.data // 4 % LANES :][:count]


def group_views(arrays: Arrays, layout: Layout) -> list[np.ndarray]:
    """Each group of the state, as (x, y, block, slot, lane)."""
    views, first = [], 0
    for group in layout.groups:
        shape = (arrays.in_x_layer.size, arrays.ny, arrays.blocks, len(group), LANES)
        views.append(arrays.state[first * arrays.plane :][: prod(shape)].reshape(shape))
        first += len(group)
    return views


def slot_views(arrays: Arrays, layout: Layout) -> dict[Any, np.ndarray]:
    """Each slot of the state by its name, as (x, y, block, lane)."""
    groups = group_views(arrays, layout)
    places = zip(layout.slots, layout.places, strict=True)
    return {name: groups[place.group][:, :, :, place.member] for name, place in places}


def make_arrays(setting: Setting, window: Window, patch: Patch, threads: int) -> Arrays:
    grid, layout = setting.grid, setting.layout
    along = [slice(columns.start, columns.stop) for columns in window]
    courant = setting.fastest * setting.time_step / grid.spacing
    cycles = setting.max_frequency * setting.time_step
    edges = [edge_table(grid, axis, courant, cycles, setting.sponge) for axis in (X, Y, Z)]
    starts = np.r_[0, np.cumsum(convolution_sizes(grid, window))].astype(np.int64)
    terrain = np.ascontiguousarray(setting.terrain[along[X], along[Y]])
    # The kernel loads, and then discards, a block past the end of a column. The odd padding also
    # keeps the groups from sharing cache sets.
    plane = (len(window[X]) * len(window[Y]) * grid.blocks // 64 * 64 + 64 + 11) * LANES
    places = [
        (p.planes_before * plane + p.member * LANES, p.group_size * LANES) for p in layout.places
    ]
    top_blocks, bottom_block = absorbing_blocks(grid)
    arrays = Arrays(
        state=_aligned_zeros(plane * len(layout.slots)),
        plane=plane,
        places=np.array(places, np.int64).ravel(),
        twins=np.empty(len(window[X]) * len(window[Y]) * grid.blocks, np.int64),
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
    views = slot_views(arrays, layout)

    def fill(slab: range) -> None:
        part = slice(slab.start - window[X].start, slab.stop - window[X].start)
        physics = layout, setting.relaxation, setting.time_step
        slots = {name: view[part] for name, view in views.items()}
        fill_materials(slots, (slab, window[Y]), patch, grid, terrain[part], *physics)

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(fill, slabs(window[X], len(window[Y]) * grid.shape[Z])))
    groups = group_views(arrays, layout)[rows.CHANGING_GROUPS :]
    materials = [group.reshape(arrays.twins.size, -1).view(np.int32) for group in groups]
    find_twins(*materials, arrays.ny, grid.blocks, arrays.twins)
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
