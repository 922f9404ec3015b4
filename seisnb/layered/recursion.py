"""The response of a stack of layers to plane waves, by a recursion on its impedance.

Fields vary as ``exp(i (w t - k x))``, with z down. ``(U, W)`` is ``(i u_x, u_z)`` and ``(S, N)`` is
``(i s_xz, s_zz)``; ``V`` and ``T`` are SH displacement and traction. The impedance is the matrix
that gives traction from displacement, for waves that obey the far boundary. Carrying it through a
layer needs only decaying exponentials, so no frequency or thickness can overflow.

A wave that comes up through the half-space is a source too: the jump that removes its own
displacement and traction at the half-space's top.

Wavenumbers go through in batches, with no calls or branches, so that LLVM can vectorise them.
"""

import math
from functools import partial
from typing import Any

import numpy as np

from seisnb._core.machine.jit import kernel

_inline = partial(kernel, forceinline=True, fastmath=True)
Matrix = tuple[complex, complex, complex, complex]

_LANES = 32
# Rows of the work array. Each is a batch of real parts, then one of imaginary parts.
_K, _IMPEDANCE, _SH_IMPEDANCE, _TRANSFER, _SH_TRANSFER, _ROWS = 0, 1, 5, 6, 10, 11
_LOST = 30.0  # nepers, there and back, beyond which layers cannot matter
_EXP = tuple(1 / math.factorial(n) for n in range(14, -1, -1))
_COS = tuple((-1) ** n / math.factorial(2 * n) for n in range(8, -1, -1))
_SIN = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(8, -1, -1))


@_inline
def _get(work: np.ndarray, row: int, i: int) -> complex:
    return complex(work[2 * row * _LANES + i], work[(2 * row + 1) * _LANES + i])


@_inline
def _put(work: np.ndarray, row: int, i: int, value: complex) -> None:
    work[2 * row * _LANES + i], work[(2 * row + 1) * _LANES + i] = value.real, value.imag


@_inline
def _get_matrix(work: np.ndarray, row: int, i: int) -> Matrix:
    upper = _get(work, row, i), _get(work, row + 1, i)
    return upper[0], upper[1], _get(work, row + 2, i), _get(work, row + 3, i)


@_inline
def _put_matrix(work: np.ndarray, row: int, i: int, m: Matrix) -> None:
    _put(work, row, i, m[0])
    _put(work, row + 1, i, m[1])
    _put(work, row + 2, i, m[2])
    _put(work, row + 3, i, m[3])


@_inline
def _reciprocal(z: complex) -> complex:
    scale = 1.0 / (z.real * z.real + z.imag * z.imag)
    return complex(z.real * scale, -z.imag * scale)


@_inline
def _root(z: complex) -> complex:
    """The square root whose real part is positive."""
    large = math.sqrt(0.5 * (math.sqrt(z.real * z.real + z.imag * z.imag) + abs(z.real)))
    small = 0.5 * abs(z.imag) / large
    real, imag = (large, small) if z.real >= 0 else (small, large)
    return complex(real, imag if z.imag >= 0 else -imag)


@_inline
def _polynomial(coefficients: Any, x: float) -> float:
    total = 0.0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


@_inline
def _decay(z: complex) -> complex:
    """exp(-z), by series on a fraction of z and then squaring."""
    size = _polynomial(_EXP, -min(z.real, 36.0) / 64)
    for _ in range(4):
        size *= size
    angle = (np.rint(z.imag / (2 * np.pi)) * (2 * np.pi) - z.imag) / 4
    cosine, sine = _polynomial(_COS, angle * angle), angle * _polynomial(_SIN, angle * angle)
    quarter = complex(size * cosine, size * sine)
    half = quarter * quarter
    return half * half


@_inline
def _product(a: Matrix, b: Matrix) -> Matrix:
    upper = a[0] * b[0] + a[1] * b[2], a[0] * b[1] + a[1] * b[3]
    return upper[0], upper[1], a[2] * b[0] + a[3] * b[2], a[2] * b[1] + a[3] * b[3]


@_inline
def _plus(a: Matrix, b: Matrix) -> Matrix:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]


@_inline
def _minus(a: Matrix, b: Matrix) -> Matrix:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]


@_inline
def _inverse(m: Matrix) -> Matrix:
    scale = _reciprocal(m[0] * m[3] - m[1] * m[2])
    return m[3] * scale, -m[1] * scale, -m[2] * scale, m[0] * scale


@_inline
def _downgoing(k: complex, material: Any) -> tuple[complex, complex, Matrix, Matrix]:
    """Vertical wavenumbers of P and S, and their displacements and tractions as columns."""
    kp2, ks2, mu = material
    a, b = _root(k * k - kp2), _root(k * k - ks2)
    gamma, twice = mu * (2 * k * k - ks2), -2 * mu * k
    return a, b, (k, -b, -a, k), (twice * a, gamma, gamma, twice * b)


