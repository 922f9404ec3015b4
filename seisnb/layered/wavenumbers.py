"""The wavenumbers to sum over, and the taper at the edges of a slowness window.

An even step acts as if the source were repeated every ``2 pi / step`` km. Each rule puts those
copies far enough away that their waves come after the records end.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import erfc, expit

_EDGE = 3.7  # widths of the taper on each side of its middle
_SPARE = 1.15
_CROWDING, _CROWDED_NODES = 2.0, 14


@dataclass(frozen=True)
class Wavenumbers:
    k: np.ndarray  # 1/km; complex if the sum is over outgoing waves
    weight: np.ndarray
    slowness: tuple[float, float]  # s/km, kept whole; the first may be -inf
    width: float  # 1/km, of the taper

    def band(self, omega: complex) -> tuple[slice, np.ndarray]:
        """The wavenumbers that count at one frequency, and their tapered weights."""
        margin, k = 2 * _EDGE * self.width, self.k
        least, most = self.slowness
        low = least * omega.real if np.isfinite(least) else -np.inf
        high = most * omega.real
        first, rise, fall, last = k.real.searchsorted([low - margin, low, high, high + margin])
        weight = self.weight[first:last].astype(complex)
        # The taper is analytic in omega, or undoing the damping would amplify its errors.
        weight[fall - first :] *= erfc((k[fall:last] - most * omega) / self.width - _EDGE) / 2
        if rise > first:
            weight[: rise - first] *= erfc((least * omega - k[first:rise]) / self.width - _EDGE) / 2
        return slice(first, last), weight


def _taper_width(slowness: tuple[float, float], omega: np.ndarray, nearest: float) -> float:
    """A taper smooths the field over distance. This one does not reach back to the source."""
    return max(9 / nearest, -omega[0].imag * slowness[1])


def standing_waves(
    slowness: tuple[float, float], omega: np.ndarray, nearest: float, farthest: float, run: float
) -> Wavenumbers:
    """Real wavenumbers from 0, for records that last while the fastest wave goes ``run`` km."""
    width = _taper_width(slowness, omega, nearest)
    step = 2 * np.pi / (_SPARE * (farthest + max(run, farthest)))
    count = (slowness[1] * omega[-1].real + 2 * _EDGE * width) / step
    # An even step that began at 0 would add a false plane wave. These crowd smoothly towards it.
    s = np.arange(-_CROWDED_NODES, count + 1) / _CROWDING
    k = step * _CROWDING * np.logaddexp(0, s)
    window = (slowness[0] or -np.inf, slowness[1])
    return Wavenumbers(k, k * step * expit(s) / (2 * np.pi), window, width)


def outgoing_waves(
    slowness: tuple[float, float],
    omega: np.ndarray,
    nearest: float,
    farthest: float,
    run: float,
    fastest: float,
) -> Wavenumbers:
    """A line below the real axis, for records that start when the fastest wave could arrive.

    The shift cancels the damping that waves suffer on the way, so the Fourier period need only
    cover the records, however late they start.
    """
    width, damping = _taper_width(slowness, omega, nearest), -omega[0].imag
    repeat = 2 * _SPARE * max(farthest, run)
    shift = damping / fastest * (1 - _SPARE * run / repeat)
    step, margin = 2 * np.pi / repeat, 2 * _EDGE * width
    k = np.arange(-margin, slowness[1] * omega[-1].real + margin, step) - 1j * shift
    return Wavenumbers(k, k * step / (2 * np.pi), slowness, width)
