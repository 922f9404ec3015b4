"""The simultaneous iterative reconstruction technique, for large sparse problems."""

from collections.abc import Callable
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from seisnb._core.machine.blas import serial_blas
from seisnb._core.machine.progress import progress_bar


def solve_sirt(
    matrix: Any,
    data: ArrayLike,
    *,
    iterations: int = 50,
    weights: ArrayLike | None = None,
    smooth: Callable[[np.ndarray], np.ndarray] | None = None,
    start: ArrayLike | None = None,
    damping: float = 0.0,
) -> np.ndarray:
    """Approach the least-squares solution of ``matrix @ model = data``, by back-projection.

    Each row counts in inverse proportion to its sum, so rows that sum to 1 give ordinary least
    squares. Broad features converge first: stopping early damps the solution.

    Parameters
    ----------
    matrix
        Sparse or dense, with no negative entry.
    data
        One value per row, or several columns of them to solve together. NaN is left out.
    weights
        How many times each datum counts; shaped like ``data``.
    smooth
        A filter of arrays (unknown, column), applied twice to each update. It must be symmetric,
        non-negative, and leave a constant unchanged; the iteration then always converges.
    start
        By default, the minimum-length solution of the sum of all the equations. With each unknown
        weighted by its coverage, as the iteration weights it, that is a constant.
    damping
        This share of the mean coverage is added to each unknown's. Those that few data reach then
        move slowly, instead of soaking up the noise. The fit converges to the same misfit.
    """
    matrix, given = sparse.csr_array(matrix, dtype=float), np.asarray(data, float)
    _check(matrix, given, iterations, damping)
    values = given.reshape(len(given), -1)
    counts = np.broadcast_to(np.asarray(1 if weights is None else weights, float), given.shape)
    if not (np.isfinite(counts) & (counts >= 0)).all():
        raise ValueError("weights must be finite, and zero or more.")
    row_sums = matrix.sum(axis=1)[:, None]
    used = np.isfinite(values) & (row_sums > 0)
    counts, values = used * counts.reshape(values.shape), np.where(used, values, 0)
    filtered = smooth or (lambda update: update)

    model = np.empty((matrix.shape[1], values.shape[1]))
    if start is None:
        with np.errstate(invalid="ignore"):  # a column with no data is NaN
            model[:] = (counts * values).sum(axis=0) / (counts * row_sums).sum(axis=0)
    else:
        model.T[:] = np.asarray(start, float).T
    back = matrix.T
    with serial_blas(), progress_bar(iterations, "SIRT", "iteration") as bar:
        coverage = back @ counts
        floor = damping * coverage.sum(axis=0) / (coverage > 0).sum(axis=0).clip(1)
        per_row = counts * _reciprocal(row_sums)
        per_unknown = _reciprocal(filtered(coverage) + floor)
        for _ in range(iterations):
            model += filtered(per_unknown * filtered(back @ (per_row * (values - matrix @ model))))
            bar.update()
    return model.reshape(-1, *given.shape[1:])


def _check(matrix: Any, data: np.ndarray, iterations: int, damping: float) -> None:
    if not 0 <= damping < np.inf:
        raise ValueError(f"damping must be zero or more; got {damping}.")
    if data.shape[:1] != matrix.shape[:1]:
        raise ValueError(f"The matrix has {matrix.shape[0]} rows, but data has shape {data.shape}.")
    if not 0 <= matrix.data.min(initial=0) <= matrix.data.max(initial=0) < np.inf:
        raise ValueError("SIRT needs a finite matrix with no negative entry; use SciPy's lsqr.")
    if not (isinstance(iterations, Integral) and iterations >= 0):
        raise ValueError(f"iterations must be a whole number, zero or more; got {iterations}.")


def _reciprocal(sums: np.ndarray) -> np.ndarray:
    return np.divide(1, sums, out=np.zeros_like(sums), where=sums > 0)
