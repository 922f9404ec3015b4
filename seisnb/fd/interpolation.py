"""Weights that read a field, or its slope, between nodes. Their transpose spreads a source."""

import numpy as np

from seisnb.fd.sweep import TAP_LEVELS

_FEWEST = 4


def stencil(
    position: np.ndarray, *, slope: bool, bounded: bool, smooth: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The first node, and the weights of eight nodes from it on, for fractional node numbers.

    ``bounded`` fields have no node before 0; near it fewer nodes are used, since a one-sided
    polynomial of high degree magnifies errors. ``smooth`` weights trade one degree for ignoring
    the two-cell ripple of coarse-grained attenuation.
    """
    distinct, inverse = np.unique(position, return_inverse=True)
    below = np.floor(distinct).astype(np.int64)
    fewest = _FEWEST + smooth
    count = np.clip(2 * (below + 1), fewest, TAP_LEVELS) if bounded else 0 * below + TAP_LEVELS
    first = below + 1 - count // 2
    first = np.maximum(first, 0) if bounded else first
    weights = np.zeros((distinct.size, TAP_LEVELS))
    for size in np.unique(count):
        chosen = count == size
        offsets = (first - distinct)[chosen, None] + np.arange(size)
        conditions = offsets[:, None, :] ** np.arange(size)[:, None]
        if smooth:
            conditions[:, -1] = (-1.0) ** np.arange(size)
        wanted = np.broadcast_to(np.eye(size)[:, [int(slope)]], (len(offsets), size, 1))
        weights[chosen, :size] = np.linalg.solve(conditions, wanted)[..., 0]
    weights[np.abs(weights) < 1e-9] = 0
    return first[inverse], weights[inverse]
