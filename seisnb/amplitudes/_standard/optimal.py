"""Other ways to write the same model: without trade-offs, or with any Q(f)."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.ranges import Range
from seisnb.amplitudes._standard.problem import Settings
from seisnb.amplitudes.path import axis, fitted_terms, ln_spreading, spreading_basis
from seisnb.amplitudes.ranges import KAPPA, with_inverse_q
from seisnb.amplitudes.table import residual_table
from seisnb.inverse import principal_components


def optimal_parameters(
    samples: xr.Dataset, distance: ArrayLike, frequency: ArrayLike
) -> xr.Dataset:
    """Uncorrelated parameters in place of kappa, nu_near, nu_far, r and 1/Q (eqs. 5.22-5.28).

    This is `seisnb.inverse.principal_components` of those terms of a `bootstrap`, whose ``score``
    holds the new parameters, with their ``basis`` over frequency and distance (km). A sample's
    ln A differs from the mean model's by minus the sum of score times basis.
    """
    settings, terms = Settings.of(samples), fitted_terms(samples)
    modes = principal_components(samples, ["kappa", *terms, "q"])
    x, f = axis("distance", distance, "km"), axis("frequency", frequency, "Hz")
    slopes = {k: x.copy(data=-v) for k, v in spreading_basis(x, settings.hinges, terms).items()}
    slopes["kappa"] = np.pi * (f - settings.reference_frequency)
    slopes["q"] = np.pi * f * x / settings.velocity
    basis = 0 * f * x
    for name in modes["parameter"].values:
        basis = basis + modes["direction"].sel(parameter=name, drop=True) * slopes[name]
    return modes.assign(basis=basis.transpose("mode", ...).assign_attrs(units="ln"))


def equivalent_model(
    fit: xr.Dataset, *, c: float | xr.DataArray = 0.0, d: float | xr.DataArray = 0.0
) -> xr.Dataset:
    """Another model that predicts the very same amplitudes (eq. 5.20).

    It has ``inverse_q`` less ``c / f + d / t``, ``kappa`` plus ``d`` (s), and ``spreading`` (ln G)
    less ``pi c t``, at the fit's frequencies and over its distances. Either constant may be a
    DataArray. A multi-step model's own kappa is zero.
    """
    Range(-1, 1, "Hz").check("c", c)
    KAPPA.check("d", d)
    table = residual_table(fit)
    x = axis("distance", np.geomspace(table["distance"].min(), table["distance"].max(), 100), "km")
    f, time = axis("frequency", np.unique(table["frequency"]), "Hz"), x / fit.attrs["velocity"]
    parts = {
        "q": (fit["q"] - c / f - d / time).assign_attrs(units="1"),
        "kappa": xr.DataArray(fit.get("kappa", 0.0) + d).assign_attrs(units="s"),
        "spreading": (ln_spreading(fit, x) - np.pi * c * time).assign_attrs(units="ln"),
    }
    return with_inverse_q(xr.Dataset(parts, attrs={"velocity": fit.attrs["velocity"]}))
