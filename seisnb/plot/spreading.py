"""Curves of geometric spreading against distance."""

from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

from seisnb.plot.style import COLOURS, INK, literal, styled, subplots

if TYPE_CHECKING:
    from seisnb.spreading import SpreadingLaw


@styled
def spreading_curves(
    spreading: xr.DataArray,
    *,
    hue: str | None = None,
    row: str | None = None,
    column: str | None = None,
    reference: xr.DataArray | None = None,
    law: "SpreadingLaw | None" = None,
    title: str | None = None,
) -> Any:
    """Draw spreading against distance on logarithmic axes; return the figure.

    ``hue``, ``row`` and ``column`` name the dimensions that go to colours and panels. Over
    ``seed``, the mean is a line and the range is shaded, unless ``hue="seed"``. ``reference`` is
    drawn in black at each panel's own coordinates, under its ``long_name`` if it has one, and
    ``law`` is dashed over each curve.
    """
    named = [dim for dim in (hue, row, column) if dim]
    if missing := [dim for dim in ("distance", *named) if dim not in spreading.dims]:
        raise ValueError(f"The curves have no dimension {missing[0]!r}, only {spreading.dims}.")
    others = [dim for dim in spreading.dims if dim not in ("distance", "seed", *named)]
    if extra := [dim for dim in others if spreading.sizes[dim] > 1]:
        raise ValueError(f"Select one {extra[0]}, or give it as hue, row or column.")
    spreading = spreading.squeeze(others)
    rows, columns = (spreading.sizes[dim] if dim else 1 for dim in (row, column))
    size = (max(7.0, 2.9 * columns + 1.2), 2.4 * rows + (1.8 if columns == 1 else 1.0))
    figure, axes = subplots(rows, columns, size=size, sharex=True, sharey=True, squeeze=False)
    for (i, j), ax in np.ndenumerate(axes):
        panel = spreading.isel({dim: n for dim, n in ((row, i), (column, j)) if dim})
        _draw_panel(ax, panel, hue, law)
        if reference is not None:
            shared = {dim: panel[dim] for dim in reference.dims if dim != "distance"}
            line = reference.sel({dim: at.values for dim, at in shared.items()})
            drawn = ax.plot(line["distance"], line.transpose("distance", ...), color=INK)
            drawn[0].set_label(literal(reference.attrs.get("long_name", "Reference")))
        ax.set_title(", ".join(_label(panel, dim) for dim in (column, row) if dim), fontsize=9)
        ax.set(xscale="log", yscale="log")
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2.5, 4, 6)))
        ax.xaxis.set(major_formatter=ScalarFormatter(), minor_formatter=NullFormatter())
    for ax in axes[-1]:
        ax.set_xlabel("Distance (km)")
    for ax in axes[:, 0]:
        ax.set_ylabel(f"{spreading.attrs.get('phase', '')} spreading (1/km)".strip())
    handles, labels = axes[0, 0].get_legend_handles_labels()
    if handles:
        figure.legend(handles, labels, loc="outside right center")
    if title:
        figure.suptitle(literal(title), x=0.01, ha="left", fontsize=11)
    return figure


def _draw_panel(ax: Any, panel: xr.DataArray, hue: str | None, law: "SpreadingLaw | None") -> None:
    curves = [panel.isel({hue: n}) for n in range(panel.sizes[hue])] if hue else [panel]
    ordered = hue == "frequency" or len(curves) > len(COLOURS)
    colours: Any = (
        mpl.colormaps["viridis"](np.linspace(0, 0.9, len(curves))) if ordered else COLOURS
    )
    x = panel["distance"]
    for curve, colour in zip(curves, colours, strict=False):
        label = _label(curve, hue) if hue else None
        if "seed" in curve.dims:
            ax.fill_between(x, curve.min("seed"), curve.max("seed"), color=colour, alpha=0.13, lw=0)
            curve = curve.mean("seed")
        ax.plot(x, curve, color=colour, label=label, linewidth=0.9 if hue == "seed" else None)
        if law is not None:
            ax.plot(x, law(x, curve["frequency"]), "--", color=colour, linewidth=0.9)
    if hue == "seed":
        ax.plot(x, panel.mean("seed"), "o", color=INK, markersize=3, label="Mean")


def _label(curve: xr.DataArray, dim: str) -> str:
    value, units = curve[dim].item(), curve[dim].attrs.get("units")
    if isinstance(value, str):
        return literal(f"{value} window" if dim == "window" else value)
    return literal(f"{value:g} {units}" if units else f"{dim} {value:g}")
