"""One method of mapping with its settings, fitted to one set of records."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from seisnb._core.geodesy import KM_PER_DEGREE
from seisnb._core.keywords import renamed
from seisnb._core.ranges import WAVE_SPEED
from seisnb.coda._maps.geometry import Geometry
from seisnb.coda._maps.grid import Grid
from seisnb.coda._maps.interpolation import INTERPOLATIONS, interpolate
from seisnb.coda._maps.kernels import KERNELS, averaging_matrix
from seisnb.coda.ranges import SMOOTHING
from seisnb.inverse import solve_sirt

METHODS = (*KERNELS, *INTERPOLATIONS)
DEFAULT_CELLS = {"rim": 2, "interior": 2, "delaunay": 0, "cone": 8}  # of smoothing
_DAMPING = 1.0  # without it, the edges of a map take up the noise
_LEAST_OVERLAP = 0.5  # of a kernel with the covered cells, for a prediction


def in_km(smoothing: Any, smoothing_length: Any, default: float | None = None) -> Any:
    return renamed("smoothing", smoothing, "smoothing_length", smoothing_length, default=default)


@dataclass
class Mapper:
    """Arrays of values are (record, column), and models are (cell, column)."""

    geometry: Geometry
    method: str
    spacing: float
    smoothing: float | None
    iterations: int
    velocity: float

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            choices = ", ".join(map(repr, METHODS))
            raise ValueError(f"method must be one of {choices}; got {self.method!r}.")
        SMOOTHING.check("The smoothing", self.smoothing)
        WAVE_SPEED.check("velocity", self.velocity)

    @property
    def width(self) -> float:
        """The smoothing in km."""
        if self.smoothing is None or self.method == "delaunay":
            return float(f"{DEFAULT_CELLS[self.method] * self.spacing * KM_PER_DEGREE:.2g}")
        return float(self.smoothing)

    @property
    def attrs(self) -> dict[str, Any]:
        names = ("method", "spacing", "iterations", "velocity")
        return {name: getattr(self, name) for name in names} | {"smoothing": self.width}

    @cached_property
    def grid(self) -> Grid:
        return Grid.around(self.geometry, self.spacing, self.velocity)

    @cached_property
    def matrix(self) -> Any:
        matrix = averaging_matrix(self.geometry, self.grid, self.method, self.velocity)
        if empty := int((np.diff(matrix.indptr) == 0)[self.geometry.known].sum()):
            problem = (
                f"In {empty} of {len(self.geometry)} records the window comes before any wave at "
                f"{self.velocity:g} km/s. Give windows in seconds after origin, or raise velocity."
            )
            if not matrix.nnz:
                raise ValueError(problem)
            warnings.warn(f"{problem} They are left out.", stacklevel=2)
        return matrix

    @property
    def sirt_options(self) -> dict[str, Any]:
        smooth = self.grid.smoother(self.width)
        return {"iterations": self.iterations, "smooth": smooth, "damping": _DAMPING}

    def coverage(self, used: np.ndarray | None = None) -> np.ndarray:
        """How many of the records, or of the ``used`` ones, sample each cell."""
        matrix, used = self.matrix, np.ones(len(self.geometry)) if used is None else used
        hits = type(matrix)(
            (np.ones(matrix.nnz, np.float32), matrix.indices, matrix.indptr), matrix.shape
        )
        return (hits.T @ used.astype(np.float32)).astype(np.int32)

    def invert(self, values: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        """A model on the whole grid. Cells without coverage keep about the mean."""
        return solve_sirt(self.matrix, values, weights=weights, **self.sirt_options)

    def map(self, values: np.ndarray) -> np.ndarray:
        """A model that is NaN where there is no coverage."""
        return np.where(self.coverage(np.isfinite(values)) > 0, self.invert(values), np.nan)

    def predict(self, values: np.ndarray, wanted: Geometry) -> np.ndarray:
        """What other records would measure, or NaN where these data do not say."""
        if self.method in INTERPOLATIONS:
            return interpolate(self.geometry, values, wanted, self.method, self.width)
        matrix = averaging_matrix(wanted, self.grid, self.method, self.velocity)
        return average_over(matrix, self.map(values))


def average_over(matrix: Any, model: np.ndarray) -> np.ndarray:
    """Each kernel's mean of a model with gaps."""
    overlap = matrix @ np.isfinite(model).astype(float)
    return matrix @ np.nan_to_num(model) / np.where(overlap >= _LEAST_OVERLAP, overlap, np.nan)
