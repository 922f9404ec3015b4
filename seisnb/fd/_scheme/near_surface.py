"""Weights that read a field in the first few cells under the free surface.

The surface closure leaves a small ripple on its levels, which one-sided polynomials magnify: by
15% for a Rayleigh wave of 7 points per wavelength. These weights are instead exact for quadratics,
and otherwise fitted so that the scheme's own plane waves read as the true ones.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

from seisnb._core.machine.blas import serial_blas
from seisnb.fd._scheme import closure
from seisnb.fd._scheme.layout import TAP_LEVELS

REACH = 4.0  # cells; deeper points are interpolated as anywhere else

_DEPTHS = np.arange(0, REACH + 0.1, 0.25)
_LEVELS = 48
_SPEED_RATIOS = (1.65, 2.0, 3.0)
_WAVELENGTHS = (5, 6.5, 9, 14, 30, 300)  # in cells, along the surface
_SHORTEST = 5
_COMPACTNESS = 2e-3  # keeps weights near the point, where a thin layer cannot mislead them

Wave = dict[str, tuple[np.ndarray, np.ndarray]]  # on the grid's levels, and truly at _DEPTHS


def _derivative(from_halves: bool) -> np.ndarray:
    matrix = closure.staggered_interior(from_halves, _LEVELS)
    matrix[:8, : closure.SIZE] = closure.staggered(from_halves, of_stress=False)[:8]
    return matrix


def _true_waves(k: float, frequency: float, ratio: float) -> tuple[np.ndarray, np.ndarray]:
    """Exponents and vectors of (ux, uz, sxz, szz), for unit density and S speed."""
    modulus, lame = ratio**2, ratio**2 - 2
    system = [
        [0, k, 1, 0],
        [-k * lame / modulus, 0, 0, 1 / modulus],
        [k**2 * (modulus - lame**2 / modulus) - frequency**2, 0, 0, k * lame / modulus],
        [0, -(frequency**2), -k, 0],
    ]
    return np.linalg.eig(np.array(system, complex))


def _waves(wavelength: float, ratio: float) -> Iterator[tuple[float, Wave]]:
    """The Rayleigh wave and the reflected body waves of one wavenumber, each with a weight."""
    k = 2 * np.pi / wavelength
    on_grid = 2 * (closure.NEAR * np.sin(k / 2) + closure.FAR * np.sin(1.5 * k))
    one, none = np.eye(_LEVELS), np.zeros((_LEVELS, _LEVELS))
    exx, ezz = np.c_[on_grid * one, none], np.c_[none, _derivative(True)]
    exz = np.c_[_derivative(False), -on_grid * one]
    nodes, halves = (closure.level_widths(half, _LEVELS) for half in (False, True))
    energy = (ratio**2 - 2) * (exx + ezz).T * nodes @ (exx + ezz) + exz.T * halves @ exz
    energy += 2 * (exx.T * nodes @ exx + ezz.T * nodes @ ezz)
    mass = np.r_[nodes, halves] ** -0.5
    squares, modes = np.linalg.eigh(energy * mass * mass[:, None])
    rayleigh = k * brentq(
        lambda c: (2 - c**2) ** 4 - 16 * (1 - c**2) * (1 - c**2 / ratio**2), 0.5, 0.999
    )
    fitted = np.arange(TAP_LEVELS + 2)
    for frequency, mode in zip(np.sqrt(np.abs(squares)), (modes * mass[:, None]).T, strict=True):
        top = np.abs(mode.reshape(2, -1)[:, fitted]).max()
        trapped = frequency < on_grid
        if trapped and (wavelength > _LEVELS / 3 or top < np.abs(mode).max()):
            continue  # it belongs to the bottom of this slab
        if frequency > 2 * np.pi / _SHORTEST:
            return
        exponents, vectors = _true_waves(k, rayleigh if trapped else frequency, ratio)
        # Leave out what grows with depth, and what would pull on the surface.
        kept = exponents.real < 0.2
        exponents, vectors = exponents[kept], vectors[:, kept]
        free = np.linalg.svd(vectors[2:])[2][min(2, kept.sum() - 1) :].conj().T

        def true(z: np.ndarray, row: int, slope: int = 0) -> np.ndarray:
            return np.exp(np.outer(z, exponents)) * exponents**slope * vectors[row] @ free  # noqa: B023

        basis = np.r_[true(fitted, 0), true(fitted + 0.5, 1)]
        width = np.sqrt(np.r_[nodes[fitted], halves[fitted]])
        target = np.r_[mode[fitted], mode[_LEVELS + fitted]] * width
        amounts = np.linalg.lstsq(basis * width[:, None], target, rcond=None)[0]
        wave = {
            "ux": (mode, true(_DEPTHS, 0) @ amounts),
            "uz": (mode[_LEVELS:], true(_DEPTHS, 1) @ amounts),
            "exx": (on_grid * mode / frequency, k * true(_DEPTHS, 0) @ amounts / frequency),
            "ezz": (ezz @ mode / frequency, true(_DEPTHS, 1, 1) @ amounts / frequency),
            "exz": (exz @ mode / frequency, true(_DEPTHS, 2) @ amounts / frequency),
        }
        yield (3 if trapped else 1) / top / max(frequency, 0.4) ** 2, wave


@cache
def _samples() -> list[tuple[float, Wave]]:
    with serial_blas():
        return [wave for case in product(_WAVELENGTHS, _SPEED_RATIOS) for wave in _waves(*case)]


@cache
def surface_weights(of_stress: bool, on_halves: bool, smooth: bool) -> CubicSpline:
    """The weights of the first levels, as a function of depth in cells. See `stencil`."""
    names = (
        (["exz"] if on_halves else ["exx", "ezz"]) if of_stress else ["uz" if on_halves else "ux"]
    )
    rows = [(weight, *wave[name]) for weight, wave in _samples() for name in names]
    read = np.array([weight * grid[:TAP_LEVELS] for weight, grid, _ in rows]) / len(rows) ** 0.5
    wanted = np.array([weight * true.real for weight, _, true in rows]) / len(rows) ** 0.5
    table = []
    for depth, target in zip(_DEPTHS, wanted.T, strict=True):
        offsets = np.arange(TAP_LEVELS) + on_halves / 2 - depth
        exact = np.array([offsets**0, offsets, offsets**2, (-1.0) ** np.arange(TAP_LEVELS)])
        exact = exact[: 3 + smooth]
        normal = read.T @ read + np.diag((_COMPACTNESS * offsets**2) ** 2)
        system = np.block([[normal, exact.T], [exact, np.zeros((len(exact),) * 2)]])
        table.append(np.linalg.solve(system, np.r_[read.T @ target, np.eye(len(exact))[0]]))
    return CubicSpline(_DEPTHS, np.array(table)[:, :TAP_LEVELS])
