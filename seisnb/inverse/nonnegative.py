"""Non-negative least squares from the normal equations."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, optimize

# Both are relative to a normal matrix scaled to a unit diagonal.
_RIDGE = 1e-11
_DAMPINGS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-9)
_PATIENCE = 4


def solve_nonnegative(
    normal: ArrayLike, right: ArrayLike, *, start: ArrayLike | None = None
) -> np.ndarray:
    """The ``m >= 0`` that minimises ``|G m - d|``, given ``normal = G'G`` and ``right = G'd``.

    Block principal pivoting (Júdice and Pires 1994) frees or fixes many unknowns at each step, so
    it needs tens of factorisations where Lawson and Hanson's method needs a step per unknown.
    ``start`` is the answer to a similar problem; it saves time and does not change the result.
    """
    normal, right = np.asarray(normal, float), np.asarray(right, float)
    if right.ndim != 1 or normal.shape != (right.size, right.size):
        raise ValueError(
            f"normal must be n x n and right of length n, not {normal.shape} and {right.shape}."
        )
    if not (np.isfinite(normal).all() and np.isfinite(right).all()):
        raise ValueError("The normal equations hold NaN or infinity.")
    scale = 1 / np.sqrt(np.where(normal.diagonal() > 0, normal.diagonal(), np.inf))
    free = (right if start is None else np.asarray(start)) * scale > 0
    model, free, settled = _pivot(normal, right, scale, free, _RIDGE)
    if not settled:
        # Pivoting can wander when the matrix is nearly singular. Damped problems lead it in.
        for damping in (*_DAMPINGS, _RIDGE):
            model, free, settled = _pivot(normal, right, scale, free, damping)
    return model if settled else _lawson_hanson(normal, right, scale)


def _factor(normal: np.ndarray, scale: np.ndarray, kept: np.ndarray, damping: float) -> np.ndarray:
    block = normal[np.ix_(kept, kept)]
    block *= scale[kept]
    block *= scale[kept, None]
    block.flat[:: kept.size + 1] += damping
    try:
        return linalg.cholesky(block.T, overwrite_a=True, check_finite=False)
    except linalg.LinAlgError:
        raise ValueError("normal is not positive semi-definite, so it is not G'G.") from None


def _pivot(
    normal: np.ndarray, right: np.ndarray, scale: np.ndarray, free: np.ndarray, damping: float
) -> tuple[np.ndarray, np.ndarray, bool]:
    """The last model, the best set of free unknowns, and whether that is the optimum."""
    rounding = 1e-12 * np.abs(right * scale).max()
    fewest, best, stalled = right.size + 1, free, 0
    while True:
        kept, model = np.flatnonzero(free), np.zeros(right.size)
        if kept.size:
            factor = _factor(normal, scale, kept, damping), False
            solved = linalg.cho_solve(factor, (right * scale)[kept], check_finite=False)
            model[kept] = scale[kept] * solved
        wrong = np.where(free, model < 0, scale * (normal @ model - right) < -rounding)
        stalled += 1
        if (count := np.count_nonzero(wrong)) < fewest:
            fewest, best, stalled = int(count), free, 0
        if not count or stalled > _PATIENCE:
            return model, best, not count
        free = free ^ wrong


def _lawson_hanson(normal: np.ndarray, right: np.ndarray, scale: np.ndarray) -> np.ndarray:
    factor = _factor(normal, scale, np.arange(right.size), _RIDGE)
    data = linalg.solve_triangular(factor, right * scale, trans="T")
    return scale * optimize.nnls(factor, data, maxiter=30 * right.size)[0]
