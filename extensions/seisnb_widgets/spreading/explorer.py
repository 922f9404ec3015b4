"""The spreading explorer: choose among stored curves, and see both laws fitted to them."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import ipywidgets
import numpy as np
import xarray as xr

from seisnb.spreading import SpreadingLaw, fit_power_law, fit_yang
from seisnb_widgets._base import controls
from seisnb_widgets._base.canvas import Axes, Canvas, Line, Points

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEWEST_POINTS = 3
_LAWS = {"power_law": ("Power law", "orange"), "yang": ("Yang's form", "green")}


class SpreadingExplorer(ipywidgets.VBox):
    """Explore curves from `seisnb.spreading.compute_spreading` or `measure_spreading`.

    ``curves`` is one array, or several by name. Each dimension but distance and seed gets a menu.
    ``reference`` is drawn in grey wherever it has the same window and frequency.
    """

    def __init__(
        self,
        curves: xr.DataArray | Mapping[str, xr.DataArray],
        *,
        reference: xr.DataArray | None = None,
    ) -> None:
        named = dict(curves) if isinstance(curves, Mapping) else {"Curves": curves}
        if not named or not all(_is_curves(each) for each in named.values()):
            raise ValueError(
                "SpreadingExplorer needs arrays over distance with a frequency, such as those of "
                "seisnb.spreading.compute_spreading or measure_spreading."
            )
        super().__init__()
        self._curves = {name: each.compute() for name, each in named.items()}
        self._reference = reference
        self._menus: dict[str, ipywidgets.Dropdown] = {}
        self._canvas = Canvas(["curve ratio"], widths=[3, 2], heights=[380])
        self._experiment = ipywidgets.Dropdown(
            options=list(named), **controls.compact("Experiment", 21)
        )
        controls.on_change(self._canvas, self._experiment, lambda _: self._make_menus())
        self._make_menus()

    @property
    def curve(self) -> xr.DataArray:
        """The curve on show, with any seeds."""
        chosen = {dim: menu.index for dim, menu in self._menus.items()}
        return self._curves[self._experiment.value].isel(chosen)

    @property
    def result(self) -> dict[str, SpreadingLaw]:
        """The laws fitted to the mean over seeds: ``power_law`` at the frequency on show, and
        ``yang`` at all of the experiment's frequencies."""
        chosen = {dim: menu.index for dim, menu in self._menus.items() if dim != "frequency"}
        every = self._curves[self._experiment.value].isel(chosen)
        return {"power_law": fit_power_law(_mean(self.curve)), "yang": fit_yang(_mean(every))}

    def select(self, experiment: str | None = None, **labels: Any) -> None:
        """Show a curve, such as ``select("Lid gradient", gradient=0.002, frequency=3)``."""
        if experiment is not None:
            _choose(self._experiment, "experiment", experiment)
        for dim, label in labels.items():
            if dim not in self._menus:
                raise ValueError(f"There is no {dim!r} to choose, only {', '.join(self._menus)}.")
            _choose(self._menus[dim], dim, label)

    def figure(self) -> "Figure":
        """The panels as a Matplotlib figure."""
        return self._canvas.figure()

    def _make_menus(self) -> None:
        curves, previous = self._curves[self._experiment.value], self._menus
        self._menus = {}
        for dim in (str(dim) for dim in curves.dims if dim not in ("distance", "seed")):
            labels, units = curves[dim].values.tolist(), curves[dim].attrs.get("units", "")
            kept = previous[dim].value if dim in previous else None
            self._menus[dim] = ipywidgets.Dropdown(
                options=[
                    (x if isinstance(x, str) else f"{x:g} {units}".strip(), x) for x in labels
                ],
                value=kept if kept in labels else labels[0],
                **controls.compact(dim.capitalize(), 13),
            )
            controls.on_change(self._canvas, self._menus[dim], lambda _: self._draw())
        self.children = [controls.row(self._experiment, *self._menus.values()), self._canvas]
        for menu in previous.values():
            menu.close()
        self._draw()

    def _draw(self) -> None:
        curve = self.curve
        if _mean(curve).count() < _FEWEST_POINTS:
            for panel in self._canvas.panels:
                self._canvas.draw(panel, Axes(xlim=(0, 1), ylim=(0, 1)), [])
            self._canvas.status = "This curve has no values, or too few to fit."
            return
        laws = self.result
        mean, x, frequency = _mean(curve), curve["distance"].values, float(curve["frequency"])
        seeds: Any = curve.transpose(..., "distance").values if "seed" in curve.dims else []
        layers: list[Any] = [Line(x, seed, color="blue", opacity=0.3) for seed in seeds]
        if (basic := self._matching_reference(curve)) is not None:
            line = basic["distance"].values, basic.values
            layers.append(Line(*line, color="muted", width=2, legend="Reference"))
        legend = f"Mean of {len(seeds)} seeds" if len(seeds) else "Computed"
        layers.append(Points(x, mean.values, color="blue", size=5, legend=legend))
        ratios, errors = [], []
        for key, (name, color) in _LAWS.items():
            fitted = laws[key](x, frequency)
            layers.append(Line(x, fitted, color=color, width=2, legend=name))
            ratios.append(Line(x, mean.values / fitted, color=color, width=2))
            errors.append(10 ** np.sqrt(np.nanmean(np.log10(mean.values / fitted) ** 2)) - 1)
        frame: dict[str, Any] = {"xlim": (x.min() / 1.05, x.max() * 1.05), "xlog": True}
        frame |= {"xlabel": "Distance (km)", "link": "distance"}
        title = ", ".join([self._experiment.value, *(m.label for m in self._menus.values())])
        spreading = Axes(
            ylim=_limits(layers), ylog=True, ylabel="Spreading (1/km)", title=title, **frame
        )
        self._canvas.draw("curve", spreading, layers)
        ratios.insert(0, Line(x, np.ones(x.size), color="muted", dashed=True))
        self._canvas.draw("ratio", Axes(ylim=_limits(ratios), title="Curve / law", **frame), ratios)
        self._canvas.status = (
            f"The power law has exponent {laws['power_law'].exponent():.2f} and misses by "
            f"{errors[0]:.0%}; Yang's form misses by {errors[1]:.0%}."
        )

    def _matching_reference(self, curve: xr.DataArray) -> xr.DataArray | None:
        if self._reference is None:
            return None
        try:
            dims = (dim for dim in self._reference.dims if dim != "distance")
            return self._reference.sel({dim: curve[dim].item() for dim in dims})
        except KeyError:
            return None


def _is_curves(value: object) -> bool:
    return (
        isinstance(value, xr.DataArray) and "distance" in value.dims and "frequency" in value.coords
    )


def _mean(curves: xr.DataArray) -> xr.DataArray:
    return curves.mean("seed") if "seed" in curves.dims else curves


def _limits(layers: list[Any]) -> tuple[float, float]:
    values = np.concatenate([layer.y for layer in layers])
    return np.nanmin(values) / 1.15, np.nanmax(values) * 1.15


def _choose(menu: ipywidgets.Dropdown, name: str, label: Any) -> None:
    labels = [option if isinstance(option, str) else option[1] for option in menu.options]
    if label not in labels:
        raise ValueError(f"There is no {name} {label!r}. Choose from {labels}.")
    menu.value = label
