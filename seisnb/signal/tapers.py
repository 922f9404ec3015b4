"""The one way to prepare a window of samples for a Fourier transform or a filter."""

import numpy as np
from scipy import signal

TAPER = 0.05  # of a window's length, at each end


def tapered(rows: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
    """Rows less their linear trends, times ``weights``: by default, cosines over `TAPER`."""
    count = rows.shape[-1]
    ramp = np.linspace(-1, 1, count)
    level = rows - rows.mean(axis=-1, keepdims=True, dtype=float)
    level -= (level @ ramp)[..., None] * ramp / (ramp @ ramp)
    return level * (signal.windows.tukey(count, 2 * TAPER) if weights is None else weights)
