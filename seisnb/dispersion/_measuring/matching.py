"""Phase-matched filtering (Herrin & Goforth 1977): keep one mode, and drop the rest."""

import numpy as np
from scipy import fft
from scipy.integrate import cumulative_trapezoid

from seisnb.dispersion._measuring.bank import Spectrum

_KEPT, _FADED = 1.5, 3.0  # periods from the compressed pulse
_BAND_STEP = 0.35  # in ln(period)
_MARGIN = 1.5  # how far beyond its curve's periods a mode is kept


def matched(spectrum: Spectrum, periods: np.ndarray, arrivals: np.ndarray) -> Spectrum:
    """Compress the mode that arrives at these times to a pulse, cut that out, and spread it again.

    The cut is a few periods wide in every band. ``periods`` increase.
    """
    frequency = spectrum.frequency
    delay = np.interp(frequency, 1 / periods[::-1], arrivals[::-1]) - spectrum.start
    advance = np.exp(2j * np.pi * cumulative_trapezoid(delay, frequency, initial=0))
    log_period = -np.log(np.maximum(frequency, 1e-12))
    low, high = np.log([periods[0] / _MARGIN, periods[-1] * _MARGIN])
    centres = np.arange(low, high + _BAND_STEP, _BAND_STEP)[:, None]
    # Neighbouring bands add up to one.
    bands = np.cos(np.pi / 2 * np.clip((log_period - centres) / _BAND_STEP, -1, 1)) ** 2
    size = fft.next_fast_len(2 * frequency.size)
    lag = np.abs(fft.fftfreq(size, 1 / spectrum.length)) / np.exp(centres)
    gate = np.cos(np.pi / 2 * np.clip((lag - _KEPT) / (_FADED - _KEPT), 0, 1)) ** 2
    # Gating the whole pulse for each band, and not each band's own, leaves a spike unchanged.
    pulses = fft.fft(gate * fft.ifft(spectrum.values * advance, size))[:, : frequency.size]
    return spectrum.with_values((bands * pulses).sum(axis=0) / advance)
