"""Weights that read a field, or its slope, between nodes. Their transpose spreads a source."""

import numpy as np

from seisnb.fd._scheme.layout import TAP_LEVELS


def stencil(position: np.ndarray, *, slope: bool, smooth: bool) -> tuple[np.ndarray, np.ndarray]:
    """The first node, and the weights of eight nodes from it on, for fractional node numbers.

    They are exact for polynomials of degree 7. ``smooth`` weights trade one degree for ignoring
    the two-cell ripple of coarse-grained attenuation.
    """
    below = np.floor(position)
    fractions, inverse = np.unique(np.round(position - below, 7), return_inverse=True)
    order, before = np.arange(TAP_LEVELS), TAP_LEVELS // 2 - 1
    conditions = (order - before - fractions[:, None, None]) ** order[:, None]
    if smooth:
        conditions[:, -1] = (-1.0) ** order
    wanted = np.broadcast_to(np.eye(TAP_LEVELS)[:, [int(slope)]], (fractions.size, TAP_LEVELS, 1))
    weights = np.linalg.solve(conditions, wanted)[..., 0]
    weights[np.abs(weights) < 1e-9] = 0
    return below.astype(np.int64) - before, weights[inverse]
