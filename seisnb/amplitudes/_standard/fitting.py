"""Fitting the standard model."""

import warnings
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._core.ranges import DISTANCE, FREQUENCY
from seisnb.amplitudes._standard.constraints import DEFAULT_CONSTRAINTS
from seisnb.amplitudes._standard.problem import Problem, Settings
from seisnb.amplitudes.path import SPREADING, checked_hinges
from seisnb.amplitudes.ranges import checked_fixed, checked_velocity, with_inverse_q
from seisnb.amplitudes.table import Table, checked_table, observations

_FEWEST_FOR_A_MEDIAN = 3
_MOST_SHAPINGS, _SETTLED = 20, 1e-3
_ROUNDING = 1e-10  # of a term that is held at zero


class DroppedTermWarning(UserWarning):
    """The data do not reach a hinge."""


def fit_standard_model(
    table: Table,
    *,
    hinges: Sequence[float] | None = (90.0, 115.0),
    constraints: Sequence[str] = DEFAULT_CONSTRAINTS,
    fixed: Mapping[str, float] | None = None,
    shaping: bool = False,
    velocity: float = 3.5,
    reference_frequency: float = 10.0,
    site_ranges: Sequence[float] = (100.0, 150.0, 200.0),
    residual_ranges: Sequence[float] = (100.0,),
) -> xr.Dataset:
    """Invert spectral amplitudes for sources, sites, kappas, spreading and a constant Q.

    ``table`` (or its file) has ``event``, ``station``, ``distance`` (km), ``frequency`` (Hz) and
    ``amplitude``. If it has ``corner_frequency``, Brune's acceleration spectrum is divided out.
    With t = distance / ``velocity`` and f0 the ``reference_frequency``, the model is ::

        ln A = ln_source + ln_site - pi (source_kappa + site_kappa) (f - f0) + ln G - pi f t / Q

    G falls with the exponent ``nu_near`` up to the first of the ``hinges`` (km), rises by
    ``exp(r)`` to the second, and falls with ``nu_far`` beyond. A term that the data do not reach is
    dropped with a warning, and is NaN. ``hinges=None`` fits one power law.

    The default ``constraints`` settle only what no data can: mean site term and mean source kappa
    are zero. docs/amplitudes.md lists the others, and `STUDY_CONSTRAINTS` are the study's.
    ``fixed`` sets terms outright, as in ``{"nu_far": 0.5, "ln_site[OX.ACOM]": 0}``. ``shaping``
    also fits each event's departure s(f) from that spectrum.

    The result has those terms, ``inverse_q`` (1/Q; its older name is ``q``), ``kappa`` (mean source
    plus mean site), ``b21``, ``b22``, ``rms`` and each ``residual``. Errors such as
    ``inverse_q_error`` assume independent residuals; see `bootstrap`.
    ``status`` is "ok", "negative q" or "negative kappa"; the values are kept in each case.
    """
    FREQUENCY.check("reference_frequency", reference_frequency)
    DISTANCE.check("site_ranges", site_ranges)
    DISTANCE.check("residual_ranges", residual_ranges)
    settings = Settings(
        checked_hinges(hinges),
        checked_velocity(velocity),
        float(reference_frequency),
        (constraints,) if isinstance(constraints, str) else tuple(constraints),
        checked_fixed(fixed or {}),
        tuple(np.atleast_1d(site_ranges).tolist()),
        tuple(np.atleast_1d(residual_ranges).tolist()),
    )
    table = checked_table(table)
    problem = Problem(table, settings)
    data = table["ln_amplitude"].to_numpy()
    model = problem.solve(data[:, None])
    shapes = _Shapes(problem) if shaping else None
    for _ in range(_MOST_SHAPINGS if shapes else 0):
        assert shapes is not None
        change = shapes.refit(table["ln_amplitude"].to_numpy() - problem.design @ model[:, 0])
        data = table["ln_amplitude"].to_numpy() + shapes.values[shapes.cell]
        model = problem.solve(data[:, None])
        if change < _SETTLED:
            break
    residual = data - problem.design @ model[:, 0]
    fit = problem.parameters(model).isel(sample=0)
    if settings.hinges and fit.attrs["dropped"]:
        warnings.warn(
            f"The data span {table['distance'].min():.0f}-{table['distance'].max():.0f} km and the "
            f"hinges are at {settings.hinges[0]:g} and {settings.hinges[1]:g} km, so these "
            f"terms are dropped: {', '.join(fit.attrs['dropped'].split())}.",
            DroppedTermWarning,
            stacklevel=2,
        )
    spent = problem.solver.freedom + len(problem.sums) + (shapes.freedom if shapes else 0)
    fit.attrs["freedom"] = freedom = len(table) - spent
    scatter = np.sqrt(residual @ residual / freedom) if freedom > 0 else np.nan
    path = [*problem.terms, "q"]
    errors = dict(zip(path, scatter * problem.unit_errors(path), strict=True))
    fit = fit.assign({f"{name}_error": errors.get(name, np.nan) for name in (*SPREADING, "q")})
    fit["rms"] = ((), np.sqrt(np.mean(residual**2)), {"units": "ln"})
    negative = [f"negative {name}" for name in ("q", "kappa") if fit[name] < -_ROUNDING]
    fit["status"] = negative[0] if negative else "ok"
    if shapes:
        fit["shaping"] = shapes.as_array()
    return with_inverse_q(fit).assign(observations(table, residual))


class _Shapes:
    """s(f) of each event: minus its median residuals, less the line that its own terms describe."""

    def __init__(self, problem: Problem) -> None:
        groups = problem.table.groupby(["event", "frequency"])
        self.cell, self._counts = groups.ngroup().to_numpy(), groups.size()
        self._event = pd.factorize(self._counts.index.get_level_values("event"))[0]
        self._weight = np.where(self._counts >= _FEWEST_FOR_A_MEDIAN, self._counts, 0)
        frequency = self._counts.index.get_level_values("frequency").to_numpy()
        self._centred = frequency - self._mean(frequency)
        self.values = np.zeros(len(self._counts))
        self.freedom = int((np.bincount(self._event, self._weight > 0) - 2).clip(0).sum())

    def _mean(self, values: np.ndarray) -> np.ndarray:
        total, weight = (np.bincount(self._event, self._weight * each) for each in (values, 1))
        return (total / weight.clip(1))[self._event]

    def refit(self, residual: np.ndarray) -> float:
        """Fit residuals from which s(f) has not been removed, and return the largest change."""
        shape = -pd.Series(residual).groupby(self.cell).median().to_numpy()
        slope = self._mean(shape * self._centred) / self._mean(self._centred**2).clip(1e-12)
        shape = (shape - self._mean(shape) - slope * self._centred) * (self._weight > 0)
        change, self.values = np.abs(shape - self.values).max(), shape
        return float(change)

    def as_array(self) -> xr.DataArray:
        table = pd.Series(self.values, self._counts.index).unstack()
        coords = {"frequency": ("frequency", table.columns.to_numpy(), {"units": "Hz"})}
        return xr.DataArray(table.to_numpy(), coords, ("event", "frequency"), attrs={"units": "ln"})
