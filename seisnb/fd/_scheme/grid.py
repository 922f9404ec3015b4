"""The solver's grid: the medium's nodes, the absorbing layers around them, and the map that bends
its upper levels to follow topography.

Positions called "index" are fractional numbers of cells from the grid's first column or level.
Level ``k`` of a column lies ``k + height * follow(k)`` cells below ``origin[Z]``.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import correlate1d, map_coordinates

from seisnb.fd._scheme import closure
from seisnb.fd._scheme.layout import (
    GHOSTS,
    LANES,
    TERRAIN_ROWS,
    X,
    Y,
    Z,
    height_row,
    is_staggered,
    slope_row,
)

MAX_STRETCH = 1.2  # of the levels under the highest peak
ROUNDING = 0.01  # cells by which a position may overstep an edge
SLAB_CELLS = 2**18

Window = tuple[range, range]  # columns of the grid along x and y


@dataclass(frozen=True)
class Grid:
    spacing: float
    origin: tuple[float, float, float]  # km, of index (0, 0, 0)
    shape: tuple[int, int, int]  # with ghost columns; levels fill whole blocks
    inner: tuple[range, range, range]  # the nodes that do not absorb
    free_surface: bool
    height: np.ndarray | None = None  # (x, y): cells from the datum down to the surface
    mapped_levels: int = 0

    @property
    def dimensions(self) -> int:
        return 3 if self.shape[Y] > 1 else 2

    @property
    def blocks(self) -> int:
        return self.shape[Z] // LANES

    @property
    def mapped_blocks(self) -> int:
        reach = len(closure.CENTRED) + 1
        return (
            min(-(-(self.mapped_levels + reach) // LANES), self.blocks) if self.mapped_levels else 0
        )

    def follow(self, level: np.ndarray) -> np.ndarray:
        """1 at the surface, falling smoothly to 0 where the grid becomes flat."""
        if not self.mapped_levels:
            return np.zeros(np.shape(level))
        return (1 + np.cos(np.pi * np.clip(level / self.mapped_levels, 0, 1))) / 2

    def follow_rate(self, level: np.ndarray) -> np.ndarray:
        if not self.mapped_levels:
            return np.zeros(np.shape(level))
        angle = np.pi * np.clip(level / self.mapped_levels, 0, 1)
        return np.where(angle < np.pi, -np.pi / 2 / self.mapped_levels * np.sin(angle), 0)

    def index(self, axis: int, position: np.ndarray) -> np.ndarray:
        if axis == Y and self.dimensions == 2:
            return np.zeros(np.shape(position))
        return np.round((np.asarray(position, float) - self.origin[axis]) / self.spacing, 7)

    def height_at(self, x_index: np.ndarray, y_index: np.ndarray) -> np.ndarray:
        x_index, y_index = np.broadcast_arrays(x_index, y_index)
        if self.height is None:
            return np.zeros(x_index.shape)
        return map_coordinates(self.height, [x_index, y_index], order=3, mode="nearest")

    def locate(
        self, x: np.ndarray, y: np.ndarray, vertical: np.ndarray, from_surface: bool
    ) -> "Points":
        """Find points (km) on the grid. ``vertical`` is z, or the depth below the surface."""
        i, j = self.index(X, x), self.index(Y, y)
        height = self.height_at(i, j)
        top = height if self.free_surface else self.inner[Z].start
        cells = top + vertical / self.spacing if from_surface else self.index(Z, vertical)
        level = cells - height
        if self.height is None:
            tilt = {X: np.zeros(()), Y: np.zeros(())}
        else:
            for _ in range(12):
                error = level + height * self.follow(level) - cells
                level = level - error / (1 + height * self.follow_rate(level))
            tilt = {
                X: (self.height_at(i + 0.05, j) - self.height_at(i - 0.05, j)) / 0.1,
                Y: (self.height_at(i, j + 0.05) - self.height_at(i, j - 0.05)) / 0.1,
            }
        stretch = 1 + height * self.follow_rate(level)
        per_level = {axis: -tilt[axis] * self.follow(level) / stretch for axis in (X, Y)}
        z = self.origin[Z] + cells * self.spacing
        surface = self.origin[Z] + top * self.spacing + 0 * height
        return Points((i, j, level), {**per_level, Z: 1 / stretch}, z, surface)

    def terrain(self) -> np.ndarray:
        """Heights at the four horizontal staggerings, and slopes at each velocity."""
        table = np.zeros((*self.shape[:2], TERRAIN_ROWS), np.float32)
        if self.height is None:
            return table
        i, j = np.indices(self.shape[:2])
        for field in ((Z,), (X,), (Y,), (X, Y)):
            shifted = i + is_staggered(field, X) / 2, j + is_staggered(field, Y) / 2
            table[..., height_row(field)] = self.height_at(*shifted)
        stencil = [-closure.FAR, -closure.NEAR, closure.NEAR, closure.FAR]
        for a in (X, Y, Z):
            for b in (X, Y):
                # With the solver's own stencil, a uniform stress exerts no force.
                heights = table[..., height_row((a, b))]
                origin = 0 if is_staggered((a, b), b) else -1
                slope = correlate1d(heights, stencil, axis=b, mode="nearest", origin=origin)
                table[..., slope_row(a, b)] = slope
        return table


@dataclass(frozen=True)
class Points:
    index: tuple[np.ndarray, np.ndarray, np.ndarray]
    level_gradient: dict[int, np.ndarray]  # levels crossed per cell moved along x, y or z
    z: np.ndarray  # km
    surface: np.ndarray  # km


def build_grid(
    axes: dict[int, np.ndarray],
    spacing: float,
    surface: np.ndarray | None,
    free_surface: bool,
    absorbing_cells: int,
) -> Grid:
    """Surround the medium's ``axes`` with absorbing cells. ``surface`` is a z over (x, y)."""
    margin = absorbing_cells + GHOSTS
    origin, shape, inner = [0.0, 0.0, 0.0], [1, 1, 1], [range(1)] * 3
    for axis, nodes in axes.items():
        origin[axis] = float(nodes[0]) - margin * spacing
        shape[axis], inner[axis] = nodes.size + 2 * margin, range(margin, margin + nodes.size)
    top, bottom = float(axes[Z][0]), float(axes[Z][-1])
    height, mapped_levels = None, 0
    if surface is not None:
        top, mapped_levels = _choose_map(surface, bottom, spacing)
        if mapped_levels:
            padding = [(margin, margin), (margin, margin) if Y in axes else (0, 0)]
            height = np.pad((surface - top) / spacing, padding, mode="edge")
    levels = max(int(np.ceil((bottom - top) / spacing - 1e-4)), mapped_levels) + 1
    above = 0 if free_surface else absorbing_cells
    total = -(-(above + levels + absorbing_cells) // LANES) * LANES
    if above:
        above = (total - levels) // 2
    origin[Z], shape[Z], inner[Z] = top - above * spacing, total, range(above, above + levels)
    return Grid(
        spacing,
        (origin[X], origin[Y], origin[Z]),
        (shape[X], shape[Y], shape[Z]),
        (inner[X], inner[Y], inner[Z]),
        free_surface,
        height,
        mapped_levels,
    )


def _choose_map(surface: np.ndarray, bottom: float, spacing: float) -> tuple[float, int]:
    """The datum (km) and the number of levels over which the relief dies out.

    A deep map squeezes no cell, which keeps the time step. In a shallow medium the cells under
    valleys are squeezed, and if even that is not enough the grid goes deeper than the medium.
    """
    peak, valley = float(surface.min()), float(surface.max())
    relief = (valley - peak) / spacing
    if relief < 1e-6:
        return peak, 0
    levels = int(np.ceil(max(min(8 * relief + 8, (bottom - valley) / spacing), 2.5 * relief, 8)))
    stretchable = (MAX_STRETCH - 1) * levels * 2 / np.pi
    return peak + min(relief, stretchable) * spacing, levels


def overlap(one: Window, other: Window) -> Window:
    x, y = (
        range(max(a.start, b.start), min(a.stop, b.stop)) for a, b in zip(one, other, strict=True)
    )
    return x, y


def slabs(columns: range, cells_per_column: int) -> list[range]:
    """Runs of columns small enough that their temporary arrays stay in cache."""
    width = max(4, SLAB_CELLS // cells_per_column)
    return [columns[first : first + width] for first in range(0, len(columns), width)]
