"""What the bootstrap explorer draws."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from seisnb.inverse import ellipse_radius
from seisnb.inverse.internal import element_names, outline
from seisnb_widgets._base.canvas import Axes, Canvas, Layer, Line, Marker, Points, Span
from seisnb_widgets._base.canvas.layers import SERIES

BRUSHED = "orange"
_COLOURS = [colour for colour in SERIES if colour != BRUSHED]
_BINS = 30
_MOST_POINTS, _MOST_CURVES, _MOST_FAMILIES = 10_000, 40, 6
_DOWNWARD = ("depth", "top", "z")


def panel_name(row: int, column: int) -> str:
    return f"p{row}{column}"


def limits(values: np.ndarray | pd.Series) -> tuple[float, float]:
    """A range that holds the bulk of the values with a margin, whatever a few strays do."""
    known = np.asarray(values)[np.isfinite(values)]
    low, high = np.quantile(known, [0.002, 0.998]) if known.size else (0.0, 1.0)
    margin = 0.15 * (high - low) if high - low > 1e-10 * abs(high) else abs(high) / 2 or 1.0
    return low - margin, high + margin


def histogram(values: pd.Series, span: tuple[float, float], colour: str) -> Line:
    counts, edges = np.histogram(values.dropna(), _BINS, span)
    return Line(edges.repeat(2), np.r_[0, counts.repeat(2), 0], color=colour, width=1.5)


def cloud(x: pd.Series, y: pd.Series, colour: str) -> Points:
    shown = slice(None, None, len(x) // _MOST_POINTS + 1)
    return Points(*(each.to_numpy()[shown] for each in (x, y)), color=colour, size=2.5)


def draw_histogram(
    canvas: Canvas, index: int, values: pd.Series, summary: pd.Series, label: str
) -> None:
    bars = histogram(values, limits(values), "blue")
    title = f"{summary['median']:.3g} ({summary['low']:.3g} to {summary['high']:.3g})"
    frame = Axes(
        xlim=limits(values),
        ylim=(0, 1.1 * np.max(bars.y)),
        xlabel=label,
        title=title,
        lock_y=True,
        link=f"column{index}",
        brush=True,
    )
    layers = [Span(summary["low"], summary["high"]), bars, Marker(summary["median"], dashed=True)]
    canvas.draw(panel_name(index, index), frame, layers)


def draw_cross_plot(
    canvas: Canvas,
    row: int,
    column: int,
    pair: tuple[pd.Series, pd.Series],
    labels: Sequence[str],
    confidence: float,
) -> None:
    x, y = pair
    layers: list[Layer] = [cloud(x, y, "muted")]
    both = np.array(pair)[:, x.notna() & y.notna()]
    title = ""
    if both.shape[1] > 2 and (np.ptp(both, axis=1) > 0).all():
        centre, spread = both.mean(axis=1, keepdims=True), both.std(axis=1, ddof=1, keepdims=True)
        correlation, radius = np.corrcoef(both), ellipse_radius(confidence)
        layers.append(
            Line(*centre + radius * spread * outline(correlation), color="blue", width=1.5)
        )
        # Principal axes depend on the units, so they are those of the correlation (eq. 5.22).
        variances, vectors = np.linalg.eigh(correlation)
        for half in (vectors * np.sqrt(variances.clip(0))).T:
            ends = centre + radius * spread * np.outer(half, [-1, 1])
            layers.append(Line(*ends, color="blue", dashed=True))
        title = f"correlation {correlation[0, 1]:.2f}"
    frame = Axes(
        xlim=limits(x),
        ylim=limits(y),
        xlabel=labels[0],
        ylabel=labels[1],
        title=title,
        link=f"column{column}",
        brush=True,
    )
    canvas.draw(panel_name(row, column), frame, layers)


class Curves:
    """A variable over samples and a numeric axis; any other dimensions make families of curves."""

    def __init__(self, values: xr.DataArray) -> None:
        along = values[values.dims[-1]]
        self.x = along.values.astype(float)
        shaped = values.values.reshape(len(values), -1, self.x.size)
        self._families = shaped.swapaxes(0, 1)[:_MOST_FAMILIES]
        others = values.dims[1:-1]
        self._names = element_names(", ".join(map(str, others)), values, others)
        if len(others) == 1 and (units := values[others[0]].attrs.get("units")):
            self._names = [f"{value:g} {units}" for value in values[others[0]].values]
        self._labels = label(along), label(values)
        self._downward = along.name in _DOWNWARD
        self._log = bool(self.x.min() > 0 and self.x.max() > 30 * self.x.min())

    @staticmethod
    def suit(values: xr.DataArray) -> bool:
        return (
            values.ndim > 1 and values[values.dims[-1]].dtype.kind in "fiu" and values.shape[-1] > 1
        )

    def frame(self) -> Axes:
        span, (across, up) = (self.x.min(), self.x.max()), self._labels
        heights = limits(self._families[:, :: self._families.shape[1] // 500 + 1])
        if self._downward:
            return Axes(xlim=heights, ylim=span[::-1], xlabel=up, ylabel=across)
        return Axes(xlim=span, ylim=heights, xlabel=across, ylabel=up, xlog=self._log)

    def summary(self, confidence: float) -> list[Layer]:
        layers: list[Layer] = []
        for rows, name, colour in zip(self._families, self._names, _COLOURS, strict=False):
            tail = (1 - confidence) / 2
            low, median, high = pd.DataFrame(rows).quantile([tail, 0.5, 1 - tail]).to_numpy()
            layers.append(self._lines(rows, color="muted", opacity=0.3))
            layers.append(self._lines(np.array([low, high]), color=colour, dashed=True))
            layers.append(self._lines(median[None], color=colour, width=2, legend=name))
        return layers

    def highlight(self, chosen: np.ndarray) -> list[Layer]:
        return [self._lines(rows[chosen], color=BRUSHED, opacity=0.6) for rows in self._families]

    def _lines(self, rows: np.ndarray, **style: object) -> Line:
        rows = rows[:: len(rows) // _MOST_CURVES + 1]
        y = np.column_stack([rows, np.full(len(rows), np.nan)]).ravel()
        x = np.tile(np.r_[self.x, np.nan], len(rows))
        return Line(*((y, x) if self._downward else (x, y)), **style)  # type: ignore[arg-type]


def label(values: xr.DataArray, name: str | None = None) -> str:
    units = values.attrs.get("units", "")
    name = name or str(values.name).replace("_", " ").capitalize()
    return name + (f" ({units})" if units not in ("", "1") else "")
