"""A point source as cylindrical waves of azimuthal order 0, 1 and 2, and their sum at receivers."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from seisnb._core.machine.jit import kernel
from seisnb.earth import Source

# In km and GPa, a moment is 1e18 N m and a force 1e15 N. These also turn km of motion into m.
_PER_MOMENT, _PER_FORCE = 1e-15, 1e-12
_U, _W, _S, _N, _V, _T = range(6)  # the jumps, named as in `recursion`


@dataclass(frozen=True)
class Radiation:
    """The parts of a source that radiate: its axial part, dip-slip, side force and strike-slip."""

    moment: np.ndarray
    force: np.ndarray
    parts: np.ndarray
    orders: np.ndarray  # (part, term): the Bessel functions for vertical motion, and two horizontal
    weights: np.ndarray  # (part, term, component Z N E, receiver)

    @classmethod
    def of(cls, source: Source, azimuth: np.ndarray) -> "Radiation":
        m = _PER_MOMENT * (np.zeros((3, 3)) + _or_zero(source.moment_tensor))
        f = _PER_FORCE * (np.zeros(3) + _or_zero(source.force))
        strengths = np.array(
            [1, m[0, 2] + 1j * m[1, 2], f[0] + 1j * f[1], (m[0, 0] - m[1, 1]) / 2 + 1j * m[0, 1]]
        )
        radiates = strengths != 0
        radiates[0] = np.any([m[2, 2], m[0, 0] + m[1, 1], f[2]]) or not radiates[1:].any()
        parts = np.flatnonzero(radiates)
        order = np.array([0, 1, 1, 2])[parts, None]
        # The real part is the pattern of P-SV, and the imaginary part that of SH.
        pattern = strengths[parts, None] * np.exp(-1j * order * azimuth)
        level = np.stack([0 * pattern, pattern, pattern.conj()], axis=1) * np.exp(1j * azimuth)
        up = np.stack([-pattern.real, 0 * pattern.real, 0 * pattern.real], axis=1)
        orders = np.abs(order + np.array([0, -1, 1]))
        weights = np.stack([up, level.real, level.imag], axis=2) * (-1j) ** orders[..., None, None]
        return cls(m, f, parts, orders, weights)

    def jumps(self, material: np.ndarray) -> np.ndarray:
        """(part, power of k, jump) across the source's depth, for a row of `materials_at`."""
        m, mu = self.moment, material[2]
        modulus = mu * material[1] / material[0]
        jumps = np.zeros((4, 2, 6), complex)
        jumps[0, 0, _W], jumps[0, 0, _N] = m[2, 2] / modulus, -self.force[2]
        jumps[0, 1, _S] = (m[0, 0] + m[1, 1]) / 2 - (1 - 2 * mu / modulus) * m[2, 2]
        jumps[1, 0, _U], jumps[1, 0, _V] = 1j / mu, 1 / mu
        jumps[2, 0, _S], jumps[2, 0, _T] = -1j, -1
        jumps[3, 1, _S], jumps[3, 1, _T] = 1, -1j
        return jumps[self.parts]


def _or_zero(value: object) -> np.ndarray:
    return np.asarray(0.0 if value is None else value)


def cylinder_functions(k: np.ndarray, distance: np.ndarray, orders: int) -> np.ndarray:
    """(wavenumber, order, receiver): J for real ``k``, or else the outgoing half of J.

    The outgoing wave leaves out its factor ``exp(k.imag * distance)``, which could underflow.
    """
    x = k[:, None] * distance
    if np.iscomplexobj(k):
        values = [special.hankel2e(n, x) * np.exp(-1j * x.real) / 2 for n in (0, 1)]
        near = np.zeros(x.shape, bool)
    else:
        values, near = [special.j0(x), special.j1(x)], x < 3
    for n in range(2, orders):
        values.append(2 * (n - 1) / np.where(near, 1, x) * values[-1] - values[-2])
        values[-1][near] = special.jv(n, x[near])  # where the recurrence is unstable
    return np.stack(values, axis=1)


@partial(kernel, fastmath=True)
def sum_terms(
    response: np.ndarray,
    k: np.ndarray,
    weight: np.ndarray,
    jumps: np.ndarray,
    orders: np.ndarray,
    table: np.ndarray,
) -> np.ndarray:
    """Each (part, term)'s sum over wavenumber, against the columns of a real table."""
    shape = (len(jumps), 3, table.shape[2])
    real, imag = np.zeros(shape), np.zeros(shape)
    for n in range(k.size):
        for part in range(len(jumps)):
            u = w = v = 0j
            for j in range(4):
                jump = jumps[part, 0, j] + k[n] * jumps[part, 1, j]
                u, w = u + response[n, j] * jump, w + response[n, 4 + j] * jump
            for j in (_V, _T):
                v += response[n, 4 + j] * (jumps[part, 0, j] + k[n] * jumps[part, 1, j])
            for term, value in enumerate((w, 0.5 * (v - 1j * u), -0.5 * (v + 1j * u))):
                scaled, order = value * weight[n], orders[part, term]
                for column in range(shape[2]):
                    real[part, term, column] += scaled.real * table[n, order, column]
                    imag[part, term, column] += scaled.imag * table[n, order, column]
    return real + 1j * imag
