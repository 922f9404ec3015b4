"""Q(f) from the decay with distance, under an assumed spreading."""

from itertools import product

import numpy as np
import pandas as pd
import xarray as xr
from scipy import optimize

from seisnb.amplitudes.path import trilinear
from seisnb.amplitudes.ranges import EXPONENT, checked_velocity, q_status, with_inverse_q
from seisnb.amplitudes.table import Table, checked_table, observations

# Atkinson's (2004) ranges, as the study searches them.
_FIRST_HINGES, _SECOND_HINGES = range(50, 101, 10), range(100, 201, 10)
_NEAR_EXPONENTS, _MIDDLE_EXPONENTS = np.linspace(1, 1.6, 7), np.linspace(-0.5, 0.5, 11)
_FAR_EXPONENT = 0.5
_MOST_RECORDS = 3000  # that the grid search looks at


def fit_q(table: Table, *, spreading: float = 1.0, velocity: float = 3.5) -> xr.Dataset:
    """``inverse_q`` (1/Q) and its error at each frequency, and the power law ``q0 f^eta`` for Q.

    The amplitudes, times distance to the power ``spreading``, are regressed on distance (eq. 2.1),
    with an intercept for each event and frequency. The power law is NaN if no positive one
    fits. Each frequency has a ``status``; a "negative q" keeps its value, and counts in the power
    law. ``table`` is as for `fit_standard_model`, and ``velocity`` is that of S, in km/s.
    """
    EXPONENT.check("spreading", spreading)
    table = checked_table(table)
    fit = _regress(table, -spreading * np.log(table["distance"]), checked_velocity(velocity))[0]
    return fit.assign_attrs(spreading=spreading, velocity=velocity)


def fit_multistep_model(
    table: Table, *, max_frequency: float = 10.0, upper_weight: float = 2.0, velocity: float = 3.5
) -> xr.Dataset:
    """Atkinson's (2004) method, as the study applies it (eqs. 5.29-5.31).

    First a grid search, below ``max_frequency`` (Hz) and with no attenuation, finds the exponents
    ``b1`` and ``b2`` and the hinges ``x1`` and ``x2`` (km) of three power laws; ``b3`` is 0.5.
    Positive residuals count ``upper_weight`` times. Then Q(f) is regressed as in `fit_q`. Last,
    ``ln_site`` is each station's mean residual, and ``site_spectrum`` the same at each frequency.
    ``residual`` and ``rms`` are what ``ln_site`` leaves.
    """
    if not upper_weight > 0:
        raise ValueError(f"upper_weight must be positive, such as 2; got {upper_weight}.")
    table = checked_table(table)
    low = table[table["frequency"] <= max_frequency]
    if low.empty:
        raise ValueError(f"No amplitude is at or below {max_frequency:g} Hz. Raise max_frequency.")
    x1, x2, b1, b2 = _search(low, upper_weight)
    spreading = trilinear(table["distance"], (x1, x2), (b1, b2, _FAR_EXPONENT))
    fit, left = _regress(table, spreading, checked_velocity(velocity))
    site = left.groupby(table["station"]).mean()
    spectra = left.groupby([table["station"], table["frequency"]]).mean().unstack()
    residual = (left - table["station"].map(site)).to_numpy()
    fit = fit.assign_coords(station=np.array(site.index, str)).assign(
        x1=((), x1, {"units": "km"}),
        x2=((), x2, {"units": "km"}),
        b1=b1,
        b2=b2,
        b3=_FAR_EXPONENT,
        ln_site=("station", site.to_numpy()),
        site_spectrum=(("station", "frequency"), spectra.to_numpy(), {"units": "ln"}),
        rms=((), np.sqrt(np.mean(residual**2)), {"units": "ln"}),
        **observations(table, residual),
    )
    return fit.assign_attrs(method="multistep", hinges=(x1, x2), velocity=velocity)


