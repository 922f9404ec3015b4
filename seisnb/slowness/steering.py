"""The slant stack itself. A delay is a phase factor, so each frequency is one matrix product."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import fft

from seisnb._core.machine.blas import serial_blas


def padded_length(samples: int, interval: float, margin: float) -> int:
    """A transform's length, with ``margin`` seconds of zeros so that no shift wraps round."""
    return fft.next_fast_len(samples + int(np.ceil(margin / interval)) + 1, real=True)


@serial_blas()
def steer(
    spectra: np.ndarray, frequencies: np.ndarray, delays: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """Sum (frequency, batch, point) to (frequency, batch, slowness).

    Each point is weighted, and advanced by ``delays`` (point, slowness). Frequencies are even.
    """
    mirrored = np.allclose(delays[::-1], -delays, rtol=0, atol=1e-9 * np.abs(delays).max())
    if mirrored and np.allclose(weights[::-1], weights, rtol=1e-9, atol=0):
        return _steer_pairs(spectra, frequencies, delays, weights)
    stacks = np.empty((*spectra.shape[:2], delays.shape[1]), np.complex64)
    turned = _phases(frequencies, delays, weights[:, None])
    for spectrum, phases, stack in zip(spectra, turned, stacks, strict=False):
        np.matmul(spectrum, phases, out=stack)
    return stacks


def _phases(
    frequencies: np.ndarray, delays: np.ndarray, weights: np.ndarray
) -> Iterator[np.ndarray]:
    phases = weights * np.exp(2j * np.pi * frequencies[0] * delays)
    turn = np.exp(2j * np.pi * np.ptp(frequencies[:2]) * delays)
    while True:
        yield phases.astype(np.complex64, order="C")
        phases *= turn  # far cheaper than an exponential, and exact enough in double precision


def _steer_pairs(
    spectra: np.ndarray, frequencies: np.ndarray, delays: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """Half the work for a symmetric array: a mirrored pair's sum takes the cosine of its phase,
    and its difference the sine."""
    count, batch, points = spectra.shape
    pairs = (points + 1) // 2
    shares = weights[:pairs].copy()
    shares[-1] /= 1 + points % 2  # a middle point is its own mirror
    stacks = np.empty((count, delays.shape[1], batch), np.complex64)
    folded = np.empty((pairs, 2, batch), np.complex64)
    rows = folded.view(np.float32).reshape(2 * pairs, -1)
    turned = _phases(frequencies, np.ascontiguousarray(delays[:pairs].T), shares)
    for spectrum, phases, stack in zip(spectra.swapaxes(1, 2), turned, stacks, strict=False):
        np.add(spectrum[:pairs], spectrum[::-1][:pairs], out=folded[:, 0])
        np.subtract(spectrum[:pairs], spectrum[::-1][:pairs], out=folded[:, 1])
        folded[:, 1] *= 1j
        np.matmul(phases.view(np.float32), rows, out=stack.view(np.float32))
    return stacks.swapaxes(1, 2)


def steer_grid(
    spectra: np.ndarray,
    frequencies: np.ndarray,
    delays: Sequence[np.ndarray],
    weights: Sequence[np.ndarray],
) -> np.ndarray:
    """`steer` along each of the last axes in turn, which a rectangular array allows."""
    first = spectra.ndim - len(delays)
    for delay, weight in zip(delays, weights, strict=True):
        points = np.moveaxis(spectra, first, -1)
        rows = points.reshape(len(points), -1, points.shape[-1])
        spectra = steer(rows, frequencies, delay, weight).reshape(*points.shape[:-1], -1)
    return spectra
