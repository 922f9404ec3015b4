"""Smoothed power in many frequency bands from one Fourier transform per trace.

A band's analytic signal is narrow, so it is transformed back at a rate that fits the band, not
at the trace's rate. That makes a band several times cheaper than the forward transform.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, ndimage

from seisnb._core.machine.jit import kernel
from seisnb._core.ranges import FREQUENCY, OCTAVES, SHORT_TIME
from seisnb.signal.filters import bridge_gaps, zero_phase_gain

_STOP_GAIN = 1e-4
_STEPS_PER_SMOOTHING = 8
_ROWS_PER_TRANSFORM = 16
# After this many reciprocal bandwidths the filter's impulse response is down to about 2%.
_RINGING = 2.0


@dataclass(frozen=True)
class Bands:
    """Centre frequencies (Hz), their width (octaves), and the envelopes' smoothing (s)."""

    centres: tuple[float, ...]
    octaves: float
    smoothing: float

    @classmethod
    def checked(cls, frequencies: ArrayLike, octaves: float, smoothing: float) -> "Bands":
        centres = np.atleast_1d(np.asarray(frequencies, dtype=float))
        positive = centres.ndim == 1 and centres.size and np.all((centres > 0) & (centres < np.inf))
        if not positive or np.unique(centres).size < centres.size:
            raise ValueError(
                f"frequencies must be distinct positive numbers in Hz; got {centres.tolist()}."
            )
        for name, value in (("octaves", octaves), ("smoothing", smoothing)):
            if not 0 < value < np.inf:
                raise ValueError(f"{name} must be a positive number; got {value}.")
        FREQUENCY.check("frequencies", centres)
        OCTAVES.check("octaves", octaves)
        SHORT_TIME.check("smoothing", smoothing)
        return cls(tuple(centres.tolist()), float(octaves), float(smoothing))

    @property
    def low(self) -> np.ndarray:
        return np.array(self.centres) * 2 ** (-self.octaves / 2)

    @property
    def high(self) -> np.ndarray:
        return np.array(self.centres) * 2 ** (self.octaves / 2)

    @property
    def width(self) -> np.ndarray:
        return self.high - self.low

    @property
    def reach(self) -> np.ndarray:
        """Seconds on either side of a time that its envelope depends on."""
        return self.smoothing / 2 + _RINGING / self.width

    def measurable(self, rates: np.ndarray) -> np.ndarray:
        """(record, band): whether the whole band is below each Nyquist frequency."""
        return self.high < rates[:, None] / 2


class FilterBank:
    """Zero-phase Butterworth bands for traces of ``count`` samples, ``interval`` s apart."""

    def __init__(self, bands: Bands, count: int, interval: float) -> None:
        self.bands, self.interval = bands, interval
        wanted = bands.smoothing / _STEPS_PER_SMOOTHING / interval
        self.hop = fft.prev_fast_len(max(1, min(count, round(wanted))), real=True)
        self.step = self.hop * interval
        self.steps = -(-count // self.hop)
        self._reach = min(int(2 * _RINGING / bands.width.min() / interval) + 1, count)
        self._lead_steps = -(-self._reach // self.hop)
        self._all_steps = fft.next_fast_len(self.steps + 2 * self._lead_steps, real=True)
        self._length = self._all_steps * self.hop
        self._filters = [self._design(*edges) for edges in zip(bands.low, bands.high, strict=True)]
        half = bands.smoothing / self.step / 2
        offsets = np.arange(-min(int(half + 0.5), self.steps), min(int(half + 0.5), self.steps) + 1)
        boxcar = np.clip(half + 0.5 - np.abs(offsets), 0, 1)
        self._boxcar = boxcar / boxcar.sum()

    def _design(self, low: float, high: float) -> tuple[slice, np.ndarray, np.ndarray, int] | None:
        """A band's part of the spectrum, its gains and frequencies, and its samples per step."""
        if high >= 0.5 / self.interval:
            return None
        frequency = fft.rfftfreq(self._length, self.interval)
        gain = zero_phase_gain(frequency, 1 / self.interval, low, high)
        gain = (gain - _STOP_GAIN) / (1 - _STOP_GAIN)
        passed = np.flatnonzero(gain > 0)
        if not passed.size:
            return None
        part = slice(passed[0], passed[-1] + 1)
        per_step = fft.next_fast_len(-(-passed.size // self._all_steps))
        # Shift so that each group of samples is centred on its step's time.
        shift = self.step * (1 / per_step - 1) / 2
        weights = gain[part] * np.exp(2j * np.pi * frequency[part] * shift) * 2 / self._length
        return part, weights.astype(np.complex64), frequency[part].astype(np.float32), per_step

    def power(self, rows: np.ndarray, *, moment: bool = False) -> np.ndarray:
        """Smoothed squared envelopes, as (row, band, quantity, step); NaN at missing samples.

        Quantity 0 is power. With ``moment``, quantity 1 is power times instantaneous frequency.
        """
        out = np.full((len(rows), len(self._filters), 1 + moment, self.steps), np.nan)
        for start in range(0, len(rows), _ROWS_PER_TRANSFORM):
            batch = slice(start, start + _ROWS_PER_TRANSFORM)
            self._fill(np.ascontiguousarray(rows[batch], dtype=np.float32), out[batch])
        return out

    def _fill(self, rows: np.ndarray, out: np.ndarray) -> None:
        whole, _ = bridge_gaps(rows, self._reach, self._lead_steps * self.hop, self._length)
        spectrum = fft.rfft(whole)
        kept = slice(self._lead_steps, self._lead_steps + self.steps)
        for band, design in enumerate(self._filters):
            if design is None:
                continue
            part, weights, frequency, per_step = design
            passed = spectrum[:, part] * weights
            size = per_step * self._all_steps
            analytic = other = fft.ifft(passed, size, norm="forward")
            for quantity in range(out.shape[2]):
                if quantity:
                    other = fft.ifft(passed * frequency, size, norm="forward")
                power = _mean_products(analytic, other, per_step)
                out[:, band, quantity] = ndimage.correlate1d(power, self._boxcar)[:, kept]
        missing = ~np.isfinite(rows[:, :: self.hop])
        np.copyto(out, np.nan, where=missing[:, None, None, :])


@lru_cache(maxsize=8)
def filter_bank(bands: Bands, count: int, interval: float) -> FilterBank:
    """A filter bank, designed once for all the blocks that need it."""
    return FilterBank(bands, count, interval)


@kernel
def _mean_products(first: np.ndarray, second: np.ndarray, group: int) -> np.ndarray:
    """Re(conj(first) second), averaged over groups of samples, in double precision."""
    out = np.empty((first.shape[0], first.shape[1] // group))
    for r in range(out.shape[0]):
        for step in range(out.shape[1]):
            total = 0.0
            for i in range(step * group, (step + 1) * group):
                a, b = first[r, i], second[r, i]
                total += np.float64(a.real) * b.real + np.float64(a.imag) * b.imag
            out[r, step] = total / group
    return out
