"""The small compiled loops that prepare a run and sample its frames."""

import numpy as np

from seisnb._core.machine.jit import kernel
from seisnb.fd._scheme.layout import TAP_LEVELS


@kernel
def find_twins(
    first: np.ndarray, second: np.ndarray, ny: int, blocks: int, twins: np.ndarray
) -> None:
    """Point each block at an earlier one with the same materials, which is likely to be in cache.

    Neighbours are taken two columns away, where the pattern of attenuation repeats.
    """
    for block in range(twins.size):
        twins[block] = block
        for other in (block - 2 * blocks, block - 2 * ny * blocks):
            if other < 0:
                continue
            differs = 0
            for n in range(first.shape[1]):
                differs |= first[block, n] ^ first[other, n]
            for n in range(second.shape[1]):
                differs |= second[block, n] ^ second[other, n]
            if not differs:
                twins[block] = twins[other]
                break


@kernel
def latest_steps(
    boxes: np.ndarray, x: np.ndarray, y: np.ndarray, speed: float, margin: int
) -> np.ndarray:
    """For each column, the greatest of each box's step less the travel time to that box.

    ``speed`` is in cells per step, and the first ``margin`` cells take no time.
    """
    latest = np.full((x.size, y.size), -np.inf)
    for i in range(x.size):
        for x0, x1, y0, y1, step in boxes:
            along = max(x0 - x[i], x[i] - x1, 0.0)
            for j in range(y.size):
                across = max(y0 - y[j], y[j] - y1, 0.0)
                cells = np.sqrt(along**2 + across**2)
                latest[i, j] = max(latest[i, j], step - (cells - margin) / speed)
    return latest


@kernel
def interpolate_frames(
    boxes: np.ndarray,
    x: tuple[np.ndarray, np.ndarray],
    y: tuple[np.ndarray, np.ndarray],
    z: tuple[np.ndarray, np.ndarray],
    which: np.ndarray,
    factor: np.ndarray,
    out: np.ndarray,
) -> None:
    """Add to ``out`` (frame, x, y, z). Each axis has its first nodes and their weights; a point
    uses those of level ``which``. Columns outside ``boxes`` belong to other chunks."""
    column = np.empty(boxes.shape[3], np.float32)
    for frame, i, j in np.ndindex(out.shape[:3]):
        column[:] = 0
        for p in range(max(-x[0][i], 0), min(x[1].shape[1], boxes.shape[1] - x[0][i])):
            for q in range(max(-y[0][j], 0), min(y[1].shape[1], boxes.shape[2] - y[0][j])):
                weight = x[1][i, p] * y[1][j, q]
                if weight != 0:
                    values = boxes[frame, x[0][i] + p, y[0][j] + q]
                    for level in range(column.size):
                        column[level] += weight * values[level]
        for k in range(out.shape[3]):
            row, total = which[i, j, k], np.float32(0)
            for n in range(max(-z[0][row], 0), min(TAP_LEVELS, column.size - z[0][row])):
                total += z[1][row, n] * column[z[0][row] + n]
            out[frame, i, j, k] += factor[i, j, k] * total
