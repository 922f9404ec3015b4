"""Plausible ranges of physical arguments, and the slips of the hand that fall outside them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seisnb._core.magnitude import magnitude_of, moment_of


class Slip(NamedTuple):
    """A way to get a value wrong. ``undo`` gives the value that was meant."""

    looks_like: str
    undo: Callable[[Any], Any]


def in_units(unit: str, factor: float) -> Slip:
    """The slip of giving a value in ``unit``, which ``factor`` turns into ours."""
    return Slip(f"a value in {unit}", lambda value: value * factor)


class Range(NamedTuple):
    """The values, ends included, that a quantity can have on Earth or in a model of it."""

    low: float
    high: float
    unit: str = ""
    slips: tuple[Slip, ...] = ()

    def check(self, name: str, value: Any, *, allow_nan: bool = False) -> None:
        """Refuse a number or an array that is outside the range, and name the likely slip.

        None passes, since it stands for a default.
        """
        if value is None:
            return
        try:
            values = np.asarray(value, float).ravel()
        except (TypeError, ValueError):
            unit = f" in {self.unit}" if self.unit else ""
            raise TypeError(f"{name} must be a number{unit}; got {value!r}.") from None
        wrong = ~((values >= self.low) & (values <= self.high)) & ~(allow_nan & np.isnan(values))
        if wrong.any():
            bad, unit = values[wrong][0], f" {self.unit}".rstrip()
            span = f"from {self.low:g} to {self.high:g}"
            span = f"at least {self.low:g}" if np.isinf(self.high) else span
            raise ValueError(f"{name} must be {span}{unit}; got {bad:g}.{self._hint(bad, unit)}")

    def _hint(self, bad: np.float64, unit: str) -> str:
        for slip in self.slips:
            with np.errstate(all="ignore"):
                meant = slip.undo(bad)
            if np.isfinite(meant) and self.low <= meant <= self.high:
                return f" That looks like {slip.looks_like}: did you mean {meant:.4g}{unit}?"
        return ""


IN_METRES = in_units("metres", 1e-3)
IN_MILLISECONDS = in_units("milliseconds", 1e-3)
IN_PERCENT = in_units("per cent", 1e-2)
WRONG_SIGN = Slip("the opposite sign", np.negative)
MAGNITUDE_GIVEN = Slip("a magnitude", moment_of)

VELOCITY = Range(0, 20, "km/s", (in_units("m/s", 1e-3),))
WAVE_SPEED = Range(0.01, VELOCITY.high, "km/s", VELOCITY.slips)
DENSITY = Range(0, 25, "g/cm³", (in_units("kg/m³", 1e-3),))
QUALITY = Range(1, np.inf, "", (Slip("1/Q", np.reciprocal),))
INVERSE_QUALITY = Range(0, 1, "", (Slip("Q, where 1/Q is wanted", np.reciprocal),))
SOURCE_DEPTH = Range(-10, 800, "km", (IN_METRES,))
DISTANCE = Range(0, 20_040, "km", (IN_METRES,))
FRACTION = Range(0, 1, "", (IN_PERCENT,))
LATITUDE = Range(-90, 90, "degrees")
LONGITUDE = Range(-360, 360, "degrees")
MAGNITUDE = Range(-10, 10, "", (Slip("a moment in N m", magnitude_of),))
FREQUENCY = Range(0, 1e8, "Hz")  # rock samples are tested at megahertz
SAMPLING_RATE = Range(0.5, 1e9, "Hz", (Slip("an interval in s", np.reciprocal),))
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
