"""Conversions between the attenuation coefficient chi(f) and the conventional Q(f).

Arguments broadcast, and may be numbers, NumPy arrays or DataArrays. ``chi`` and ``gamma`` here
are what remains after the spreading that the Q assumed: the corrected values of `measure_decay`.
"""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from seisnb.coda.regression import fit_line

_POINTS_ACROSS_BAND = 300


class LinearDecay(NamedTuple):
    """chi = gamma + pi qe f, with gamma in 1/s and qe = 1/Qe."""

    gamma: Any
    qe: Any


class PowerLaw(NamedTuple):
    """Q = q0 f^eta, with f in Hz."""

    q0: Any
    eta: Any


def chi_from_q(q: Any, frequency: Any) -> Any:
    """The attenuation coefficient pi f / Q (1/s) at ``frequency`` (Hz)."""
    return np.divide(np.multiply(np.pi, frequency), q)


def q_from_chi(chi: Any, frequency: Any) -> Any:
    """The apparent Q, pi f / chi, of ``chi`` (1/s) at ``frequency`` (Hz)."""
    return np.divide(np.multiply(np.pi, frequency), chi)


def linear_from_power_law(
    q0: Any, eta: Any, *, band: tuple[float, float], spacing: str = "linear"
) -> LinearDecay:
    """The gamma and qe that best match Q = q0 f^eta across ``band`` (lowest, highest; Hz).

    The answer depends on the band, and on whether its frequencies have ``"linear"`` or
    ``"log"`` spacing.
    """
    f = _across(band, spacing)

    def fit(q0: Any, eta: Any) -> tuple[Any, Any]:
        return fit_line(np.pi * f, chi_from_q(_column(q0) * f ** _column(eta), f))[:2]

    return LinearDecay(*xr.apply_ufunc(fit, q0, eta, output_core_dims=[[], []], keep_attrs=False))


def power_law_from_linear(
    gamma: Any, qe: Any, *, band: tuple[float, float], spacing: str = "log"
) -> PowerLaw:
    """The q0 and eta that best match chi = gamma + pi qe f across ``band`` (Hz).

    They are NaN if chi is not positive throughout the band, where no Q describes it.
    """
    f = _across(band, spacing)

    def fit(gamma: Any, qe: Any) -> tuple[Any, Any]:
        chi = _column(gamma) + np.pi * _column(qe) * f
        chi = np.where((chi > 0).all(axis=-1, keepdims=True), chi, np.nan)
        line = fit_line(np.log(f), np.log(q_from_chi(chi, f)))
        return np.exp(line.intercept), line.slope

    return PowerLaw(*xr.apply_ufunc(fit, gamma, qe, output_core_dims=[[], []], keep_attrs=False))


def spreading_exponent(gamma: Any, lapse_time: Any, *, spreading: float = 1.0) -> Any:
    """The beta of t^-beta that explains ``gamma`` (1/s) at ``lapse_time`` (s after origin).

    ``gamma`` was measured after correcting for t^-``spreading``.
    """
    return spreading + np.multiply(gamma, lapse_time)


def _column(values: Any) -> np.ndarray:
    return np.asarray(values, dtype=float)[..., None]


def _across(band: tuple[float, float], spacing: str) -> np.ndarray:
    if len(band) != 2 or not 0 < band[0] < band[1] < np.inf:
        raise ValueError(f"band must be (lowest, highest) in Hz, both positive; got {band}.")
    if spacing == "linear":
        return np.linspace(*band, _POINTS_ACROSS_BAND)
    if spacing == "log":
        return np.geomspace(*band, _POINTS_ACROSS_BAND)
    raise ValueError(f"spacing must be 'linear' or 'log'; got {spacing!r}.")
