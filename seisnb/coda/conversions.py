"""Conversions between the attenuation coefficient chi(f) and the conventional Q(f).

Arguments broadcast, and may be numbers, NumPy arrays or DataArrays. ``chi`` and ``gamma`` here
are what remains after the spreading that the Q assumed: the corrected values of `measure_decay`.
"""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from seisnb._core.keywords import renamed
from seisnb._core.ranges import FREQUENCY, QUALITY, Range
from seisnb.coda.ranges import DECAY_RATE, EFFECTIVE_INVERSE_Q, ETA, LAPSE, SPREADING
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
    _check_typed(QUALITY, "q", np.abs(q))
    FREQUENCY.check("frequency", frequency, allow_nan=True)
    return np.divide(np.multiply(np.pi, frequency), q)


def q_from_chi(chi: Any, frequency: Any) -> Any:
    """The apparent Q, pi f / chi, of ``chi`` (1/s) at ``frequency`` (Hz)."""
    FREQUENCY.check("frequency", frequency, allow_nan=True)
    fastest = np.fmax.reduce(np.pi * np.ravel(frequency), initial=DECAY_RATE.high)  # for Q = 1
    _check_typed(DECAY_RATE._replace(low=-fastest, high=fastest), "chi", chi)
    return np.divide(np.multiply(np.pi, frequency), chi)


def linear_from_power_law(
    q0: Any,
    eta: Any,
    *,
    band: tuple[float, float],
    frequency_scale: str | None = None,
    spacing: str = "linear",
) -> LinearDecay:
    """The gamma and qe that best match Q = q0 f^eta across ``band`` (lowest, highest; Hz).

    The answer depends on the band, and on whether its frequencies are spread evenly on a
    ``"linear"`` (the default) or a ``"log"`` ``frequency_scale``, whose older name is ``spacing``.
    """
    _check_typed(QUALITY, "q0", q0)
    _check_typed(ETA, "eta", eta)
    f = _across(band, spacing, frequency_scale, "linear")

    def fit(q0: Any, eta: Any) -> tuple[Any, Any]:
        return fit_line(np.pi * f, np.pi * f ** (1 - _column(eta)) / _column(q0))[:2]

    return LinearDecay(*xr.apply_ufunc(fit, q0, eta, output_core_dims=[[], []], keep_attrs=False))


def power_law_from_linear(
    gamma: Any,
    qe: Any,
    *,
    band: tuple[float, float],
    frequency_scale: str | None = None,
    spacing: str = "log",
) -> PowerLaw:
    """The q0 and eta that best match chi = gamma + pi qe f across ``band`` (Hz).

    They are NaN if chi is not positive throughout the band, where no Q describes it.
    ``frequency_scale`` is as in `linear_from_power_law`, but ``"log"`` by default.
    """
    _check_typed(DECAY_RATE, "gamma", gamma)
    _check_typed(EFFECTIVE_INVERSE_Q, "qe", qe)
    f = _across(band, spacing, frequency_scale, "log")

    def fit(gamma: Any, qe: Any) -> tuple[Any, Any]:
        chi = _column(gamma) + np.pi * _column(qe) * f
        chi = np.where((chi > 0).all(axis=-1, keepdims=True), chi, np.nan)
        line = fit_line(np.log(f), np.log(np.pi * f / chi))
        return np.exp(line.intercept), line.slope

    return PowerLaw(*xr.apply_ufunc(fit, gamma, qe, output_core_dims=[[], []], keep_attrs=False))


def spreading_exponent(gamma: Any, lapse_time: Any, *, spreading: float = 1.0) -> Any:
    """The beta of t^-beta that explains ``gamma`` (1/s) at ``lapse_time`` (s after origin).

    ``gamma`` was measured after correcting for t^-``spreading``.
    """
    _check_typed(DECAY_RATE, "gamma", gamma)
    LAPSE.check("lapse_time", lapse_time, allow_nan=True)
    SPREADING.check("spreading", spreading)
    return spreading + np.multiply(gamma, lapse_time)


def _check_typed(plausible: Range, name: str, values: Any) -> None:
    """A slip of the hand moves all the values, while measured ones may hold a few wild fits."""
    numbers = np.asarray(values, float)
    if (known := np.sort(numbers[np.isfinite(numbers)])).size:
        plausible.check(name, known[known.size // 2])


def _column(values: Any) -> np.ndarray:
    return np.asarray(values, dtype=float)[..., None]


def _across(band: tuple[float, float], spacing: str, scale: str | None, usual: str) -> np.ndarray:
    scale = renamed("spacing", spacing, "frequency_scale", scale, default=usual)
    if len(band) != 2 or not 0 < band[0] < band[1] < np.inf:
        raise ValueError(f"band must be (lowest, highest) in Hz, both positive; got {band}.")
    FREQUENCY.check("band", band)
    if scale == "linear":
        return np.linspace(*band, _POINTS_ACROSS_BAND)
    if scale == "log":
        return np.geomspace(*band, _POINTS_ACROSS_BAND)
    raise ValueError(f"frequency_scale (spacing) must be 'linear' or 'log'; got {scale!r}.")
