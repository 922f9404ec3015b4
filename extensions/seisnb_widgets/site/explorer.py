"""The site explorer: click a map of the search, and see that site's stacks over the observed."""

from typing import TYPE_CHECKING, Any

import ipywidgets
import numpy as np
import pandas as pd
import xarray as xr

from seisnb.teleseismic import SitePredictor, sample_level, sample_sites, search_sites
from seisnb.teleseismic.internal import check_volume, measured_stacks
from seisnb_widgets._base import controls
from seisnb_widgets._base.canvas import Canvas, Marker, Pointer, Points, Shortcut
from seisnb_widgets.site import panels as site_panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class SiteExplorer(ipywidgets.VBox):
    """Explore `seisnb.teleseismic.search_sites` for one event's ``stacks``.

    The ``predictor`` covers a volume. ``relief`` (m) is contoured, and with a tunnel's ``level``
    (m above the sea) lets the search be held to it. ``title`` heads the map.
    """

    def __init__(
        self,
        stacks: xr.Dataset,
        predictor: SitePredictor,
        *,
        relief: xr.DataArray | None = None,
        level: float | None = None,
        model_error: float = 0.0,
        title: str = "",
    ) -> None:
        check_volume(predictor.greens)
        if level is not None and relief is None:
            raise ValueError("A tunnel's level needs the relief above it. Give both.")
        super().__init__()
        self._stacks, self._predictor = measured_stacks(stacks), predictor
        self._relief, self._level, self._title = relief, level, title
        self._canvas = Canvas(
            ["map stacks", "depth ratios"],
            widths=[1.7, 1],
            heights=[380, 190],
            shortcuts={"b": Shortcut("Go to the likeliest site", lambda _: self.select())},
            on_click=self._click,
        )
        self._shown = ipywidgets.Dropdown(options=site_panels.MAPS, **controls.compact("Show", 13))
        self._held = _checkbox("On the tunnel's level", value=False, disabled=level is None)
        self._model_error = ipywidgets.BoundedFloatText(
            100 * model_error, max=1e3, step=1, **controls.compact("Model error (%)", 13)
        )
        self._arrays = {name: _checkbox(name, value=True) for name in self._stacks["array"].values}
        settings = [self._model_error, self._held, *self._arrays.values()]
        for control in settings:
            controls.on_change(self._canvas, control, lambda _: self._search())
        controls.on_change(self._canvas, self._shown, lambda _: self._draw())
        self.children = [controls.row(self._shown, *settings), self._canvas]
        self._search()

    @property
    def result(self) -> xr.Dataset:
        """`seisnb.teleseismic.search_sites` with the arrays, level and model error on show."""
        return self._found

    @property
    def site(self) -> dict[str, float]:
        """The chosen x, y and depth (km), and the corner_frequency (Hz) that fits best there."""
        place = {dim: float(self._cell[dim]) for dim in ("x", "y", "depth")}
        return place | {"corner_frequency": float(self._cell["best_corner_frequency"])}

    def select(
        self, *, x: float | None = None, y: float | None = None, depth: float | None = None
    ) -> None:
        """Go to the nearest cell. Along an axis that is left out, go to the likeliest."""
        if depth is not None and "depth" not in self._found.dims:
            raise ValueError("On the tunnel's level, the ground above sets the depth.")
        given = {"x": x, "y": y, "depth": depth}
        part = self._found.sel(
            {d: [v] for d, v in given.items() if v is not None}, method="nearest"
        )
        if part["probability"].isnull().all():
            raise ValueError("Nothing is predicted there. Choose a coloured part of the map.")
        best: Any = part["probability"].argmax(...)
        self._cell = part.isel(best)
        self._draw()

    def figure(self) -> "Figure":
        """The panels as a Matplotlib figure."""
        return self._canvas.figure()

    def _search(self) -> None:
        used = [box.value for box in self._arrays.values()]
        if not any(used):
            raise ValueError("Tick at least one array. The last search is still on show.")
        stacks, ratios = self._stacks.isel(stack=np.array(used)), self._predictor.ratios
        if self._held.value and self._relief is not None and self._level is not None:
            ratios = sample_level(ratios, self._relief, self._level)
        self._found = search_sites(stacks, ratios, model_error=self._model_error.value / 100)
        self._used = stacks
        self.select()

    def _draw(self) -> None:
        site, cell = self.site, self._cell
        greens = self._predictor.greens
        here = sample_sites(greens, pd.DataFrame([site])).isel(site=0)
        here = here.sel(station=self._used["array"].values)
        waveforms = self._predictor.waveforms(here, site["corner_frequency"])
        plan = site_panels.plan(self._found, self._shown.value, site, self._relief, self._title)
        self._canvas.draw("map", *plan)
        ring = Points([site["y"]], [site["x"]], symbol="ring", size=14, color="green")
        self._canvas.overlay("map", [ring])
        self._canvas.draw("depth", *site_panels.depths(self._found))
        self._canvas.overlay("depth", [Marker(site["depth"], color="green")])
        for panel, scene in site_panels.comparison(self._used, waveforms).items():
            self._canvas.draw(panel, *scene)
        self._canvas.status = (
            f"{site['x']:.2f} km north, {site['y']:.2f} km east, {1e3 * site['depth']:.0f} m deep, "
            f"corner {site['corner_frequency']:.1f} Hz: misfit {float(cell['misfit']):.2f}, "
            f"{'inside' if cell['enclosed'] < 0.9 else 'outside'} the 90% region"
        )

    def _click(self, pointer: Pointer) -> None:
        if pointer.panel == "map":
            self.select(x=pointer.y, y=pointer.x)
        elif pointer.panel == "depth":
            self.select(x=self.site["x"], y=self.site["y"], depth=pointer.x)

    def __repr__(self) -> str:
        return f"SiteExplorer({self._found.attrs['event']!r})"


def _checkbox(label: str, **state: bool) -> ipywidgets.Checkbox:
    layout = {"width": "auto", "margin": "2px 8px"}
    return ipywidgets.Checkbox(description=label, indent=False, layout=layout, **state)
