"""The steps in which each column can matter: after a wave can reach it, and while it can still
reach something that is recorded."""

import numpy as np

from seisnb.fd._handover.plan import REACH, Chunk
from seisnb.fd._handover.setting import Setting
from seisnb.fd._kernel.loops import latest_steps
from seisnb.fd._scheme.grid import Window
from seisnb.fd._scheme.layout import X, Y
from seisnb.fd._scheme.taps import Taps

# On a grid, the shortest waves outrun the true ones a little, and fronts have a short tail ahead.
_HASTE, _MARGIN_CELLS = 1.04, 16


def active_steps(
    setting: Setting, sources: Taps, needs: np.ndarray, window: Window
) -> tuple[np.ndarray, np.ndarray]:
    """Each column's first step, and the one after its last. ``needs`` is as in `Traces.needs`."""
    speed = _HASTE * setting.fastest * setting.time_step / setting.grid.spacing
    x, y = (np.arange(window[axis].start, window[axis].stop, dtype=float) for axis in (X, Y))
    around = np.zeros((1, 5))
    if sources.x.size:
        around[0, :4] = sources.x.min(), sources.x.max(), sources.y.min(), sources.y.max()
    first = np.floor(-latest_steps(around, x, y, speed, _MARGIN_CELLS))
    last = np.ceil(latest_steps(np.ascontiguousarray(needs, float), x, y, speed, _MARGIN_CELLS))
    return first.astype(np.int64), last.astype(np.int64)


def spared_steps(chunk: Chunk) -> np.ndarray:
    """The steps at the end of a leg in which a halo column can no longer reach the chunk."""
    gaps = []
    for own, window in zip(chunk.own, chunk.window, strict=True):
        column = np.arange(window.start, window.stop)
        gaps.append(np.maximum(own.start - column, column - own.stop + 1))
    return np.maximum(np.maximum(gaps[X][:, None], gaps[Y]), 0) // REACH
