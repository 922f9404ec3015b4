"""A source for simulated codas, which gives every band the same weight."""

import numpy as np
from scipy import fft
from scipy.signal.windows import tukey

from seisnb._core.ranges import FREQUENCY
from seisnb.earth import SampledWavelet

_SAMPLES_PER_CYCLE = 20  # at the highest frequency
_CYCLES = 2.0  # of the lowest frequency, on each side of time 0
_FLAT_TO = 0.85  # of the highest frequency


def white_wavelet(band: tuple[float, float], *, dimensions: int = 2) -> SampledWavelet:
    """A moment history, centred on time 0, whose far-field velocity is white across ``band`` (Hz).

    The spectrum is flat from the lowest frequency to 85% of the highest, and zero above the
    highest, so the grid need resolve nothing more. A Ricker or Gaussian wavelet would tilt the
    spectrum inside each band, and so bias ``qe``. ``dimensions`` is 2 for a line source, or 3.
    """
    if len(band) != 2 or not 0 < 2 * band[0] <= band[1] < np.inf:
        raise ValueError(f"band must be (lowest, highest) in Hz, an octave or more; got {band}.")
    FREQUENCY.check("band", band)
    if dimensions not in (2, 3):
        raise ValueError(f"dimensions must be 2 or 3; got {dimensions}.")
    lowest, highest = band
    interval = 1 / (_SAMPLES_PER_CYCLE * highest)
    half = round(_CYCLES / lowest / interval)
    f = fft.rfftfreq(16 * half, interval)[1:]
    ramps = np.interp(f, [lowest / 3, lowest, _FLAT_TO * highest, highest], [0, 1, 1, 0])
    spectrum = np.sin(np.pi / 2 * ramps) ** 2 * f ** (-(dimensions + 1) / 2)
    pulse = np.roll(fft.irfft(np.r_[0, spectrum]), half)[: 2 * half + 1] * tukey(2 * half + 1, 0.5)
    return SampledWavelet(pulse / pulse.max(), interval, -half * interval)
