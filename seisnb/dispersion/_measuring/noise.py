"""The noise that each filter of a bank passes."""

import numpy as np
from scipy import fft
from scipy.signal import detrend
from scipy.signal.windows import tukey

from seisnb.dispersion._measuring.bank import Bank, Spectrum

_MEDIAN_TO_RMS = 1 / np.sqrt(np.log(2))  # of a Rayleigh distribution; stray arrivals hardly move it
_FADE = 1.0  # of the longest period, at each end of a stretch


def noise_level(
    trace: np.ndarray,
    start: float,
    interval: float,
    waves: tuple[float, float],
    centres: np.ndarray,
    alpha: float,
) -> np.ndarray:
    """Each filter's rms envelope outside the times ``waves``; NaN if no stretch lasts its period.

    The waves are cut out first, because the filters would spread them over several periods.
    """
    time = start + interval * np.arange(trace.size)
    quiet = np.isfinite(trace) & ((time < waves[0]) | (time > waves[1]))
    stretches = np.flatnonzero(np.diff(np.r_[False, quiet, False])).reshape(-1, 2)
    stretches = stretches[np.diff(stretches)[:, 0] * interval >= centres[0]]
    if not stretches.size:
        return np.full(centres.size, np.nan)
    size = fft.next_fast_len(trace.size + int(10 * centres[-1] / interval), real=True)
    weight, samples = np.zeros((2, size))
    for first, last in stretches:
        periods = (last - first) * interval / centres[-1]
        weight[first:last] = tukey(last - first, min(2 * _FADE / periods, 1))
        # A line through a short stretch would take its longest periods with it.
        level = detrend(
            trace[first:last].astype(float), type="linear" if periods > 2 else "constant"
        )
        samples[first:last] = weight[first:last] * level
    length = size * interval
    count = int(2 * length / centres[0])
    spectrum = Spectrum(fft.rfft(samples)[:count] / size, start, length, np.empty((0, 2)))
    bank = Bank(spectrum, centres, alpha)
    # The share of each filter's power that falls on the noise, and not on the cut.
    blur = np.exp(-((np.pi * bank.resolution[:, None] * spectrum.frequency) ** 2))
    power = fft.rfft(weight**2)[:count] / size
    share = fft.irfft(blur * power, bank.time.size, norm="forward")
    inside = np.interp((bank.time - start) / interval, np.arange(size), weight) > 0.5
    rms = np.median(bank.envelope[:, inside] / np.sqrt(share[:, inside]), axis=1)
    # A stretch as short as the filter has one value of the envelope, which is its own rms.
    independent = np.maximum(inside.sum() * bank.interval / (2.5 * bank.resolution), 1)
    rms *= _MEDIAN_TO_RMS ** (1 - 1 / independent)
    return np.where(centres <= np.diff(stretches).max() * interval, rms, np.nan)


def noise_limit(bank: Bank) -> np.ndarray:
    """The most that the noise can be: the level of the whole record, waves and all."""
    inside = bank.spectrum.clear_of_gaps(bank.time)
    return _MEDIAN_TO_RMS * np.median(bank.envelope[:, inside], axis=1)
