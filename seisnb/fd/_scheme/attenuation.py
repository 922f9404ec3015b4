"""Relaxation mechanisms fitted to Q(f).

A mechanism of weight ``a`` and relaxation time ``tau`` multiplies a modulus by
``1 - a / (1 + i w tau)``. The conventional scheme sums several in every cell. The coarse-grained
one (Day & Bradley 2001) gives each cell a single mechanism, in a pattern that repeats every two.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import least_squares

SCHEMES = ("coarse", "conventional")
CONVENTIONAL_MECHANISMS = 4
_HEAVIEST = 0.85  # a weight of 1 would leave no static stiffness
_LIGHTNESS = 0.7
_TABLE_ROWS = 9

# The mechanism of each cell, by the parity of (x, y, z). Of all arrangements, these make Q depend
# least on the direction of a wave.
_PATTERNS = {
    2: np.array([[[0, 2]], [[3, 1]]]).repeat(2, axis=1),
    3: np.array([[[0, 4], [2, 7]], [[6, 5], [3, 1]]]),
}
# Averaged over directions, P and S waves feel a pattern of moduli as this blend of their harmonic
# (1) and arithmetic (0) means. It follows from second-order perturbation of a Poisson solid.
_HARMONIC_SHARE = {2: 2 / 3, 3: 0.5}


@dataclass(frozen=True)
class Relaxation:
    """Weights and unrelaxed moduli, tabulated against the loss 1/Q."""

    times: np.ndarray  # s
    pattern: np.ndarray  # (2, 2, 2, mechanism of a cell), indexing times
    losses: np.ndarray
    weights_per_loss: np.ndarray  # (loss, time)
    stiffening: np.ndarray  # (loss,): unrelaxed modulus over that at the reference
    misfit: float  # the largest relative error of Q in the band

    @property
    def mechanisms(self) -> int:
        return self.pattern.shape[-1]

    def unrelaxed(self, loss: np.ndarray) -> np.ndarray:
        return np.interp(loss, self.losses, self.stiffening).astype(np.float32)

    def weights(self, loss: np.ndarray, mechanism: np.ndarray) -> np.ndarray:
        position = loss * np.float32((_TABLE_ROWS - 1) / self.losses[-1])
        row = np.minimum(position.astype(np.intp), _TABLE_ROWS - 2)
        table = self.weights_per_loss
        lower, upper = table[row, mechanism], table[row + 1, mechanism]
        return loss * (lower + (position - row) * (upper - lower))


def _modulus(
    weights: np.ndarray, times: np.ndarray, frequency: np.ndarray, harmonic: float | None
) -> np.ndarray:
    relaxed = weights / (1 + 2j * np.pi * frequency[:, None] * times)
    if harmonic is None:
        return 1 - relaxed.sum(axis=1)
    moduli = 1 - relaxed
    return (1 - harmonic) * moduli.mean(axis=1) + harmonic / (1 / moduli).mean(axis=1)


def _slowness_ratio(loss: float, frequency_ratio: float, exponent: float) -> float:
    """Causal change of phase slowness with frequency (Kjartansson 1979; Müller 1983)."""
    if exponent == 0:
        return float(frequency_ratio ** (-np.arctan(loss) / np.pi))
    return float(np.exp(loss * (frequency_ratio**-exponent - 1) / 2 / np.tan(np.pi * exponent / 2)))


@lru_cache(maxsize=16)
def fit_relaxation(
    scheme: str,
    dimensions: int,
    band: tuple[float, float],
    max_loss: float,
    reference_frequency: float,
    exponent: float,
) -> Relaxation:
    """Fit losses up to ``max_loss`` (1/Q at the reference frequency) over a band (Hz)."""
    coarse = scheme == "coarse"
    every = np.broadcast_to(np.arange(CONVENTIONAL_MECHANISMS), (2, 2, 2, CONVENTIONAL_MECHANISMS))
    pattern = _PATTERNS[dimensions][..., None] if coarse else every
    count = int(pattern.max()) + 1
    frequency = np.geomspace(*band, 41)
    shape = (frequency / reference_frequency) ** -exponent

    share = _HARMONIC_SHARE[dimensions] if coarse else None

    def errors(weights: np.ndarray, times: np.ndarray, loss: float) -> np.ndarray:
        modulus = _modulus(weights, times, frequency, share)
        return modulus.imag / modulus.real / (loss * shape) - 1

    def cost(log_weights: np.ndarray, times: np.ndarray, loss: float) -> np.ndarray:
        weights = np.exp(log_weights)
        error = errors(weights, times, loss)
        # A light pattern makes Q depend less on direction, and a smooth one is well determined.
        heaviness = _LIGHTNESS * coarse * weights / np.sqrt(count)
        roughness = 0.02 * np.diff(np.log(weights * times**-exponent))
        # The power leans towards the least largest error.
        return np.r_[error * (1 + (error / 0.03) ** 2) ** 0.25, heaviness, roughness]

    def first_guess(times: np.ndarray, loss: float) -> np.ndarray:
        span = np.log(times[0] / times[-1]) * count / (count - 1) / (1 if coarse else count)
        local = loss * (2 * np.pi * times * reference_frequency) ** exponent
        return np.log(np.minimum(2 / np.pi * abs(span) * local, 0.5 if coarse else 0.15))

    limit = np.log(_HEAVIEST if coarse else _HEAVIEST / 2)
    times = 1 / (2 * np.pi * np.geomspace(band[0] / 1.3, band[1] * 1.3, count))
    typical = 0.7 * max_loss
    joint = least_squares(
        lambda p: cost(p[:count], np.exp(p[count:]), typical),
        np.r_[first_guess(times, typical), np.log(times)],
        bounds=(
            np.r_[np.full(count, -40.0), np.log(times / 2)],
            np.r_[np.full(count, limit), np.log(times * 2)],
        ),
        ftol=1e-4,
    )
    times = np.exp(joint.x[count:])
    losses = np.linspace(0, max_loss, _TABLE_ROWS)
    anchor = np.clip([reference_frequency], *band)
    per_loss, stiffening, misfit = np.zeros((_TABLE_ROWS, count)), np.ones(_TABLE_ROWS), 0.0
    for row, loss in enumerate(np.maximum(losses, 1e-4 * max_loss)):
        start = np.minimum(joint.x[:count] + np.log(loss / typical), limit - 0.01)
        fit = least_squares(cost, start, bounds=(-60, limit), ftol=1e-4, args=(times, loss))
        weights = np.exp(fit.x)
        per_loss[row] = weights / loss
        misfit = max(misfit, float(np.abs(errors(weights, times, loss)).max()))
        slowness = (_modulus(weights, times, anchor, share)[0] ** -0.5).real
        wanted = _slowness_ratio(loss, anchor[0] / reference_frequency, exponent)
        stiffening[row] = (slowness / wanted) ** 2 if row else 1
    return Relaxation(times, pattern, losses, per_loss, stiffening, misfit)
