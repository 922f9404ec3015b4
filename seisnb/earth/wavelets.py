"""Source time functions. Each is the history of the force or moment itself, not of its rate."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline
from scipy.special import erfc

from seisnb._core.ranges import IN_MILLISECONDS, Range

# The share of its peak below which the spectrum of a wavelet's rate counts as empty.
_SPECTRAL_FLOOR = 0.05
# From the laboratory to the Earth's gravest mode.
_RANGES = {"Hz": Range(1e-4, 1e7, "Hz"), "s": Range(1e-9, 4000, "s", (IN_MILLISECONDS,))}
_DELAY = Range(-1e5, 1e5, "s after the origin")


class Wavelet(ABC):
    """A dimensionless function of time in seconds that scales a source. Call it to sample it."""

    @abstractmethod
    def __call__(self, time: ArrayLike) -> np.ndarray: ...

    @property
    @abstractmethod
    def onset(self) -> float:
        """The time (s) before which the wavelet is negligible."""

    @property
    @abstractmethod
    def max_frequency(self) -> float:
        """The frequency (Hz) above which the spectrum of its rate stays under 5% of its peak."""


def _check(wavelet: object, name: str, unit: str) -> None:
    kind, value, delay = type(wavelet).__name__, getattr(wavelet, name), vars(wavelet)["delay"]
    if not (np.isfinite(value) and value > 0):
        raise ValueError(f"{kind} needs a positive {name} in {unit}, not {value}.")
    if not np.isfinite(delay):
        raise ValueError(f"{kind} needs a finite delay in s, not {delay}.")
    _RANGES[unit].check(f"{kind}'s {name}", value)
    _DELAY.check(f"{kind}'s delay", delay)


@dataclass(frozen=True)
class Ricker(Wavelet):
    """``(1 - 2a) exp(-a)`` with ``a = (pi frequency (t - delay))**2``."""

    frequency: float
    delay: float = 0.0

    def __post_init__(self) -> None:
        _check(self, "frequency", "Hz")

    def __call__(self, time: ArrayLike) -> np.ndarray:
        a = (np.pi * self.frequency * (np.asarray(time, float) - self.delay)) ** 2
        return (1 - 2 * a) * np.exp(-a)

    @property
    def onset(self) -> float:
        return self.delay - 1.4 / self.frequency

    @property
    def max_frequency(self) -> float:
        return 2.6 * self.frequency


@dataclass(frozen=True)
class Gaussian(Wavelet):
    """A pulse of unit height, ``exp(-(t - delay)**2 / (2 width**2))``."""

    width: float
    delay: float = 0.0

    def __post_init__(self) -> None:
        _check(self, "width", "s")

    def __call__(self, time: ArrayLike) -> np.ndarray:
        return np.exp(-0.5 * ((np.asarray(time, float) - self.delay) / self.width) ** 2)

    @property
    def onset(self) -> float:
        return self.delay - 5.5 * self.width

    @property
    def max_frequency(self) -> float:
        return 0.483 / self.width


@dataclass(frozen=True)
class GaussianStep(Wavelet):
    """A rise from 0 to 1 whose rate is a Gaussian of standard deviation ``width`` at ``delay``."""

    width: float
    delay: float = 0.0

    def __post_init__(self) -> None:
        _check(self, "width", "s")

    def __call__(self, time: ArrayLike) -> np.ndarray:
        return 0.5 * erfc((self.delay - np.asarray(time, float)) / (self.width * np.sqrt(2)))

    @property
    def onset(self) -> float:
        return self.delay - 5.5 * self.width

    @property
    def max_frequency(self) -> float:
        return 0.39 / self.width


@dataclass(frozen=True)
class TriangleStep(Wavelet):
    """A rise from 0 to 1 whose rate is a triangle, starting at ``delay``, of base ``duration``."""

    duration: float
    delay: float = 0.0

    def __post_init__(self) -> None:
        _check(self, "duration", "s")

    def __call__(self, time: ArrayLike) -> np.ndarray:
        part = np.clip((np.asarray(time, float) - self.delay) / self.duration, 0, 1)
        return np.where(part < 0.5, 2 * part**2, 1 - 2 * (1 - part) ** 2)

    @property
    def onset(self) -> float:
        return self.delay

    @property
    def max_frequency(self) -> float:
        return 1.62 / self.duration


@dataclass(frozen=True)
class BruneStep(Wavelet):
    """Brune's rise from 0 to 1, starting at ``delay``; its rate has an omega-squared spectrum."""

    corner_frequency: float
    delay: float = 0.0

    def __post_init__(self) -> None:
        _check(self, "corner_frequency", "Hz")

    def __call__(self, time: ArrayLike) -> np.ndarray:
        a = 2 * np.pi * self.corner_frequency * np.maximum(np.asarray(time, float) - self.delay, 0)
        return 1 - (1 + a) * np.exp(-a)

    @property
    def onset(self) -> float:
        return self.delay

    @property
    def max_frequency(self) -> float:
        return 4.36 * self.corner_frequency


@dataclass(frozen=True, eq=False)
class SampledWavelet(Wavelet):
    """A spline through ``values``, which lie ``interval`` seconds apart from ``delay`` on.

    It is 0 before the first sample and keeps the last value after the last.
    """

    values: ArrayLike
    interval: float
    delay: float = 0.0

    def __post_init__(self) -> None:
        _check(self, "interval", "s")
        values = np.array(self.values, float)
        if values.ndim != 1 or values.size < 2 or not np.isfinite(values).all() or not values.any():
            raise ValueError(
                "SampledWavelet needs one row of at least two finite values, not all zero; "
                f"these have shape {values.shape} and {(~np.isfinite(values)).sum()} NaN or inf."
            )
        object.__setattr__(self, "values", values)

    def __call__(self, time: ArrayLike) -> np.ndarray:
        values = np.asarray(self.values)
        position = (np.asarray(time, float) - self.delay) / self.interval
        spline = CubicSpline(np.arange(values.size), values)
        return np.where(position < 0, 0.0, spline(np.clip(position, 0, values.size - 1)))

    @property
    def onset(self) -> float:
        return self.delay

    @property
    def max_frequency(self) -> float:
        rate = np.diff(np.asarray(self.values), prepend=0)
        length = max(4 * rate.size, 1024)
        spectrum = np.abs(np.fft.rfft(rate, length))
        highest = np.flatnonzero(spectrum >= _SPECTRAL_FLOOR * spectrum.max())[-1]
        return float(highest / (length * self.interval))
