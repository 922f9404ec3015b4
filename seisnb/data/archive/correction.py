"""Remove a response from one run of samples, without tapering any of them."""

from functools import lru_cache

import numpy as np
from scipy import fft

from seisnb.data.archive.responses import Response

PreFilter = tuple[float, float, float, float]

_EXACT, _CUT = 1e-2, 1e-3  # of the flat band's gain: corrected above one, removed below the other
_TOP = 0.9  # of the Nyquist frequency
_PADDING = 0.1
_LONGEST_CACHED = 100_000


def correct(
    samples: np.ndarray, rate: float, response: Response, order: int, pre_filter: PreFilter | None
) -> np.ndarray:
    """The ``order``-th derivative of displacement, in SI units.

    A taper would bend the decay of a late coda. The run is mirrored beyond its ends instead, and
    only the mirror images are faded.
    """
    if response.is_flat and response.order == order and pre_filter is None:
        return (samples - samples.mean()) / response.gain[0].real
    count = samples.size
    pad = max(1, int(_PADDING * count))
    length = fft.next_fast_len(count + 2 * pad, real=True)
    ramp, fade = _shapes(count, pad) if count < _LONGEST_CACHED else _shapes.__wrapped__(count, pad)
    padded = np.zeros(length)
    body = padded[:count]
    np.subtract(samples, samples.mean(), out=body)
    body -= np.einsum("i,i", ramp, body) * ramp
    padded[count : count + pad] = body[-2 : -pad - 2 : -1] * fade
    padded[-pad:] = (body[1 : pad + 1] * fade)[::-1]
    design = _inverse if length < _LONGEST_CACHED else _inverse.__wrapped__
    spectrum = fft.rfft(padded, overwrite_x=True)
    spectrum *= design(response, length, rate, order, pre_filter)
    return fft.irfft(spectrum, length, overwrite_x=True)[:count]


@lru_cache(maxsize=8)
def _shapes(count: int, pad: int) -> tuple[np.ndarray, np.ndarray]:
    """A linear trend of unit norm, and the fade of a mirror image."""
    ramp = np.arange(count) - (count - 1) / 2
    return ramp / np.sqrt((ramp**2).sum()), _rise(np.arange(pad, 0, -1), 0, pad + 1)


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
    native, level = _flat_band(response, rate)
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


def _flat_band(response: Response, rate: float) -> tuple[int, float]:
    """The derivative to which the sensor is flat over the most octaves, and its gain there.

    Judging a weak response in these units, not the output's, spares an accelerometer's long
    periods and a seismometer's short ones.
    """
    if response.is_flat:
        return response.order, abs(response.gain[0])
    frequency = np.geomspace(1e-4 * rate, 0.4 * rate, 100)
    known = np.interp(frequency, response.frequency, np.abs(response.gain))
    gains = [known * (2 * np.pi * frequency) ** (response.order - native) for native in range(3)]
    native = max((1, 2, 0), key=lambda n: np.count_nonzero(gains[n] > 0.7 * gains[n].max()))
    return native, gains[native].max()
