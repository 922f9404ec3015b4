"""Plausible ranges of the arguments that the measurements share."""

import numpy as np
from numpy.typing import ArrayLike

from seisnb._core.ranges import VELOCITY, Range, Slip, in_units

IN_MILLISECONDS = in_units("milliseconds", 1e-3)
IN_PERCENT = in_units("per cent", 1e-2)
WRONG_SIGN = Slip("the opposite sign", np.negative)

WAVE_SPEED = Range(0.01, VELOCITY.high, "km/s", VELOCITY.slips)
FRACTION = Range(0, 1, "", (IN_PERCENT,))
FREQUENCY = Range(0, 1e4, "Hz")
SAMPLING_RATE = Range(0.5, 1e5, "Hz", (Slip("an interval in s", np.reciprocal),))
OCTAVES = Range(0, 12, "octaves")
SNR = Range(0, np.inf)
SHORT_TIME = Range(0, 900, "s", (IN_MILLISECONDS,))  # of a smoothing, a margin or one phase
LONG_TIME = Range(0, 9000, "s", (IN_MILLISECONDS,))  # of a coda, or a stretch of noise


def check_below_nyquist(frequencies: ArrayLike, interval: float) -> None:
    """Refuse frequencies of which none can be measured in samples ``interval`` s apart."""
    values, nyquist = np.atleast_1d(np.asarray(frequencies, float)), 0.5 / interval
    if values.min() > nyquist:
        raise ValueError(
            f"All the frequencies are above the Nyquist frequency, {nyquist:g} Hz; got "
            f"{values.min():g} Hz and up. If they are periods in s, pass their reciprocals."
        )
