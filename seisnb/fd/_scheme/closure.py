"""Vertical difference operators next to the free surface.

They sum by parts, so the scheme conserves a discrete energy and the surface is free of traction
with no imaging or ghost values. Levels are "nodes" (0, 1, ...) and "halves" (1/2, 3/2, ...).
"""

from functools import cache

import numpy as np
from scipy.linalg import null_space

NEAR, FAR = 9 / 8, -1 / 24
CENTRED = (3 / 4, -3 / 20, 1 / 60)
SIZE = 16  # levels in each matrix; the rows beyond the first few are the interior stencil

# Of the four-level closures that are exact for quadratics, this one was optimised for the speed of
# Rayleigh waves and for truncation error, under the bound that the time step need not shrink.
_NODE_WIDTHS = (0.333549084, 1.291019414, 0.833980586, 1.041450916)
_HALF_WIDTHS = (1.138673138, 0.708980586, 1.207686081, 0.944660195)
_HALVES_TO_SURFACE = (1.723604416, -0.795813247, -0.079186753, 0.151395584)
_CORNER = (
    (-1.108763250, 1.048943475, 0.089729663, -0.029909888),
    (-0.048062996, -0.564791597, 0.564791597, 0.048062996),
    (0.255964828, -0.726227817, -0.564791597, 1.076721253),
    (-0.099138581, 0.242075939, -0.089729663, -1.136541028),
)
_CENTRED_CORNER = 6


def level_widths(half: bool, count: int = SIZE) -> np.ndarray:
    """The thickness, in cells, that each level stands for."""
    return np.r_[_HALF_WIDTHS if half else _NODE_WIDTHS, np.ones(count - 4)]


def _to_surface(half: bool) -> np.ndarray:
    return np.r_[_HALVES_TO_SURFACE if half else (1, 0, 0, 0), np.zeros(SIZE - 4)]


def _banded(diagonals: dict[int, float], size: int = SIZE) -> np.ndarray:
    return np.sum([value * np.eye(size, k=k) for k, value in diagonals.items()], axis=0)


def staggered_interior(from_halves: bool, size: int = SIZE) -> np.ndarray:
    forward = _banded({-1: -FAR, 0: -NEAR, 1: NEAR, 2: FAR}, size)
    return -forward.T if from_halves else forward


def centred_interior() -> np.ndarray:
    upper = _banded(dict(enumerate(CENTRED, start=1)))
    return upper - upper.T


def staggered(from_halves: bool, of_stress: bool) -> np.ndarray:
    """d/dz from one set of levels to the other. That of stress takes the traction to be zero."""
    weighted = staggered_interior(False)
    weighted[:4, :4] = _CORNER
    boundary = np.outer(_to_surface(True), _to_surface(False))
    if from_halves:
        weighted = -weighted.T if of_stress else -(weighted + boundary).T
    elif of_stress:
        weighted = weighted + boundary
    return weighted / level_widths(not from_halves)[:, None]


def centred(on_halves: bool, of_stress: bool) -> np.ndarray:
    """d/dz within one set of levels, which sloping grid lines need."""
    boundary = np.outer(_to_surface(on_halves), _to_surface(on_halves)) / 2
    weighted = _antisymmetric_part(on_halves) + (boundary if of_stress else -boundary)
    return weighted / level_widths(on_halves)[:, None]


@cache
def _antisymmetric_part(on_halves: bool) -> np.ndarray:
    """Exact for straight lines, and closest for waves of six or more points per wavelength."""
    z, widths = np.arange(SIZE) + on_halves / 2, level_widths(on_halves)
    fixed = centred_interior() - np.outer(_to_surface(on_halves), _to_surface(on_halves)) / 2
    rows, columns = np.triu_indices(_CENTRED_CORNER, 1)
    basis = np.zeros((rows.size, SIZE, SIZE))
    basis[np.arange(rows.size), rows, columns] = 1
    basis -= basis.transpose(0, 2, 1)

    def equations(pairs: list[tuple[np.ndarray, np.ndarray]]) -> tuple[np.ndarray, np.ndarray]:
        left = [(basis @ f).T[:_CENTRED_CORNER] for f, _ in pairs]
        right = [(widths * slope - fixed @ f)[:_CENTRED_CORNER] for f, slope in pairs]
        return np.concatenate(left), np.concatenate(right)

    exact, exact_target = equations([(z**0, 0 * z), (z, z**0)])
    close, close_target = equations(
        [
            (np.sin(k * z + phase) / k**2, np.cos(k * z + phase) / k)
            for k in np.linspace(0.2, 1.0, 5)
            for phase in (0, np.pi / 2)
        ]
    )
    damping = 0.1 * np.eye(rows.size)  # large entries would shorten the stable time step
    close, close_target = np.r_[close, damping], np.r_[close_target, np.zeros(rows.size)]
    solution = np.linalg.lstsq(exact, exact_target, rcond=1e-8)[0]
    free = null_space(exact, 1e-8)
    solution += free @ np.linalg.lstsq(close @ free, close_target - close @ solution, rcond=None)[0]
    return centred_interior() + np.tensordot(solution, basis, 1)
