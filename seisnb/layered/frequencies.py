"""The frequencies to compute, and the way back to time.

Frequencies have an imaginary part, which damps the records so that what comes after the Fourier
period does not wrap round into it. The damping is undone in time (Bouchon 1981).
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.special import erfc

from seisnb._core.machine.limits import check_room
from seisnb.earth import Wavelet

_DAMPING = np.log(1e4)  # over one period
_PADDING = 1.5  # the period, in records
_EMPTY = 0.01  # of the peak of far-field velocity
_STOP = 1.3  # the low-pass filter's stop band, over its pass band
_EDGE_WIDTHS = 6.6
_REACH = 2.5  # times the wavelet's max_frequency, for spectra with a long tail
_TRANSFORM_BYTES = 4500  # for each period of max_frequency, while the wavelet is transformed


@dataclass(frozen=True)
class Frequencies:
    omega: np.ndarray  # rad/s, complex
    spectrum: np.ndarray  # of the filtered wavelet
    interval: float  # s
    length: int  # samples in the period

    @property
    def damping(self) -> float:
        return float(-self.omega[0].imag)

    def to_time(self, response: np.ndarray, count: int) -> np.ndarray:
        """The first ``count`` samples of the motion whose impulse response is (..., omega)."""
        damped = fft.irfft(response * self.spectrum, self.length)[..., :count]
        return damped * np.exp(self.damping * self.interval * np.arange(count)) / self.interval


def highest_frequency(wavelet: Wavelet, sampling_rate: float) -> float:
    """Where (Hz) the computed band ends: soon after the wavelet's does, or at Nyquist's limit."""
    reach = _REACH * wavelet.max_frequency
    step = 1 / (8 * reach)
    samples = wavelet(wavelet.onset + step * np.arange(-2, 2**15))
    spectrum = np.abs(fft.rfft(np.diff(samples, 2) * np.hanning(2**16)[2**15 :]))
    passed = fft.rfftfreq(2**15, step)[spectrum >= _EMPTY * spectrum.max()][-1]
    return min(_STOP * max(passed, wavelet.max_frequency), reach, sampling_rate / 2)


def choose_frequencies(
    wavelet: Wavelet, highest: float, sampling_rate: float, count: int, derivative: int
) -> Frequencies:
    """For ``count`` samples of displacement, or of its ``derivative``."""
    stopped = 2 * np.pi * highest
    width = stopped * (1 - 1 / _STOP) / _EDGE_WIDTHS
    ringing = 9 / width * sampling_rate  # the filter's precursor must wrap into the padding
    padded = max(_PADDING * count, count + ringing)
    _check_size(padded / sampling_rate, highest, wavelet)
    length = fft.next_fast_len(int(padded) + 1, real=True)
    period = length / sampling_rate
    omega = (2 * np.pi * np.arange(int(highest * period) + 1) - 1j * _DAMPING) / period
    low_pass = 0.5 * erfc((omega - stopped) / width + _EDGE_WIDTHS / 2)
    spectrum = _transform(wavelet, omega, period) * low_pass * (1j * omega) ** derivative
    return Frequencies(omega, spectrum, 1 / sampling_rate, length)


def _check_size(period: float, highest: float, wavelet: Wavelet) -> None:
    check_room(
        _TRANSFORM_BYTES * wavelet.max_frequency * period,
        f"{highest * period:,.0f} frequencies, for {period:.3g} s of a wavelet that begins at "
        f"{wavelet.onset:.3g} s and reaches {wavelet.max_frequency:.3g} Hz,",
        "Shorten the duration, or use a slower wavelet.",
    )


def _transform(wavelet: Wavelet, omega: np.ndarray, period: float) -> np.ndarray:
    """The Fourier integral, over enough periods for the damping to end a step."""
    periods = 3
    count = fft.next_fast_len(int(32 * wavelet.max_frequency * period) + 2 * omega.size, real=True)
    time = period / count * np.arange(periods * count)
    damped = wavelet(wavelet.onset + time) * np.exp(omega[0].imag * time)
    folded = fft.rfft(damped.reshape(periods, count).sum(axis=0))[: omega.size]
    return folded * period / count * np.exp(-1j * omega * wavelet.onset)
