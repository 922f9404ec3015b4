"""The slant stack itself. A delay is a phase factor, so each frequency is one matrix product."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from seisnb.runtime.blas import serial_blas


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
    stacks = np.empty((*spectra.shape[:2], delays.shape[1]), np.complex64)
    phases = weights[:, None] * np.exp(2j * np.pi * frequencies[0] * delays)
    turn = np.exp(2j * np.pi * np.ptp(frequencies[:2]) * delays)
    for spectrum, stack in zip(spectra, stacks, strict=True):
        np.matmul(spectrum, phases.astype(np.complex64), out=stack)
        phases *= turn  # far cheaper than an exponential, and exact enough in double precision
    return stacks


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
        rows = np.ascontiguousarray(points).reshape(len(points), -1, points.shape[-1])
        spectra = steer(rows, frequencies, delay, weight).reshape(*points.shape[:-1], -1)
    return spectra
