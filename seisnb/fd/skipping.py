"""The steps in which each column can matter: after a wave can reach it, and while it can still
reach something that is recorded."""

import numpy as np

from seisnb._core.jit import kernel
from seisnb.fd.grid import Window
from seisnb.fd.layout import X, Y
from seisnb.fd.setting import Setting
from seisnb.fd.taps import Taps

# On a grid, the shortest waves outrun the true ones a little, and fronts have a short tail ahead.
_HASTE, _MARGIN_CELLS = 1.04, 16


@kernel
def _latest(boxes: np.ndarray, x: np.ndarray, y: np.ndarray, speed: float) -> np.ndarray:
    """For each column, the greatest of each box's step less the travel time to that box."""
    latest = np.full((x.size, y.size), -np.inf)
    for i in range(x.size):
        for x0, x1, y0, y1, step in boxes:
            along = max(x0 - x[i], x[i] - x1, 0.0)
            for j in range(y.size):
                across = max(y0 - y[j], y[j] - y1, 0.0)
                cells = np.sqrt(along**2 + across**2)
                latest[i, j] = max(latest[i, j], step - (cells - _MARGIN_CELLS) / speed)
    return latest


def active_steps(
    setting: Setting, sources: Taps, needs: np.ndarray, window: Window
) -> tuple[np.ndarray, np.ndarray]:
    """Each column's first step, and the one after its last. ``needs`` is as in `Traces.needs`."""
    speed = _HASTE * setting.fastest * setting.time_step / setting.grid.spacing
    x, y = (np.arange(window[axis].start, window[axis].stop, dtype=float) for axis in (X, Y))
    around = np.zeros((1, 5))
    if sources.x.size:
        around[0, :4] = sources.x.min(), sources.x.max(), sources.y.min(), sources.y.max()
    first = np.floor(-_latest(around, x, y, speed))
    last = np.ceil(_latest(np.ascontiguousarray(needs, float), x, y, speed))
    return first.astype(np.int64), last.astype(np.int64)
