"""Samples at other times, by windowed-sinc interpolation."""

from functools import cache

import numpy as np
from scipy import special

from seisnb._core.machine.jit import kernel

_CROSSINGS = 32  # on each side
_KAISER = 9.0  # 90 dB
_FINENESS = 2048
# When the rate falls, this cut-off passes 0.8 of the new Nyquist frequency and stops all above it.
_CUT_OFF = 0.9
ON_SAMPLE = 2e-4  # of a sample: a shift that changes nothing by more than 0.06%


def resample(samples: np.ndarray, first: float, step: float, count: int) -> np.ndarray:
    """Values at the fractional indices ``first + step * arange(count)``."""
    start = round(first)
    if abs(first - start) + abs(step - 1) * count < ON_SAMPLE:
        return samples[start : start + count]
    if step != 1:
        return resample_at(samples, first + step * np.arange(count), step)
    mean, whole = samples.mean(), int(np.floor(first))  # one set of weights serves every sample
    padded = np.pad(samples - mean, _CROSSINGS + 2, "reflect", reflect_type="odd")
    weights = _window(np.arange(1 - _CROSSINGS, _CROSSINGS + 1) - (first - whole))
    return _slide(padded[whole + 3 : whole + 2 + count + weights.size], weights) + mean


def resample_at(samples: np.ndarray, indices: np.ndarray, step: float) -> np.ndarray:
    """Values at fractional indices that are about ``step`` apart."""
    band = _CUT_OFF / step if step > 1.001 else 1.0
    reach, mean = int(_CROSSINGS / band) + 2, samples.mean()
    padded = np.pad(samples - mean, reach, "reflect", reflect_type="odd")
    return _interpolate(padded, indices + reach, band, _table()) + mean


def _window(x: np.ndarray) -> np.ndarray:
    inside = np.clip(1 - (x / _CROSSINGS) ** 2, 0, None)
    return np.sinc(x) * special.i0(_KAISER * np.sqrt(inside)) / special.i0(_KAISER) * (inside > 0)


@cache
def _table() -> np.ndarray:
    return _window(np.arange((_CROSSINGS + 2) * _FINENESS) / _FINENESS)


@kernel
def _slide(samples: np.ndarray, weights: np.ndarray) -> np.ndarray:
    out = np.zeros(samples.size - weights.size + 1)
    for start in range(0, out.size, 1024):
        part = out[start : start + 1024]
        for k in range(weights.size):
            source, weight = samples[start + k :], weights[k]
            for i in range(part.size):
                part[i] += weight * source[i]
    return out


@kernel
def _interpolate(
    samples: np.ndarray, indices: np.ndarray, band: float, table: np.ndarray
) -> np.ndarray:
    out = np.empty(indices.size)
    reach = _CROSSINGS / band
    for i in range(indices.size):
        centre, total = indices[i], 0.0
        for j in range(int(centre - reach) + 1, int(centre + reach) + 1):
            x = abs(j - centre) * band * _FINENESS
            k = int(x)
            total += samples[j] * (table[k] + (x - k) * (table[k + 1] - table[k]))
        out[i] = total * band
    return out
