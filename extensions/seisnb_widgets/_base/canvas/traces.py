"""Evenly sampled rows, cut down to their extremes before they are sent."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seisnb_widgets._base.canvas.layers import Layer

_MOST_VALUES = 2_000_000  # 8 MB
_FEWEST_VALUES_PER_ROW = 512


@dataclass(frozen=True)
class Traces(Layer):
    """Rows of ``values``, each from its ``start`` in steps of ``step``, about its ``baseline``.

    With a ``height``, each row's peak within the view is drawn that far from its baseline; with
    ``common_scale``, the largest row's is. Otherwise values are in the y axis's own units.
    """

    values: np.ndarray
    _: KW_ONLY
    start: ArrayLike
    step: float
    baseline: ArrayLike = 0.0
    height: float | None = None
    common_scale: bool = False
    color: str = "ink"

    @property
    def starts(self) -> np.ndarray:
        return np.broadcast_to(np.asarray(self.start, dtype=float), len(self.values))

    @property
    def baselines(self) -> np.ndarray:
        return np.broadcast_to(np.asarray(self.baseline, dtype=float), len(self.values))

    def fields(self) -> dict[str, Any]:
        values, lead, spacing = decimate(self.values, self.step)
        own = {name: getattr(self, name) for name in ("starts", "baselines", "step", "height")}
        style = {"common_scale": self.common_scale, "color": self.color}
        return own | style | {"values": values, "lead": lead, "spacing": spacing}

    def excerpt(self, xlim: list[float], ylim: list[float]) -> tuple[dict[str, Any], bytes] | None:
        """The part in and around a view, as finely as the size of a message allows."""
        (left, right), (low, high) = xlim, ylim
        left, right = left - (right - left) / 2, right + (right - left) / 2
        beyond = (high - low) / 2 + 3 * (self.height or np.inf)
        rows = np.flatnonzero((self.baselines > low - beyond) & (self.baselines < high + beyond))
        if not rows.size:
            return None
        total = self.values.shape[1]
        count = min(int((right - left) / self.step) + 3, total)
        firsts = np.clip((left - self.starts[rows]) // self.step, 0, total - count).astype(int)
        cut = np.stack([self.values[r, i : i + count] for r, i in zip(rows, firsts, strict=True)])
        values, lead, spacing = decimate(cut, self.step)
        place: dict[str, Any] = {"rows": rows.tolist(), "shifts": (firsts * self.step).tolist()}
        place |= {"lead": lead, "spacing": spacing, "left": left, "right": right}
        return place, values.tobytes()


def decimate(
    values: np.ndarray, step: float, most: int = _MOST_VALUES
) -> tuple[np.ndarray, float, float]:
    """Rows of about ``most`` values in all: the least, then the greatest, of each run of samples.

    Also returns how far the first value lies after the first sample, and the values' spacing.
    """
    rows, count = values.shape
    allowed = max(most // rows, _FEWEST_VALUES_PER_ROW)
    if count <= allowed:
        return values.astype(np.float32, copy=False), 0.0, step
    run = -(-2 * count // allowed)
    edges = np.arange(0, count, run)
    extremes = [extreme.reduceat(values, edges, axis=1) for extreme in (np.fmin, np.fmax)]
    paired = np.stack(extremes, axis=-1).reshape(rows, -1).astype(np.float32, copy=False)
    return paired, step * (run / 4 - 0.5), step * run / 2
