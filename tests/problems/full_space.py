"""Closed-form waves in an unbounded solid or fluid (Kausel 2006, chapters 3 and 4), in SI units."""

import numpy as np
from scipy.special import hankel2

from tests.problems import synthesize


def complex_speed(speed, q, omega, reference_frequency=1.0, exponent=0.0):
    """Causal constant Q (Kjartansson 1979), or its power-law form (Müller 1983)."""
    ratio = 1j * omega / (2 * np.pi * reference_frequency)
    if exponent == 0:
        power = np.arctan(1 / q) / np.pi
        return speed * np.cos(np.pi * power / 2) * ratio**power
    angle = np.pi * exponent / 2
    return speed * np.exp(-(ratio**-exponent - np.cos(angle)) / (2 * q * np.sin(angle)))


def _green(offset, omega, vp, vs, density):
    """Displacement i for a unit force j, as (i, j, omega)."""
    r = np.linalg.norm(offset)
    radial, identity = np.outer(offset, offset)[..., None] / r**2, np.eye(len(offset))[..., None]

    def scalar_wave(k):
        if len(offset) == 3:
            value = np.exp(-1j * k * r) / (4 * np.pi * r)
            slope = -(1j * k + 1 / r) * value
        else:
            value, slope = -0.25j * hankel2(0, k * r), 0.25j * k * hankel2(1, k * r)
        curvature = -(k**2) * value - (len(offset) - 1) * slope / r
        return k**2 * value, radial * curvature + (identity - radial) * slope / r

    tensor = -scalar_wave(omega / vp)[1]
    if np.any(vs):
        value, second = scalar_wave(omega / vs)
        tensor = tensor + identity * value + second
    return tensor / (density * omega**2)


def gradient(function, offset, step):
    """d function / d offset, along a new first axis."""
    shifts = step * np.eye(len(offset))
    return np.array([function(offset + s) - function(offset - s) for s in shifts]) / (2 * step)


def displacement(model, source, position, time, rate=False):
    """(component, time) at ``position`` (km): x and z for a line source, or x, y and z."""
    axes = [0, 2] if len(position) == 2 else [0, 1, 2]
    offset = 1e3 * (np.array(position) - np.array([source.x, source.y, source.z])[axes])

    def response(omega):
        vp, vs = 1e3 * model.vp[0], 1e3 * model.vs[0]
        if model.qp is not None:
            law = omega, model.reference_frequency, model.q_exponent
            vp, vs = complex_speed(vp, model.qp[0], *law), complex_speed(vs, model.qs[0], *law)

        def green(at):
            return _green(at, omega, vp, vs, 1e3 * model.density[0])

        total = 0
        if source.force is not None:
            total = total + np.einsum("ijw,j->iw", green(offset), source.force[axes])
        if source.moment_tensor is not None:
            slopes = gradient(green, offset, 1e-4 * np.linalg.norm(offset))
            total = total - np.einsum("kijw,jk->iw", slopes, source.moment_tensor[axes][:, axes])
        return total * (1j * omega if rate else 1)

    return synthesize(response, source.wavelet, np.asarray(time), np.inf)
