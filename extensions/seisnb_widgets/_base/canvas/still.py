"""A canvas as a Matplotlib figure, for reports."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from matplotlib import rc_context
from matplotlib.collections import LineCollection
from matplotlib.ticker import LogLocator

from seisnb.plot.internal import Figure
from seisnb_widgets._base.canvas.layers import (
    Axes,
    Box,
    Handle,
    Image,
    Layer,
    Line,
    Marker,
    Points,
    Span,
    Text,
)
from seisnb_widgets._base.canvas.traces import Traces, decimate

if TYPE_CHECKING:
    from seisnb_widgets._base.canvas.widget import Canvas

_WIDTH = 11.0  # inches
_PIXELS_PER_INCH = 90
_VALUES_PER_ROW = 3000
_SYMBOLS: dict[str, dict[str, Any]] = {
    "dot": {"marker": "o"},
    "ring": {"marker": "o", "fillstyle": "none"},
    "tick": {"marker": "|", "markeredgewidth": 1.5},
}


def still_picture(canvas: "Canvas") -> Figure:
    # Station and event names are text, even if they hold dollar signs.
    plain = {"text.parse_math": False, "axes.formatter.use_mathtext": False, "font.size": 9}
    with rc_context(cast(Any, plain)):
        height = sum(canvas.heights) / _PIXELS_PER_INCH + 0.5
        figure = Figure(figsize=(_WIDTH, height), layout="constrained")
        mosaic: Any = canvas.mosaic
        plots = figure.subplot_mosaic(
            mosaic, width_ratios=canvas.widths, height_ratios=canvas.heights
        )
        for name, (axes, scene) in canvas.scenes.items():
            _frame(plots[name], axes)
            layers = [*scene, *canvas.overlays.get(name, [])]
            for layer in layers:
                _draw(plots[name], layer, getattr(canvas, f"tints_{name}"))
            if any(getattr(layer, "legend", "") for layer in layers):
                plots[name].legend(loc="upper right", fontsize="small")
        figure.supxlabel(canvas.status, x=0.01, ha="left", fontsize="small")
    return figure


def _frame(plot: Any, axes: Axes) -> None:
    limits = axes.encode()
    plot.set(xscale="log" if axes.xlog else "linear", yscale="log" if axes.ylog else "linear")
    plot.set(xlim=limits["xlim"], ylim=limits["ylim"], xlabel=axes.xlabel, ylabel=axes.ylabel)
    plot.set_title(axes.title, loc="left", fontsize="medium")
    for axis, log in ((plot.xaxis, axes.xlog), (plot.yaxis, axes.ylog)):
        if log:  # the usual labels are mathematical text
            axis.set_major_formatter("{x:g}")
            if np.ptp(np.log10(axis.get_view_interval())) < 2:
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_minor_formatter("")
    if axes.xticks is not None:
        plot.set_xticks([at for at, _ in axes.xticks], [label for _, label in axes.xticks])
    if axes.yticks is not None:
        plot.set_yticks([at for at, _ in axes.yticks], [label for _, label in axes.yticks])


def _draw(plot: Any, layer: Layer, tints: Sequence[str]) -> None:
    color = _color(getattr(layer, "color", "ink"))
    style = {"color": color, "linestyle": "--" if getattr(layer, "dashed", False) else "-"}
    label = {"color": color, "fontsize": "small", "clip_on": True, "in_layout": False}
    upright = label | {"transform": plot.get_xaxis_transform()}
    match layer:
        case Line():
            pen = {"linewidth": 0.8 * layer.width, "alpha": layer.opacity}
            plot.plot(layer.x, layer.y, label=layer.legend, **pen, **style)
        case Points():
            symbol = _SYMBOLS[layer.symbol] | {"markersize": 0.8 * layer.size, "linestyle": ""}
            symbol["zorder"] = 1.9  # errorbar adds 0.1, and layers stack in their own order
            plot.errorbar(layer.x, layer.y, layer.error, color=color, label=layer.legend, **symbol)
        case Handle():
            plot.plot(layer.x, layer.y, "s", color=color, markersize=4)
        case Image() if plot.get_xscale() == "log":  # cells are even on the page, not in x
            rows, columns = np.shape(layer.values)[:2]
            edges = np.geomspace(*layer.xlim, columns + 1), np.linspace(*layer.ylim, rows + 1)
            plot.pcolormesh(*edges, layer.pixels())
        case Image():
            extent = (*layer.xlim, *layer.ylim)
            plot.imshow(layer.pixels(), extent=extent, origin="lower", aspect="auto")
        case Text():
            plot.text(layer.x, layer.y, layer.text, ha=layer.align, va="bottom", **label)
        case Marker():
            plot.axvline(layer.x, linewidth=0.8 * layer.width, **style)
            plot.text(layer.x, 0.98 - 0.06 * layer.row, f" {layer.label}", va="top", **upright)
        case Span():
            plot.axvspan(layer.start, layer.end, color=color, alpha=0.13, linewidth=0)
            plot.text(layer.start, 0.02, f" {layer.label}", **upright)
        case Box():
            x = [layer.start, layer.end, layer.end, layer.start, layer.start]
            y = [layer.low, layer.low, layer.high, layer.high, layer.low]
            plot.plot(x, y, linewidth=0.8 * layer.width, **style)
        case Traces():
            colors = [_color(tint) for tint in tints] or color
            plot.add_collection(LineCollection(_curves(layer), colors=colors, linewidths=0.5))
        case _:
            raise TypeError(f"A {type(layer).__name__} layer has no still picture.")


def _curves(layer: Traces) -> list[np.ndarray]:
    values, lead, spacing = decimate(layer.values, layer.step, _VALUES_PER_ROW * len(layer.values))
    if layer.height is not None:
        peaks = np.nan_to_num(np.abs(values)).max(
            axis=None if layer.common_scale else 1, keepdims=True
        )
        values = values / np.where(peaks > 0, peaks, 1) * layer.height
    x = layer.starts[:, None] + lead + spacing * np.arange(values.shape[1])
    return list(np.stack([x, values + layer.baselines[:, None]], axis=-1))


def _color(name: str) -> str:
    return {"ink": "0.13", "muted": "0.52"}.get(name, f"tab:{name}")
