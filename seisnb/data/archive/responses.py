"""Instrument responses as tables of complex gain, whatever form they came in."""

import copy
import hashlib
import re
import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "µm": 1e-6, "nm": 1e-9}
_PER_TIME = ("", "/s", r"/s(\*\*|\^)?2|/s/s|/s²")
_NAMED_UNITS = {"gal": (2, 1e-2), "g": (2, 9.80665), "count": None, "counts": None}
_DISAGREEMENT = 0.05
NO_RESPONSE = ("no response", "Its metadata have no response.")


def parse_units(text: str | None) -> tuple[int, float] | None:
    """(time derivatives of displacement, SI value of one unit); None if not ground motion."""
    tidy = re.sub(r"[ ()]", "", (text or "").lower()).replace("μ", "µ")
    tidy = re.sub(r"sec(ond)?s?", "s", re.sub(r"met(er|re)s?", "m", tidy))
    for length, scale in _METRES.items():
        for order, per_time in enumerate(_PER_TIME):
            if re.fullmatch(f"{length}({per_time})", tidy):
                return order, scale
    return _NAMED_UNITS.get(tidy)


@dataclass(frozen=True, eq=False)
class Response:
    """Counts per SI unit of the ``order``-th derivative of displacement.

    A single gain holds at every frequency.
    """

    order: int
    frequency: np.ndarray
    gain: np.ndarray

    @classmethod
    def flat(cls, order: int, gain: float) -> "Response":
        return cls(order, np.ones(1), np.full(1, gain, complex))

    @property
    def is_flat(self) -> bool:
        return self.gain.size == 1

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(bytes([self.order]) + self.gain.tobytes()).hexdigest()[:16]

    def at(self, frequency: np.ndarray) -> np.ndarray:
        if self.is_flat:
            return np.full(frequency.shape, self.gain[0])
        within = frequency.clip(self.frequency[0], self.frequency[-1])
        return CubicSpline(self.frequency, self.gain)(within)

    def agrees_with(self, other: "Response", rate: float) -> bool:
        frequency = rate * np.array([0.003, 0.03, 0.1, 0.25])
        convert = (2j * np.pi * frequency) ** (self.order - other.order)
        return np.allclose(self.at(frequency) * convert, other.at(frequency), rtol=0.01, atol=0)


def table_frequencies(rate: float | None) -> np.ndarray:
    """Close enough to interpolate poles at any frequency, and FIR filters below Nyquist."""
    spread = np.logspace(-5, 4, 9 * 40 + 1)
    if not rate or not 1e-3 < rate < 1e4:
        return spread
    even = np.linspace(0.02 * rate, 0.5 * rate, 481)
    return np.concatenate([spread[spread < 0.99 * even[0]], even, spread[spread > 1.01 * even[-1]]])


def from_obspy(response: Any, rate: float | None) -> tuple[Response | None, str, str]:
    """The response, or None; then the cause and detail of any doubt about it."""
    overall: Any = getattr(response, "instrument_sensitivity", None)
    stages = sorted(getattr(response, "response_stages", []), key=lambda s: s.stage_sequence_number)
    sensitivity = getattr(overall, "value", None)
    if not stages and not sensitivity:
        return None, "no response", "Its metadata have no response."
    names = [part.input_units for part in (*stages[:1], overall) if part and part.input_units]
    if not names or not (units := parse_units(names[0])):
        detail = f"Its response takes {names[0] if names else 'no units'}, not ground motion."
        return None, "not ground motion", detail
    order, scale = units
    if not stages:
        detail = "Its response is one gain, which holds only in the sensor's flat band."
        return Response.flat(order, float(sensitivity or 0) / scale), "sensitivity only", detail
    frequency = table_frequencies(rate)
    try:
        gain = _evaluate(response, stages, frequency) / scale
    except Exception as error:  # evalresp's failures come as many types
        return None, "bad response", f"Its response cannot be evaluated: {error}"
    if not np.isfinite(gain).all() or not gain.any():
        return None, "bad response", "Its response is zero or not finite."
    table = Response(order, frequency, gain)
    stated = parse_units(overall.input_units) if sensitivity and overall.frequency else None
    if stated and stated[0] == order:
        ratio = abs(table.at(np.array([float(overall.frequency)]))[0] * stated[1] / sensitivity)
        if abs(ratio - 1) > _DISAGREEMENT:
            detail = f"Its stages, which were used, give {ratio:.3g} times its stated sensitivity."
            return table, "sensitivity disagrees", detail
    return table, "", ""


def _evaluate(response: Any, stages: list[Any], frequency: np.ndarray) -> np.ndarray:
    """The gain per input unit. Calling the input m/s stops evalresp from converting it."""
    response = copy.copy(response)
    response.response_stages = [copy.copy(stages[0]), *stages[1:]]
    response.response_stages[0].input_units = "M/S"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return response.get_evalresp_response_for_frequencies(
            frequency, output="VEL", hide_sensitivity_mismatch_warning=True
        )
