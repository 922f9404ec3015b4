"""Geometrical spreading, and the whole effect of a path."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.ranges import DISTANCE, FREQUENCY

SPREADING = ("nu_near", "nu_far", "r")


def checked_hinges(hinges: Sequence[float] | None) -> tuple[float, ...]:
    if hinges is None or np.shape(hinges) == (0,):
        return ()
    if np.shape(hinges) != (2,) or not 0 < hinges[0] < hinges[1] < np.inf:
        raise ValueError(f"hinges are two rising distances in km, or None; got {hinges}.")
    DISTANCE.check("hinges", hinges)
    return float(hinges[0]), float(hinges[1])


def resolved_terms(distance: np.ndarray, hinges: tuple[float, ...]) -> list[str]:
    """The terms of the spreading that data at these distances reach."""
    if not hinges or distance.max() <= hinges[0]:
        return ["nu_near"]
    if distance.min() >= hinges[1]:
        return ["nu_far"]
    if distance.max() <= hinges[1]:
        return ["nu_near", "r"]
    return ["nu_far", "r"] if distance.min() >= hinges[0] else list(SPREADING)


def spreading_basis(
    distance: ArrayLike, hinges: Sequence[float], terms: Sequence[str]
) -> dict[str, np.ndarray]:
    """The derivative of ln G by each term (eq. 5.6). A lone exponent serves on both sides.

    The two power laws are blended by a smooth step in log distance, and each is 1 at its hinge.
    """
    x = np.log(np.asarray(distance, dtype=float))
    if not len(hinges):
        return {"nu_near": -x}
    first, second = np.log(hinges)
    if list(terms) in (["nu_near"], ["nu_far"]):
        return {terms[0]: (first if terms[0] == "nu_near" else second) - x}
    along = np.clip((x - first) / (second - first), 0, 1)
    step = along**2 * (3 - 2 * along)
    near, far = (1 - step) * (first - x), step * (second - x)
    if len(terms) == 2:
        near = far = near + far
    return {name: {"nu_near": near, "nu_far": far, "r": step}[name] for name in terms}


def fitted_terms(fit: xr.Dataset) -> list[str]:
    return [name for name in SPREADING if name not in fit.attrs["dropped"].split()]


def trilinear(distance: ArrayLike, hinges: Sequence[float], exponents: Sequence[float]) -> Any:
    """ln G for power laws that join at the hinges, with G = 1 at 1 km."""
    x = np.log(distance)
    bends = zip(np.log(hinges), np.diff(exponents), strict=True)
    return -exponents[0] * x - sum(change * np.maximum(x - at, 0) for at, change in bends)


def axis(name: str, values: ArrayLike, units: str) -> xr.DataArray:
    values = np.atleast_1d(np.asarray(values, dtype=float))
    if plausible := {"km": DISTANCE, "Hz": FREQUENCY}.get(units):
        plausible.check(name, values, allow_nan=True)
    return xr.DataArray(values, {name: (name, values, {"units": units})})


def ln_spreading(fit: xr.Dataset, distance: xr.DataArray) -> xr.DataArray:
    """ln G of either kind of model, or of each of its bootstrap samples."""
    hinges = np.atleast_1d(fit.attrs["hinges"]).tolist()
    if fit.attrs["method"] == "multistep":
        exponents = [float(fit[name]) for name in ("b1", "b2", "b3")]
        return distance.copy(data=trilinear(distance.values, hinges, exponents))
    basis = spreading_basis(distance.values, hinges, fitted_terms(fit))
    total: Any = sum(fit[name] * distance.copy(data=values) for name, values in basis.items())
    return total


def path_effect(fit: xr.Dataset, distance: ArrayLike, frequency: ArrayLike) -> xr.DataArray:
    """``ln G - pi f t q`` of a standard or multi-step model, over frequency and distance (km).

    Given bootstrap samples, it returns the curves of each. A multi-step model's q is
    interpolated between its frequencies.
    """
    if not isinstance(fit, xr.Dataset) or "method" not in fit.attrs:
        raise ValueError("fit must come from fit_standard_model or fit_multistep_model.")
    x, f = axis("distance", distance, "km"), axis("frequency", frequency, "Hz")
    q = fit["q"]
    if "frequency" in q.dims:
        q = q.dropna("frequency")
        q = f.copy(data=np.interp(f, q["frequency"], q))
    effect = ln_spreading(fit, x) - q * f * (np.pi * x / fit.attrs["velocity"])
    effect = effect.transpose(..., "frequency", "distance").rename("path_effect")
    return effect.drop_attrs(deep=False).assign_attrs(units="ln")
