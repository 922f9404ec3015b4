"""What a panel can show. Each layer has a drawing function in js/layers.js and in still.py.

A colour is one of `SERIES`, "ink" or "muted", and follows the theme.
"""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

SERIES = ("blue", "orange", "green", "purple", "cyan", "brown", "pink", "olive", "red")
_MOST_VALUES_AS_TEXT = 64  # each binary buffer is a message part, which costs more than this


@dataclass(frozen=True, kw_only=True)
class Axes:
    """A panel's frame. Limits in falling order reverse an axis."""

    xlim: tuple[float, float]
    ylim: tuple[float, float]
    title: str = ""
    xlabel: str = ""
    ylabel: str = ""
    xlog: bool = False
    ylog: bool = False
    xticks: Sequence[tuple[float, str]] | None = None
    yticks: Sequence[tuple[float, str]] | None = None
    lock_y: bool = False  # pan and zoom along x only
    link: str = ""  # panels with the same link pan and zoom together along x
    subject: str = ""  # the zoom is reset when this changes
    crosshair: bool = False
    brush: bool = False  # a drag sweeps out a rectangle, and pans only with Shift

    def encode(self) -> dict[str, Any]:
        limits = {"xlim": _usable(self.xlim, self.xlog), "ylim": _usable(self.ylim, self.ylog)}
        return vars(self) | limits


class Layer:
    """Something drawn in a panel."""

    def encode(self) -> dict[str, Any]:
        """The fields as JSON, with arrays as binary buffers."""
        return {"kind": type(self).__name__} | {k: _encode(v) for k, v in self.fields().items()}

    def fields(self) -> dict[str, Any]:
        return vars(self)


@dataclass(frozen=True)
class Line(Layer):
    """Joined points; NaN breaks the line. For long, evenly sampled series use `Traces`."""

    x: ArrayLike
    y: ArrayLike
    _: KW_ONLY
    color: str = "ink"
    width: float = 1.0
    dashed: bool = False
    opacity: float = 1.0
    legend: str = ""


@dataclass(frozen=True)
class Points(Layer):
    """Symbols ("dot", "ring" or "tick") ``size`` pixels high, with optional error bars in y."""

    x: ArrayLike
    y: ArrayLike
    _: KW_ONLY
    error: ArrayLike | None = None
    color: str = "ink"
    size: float = 6.0
    symbol: str = "dot"
    legend: str = ""


@dataclass(frozen=True)
class Image(Layer):
    """``values[row, column]`` in even cells from the first of each limits to the second."""

    values: ArrayLike
    _: KW_ONLY
    xlim: tuple[float, float]
    ylim: tuple[float, float]
    limits: tuple[float, float] | None = None  # of the colour scale
    colormap: str = "viridis"

    def pixels(self) -> np.ndarray:
        """RGBA bytes, clear where a value is NaN. Values that are already RGB(A) pass through."""
        from matplotlib.cm import ScalarMappable

        colors = ScalarMappable(cmap=self.colormap)
        if self.limits:
            colors.set_clim(*self.limits)
        return colors.to_rgba(np.ma.masked_invalid(self.values), bytes=True)

    def fields(self) -> dict[str, Any]:
        pixels = self.pixels()
        return {"pixels": pixels, "columns": pixels.shape[1], "xlim": self.xlim, "ylim": self.ylim}


@dataclass(frozen=True)
class Text(Layer):
    """Plain text that stands on a point."""

    x: float
    y: float
    text: str
    _: KW_ONLY
    color: str = "ink"
    align: str = "left"


@dataclass(frozen=True)
class Marker(Layer):
    """An upright line. In an overlay, one with a ``name`` can be dragged."""

    x: float
    _: KW_ONLY
    label: str = ""
    row: int = 0  # lines of text between the top and the label
    color: str = "ink"
    width: float = 1.0
    dashed: bool = False
    name: str = ""


@dataclass(frozen=True)
class Span(Layer):
    """A shaded range of x. In an overlay, one with a ``name`` can be moved and resized."""

    start: float
    end: float
    _: KW_ONLY
    label: str = ""
    color: str = "blue"
    dashed: bool = False
    name: str = ""
    shortest: float = 0.0


@dataclass(frozen=True)
class Box(Layer):
    """A rectangle: x from ``start`` to ``end``, and y from ``low`` to ``high``.

    In an overlay, one with a ``name`` can be moved, and resized by its edges and corners.
    """

    start: float
    end: float
    low: float
    high: float
    _: KW_ONLY
    color: str = "green"
    width: float = 2.0
    name: str = ""


@dataclass(frozen=True)
class Handle(Layer):
    """A grip at a point. In an overlay, it can be dragged along its ``axis``: "x" or "y"."""

    x: float
    y: float
    _: KW_ONLY
    name: str
    axis: str
    color: str = "ink"


def _encode(value: Any) -> Any:
    if value is None or isinstance(value, str | bool | int):
        return value
    array = np.asarray(value)
    if not array.ndim:
        return float(array) if np.isfinite(array) else None  # JSON has no NaN
    if array.size <= _MOST_VALUES_AS_TEXT and array.dtype != np.uint8:
        numbers = array.astype(float).ravel().tolist()
        return {"dtype": "float64", "list": [x if math.isfinite(x) else None for x in numbers]}
    if array.dtype not in (np.float32, np.uint8):
        array = array.astype(np.float64)
    return {"dtype": array.dtype.name, "bytes": array.tobytes()}


def _usable(limits: tuple[float, float], log: bool) -> tuple[float, float]:
    """Limits that can be drawn, even if the data were empty or constant."""
    first, last = map(float, limits)
    if not np.isfinite(first + last) or (log and min(first, last) <= 0):
        return (1.0, 10.0) if log else (0.0, 1.0)
    if first == last:
        margin = abs(first) / 2 or 1.0
        return first - margin, last + margin
    return first, last
