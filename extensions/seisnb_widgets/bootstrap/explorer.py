"""The bootstrap explorer: linked views of any samples."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import ipywidgets
import numpy as np
import pandas as pd
import xarray as xr

from seisnb.inverse import intervals
from seisnb.inverse.internal import (
    check_confidence,
    element_names,
    sample_table,
    sampled_variables,
    varying,
)
from seisnb_widgets._base import controls
from seisnb_widgets._base.canvas import Box, Canvas, Drag, Layer, Pointer, Shortcut, Span
from seisnb_widgets.bootstrap import panels
from seisnb_widgets.bootstrap.panels import BRUSHED, Curves, panel_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_USUAL_PARAMETERS, _MOST_PARAMETERS = 3, 5
_MOST_ELEMENTS = 200  # of one variable, in the menus


class BootstrapExplorer(ipywidgets.VBox):
    """Cross-plots, histograms and curves of a Dataset or DataArray that has a ``sample`` dimension.

    ``parameters`` are up to five variables or elements, such as ``"vs[10]"``; by default three
    that vary. ``curve`` is a variable over samples and a numeric axis. Intervals and ellipses
    hold the share ``confidence``, and ``caption`` ends the status line. Drag over any cloud or
    histogram to mark those samples in all.
    """

    def __init__(
        self,
        samples: xr.Dataset,
        parameters: Sequence[str] | None = None,
        *,
        curve: str | None = None,
        confidence: float = 0.9,
        caption: str = "",
    ) -> None:
        variables, self._caption = sampled_variables(samples), caption
        self._samples, self._confidence = samples, check_confidence(confidence)
        names = _first_varying(samples) if parameters is None else parameters
        self._parameters = list(sample_table(samples, names).columns)
        count = len(self._parameters)
        if count > _MOST_PARAMETERS:
            raise ValueError(
                f"That is {count} parameters, and {_MOST_PARAMETERS} fit. Name single elements, "
                f"such as {self._parameters[-1]!r}."
            )
        curves = [name for name, values in variables.items() if Curves.suit(values)]
        if curve is not None and curve not in curves:
            raise ValueError(f"{curve!r} is not a curve. Choose from {curves}.")
        self._curve = curve or next(iter(curves), None)
        self._ranges: dict[str, tuple[float, float]] = {}
        mosaic = [
            " ".join(panel_name(row, column) if column <= row else "." for column in range(count))
            + " curves" * bool(curves)
            for row in range(count)
        ]
        self._canvas = Canvas(
            mosaic,
            widths=[1] * count + [1.6] * bool(curves),
            heights=[max(180, 400 // count)] * count,
            shortcuts={"x": Shortcut("Clear the brush", lambda _: self.brush(None))},
            on_click=lambda _: self.brush(None),
            on_brush=self._sweep,
            on_drag=self._drag,
        )
        self._axis_menus = self._menus(curves)
        super().__init__([controls.row(*self._axis_menus), self._canvas])
        self._show()

    @property
    def samples(self) -> xr.Dataset:
        """All the samples."""
        return self._samples

    @property
    def selection(self) -> xr.Dataset:
        """The brushed samples; all of them if there is no brush."""
        return self._samples.isel(sample=self._chosen())

    @property
    def result(self) -> pd.DataFrame:
        """`seisnb.inverse.intervals` of the parameters on show, over all the samples."""
        return intervals(self._samples, self._parameters, confidence=self._confidence)

    def brush(self, ranges: dict[str, tuple[float, float]] | None) -> None:
        """Mark the samples that lie within a (low, high) of each named parameter. None clears."""
        if unknown := set(ranges or ()) - set(self._parameters):
            raise ValueError(f"{unknown.pop()!r} is not on show. Choose from {self._parameters}.")
        self._ranges = {name: (min(ends), max(ends)) for name, ends in (ranges or {}).items()}
        self._highlight()

    def figure(self) -> "Figure":
        """The present view as a Matplotlib figure."""
        return self._canvas.figure()

    def _chosen(self) -> np.ndarray:
        chosen = np.ones(len(self._table), dtype=bool)
        for name, ends in self._ranges.items():
            chosen &= self._table[name].between(*ends).to_numpy()
        return chosen

    def _show(self) -> None:
        self._table = sample_table(self._samples, self._parameters)
        summary = intervals(self._samples, self._parameters, confidence=self._confidence)
        variables, names = sampled_variables(self._samples), self._parameters
        owners = [
            variables[name if name in variables else name.partition("[")[0]] for name in names
        ]
        labels = [panels.label(owner, name) for owner, name in zip(owners, names, strict=True)]
        for row, name in enumerate(names):
            panels.draw_histogram(
                self._canvas, row, self._table[name], summary.loc[name], labels[row]
            )
            for column, other in enumerate(names[:row]):
                pair, titles = (
                    (self._table[other], self._table[name]),
                    (labels[column], labels[row]),
                )
                panels.draw_cross_plot(self._canvas, row, column, pair, titles, self._confidence)
        if self._curve:
            self._curves = Curves(variables[self._curve])
            layers = self._curves.summary(self._confidence)
            self._canvas.draw("curves", self._curves.frame(), [*self._under_curves(), *layers])
        self.brush(None)

    def _highlight(self) -> None:
        chosen, names = self._chosen(), self._parameters
        part = self._table[chosen]
        for row, name in enumerate(names):
            for column, other in enumerate(names[: row + 1]):
                layers: list[Layer] = []
                if self._ranges and row == column:
                    span = panels.limits(self._table[name])
                    layers = [panels.histogram(part[name], span, BRUSHED)]
                    if list(self._ranges) == [name]:
                        layers.append(Span(*self._ranges[name], color=BRUSHED))
                elif self._ranges:
                    layers = [panels.cloud(part[other], part[name], BRUSHED)]
                    if {other, name} <= set(self._ranges):
                        layers.append(
                            Box(*self._ranges[other], *self._ranges[name], color="ink", width=1)
                        )
                self._canvas.overlay(panel_name(row, column), layers)
        if self._curve:
            marked = self._curves.highlight(chosen) if self._ranges else []
            self._canvas.overlay("curves", [*marked, *self._over_curves()])
        counted = (
            f"{len(part)} of {chosen.size} samples brushed"
            if self._ranges
            else f"{chosen.size} samples; drag to brush"
        )
        status = f"{counted}. Intervals and ellipses: {100 * self._confidence:g}%.{self._remark()}"
        self._canvas.status = f"{status} {self._caption}".strip()

    def _sweep(self, start: Pointer, end: Pointer) -> None:
        up, across = (self._parameters[int(digit)] for digit in start.panel[1:])
        self.brush({up: (start.y, end.y)} | {across: (start.x, end.x)})

    # A subclass adds its own layers, draggable markers and status through these four.
    def _under_curves(self) -> list[Layer]:
        return []

    def _over_curves(self) -> list[Layer]:
        return []

    def _drag(self, drag: Drag) -> None:
        pass

    def _remark(self) -> str:
        return ""

    def _menus(self, curves: list[str]) -> list[ipywidgets.Widget]:
        choices = list(self._parameters)
        for name, values in sampled_variables(self._samples).items():
            choices += element_names(name, values, values.dims[1:])[:_MOST_ELEMENTS]

        def menu(
            title: str, options: list[str], value: str | None, slot: int | None
        ) -> ipywidgets.Widget:
            def choose(name: str) -> None:
                if slot is None:
                    self._curve = name
                else:
                    self._parameters[slot] = name
                self._show()

            made = ipywidgets.Dropdown(
                options=list(dict.fromkeys(options)), value=value, **controls.compact(title, 14)
            )
            controls.on_change(self._canvas, made, choose)
            return made

        menus = [menu(f"Axis {n + 1}", choices, name, n) for n, name in enumerate(self._parameters)]
        return menus + ([menu("Curves", curves, self._curve, None)] if curves else [])

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._samples.sizes['sample']} samples)"


def _first_varying(samples: xr.Dataset) -> list[str]:
    """Single numbers if there are any; then elements spread along the first longer variables."""
    found: list[str] = []
    for name, values in sorted(sampled_variables(samples).items(), key=lambda item: item[1].ndim):
        if values.attrs.get("same_as") in found:
            continue
        columns = varying(sample_table(samples, [name])).columns
        wanted = min(_USUAL_PARAMETERS - len(found), len(columns))
        found += list(columns[np.linspace(0, len(columns), wanted, endpoint=False).astype(int)])
        if len(found) == _USUAL_PARAMETERS:
            break
    if not found:
        raise ValueError("Nothing varies from sample to sample, so there is nothing to explore.")
    return found
