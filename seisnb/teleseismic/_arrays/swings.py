"""The first upswing of P, a, and the downswing after it, b. Data and predictions share the rule."""

import numpy as np

from seisnb._core.machine.jit import kernel

_DEEP = 0.2  # share of the window's largest swing that b must reach
_HIGH = 0.03  # and that a must


@kernel
def find_swings(rows: np.ndarray) -> np.ndarray:
    """Each row's (position of a, a, position of b, b), in samples; NaN if it has no such swings.

    b is the first deep trough that follows a rise, and a the highest peak before it. Looking for
    b first keeps a small a from being missed, and noise from being taken for it.
    """
    found = np.full((rows.shape[0], 4), np.nan)
    for r in range(rows.shape[0]):
        row, largest = rows[r], 0.0
        for value in row:
            largest = max(largest, abs(value))
        a, b = 0, -1
        for i in range(row.size):
            if b < 0:
                a = i if row[i] > row[a] else a
                if row[i] < -_DEEP * largest and row[a] > _HIGH * largest:
                    b = i
            elif row[i] < row[b]:
                b = i
            elif row[i] > 0:
                break
        if a > 0 and 0 < b < row.size - 1:
            found[r, 0], found[r, 1] = _vertex(row, a, 1.0)
            found[r, 2], found[r, 3] = _vertex(row, b, -1.0)
    return found


@kernel
def climb_swings(rows: np.ndarray, a: int, b: int) -> np.ndarray:
    """As `find_swings`, for the peak uphill of sample ``a`` and the trough downhill of ``b``."""
    found = np.full((rows.shape[0], 4), np.nan)
    for r in range(rows.shape[0]):
        row = rows[r]
        for column, i, sign in ((0, a, 1.0), (2, b, -1.0)):
            way = 1 if 0 < i < row.size - 1 and sign * (row[i + 1] - row[i - 1]) > 0 else -1
            while 0 < i < row.size - 1 and sign * (row[i + way] - row[i]) > 0:
                i += way
            if 0 < i < row.size - 1:
                found[r, column], found[r, column + 1] = _vertex(row, i, sign)
    return found


@kernel
def _vertex(row: np.ndarray, i: int, sign: float) -> tuple[float, float]:
    """The position and height of a parabola through an extreme and its neighbours."""
    left, middle, right = sign * row[i - 1], sign * row[i], sign * row[i + 1]
    bend = 2 * middle - left - right
    offset = 0.5 * (right - left) / bend if bend > 0 else 0.0
    return i + offset, middle + 0.25 * (right - left) * offset
