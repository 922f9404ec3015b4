"""Remove a response from one run of samples, without tapering any of them."""

from functools import lru_cache, partial

import numpy as np
from scipy import fft

from seisnb._core.machine.jit import kernel
from seisnb.data.archive.channels.responses import Response

PreFilter = tuple[float, float, float, float]

_EXACT, _CUT = 1e-2, 1e-3  # of the flat band's gain: corrected above one, removed below the other
_TOP = 0.9  # of the Nyquist frequency
_PADDING = 0.1
_HISTORY, _POLES = 1024, 48
_LONGEST_CACHED = 100_000


def correct(
    samples: np.ndarray, rate: float, response: Response, order: int, pre_filter: PreFilter | None
) -> np.ndarray:
    """The ``order``-th derivative of displacement, in SI units.

    A taper would bend the decay of a late coda. The run is continued beyond its ends instead, and
    only the continuations are faded. Linear prediction keeps the run's own spectrum; a mirror image
    adds long periods, which a short-period sensor's inverse then magnifies.
    """
    if response.is_flat and response.order == order and pre_filter is None:
        return (samples - samples.mean()) / response.gain[0].real
    count = samples.size
    pad = max(1, int(_PADDING * count))
    length = fft.next_fast_len(count + 2 * pad, real=True)
    shapes = _shapes if count < _LONGEST_CACHED else _shapes.__wrapped__
    ramp, fits, fade = shapes(count, pad)
    padded = np.zeros(length)
    body = padded[:count]
    offset, slope = np.einsum("ij,j", fits, samples)
    np.multiply(ramp, -slope, out=body)
    body += samples
    body -= offset
    padded[count : count + pad] = _predict(body[-_HISTORY:].copy(), pad) * fade
    padded[-pad:] = (_predict(body[:_HISTORY][::-1].copy(), pad) * fade)[::-1]
    design = _inverse if length < _LONGEST_CACHED else _inverse.__wrapped__
    spectrum = fft.rfft(padded, overwrite_x=True)
    spectrum *= design(response, length, rate, order, pre_filter)
    return fft.irfft(spectrum, length, overwrite_x=True)[:count]


@partial(kernel, fastmath=True)
def _predict(past: np.ndarray, count: int) -> np.ndarray:
    """The next ``count`` samples, from an autoregression fitted by Burg's method."""
    forward, backward = past.copy(), past.copy()
    weights = np.zeros(_POLES + 1)
    weights[0], order, total = 1.0, 0, 0.0
    while order < min(_POLES, past.size // 4):
        ahead, cross, energy = forward[order + 1 :], 0.0, 0.0
        for i in range(ahead.size):
            cross += ahead[i] * backward[i]
            energy += ahead[i] ** 2 + backward[i] ** 2
        total = max(total, energy)
        if energy <= 1e-10 * total:  # all that is left to fit is rounding
            break
        reflection, order = -2 * cross / energy, order + 1
        for i in range(ahead.size):
            one, other = ahead[i], backward[i]
            ahead[i], backward[i] = one + reflection * other, other + reflection * one
        for i in range(order // 2 + 1):
            one, other = weights[i], weights[order - i]
            weights[i], weights[order - i] = one + reflection * other, other + reflection * one
    series, taps, limit = np.zeros(order + count), np.zeros(order), 0.0
    for i in range(order):
        series[i], taps[i] = past[past.size - order + i], -weights[order - i]
    for value in past:
        limit = max(limit, 2 * abs(value))
    for i in range(count):
        recent, value = series[i:], 0.0
        for k in range(order):
            value += taps[k] * recent[k]
        series[order + i] = min(max(value, -limit), limit) if abs(value) > 1e-30 * limit else 0.0
    return series[order:]


@lru_cache(maxsize=8)
def _shapes(count: int, pad: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A ramp, the weights that give a run's offset and slope, and the fade of a continuation.

    The fit is weighted towards the middle, so that a cycle cut off at an end does not tilt it.
    """
    ramp = np.arange(count) - (count - 1) / 2
    bell = np.cos(np.pi * ramp / count) ** 2
    fits = np.array([bell / bell.sum(), bell * ramp / (bell * ramp**2).sum()])
    return ramp, fits, _rise(np.arange(pad, 0, -1), 0, pad + 1)


def _rise(x: np.ndarray, low: float, high: float) -> np.ndarray:
    """Half a cosine, from 0 at ``low`` to 1 at ``high``."""
    share = ((x - low) / (high - low)).clip(0, 1)
    rising = (share > 0) & (share < 1)
    share[rising] = 0.5 - 0.5 * np.cos(np.pi * share[rising])
    return share


@lru_cache(maxsize=384)
def _inverse(
    response: Response, length: int, rate: float, order: int, pre_filter: PreFilter | None
) -> np.ndarray:
    frequency = fft.rfftfreq(length, 1 / rate)[1:]
    s = 2j * np.pi * frequency
    native, level, _ = response.flat_band(rate)
    gain = response.at(frequency) * s ** (response.order - native)
    relative = np.maximum(np.abs(gain) / level, 1e-30)
    if pre_filter:
        weight = _rise(frequency, *pre_filter[:2]) * _rise(frequency, pre_filter[3], pre_filter[2])
        weight *= np.minimum(relative / _CUT, 1)  # a water level
    else:
        weight = _rise(np.log(relative), np.log(_CUT), np.log(_EXACT))
        weight *= _rise(frequency, rate / 2, _TOP * rate / 2)
        if order < native:  # integration turns the slightest offset into a drift
            weight *= _rise(frequency, frequency[0], 3 * frequency[0])
    inverse = np.zeros(frequency.size + 1, np.complex64)
    np.divide(weight * s ** (order - native), gain, out=inverse[1:], where=relative > 1e-30)
    return inverse
