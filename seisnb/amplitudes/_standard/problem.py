"""The standard model as a linear problem (eqs. 5.8-5.11)."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy import sparse

from seisnb.amplitudes._standard.constraints import (
    CHOICES,
    FAMILIES,
    family_rows,
    trend_rows,
    with_advice,
)
from seisnb.amplitudes.path import SPREADING, resolved_terms, spreading_basis
from seisnb.amplitudes.table import checked_table, residual_table
from seisnb.inverse import ConstrainedLeastSquares, RankDeficientError

_GROUPS = {
    "ln_source": "event",
    "ln_site": "station",
    "source_kappa": "event",
    "site_kappa": "station",
}


class Settings(NamedTuple):
    hinges: tuple[float, ...]
    velocity: float
    reference_frequency: float
    constraints: tuple[str, ...]
    fixed: Mapping[str, float]
    site_ranges: tuple[float, ...]
    residual_ranges: tuple[float, ...]

    def attrs(self) -> dict[str, Any]:
        """In types that netCDF and Zarr can store."""
        text = {"constraints": " ".join(self.constraints), "fixed": json.dumps(self.fixed)}
        return self._asdict() | text

    @classmethod
    def of(cls, fit: xr.Dataset) -> "Settings":
        if fit.attrs.get("method") != "standard":
            raise ValueError("fit must come from fit_standard_model.")
        given = {name: fit.attrs[name] for name in cls._fields}
        for name in ("hinges", "site_ranges", "residual_ranges"):
            given[name] = tuple(np.atleast_1d(given[name]).tolist())
        given["constraints"] = tuple(given["constraints"].split())
        return cls(**given | {"fixed": json.loads(given["fixed"])})


class Problem:
    """The design, the constraints, and their factorisation. Terms are in the order of names."""

    events: pd.Index
    stations: pd.Index

    def __init__(self, table: pd.DataFrame, settings: Settings) -> None:
        if unknown := sorted(set(settings.constraints) - set(CHOICES)):
            raise ValueError(
                f"There is no constraint {unknown[0]!r}. Choose from {', '.join(CHOICES)}."
            )
        self.table, self.settings = table, settings
        self.event, self.events = pd.factorize(table["event"], sort=True)
        self.station, self.stations = pd.factorize(table["station"], sort=True)
        self.terms = resolved_terms(table["distance"].to_numpy(), settings.hinges)
        self.names: list[str] = []
        self.groups: dict[str, slice] = {}
        for group, dim in _GROUPS.items():
            labels = self.events if dim == "event" else self.stations
            self.groups[group] = slice(len(self.names), len(self.names) + len(labels))
            self.names += [f"{group}[{label}]" for label in labels]
        self.names += [*self.terms, "q"]
        self.design = self._design()
        # Eq. 5.16 equates these sums of the predictions and of the data.
        self.sums = np.zeros((0, len(table)))
        if "residual_trends" in settings.constraints:
            self.sums = trend_rows(table["distance"].to_numpy(), settings.residual_ranges)
        self.constraints, self._targets = self._constraints()
        try:
            self.solver = ConstrainedLeastSquares(self.design, self.constraints, names=self.names)
        except RankDeficientError as error:
            raise with_advice(error, self) from None

    @classmethod
    def of(cls, fit: xr.Dataset) -> "Problem":
        return cls(checked_table(residual_table(fit)), Settings.of(fit))

    def solve(self, data: np.ndarray) -> np.ndarray:
        """A model for each column of data."""
        targets = np.tile(self._targets[:, None], data.shape[1])
        targets[: len(self.sums)] = self.sums @ data
        return self._pinned(self.solver.solve(data, targets), self._targets)

    def response(self, errors: np.ndarray) -> np.ndarray:
        """The change of the model for each column of changes of the data."""
        change = self.solver.covariance_times(self.design.T @ errors)
        return self._pinned(change + self.sum_response @ (self.sums @ errors), 0 * self._targets)

    @property
    def sum_response(self) -> np.ndarray:
        return self.solver.target_response()[:, : len(self.sums)]

    def unit_errors(self, names: list[str]) -> np.ndarray:
        """Some parameters' standard errors, for independent data with errors of 1."""
        chosen = np.equal.outer(self.names, names).astype(float)
        carried = chosen.T @ self.sum_response @ self.sums
        direct = np.sum(chosen * self.solver.covariance_times(chosen), axis=0)
        return np.sqrt(direct.clip(0) + np.sum(carried**2, axis=1))

    def parameters(self, models: np.ndarray) -> xr.Dataset:
        """Columns of models as variables over ``sample``."""
        found: dict[str, Any] = {}
        for name in (*SPREADING, "q"):
            known = name in self.names
            found[name] = models[self.names.index(name)] if known else np.nan * models[0]
        kappas = (models[self.groups[name]] for name in ("source_kappa", "site_kappa"))
        found["kappa"] = sum(each.mean(axis=0) for each in kappas)
        # Each power law is 1 at its own hinge, so the ratios of eq. 5.7 have closed forms.
        found["b21"] = np.exp(found["r"])
        first, second = self.settings.hinges or (1, 1)
        found["b22"] = found["b21"] * (second / first) ** found["nu_near"]
        variables = {name: (("sample",), values) for name, values in found.items()}
        by_group = {g: (("sample", dim), models[self.groups[g]].T) for g, dim in _GROUPS.items()}
        labels = {"event": self.events, "station": self.stations}
        result = xr.Dataset(variables | by_group, {k: np.array(v, str) for k, v in labels.items()})
        for key, values in result.data_vars.items():
            values.attrs["units"] = "s" if "kappa" in str(key) else "1"
        dropped = " ".join(name for name in SPREADING if name not in self.terms)
        return result.assign_attrs(method="standard", dropped=dropped, **self.settings.attrs())

    def _design(self) -> sparse.csr_array:
        distance, frequency = (self.table[name].to_numpy() for name in ("distance", "frequency"))
        tilt, one = np.pi * (self.settings.reference_frequency - frequency), np.ones(distance.size)
        path = [*spreading_basis(distance, self.settings.hinges, self.terms).values()]
        path.append(-np.pi * frequency * distance / self.settings.velocity)
        columns = [self.groups[g].start + getattr(self, dim) for g, dim in _GROUPS.items()]
        columns += [np.full(distance.size, len(self.names) - n) for n in range(len(path), 0, -1)]
        values = np.column_stack([one, one, tilt, tilt, *path]).ravel()
        starts = np.arange(0, values.size + 1, len(columns))
        return sparse.csr_array((values, np.column_stack(columns).ravel(), starts))

    def _constraints(self) -> tuple[np.ndarray, np.ndarray]:
        fixed = self.settings.fixed
        if unknown := [name for name in fixed if name not in self.names]:
            some = [*self.terms, "q", *(self.names[each.start] for each in self.groups.values())]
            raise ValueError(f"{unknown[0]!r} cannot be fixed. The terms are such as {some}.")
        rows = [self.sums @ self.design]
        rows += [family_rows(self, name) for name in self.settings.constraints if name in FAMILIES]
        rows += [np.equal(self.names, name)[None] for name in fixed]
        matrix = np.vstack(rows)
        return matrix, np.r_[np.zeros(len(matrix) - len(fixed)), list(fixed.values())]

    def _pinned(self, models: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """Terms that a constraint sets outright get that value, free of rounding."""
        rows = np.flatnonzero(np.count_nonzero(self.constraints, axis=1) == 1)
        models[np.abs(self.constraints[rows]).argmax(axis=1)] = targets[rows, None]
        return models
