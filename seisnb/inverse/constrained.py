"""Linear least squares with equality constraints, by Lagrange multipliers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, sparse

from seisnb._core.machine.limits import usable_memory

_SMALLEST_PIVOT = 1e-11  # of a normal matrix scaled to a unit diagonal
_REDUNDANT = 1e-10
_MOST_NAMES = 3  # of each kind


class RankDeficientError(ValueError):
    """Data and constraints leave some parameters free.

    ``parameters`` names them, and the columns of ``null_space`` are changes of the model that
    alter nothing.
    """

    def __init__(self, message: str, parameters: Sequence[str] = (), null_space: Any = None):
        super().__init__(message)
        self.parameters, self.null_space = list(parameters), null_space


class ConstrainedLeastSquares:
    """Minimises ``|design @ m - data|`` among the models with ``constraints @ m = targets``.

    Either matrix may be sparse. The problem is factorised once, so that `solve` is cheap for any
    number of data vectors. Constraints may repeat one another. If the answer is not unique,
    `RankDeficientError` lists the ``names`` of the parameters that trade off.
    """

    def __init__(
        self, design: Any, constraints: Any = None, *, names: Sequence[str] | None = None
    ) -> None:
        self._design = sparse.csr_array(design, dtype=float)
        count = self._design.shape[1]
        if 24 * count**2 > max(usable_memory(), 2**27):
            raise MemoryError(
                f"{count} parameters need about {24e-9 * count**2:.1f} GB. Solve for fewer."
            )
        given: Any = np.zeros((0, count)) if constraints is None else constraints
        rows = np.atleast_2d(given.toarray() if sparse.issparse(given) else given).astype(float)
        if rows.shape[1] != count:
            raise ValueError(f"The design has {count} columns; the constraints, {rows.shape[1]}.")
        if not (np.isfinite(self._design.data).all() and np.isfinite(rows).all()):
            raise ValueError("The design or the constraints hold NaN or infinity.")
        self._constraints = rows
        normal = (self._design.T @ self._design).toarray()
        self._scale = 1 / np.sqrt(np.where(normal.diagonal() > 0, normal.diagonal(), 1))
        normal *= self._scale
        normal *= self._scale[:, None]
        self._basis, self._to_basis = _orthonormal(rows * self._scale)
        # This changes no model that obeys the constraints, and makes the matrix definite.
        normal += self._basis.T @ self._basis
        factor, order, rank, _ = linalg.lapack.dpstrf(normal.T, _SMALLEST_PIVOT, overwrite_a=True)
        self._factor, self._order = factor, order - 1
        if rank < count:
            raise self._deficiency(rank, names or [f"m[{i}]" for i in range(count)])
        pulled = self._divide(self._basis.T)
        self._lift = np.linalg.solve(self._basis @ pulled, pulled.T).T
        self.freedom = count - len(self._basis)
        """How many parameters the data decide."""

    def solve(self, data: ArrayLike, targets: ArrayLike | None = None) -> np.ndarray:
        """The model. ``data`` and ``targets`` (by default zero) may hold a column for each case."""
        data = np.asarray(data, dtype=float)
        if len(data) != self._design.shape[0] or not np.isfinite(data).all():
            raise ValueError(f"data must have {self._design.shape[0]} rows, all of them finite.")
        cases = data.reshape(len(data), -1)
        wanted = np.zeros((len(self._constraints), 1))
        if targets is not None and len(wanted):
            wanted = np.asarray(targets, dtype=float).reshape(len(wanted), -1)
        response = self.target_response()
        model = self.covariance_times(self._design.T @ cases) + response @ wanted
        # One refinement wins back the digits that the normal equations lose.
        model += self.covariance_times(self._design.T @ (cases - self._design @ model))
        model += response @ (wanted - self._constraints @ model)
        size = np.abs(self._constraints).sum(axis=1, keepdims=True) * np.abs(model).max(axis=0)
        if (np.abs(self._constraints @ model - wanted) > 1e-7 * (size + np.abs(wanted))).any():
            raise ValueError("The constraints contradict one another. Remove one of them.")
        return model.reshape(-1, *data.shape[1:])

    def covariance_times(self, vectors: np.ndarray) -> np.ndarray:
        """The model's covariance, for unit data errors and exact targets, times some columns."""
        free = self._divide(self._scale[:, None] * vectors)
        return self._scale[:, None] * (free - self._lift @ (self._basis @ free))

    def target_response(self) -> np.ndarray:
        """The change of each parameter with each constraint's target."""
        return self._scale[:, None] * (self._lift @ self._to_basis)

    def _divide(self, vectors: np.ndarray) -> np.ndarray:
        result = np.empty_like(vectors)
        ordered = vectors[self._order]
        result[self._order] = linalg.cho_solve((self._factor, False), ordered, check_finite=False)
        return result

    def _deficiency(self, rank: int, names: Sequence[str]) -> RankDeficientError:
        top, free = self._factor[:rank], len(names) - rank
        null = np.empty((len(names), free))
        following = linalg.solve_triangular(top[:, :rank], top[:, rank:])
        null[self._order] = np.vstack([-following, np.eye(free)])
        null = np.linalg.qr(null)[0]
        share = np.linalg.norm(null, axis=1)
        involved = [name for name, part in zip(names, share, strict=True) if part > 1e-6]
        message = (
            f"These parameters trade off: {_listed(involved)}. Add {free} constraint(s) on them."
        )
        return RankDeficientError(message, involved, self._scale[:, None] * null)


def _listed(names: list[str]) -> str:
    """The names, with only the first few of a kind such as ``site[A]``, ``site[B]``."""
    kinds: dict[str, list[str]] = {}
    for name in names:
        kinds.setdefault(name.partition("[")[0], []).append(name)
    return ", ".join(
        ", ".join(own[:_MOST_NAMES])
        + f" and {len(own) - _MOST_NAMES} more" * (len(own) > _MOST_NAMES)
        for own in kinds.values()
    )


def _orthonormal(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Independent unit rows that say the same, and the matrix that takes the targets along."""
    lengths = np.linalg.norm(rows, axis=1)
    lengths[lengths == 0] = 1
    left, values, right = np.linalg.svd(rows / lengths[:, None], full_matrices=False)
    kept = values > _REDUNDANT
    return right[kept], left[:, kept].T / values[kept, None] / lengths
