"""Instrument responses as tables of complex gain, whatever form they came in."""

import hashlib
import re
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.interpolate import CubicSpline

_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "µm": 1e-6, "nm": 1e-9}
_PER_TIME = ("", "/s", r"/s(\*\*|\^)?2|/s/s|/s²")
_NAMED_UNITS = {"gal": (2, 1e-2), "g": (2, 9.80665), "count": None, "counts": None}
_DECADES = np.geomspace(1e-4, 0.4, 100)  # of the sampling rate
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
    volts: bool = False  # whether it gives volts, and not counts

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
        if frequency.size == 1:  # a line will do, and costs a hundredth as much
            return np.interp(within, self.frequency, self.gain)
        return CubicSpline(self.frequency, self.gain)(within)

    def in_volts(self) -> "Response":
        return replace(self, volts=True)

    @lru_cache(maxsize=1024)  # noqa: B019 (a plan holds its responses for as long)
    def flat_band(self, rate: float) -> tuple[int, float, np.ndarray]:
        """The derivative to which the sensor is flat over the most octaves, its gain there, and
        frequencies that span them.

        Judging a weak response in these units, not the output's, spares an accelerometer's long
        periods and a seismometer's short ones.
        """
        if self.is_flat:
            return self.order, abs(self.gain[0]), self.frequency
        frequency = rate * _DECADES
        known = np.interp(frequency, self.frequency, np.abs(self.gain))
        gains = [known * (2 * np.pi * frequency) ** (self.order - native) for native in range(3)]
        flat = [gain > 0.7 * gain.max() for gain in gains]
        native = max((1, 2, 0), key=lambda n: np.count_nonzero(flat[n]))
        return native, gains[native].max(), frequency[flat[native]]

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
