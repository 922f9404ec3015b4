"""The slip explorer: change the smoothing, the rupture velocity or the stations, and re-invert."""

from typing import TYPE_CHECKING, Any, Unpack

import ipywidgets
import numpy as np
import xarray as xr

from seisnb._core.records import with_all_dims
from seisnb.rupture import invert_slip
from seisnb.rupture.internal import SlipOptions
from seisnb_widgets._base import controls
from seisnb_widgets._base.canvas import Canvas, Pointer, Shortcut
from seisnb_widgets.slip import panels as slip_panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SMOOTHINGS = np.logspace(-2.5, 1, 15).tolist()
_VELOCITIES = (np.arange(10, 51) / 10).tolist()


class SlipExplorer(ipywidgets.VBox):
    """Explore `seisnb.rupture.invert_slip`, which takes the same arguments.

    Click a record to switch its station off or on. One that is off is still predicted.
    ``caption`` starts the status line.
    """

    def __init__(
        self,
        records: xr.DataArray,
        greens: xr.DataArray,
        *,
        caption: str = "",
        **options: Unpack[SlipOptions],
    ) -> None:
        self._result = invert_slip(with_all_dims(records), greens, **options)
        super().__init__()
        self._caption = caption
        self._records, self._greens = records.compute(), greens
        self._options: dict[str, Any] = dict(options)
        self._options.pop("smoothing_weight", None)  # `settings` keeps its earlier name
        self._options |= {n: float(self._result[n]) for n in ("smoothing", "rupture_velocity")}
        self._stations = [str(name) for name in self._result["station"].values]
        weights = dict(zip(self._stations, self._result["weight"].values.tolist(), strict=True))
        self._options["weights"] = weights
        self._on = {name: weight or 1.0 for name, weight in weights.items()}
        self._fits = slip_panels.FitLayout(self._result)
        self._canvas = Canvas(
            ["slip rate", "fits fits"],
            widths=[5, 2],
            heights=[260, self._fits.height],
            shortcuts={"a": Shortcut("Switch all stations on", lambda _: self.switch_all_on())},
            on_click=self._clicked,
        )
        self._sliders = {
            "smoothing": self._slider("smoothing", "Smoothing", _SMOOTHINGS),
            "rupture_velocity": self._slider("rupture_velocity", "Rupture (km/s)", _VELOCITIES),
        }
        buttons = [
            controls.button(self._canvas, "ABIC", "Choose the smoothing by ABIC", self._choose),
            controls.button(self._canvas, "All on", "Use every station (a)", self.switch_all_on),
        ]
        self.children = [controls.row(*self._sliders.values(), *buttons), self._canvas]
        self._draw()

    @property
    def result(self) -> xr.Dataset:
        """``invert_slip(records, greens, **settings)``."""
        return self._result

    @property
    def settings(self) -> dict[str, Any]:
        """The options of the inversion on show."""
        return self._options | {"weights": dict(self._options["weights"])}

    def update(self, **options: Unpack[SlipOptions]) -> None:
        """Invert again with some options changed. If that fails, nothing changes."""
        wanted: Any = self._options | options
        if "smoothing_weight" in options and "smoothing" not in options:
            del wanted["smoothing"]
        try:
            self._result = result = invert_slip(
                self._records, self._greens, progress=False, **wanted
            )
            weights = dict(zip(self._stations, result["weight"].values.tolist(), strict=True))
            self._on |= {name: weight for name, weight in weights.items() if weight}
            self._options = wanted | {"smoothing": float(result["smoothing"]), "weights": weights}
            self._options.pop("smoothing_weight", None)
        finally:
            for name, slider in self._sliders.items():
                _place(slider, self._options[name])
        self._draw()

    def switch(self, station: str, on: bool) -> None:
        """Use a station, or leave it out."""
        if station not in self._on:
            raise ValueError(f"There is no {station!r}. Choose from {', '.join(self._stations)}.")
        self.update(weights=self._options["weights"] | {station: self._on[station] * on})

    def switch_all_on(self) -> None:
        self.update(weights=dict(self._on))

    def figure(self) -> "Figure":
        """The panels as a Matplotlib figure."""
        return self._canvas.figure()

    def _slider(self, name: str, label: str, values: list[float]) -> ipywidgets.SelectionSlider:
        first = self._options[name]
        values = sorted([first, *(value for value in values if f"{value:.3g}" != f"{first:.3g}")])
        slider = ipywidgets.SelectionSlider(
            options=[(f"{value:.3g}", value) for value in values],
            value=first,
            continuous_update=False,
            **controls.compact(label, 25),
        )

        def moved(value: float) -> None:
            if value != _nearest(slider, self._options[name]):
                change: Any = {name: value}
                self.update(**change)

        controls.on_change(self._canvas, slider, moved)
        return slider

    def _choose(self) -> None:
        self.update(smoothing_weight="abic")

    def _clicked(self, pointer: Pointer) -> None:
        if (
            pointer.panel == "fits"
            and (n := self._fits.record_at(pointer.x, pointer.y)) is not None
        ):
            self.switch(self._stations[n], not self._options["weights"][self._stations[n]])

    def _draw(self) -> None:
        result = self._result
        self._canvas.draw("slip", *slip_panels.slip(result))
        self._canvas.draw("rate", *slip_panels.moment_rate(result))
        self._canvas.draw("fits", *self._fits.scene(result))
        self._canvas.status = (
            f"{self._caption} Mw {float(result['magnitude']):.2f}, "
            f"mean rake {float(result['mean_rake']):.0f}°, "
            f"variance reduction {float(result['variance_reduction']):.1%} at "
            f"{np.count_nonzero(result['weight'])} of {len(self._stations)} stations; smoothing "
            f"{float(result['smoothing']):.3g}, {float(result['rupture_velocity']):g} km/s."
        ).strip()


def _nearest(slider: ipywidgets.SelectionSlider, wanted: float) -> float:
    return min((value for _, value in slider.options), key=lambda value: abs(value - wanted))


def _place(slider: ipywidgets.SelectionSlider, wanted: float) -> None:
    slider.value = _nearest(slider, wanted)
