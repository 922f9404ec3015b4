"""Undo the error of second-order time stepping (Koene et al. 2018, Geophys. J. Int. 213).

Leapfrog treats a frequency w exactly as the true equations treat (2/dt) sin(w dt/2). So the
wavelet's spectrum is moved to the frequencies that will act like its own, and the records' are
moved back. Frequencies here are in radians per step. Both moves leave the ``pivot`` step as it is,
and stretch time away from it.
"""

import numpy as np
from scipy import fft, sparse
from scipy.special import erfc, i0

_KERNEL_WIDTH = 8
_KERNEL_SHAPE = 2.34 * _KERNEL_WIDTH
_PASSED, _STOPPED = 1.2, 1.85  # no resolved wave is above the first; the map is singular at 2
TRACES_AT_ONCE = 2**22  # in samples


def overrun(steps: int, steps_per_sample: float = 1.0) -> int:
    """Extra steps over which a record can fade out without touching its last wanted sample."""
    return int(np.ceil(max(16 + 2 * steps ** (1 / 3), 20 * steps_per_sample)))


def _fade(count: int, fading: int) -> np.ndarray:
    return 0.5 * erfc((np.arange(count) - (count - 0.45 * fading)) * 6.5 / fading)


def _low_pass(frequency: np.ndarray, passed: float, stopped: float) -> np.ndarray:
    return 0.5 * erfc((frequency - (passed + stopped) / 2) * 5.5 / (stopped - passed))


def _spectrum_at(samples: np.ndarray, frequency: np.ndarray) -> np.ndarray:
    """The Fourier sum of (sample, trace) at any frequencies, by Kaiser-Bessel gridding."""
    count = len(samples)
    length, centre = fft.next_fast_len(2 * count + 2 * _KERNEL_WIDTH), count // 2
    lag = np.arange(count) - centre
    root = np.sqrt(_KERNEL_SHAPE**2 - (np.pi * _KERNEL_WIDTH * lag / length) ** 2)
    padded = np.zeros((length, samples.shape[1]))
    padded[lag] = samples * (root / np.sinh(root) / _KERNEL_WIDTH)[:, None]
    position = frequency * length / (2 * np.pi)
    bins = (
        np.floor(position).astype(int)[:, None] + np.arange(_KERNEL_WIDTH) + 1 - _KERNEL_WIDTH // 2
    )
    inside = np.maximum(1 - (2 * (bins - position[:, None]) / _KERNEL_WIDTH) ** 2, 0)
    gridding = sparse.csr_array(
        (
            i0(_KERNEL_SHAPE * np.sqrt(inside)).ravel(),
            (bins % length).ravel(),
            np.arange(0, bins.size + 1, _KERNEL_WIDTH),
        ),
        shape=(frequency.size, length),
    )
    return (gridding @ fft.fft(padded, axis=0)) * np.exp(-1j * frequency * centre)[:, None]


def predistort(wavelets: np.ndarray, fading: int, pivot: float) -> np.ndarray:
    """The signals to inject at half steps, from (step, wavelet) with ``fading`` spare steps."""
    count = len(wavelets)
    length = fft.next_fast_len(2 * count, real=True)
    stepped = 2 * np.pi * fft.rfftfreq(length)
    true = 2 * np.sin(stepped / 2)
    spectrum = _spectrum_at(wavelets * _fade(count, fading)[:, None], true)
    factor = _low_pass(true, _PASSED, _STOPPED) * np.exp(
        1j * (stepped / 2 + (true - stepped) * pivot)
    )
    return fft.irfft(spectrum * factor[:, None], length, axis=0)[:count]


def restore(
    records: np.ndarray,
    first_step: float,
    fading: int,
    *,
    pivot: float,
    start: float,
    interval: float,
    count: int,
) -> np.ndarray:
    """True seismograms (sample, trace) at steps ``start + n * interval``, for ``count`` samples.

    ``records`` (step, trace) begin at ``first_step`` and end with ``fading`` spare steps.
    """
    length = fft.next_fast_len(int(np.ceil((2.7 * len(records) + start) / interval)), real=True)
    stopped = min(_STOPPED, np.pi / interval)
    true = 2 * np.pi * fft.rfftfreq(length, interval)
    true = true[true < stopped]
    stepped = 2 * np.arcsin(true / 2)
    factor = _low_pass(true, min(_PASSED, 0.6 * stopped), stopped) / interval
    factor = factor * np.exp(1j * (true * (start - pivot) - stepped * (first_step - pivot)))
    fade = _fade(len(records), fading)[:, None]
    restored = np.empty((count, records.shape[1]), np.float32)
    batch = max(1, TRACES_AT_ONCE // max(length, 2 * len(records)))
    for first in range(0, records.shape[1], batch):
        traces = slice(first, first + batch)
        spectrum = _spectrum_at(records[:, traces] * fade, stepped) * factor[:, None]
        restored[:, traces] = fft.irfft(spectrum, length, axis=0)[:count]
    return restored
