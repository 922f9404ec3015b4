"""One trace through a bank of Gaussian filters (Dziewonski, Bloch & Landisman 1969)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft

from seisnb.signal.internal import bridge_gaps

STEP = 0.03  # between the logarithms of neighbouring filters' periods
_OVERSHOOT = 1.5  # a sloping spectrum pulls a filter's output away from its centre
_SAMPLES_PER_PERIOD = 4


@dataclass(frozen=True)
class Spectrum:
    """The low frequencies of a trace, padded so that filtering does not wrap round."""

    values: np.ndarray
    start: float  # s after origin
    length: float  # s, with the padding
    missing: np.ndarray  # (stretch, 2): the times between which there are no samples

    @property
    def frequency(self) -> np.ndarray:
        return np.arange(self.values.size) / self.length

    def with_values(self, values: np.ndarray) -> "Spectrum":
        return replace(self, values=values)

    def faded_in(self, start: float, end: float, longest: float) -> "Spectrum":
        """Silent before ``start`` and whole after ``end``, at periods up to ``longest``."""
        size = fft.next_fast_len(3 * self.values.size, real=True)
        time = self.start + np.arange(size) * self.length / size
        # Fading in a drift would make a step.
        steady = (
            self.values * np.sin(np.pi / 2 * np.clip(3 * self.frequency * longest - 1, 0, 1)) ** 2
        )
        fade = np.sin(np.pi / 2 * np.clip((time - start) / (end - start), 0, 1)) ** 2
        return self.with_values(fft.rfft(fade * fft.irfft(steady, size))[: self.values.size])

    def clear_of_gaps(self, time: np.ndarray, margin: np.ndarray | float = 0) -> np.ndarray:
        after, before = (time + margin)[..., None], (time - margin)[..., None]
        return ~((after > self.missing[:, 0]) & (before < self.missing[:, 1])).any(axis=-1)


def filter_periods(periods: np.ndarray) -> np.ndarray:
    """Centres on a fixed lattice that reaches past both ends of the wanted periods."""
    first, last = np.log([periods.min() / _OVERSHOOT, periods.max() * _OVERSHOOT]) / STEP
    return np.exp(STEP * np.arange(np.floor(first), np.ceil(last) + 1))


def spectrum_of(trace: np.ndarray, start: float, interval: float, centres: np.ndarray) -> Spectrum:
    pad = int(5 * centres[-1] / interval)
    size = fft.next_fast_len(trace.size + 2 * pad, real=True)
    row = np.ascontiguousarray(trace, np.float32)[None]
    padded = bridge_gaps(row, int(centres[-1] / interval), pad, size)[0][0].astype(float)
    length = size * interval
    values = fft.rfft(padded)[: int(2 * length / centres[0])] / size
    edges = np.flatnonzero(np.diff(np.r_[False, np.isfinite(trace), False]))
    missing = np.r_[-np.inf, start + interval * (edges - 0.5), np.inf].reshape(-1, 2)
    return Spectrum(values, start - pad * interval, length, missing)


class Bank:
    """Analytic signals over (filter, time), from filters ``exp(-alpha (f / centre - 1)**2)``."""

    def __init__(self, spectrum: Spectrum, centres: np.ndarray, alpha: float) -> None:
        self.spectrum, self.centres, self.alpha = spectrum, centres, alpha
        gain = np.exp(-alpha * (spectrum.frequency * centres[:, None] - 1) ** 2)
        self._filtered = 2 * gain * spectrum.values
        size = fft.next_fast_len(int(_SAMPLES_PER_PERIOD * spectrum.length / centres[0]))
        self.interval = spectrum.length / size
        self.time = spectrum.start + self.interval * np.arange(size)
        self._signal = fft.ifft(self._filtered, size, norm="forward")
        self.envelope = np.abs(self._signal)

    @property
    def resolution(self) -> np.ndarray:
        """The standard deviation in time (s) of each filter's response to a spike."""
        return self.centres * np.sqrt(2 * self.alpha) / (2 * np.pi)

    @cached_property
    def centroids(self) -> np.ndarray:
        """The period about which each filter's output really lies; never decreasing."""
        power = np.abs(self._filtered) ** 2
        mean = power @ self.spectrum.frequency / power.sum(axis=1)
        return np.maximum.accumulate(np.where(mean > 0, 1 / mean, 0))

    def instantaneous_period(self, filters: np.ndarray, time: np.ndarray) -> np.ndarray:
        frequency = self.spectrum.frequency
        turn = np.exp(2j * np.pi * np.outer(time - self.spectrum.start, frequency))
        terms = self._filtered[filters] * turn
        return 1 / (terms @ frequency / terms.sum(axis=1)).real