def _regress(
    table: pd.DataFrame, ln_spreading: pd.Series, velocity: float
) -> tuple[xr.Dataset, pd.Series]:
    """The fit, and its residuals."""
    frequency, cells = table["frequency"], [table["event"], table["frequency"]]
    x, y = -np.pi * frequency * table["distance"] / velocity, table["ln_amplitude"] - ln_spreading
    x, y = (each - each.groupby(cells).transform("mean") for each in (x, y))
    spread = (x**2).groupby(frequency).sum()
    q = (x * y).groupby(frequency).sum() / spread.where(spread > 1e-12)
    if q.isna().all():
        raise ValueError("Q needs an event recorded at two distances and the same frequency.")
    residual = y - frequency.map(q).fillna(0) * x
    freedom = table.groupby("frequency")["event"].agg(lambda e: len(e) - e.nunique() - 1)
    error = np.sqrt((residual**2).groupby(frequency).sum() / freedom.where(freedom > 0) / spread)
    q0, eta = _power_law(q.dropna(), spread[q.notna()])
    variables = {"q": ("frequency", q.to_numpy()), "q_error": ("frequency", error.to_numpy())}
    variables["status"] = ("frequency", q_status(q.to_numpy()))
    coords = {"frequency": ("frequency", q.index.to_numpy(), {"units": "Hz"})}
    return with_inverse_q(xr.Dataset(variables | {"q0": q0, "eta": eta}, coords)), residual


def _power_law(q: pd.Series, weight: pd.Series) -> tuple[float, float]:
    """Fitted to q itself, since a line through log Q would hang on the q that are nearly zero."""
    f, values, weights = q.index.to_numpy(), q.to_numpy(), weight.to_numpy()

    def level(eta: float) -> float:
        return float(np.sum(weights * values * f**-eta) / np.sum(weights * f ** (-2 * eta)))

    def misfit(eta: float) -> float:
        return float(np.sum(weights * (values - max(level(eta), 0) * f**-eta) ** 2))

    start = min(np.linspace(-3, 3, 61), key=misfit)
    eta = optimize.minimize_scalar(
        misfit, bounds=(start - 0.1, start + 0.1), options={"xatol": 1e-9}
    ).x
    return (
        (1 / level(eta), eta)
        if f.size > 1 and level(eta) > 0 and abs(eta) < 3
        else (np.nan, np.nan)
    )


def _search(table: pd.DataFrame, upper_weight: float) -> tuple[float, float, float, float]:
    """The hinges and exponents of least misfit (eq. 5.31), over the records' mean amplitudes."""
    level = table.groupby(["event", "frequency"])["ln_amplitude"].transform("mean")
    by_record = table.assign(y=table["ln_amplitude"] - level).groupby(["event", "station"])
    records = by_record[["distance", "y"]].mean()
    event = pd.factorize(records.index.get_level_values("event"))[0]
    kept = event % -(-len(records) // _MOST_RECORDS) == 0
    event, (distance, y) = pd.factorize(event[kept])[0], records[kept].to_numpy().T

    def centred(values: np.ndarray) -> np.ndarray:
        return values - (np.bincount(event, values) / np.bincount(event))[event]

    exponents = np.array(list(product(_NEAR_EXPONENTS, _MIDDLE_EXPONENTS, [_FAR_EXPONENT])))
    best = []
    for hinges in product(_FIRST_HINGES, _SECOND_HINGES):
        if hinges[0] < hinges[1]:
            pieces = [centred(trilinear(distance, hinges, unit)) for unit in np.eye(3).tolist()]
            ordered = np.sort(centred(y) - exponents @ pieces, axis=1)
            # With the curve raised to any level, the misfit is a sum of differences of quantiles.
            share = np.linspace(0.3, 0.9, 13)
            below, at, above = (
                ordered[:, np.round(part * (y.size - 1)).astype(int)]
                for part in (share / 2, share, (1 + share) / 2)
            )
            misfit = (upper_weight * (above - at) + at - below).min(axis=1)
            misfit += 1e-6 * ordered.std(axis=1)  # medians tie when most of the data fit exactly
            best.append((misfit.min(), *hinges, *exponents[misfit.argmin(), :2].round(1)))
    _, x1, x2, b1, b2 = map(float, min(best))
    return x1, x2, b1, b2