@_inline
def _cross(work: np.ndarray, material: Any, thickness: float, carry: bool) -> None:
    """Move the impedance from a layer's far side to its near side.

    With ``carry``, also extend the transfer matrix that gives the receiver's displacement.
    """
    for i in range(_LANES):
        a, b, down, push = _downgoing(_get(work, _K, i), material)
        up, pull = (down[0], down[1], -down[2], -down[3]), (-push[0], -push[1], push[2], push[3])
        p, s = _decay(a * thickness), _decay(b * thickness)
        z = _get_matrix(work, _IMPEDANCE, i)
        far = _product(_inverse(_minus(_product(z, up), pull)), _minus(push, _product(z, down)))
        near = (far[0] * (p * p), far[1] * (p * s), far[2] * (p * s), far[3] * (s * s))
        amplitudes = _inverse(_plus(down, _product(up, near)))
        _put_matrix(work, _IMPEDANCE, i, _product(_plus(push, _product(pull, near)), amplitudes))

        own, beyond = material[2] * b, _get(work, _SH_IMPEDANCE, i)
        outward, back = own - beyond, (own + beyond) * (s * s)
        scale = own * _reciprocal(outward + back)
        _put(work, _SH_IMPEDANCE, i, (back - outward) * scale)
        if carry:
            m = _plus(down, _product(up, far))
            step = _product((m[0] * p, m[1] * s, m[2] * p, m[3] * s), amplitudes)
            _put_matrix(work, _TRANSFER, i, _product(_get_matrix(work, _TRANSFER, i), step))
            _put(work, _SH_TRANSFER, i, _get(work, _SH_TRANSFER, i) * 2 * s * scale)


@partial(kernel, fastmath=True)
def _approach(work: np.ndarray, materials: np.ndarray, side: Any) -> None:
    """The impedance of one side at the source, and the transfer to a receiver on that side."""
    layers, thickness, reach, is_open = side
    count, lost = layers.size - is_open, 0.0
    first, last = _get(work, _K, 0), _get(work, _K, _LANES - 1)
    for n in range(reach, count if first.real * last.real >= 0 else 0):
        least = first if first.real >= 0 else last
        kp2, ks2 = materials[layers[n], 0], materials[layers[n], 1]
        lost += 2 * thickness[n] * min(_root(least**2 - kp2).real, _root(least**2 - ks2).real)
        if lost > _LOST:
            count, is_open = n, True
            break
    work[2 * _IMPEDANCE * _LANES :] = 0
    for i in range(_LANES):
        _put_matrix(work, _TRANSFER, i, (1 + 0j, 0j, 0j, 1 + 0j))
        _put(work, _SH_TRANSFER, i, 1 + 0j)
    for n in range(count - 1 + is_open, -1, -1):
        material = materials[layers[n], 0], materials[layers[n], 1], materials[layers[n], 2]
        if n == count:
            for i in range(_LANES):
                _, b, down, push = _downgoing(_get(work, _K, i), material)
                _put_matrix(work, _IMPEDANCE, i, _product(push, _inverse(down)))
                _put(work, _SH_IMPEDANCE, i, -material[2] * b)
        elif n < reach:
            _cross(work, material, thickness[n], True)
        else:
            _cross(work, material, thickness[n], False)


@partial(kernel, fastmath=True)
def jump_response(k: np.ndarray, materials: np.ndarray, above: Any, below: Any) -> np.ndarray:
    """The receiver's motion for unit jumps (below less above) at the source, at one frequency.

    ``k`` is complex, in order of its real part. Each row of ``materials`` holds the squares of the
    P and S wavenumbers, and the rigidity. ``above`` and ``below`` are `stack.Side`s. The result's
    ten columns are U for jumps in U, W, S and N; W for the same; and V for jumps in V and T.
    """
    response = np.empty((k.size, 10), np.complex128)
    upper, lower = np.empty(2 * _ROWS * _LANES), np.empty(2 * _ROWS * _LANES)
    for start in range(0, k.size, _LANES):
        for i in range(_LANES):
            _put(upper, _K, i, k[min(start + i, k.size - 1)])
            _put(lower, _K, i, k[min(start + i, k.size - 1)])
        _approach(upper, materials, above)
        _approach(lower, materials, below)
        for i in range(min(_LANES, k.size - start)):
            # The upper side was solved upside down, which reverses W, S and T.
            m, zb = _get_matrix(upper, _IMPEDANCE, i), _get_matrix(lower, _IMPEDANCE, i)
            za = (-m[0], m[1], m[2], -m[3])
            sa, sb = -_get(upper, _SH_IMPEDANCE, i), _get(lower, _SH_IMPEDANCE, i)
            if below[2] > 0:
                transfer, sh = _get_matrix(lower, _TRANSFER, i), _get(lower, _SH_TRANSFER, i)
                other, sh_other = za, sa
            else:
                m, sh = _get_matrix(upper, _TRANSFER, i), _get(upper, _SH_TRANSFER, i)
                transfer, other, sh_other = (m[0], -m[1], -m[2], m[3]), zb, sb
            by_traction = _product(transfer, _inverse(_minus(zb, za)))
            by_slip, row = _product(by_traction, other), response[start + i]
            row[0], row[1], row[4], row[5] = -by_slip[0], -by_slip[1], -by_slip[2], -by_slip[3]
            row[2], row[3], row[6], row[7] = by_traction
            row[9] = sh * _reciprocal(sb - sa)
            row[8] = -row[9] * sh_other
    return response
