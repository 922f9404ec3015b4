"""Which cells of a map each coda samples (eq. 7.5), as a sparse matrix."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from scipy import sparse

from seisnb._core.geodesy import EARTH_RADIUS
from seisnb._core.machine.jit import kernel
from seisnb._core.machine.limits import usable_memory
from seisnb.coda._maps.geometry import Geometry, Records, as_dataset, unit_vectors
from seisnb.coda._maps.grid import Grid, ellipse_boxes, in_degrees

KERNELS = ("rim", "interior")
_RECORDS_PER_BLOCK = 256
_BYTES_PER_ENTRY = 24  # a value and an index, twice over while the blocks are joined


@dataclass(frozen=True)
class ScatteringKernels:
    """``matrix`` is (record, cell), with longitude changing fastest along a row."""

    matrix: Any
    _grid: Grid

    def image(self, record: int) -> xr.DataArray:
        """The weights of the record at this position, over latitude and longitude."""
        return self._grid.label(self.matrix[[record]].toarray()).rename("weight")

    @property
    def coverage(self) -> xr.DataArray:
        """How many records sample each cell."""
        counts = np.bincount(self.matrix.indices, minlength=self.matrix.shape[1])
        return self._grid.label(counts).rename("coverage")


def scattering_kernels(
    decay: Records,
    *,
    method: str = "rim",
    spacing_degrees: float | None = None,
    velocity: float = 3.5,
    spacing: float = 0.2,
) -> ScatteringKernels:
    """The weight of each cell in each record's coda, by its area on the sphere.

    A wave scattered once, at ``velocity`` (km/s), arrives at t_S + t_R. ``"rim"`` takes the cells
    for which that falls inside the window, and ``"interior"`` all for which it comes before the
    window's middle. Rows sum to 1, but are empty for a record with no position or no such cell.
    ``spacing_degrees``, or ``spacing``, is the size of the cells, as in `map_decay`.
    """
    geometry = Geometry.of(as_dataset(decay))
    if not geometry.known.any():
        raise ValueError("No record has both positions and a window.")
    grid = Grid.around(geometry, in_degrees(spacing, spacing_degrees), velocity)
    return ScatteringKernels(averaging_matrix(geometry, grid, method, velocity), grid)


def averaging_matrix(geometry: Geometry, grid: Grid, method: str, velocity: float) -> Any:
    """Each row sums to the share of its kernel that lies on the grid."""
    if method not in KERNELS:
        raise ValueError(f"A kernel's method is {' or '.join(map(repr, KERNELS))}; got {method!r}.")
    times = geometry.window
    if method == "interior":
        times = np.column_stack([np.full(len(times), -np.inf), times.mean(axis=1)])
    matrix, totals = shell_matrix(geometry, grid, times, velocity, np.ones((2, 1)))
    matrix.data /= np.repeat(totals, np.diff(matrix.indptr))
    return matrix


def shell_matrix(
    geometry: Geometry, grid: Grid, times: np.ndarray, velocity: float, gains: np.ndarray
) -> tuple[Any, np.ndarray]:
    """A row for each interval between a record's ``times``, and its sum on an endless grid.

    An entry is the cell's relative area inside the shell, times ``gains`` (2, km): tables over
    the distance from the source and from the receiver, whose last values continue.
    """
    known = geometry.known
    boxes = np.tile(np.array([0, 0, -1, -1]), (len(geometry), 1))
    boxes[known] = ellipse_boxes(geometry[known], grid.spacing, velocity, grid.longitude.mean())
    ends = np.stack([unit_vectors(geometry.sources), unit_vectors(geometry.receivers)], axis=1)
    columns = [ends, geometry.distance, np.array(geometry.depth), velocity * times, boxes]
    frame = np.array([*np.round(grid.places[0] / grid.spacing), *grid.shape], np.int64)
    blocks, totals, room = [], [], usable_memory() / _BYTES_PER_ENTRY
    for first in range(0, max(len(geometry), 1), _RECORDS_PER_BLOCK):
        block = [np.ascontiguousarray(a[first : first + _RECORDS_PER_BLOCK]) for a in columns]
        *parts, total = _shells(*block, frame, np.radians(grid.spacing), gains)
        blocks.append(sparse.csr_array(tuple(parts), shape=(total.size, frame[2] * frame[3])))
        totals.append(total)
        if (room := room - blocks[-1].nnz) < 0:
            raise MemoryError(
                f"The kernels of {len(geometry)} records at {grid.spacing:g}° do not fit in "
                "memory. Twice the spacing needs a quarter as much."
            )
    return sparse.vstack(blocks, format="csr"), np.concatenate(totals)


@kernel
def _shells(
    ends: np.ndarray,
    distance: np.ndarray,
    depth: np.ndarray,
    paths: np.ndarray,
    boxes: np.ndarray,
    frame: np.ndarray,
    step: float,
    gains: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    shells = paths.shape[1] - 1
    values, cells = np.empty(1024), np.empty(1024, np.int32)
    starts, totals = np.zeros(len(ends) * shells + 1, np.int32), np.zeros(len(ends) * shells)
    count = 0
    for r in range(len(ends)):
        index, path, spread, weight = _box(
            ends[r], distance[r], depth[r], boxes[r], frame, step, gains
        )
        for shell in range(shells):
            if count + index.size > values.size:
                values = np.concatenate((values, np.empty(values.size + index.size)))
                cells = np.concatenate((cells, np.empty(cells.size + index.size, np.int32)))
            row = r * shells + shell
            for n in range(index.size):
                low = max(paths[r, shell], path[n] - spread[n] / 2)
                high = min(paths[r, shell + 1], path[n] + spread[n] / 2)
                if high > low:
                    value = weight[n] * (high - low) / spread[n]
                    totals[row] += value
                    if index[n] >= 0:
                        values[count], cells[count] = value, index[n]
                        count += 1
            starts[row + 1] = count
    return values[:count].copy(), cells[:count].copy(), starts, totals


@kernel
def _box(
    ends: np.ndarray,
    distance: float,
    depth: float,
    box: np.ndarray,
    frame: np.ndarray,
    step: float,
    gains: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Per cell: its index or -1, the path through it, that path's range across it, its weight.

    The great circles are written out because compiled code cannot call pyproj.
    """
    east = np.arange(box[1], box[3] + 1) * step
    cos_east, sin_east = np.cos(east), np.sin(east)
    size, last = (box[2] - box[0] + 1) * east.size, gains.shape[1] - 1
    index = np.empty(size, np.int32)
    path, spread, weight, legs = np.empty(size), np.empty(size), np.empty(size), np.empty(2)
    for i in range(box[0], box[2] + 1):
        area, z = abs(np.cos(i * step)), np.sin(i * step)
        side = EARTH_RADIUS * step * np.sqrt(area)
        for j in range(east.size):
            for k in range(2):
                cosine = area * (cos_east[j] * ends[k, 0] + sin_east[j] * ends[k, 1])
                legs[k] = EARTH_RADIUS * np.arccos(min(max(cosine + z * ends[k, 2], -1.0), 1.0))
            n, row, column = (i - box[0]) * east.size + j, i - frame[0], box[1] + j - frame[1]
            inside = 0 <= row < frame[2] and 0 <= column < frame[3]
            index[n] = row * frame[3] + column if inside else -1
            slant = np.sqrt(legs[0] ** 2 + depth**2)
            path[n] = slant + legs[1]
            # The path's gradient is 2 cos(half the angle between the legs).
            squared = ((legs[0] + legs[1]) ** 2 - distance**2) / (legs[0] * legs[1] + 1e-9)
            spread[n] = side * np.sqrt(min(max(squared, 0.04), 4.0))
            gain = gains[0, min(int(slant + 0.5), last)] * gains[1, min(int(legs[1] + 0.5), last)]
            weight[n] = area * gain
    return index, path, spread, weight
