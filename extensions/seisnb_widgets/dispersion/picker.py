"""The dispersion picker: guide the ridge, cut picks, and drag a model to fit them."""

import os
from collections.abc import Callable
from typing import Any

import ipywidgets
import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb import dispersion
from seisnb.data import Edits
from seisnb.data.internal import flags_of
from seisnb.dispersion.internal import (
    CONTINENT,
    DEFAULT_PERIODS,
    WAVES,
    Guides,
    check_periods,
    check_wave,
    layer_table,
    period_velocity_image,
)
from seisnb.earth import LayeredModel
from seisnb_widgets._base import controls
from seisnb_widgets._base.canvas import Canvas, Drag, Pointer, Shortcut
from seisnb_widgets._base.editor import DEFAULT_EDITS, RecordEditor
from seisnb_widgets.dispersion import panels


class DispersionPicker(RecordEditor):
    """Pick group velocities record by record. Picks and cuts are saved in ``edits`` at once.

    ``model`` is drawn beside the image and can be dragged. ``record`` is the position to start at.
    The other arguments and ``options`` are those of `seisnb.dispersion.measure_group_velocity`.
    """

    def __init__(
        self,
        waves: xr.DataArray,
        periods: ArrayLike = DEFAULT_PERIODS,
        *,
        wave: str = "rayleigh",
        clean: bool = False,
        model: LayeredModel = CONTINENT,
        edits: Edits | str | os.PathLike[str] = DEFAULT_EDITS,
        record: int = 0,
        **options: Any,
    ) -> None:
        super().__init__(waves, edits)
        layer_table(model)
        self._waves, self._start, self._model = waves, model, model
        self._periods = np.sort(check_periods(periods))
        self._settings: dict[str, Any] = {"wave": check_wave(wave), "clean": clean, **options}
        self._canvas = Canvas(
            ["image model"],
            widths=[2, 1],
            heights=[430],
            shortcuts={
                "x": self._pointing("Cut the nearest pick", lambda at: self.cut(*self._cell(at))),
                "[": self._pointing(
                    "Cut from here down", lambda at: self.cut(0, self._cell(at)[1])
                ),
                "]": self._pointing("Cut from here up", lambda at: self.cut(self._cell(at)[0])),
                "d": Shortcut("Automatic picks", lambda _: self.reset()),
                "i": Shortcut("Invert the picks", lambda _: self.invert()),
                **self._common_shortcuts(),
            },
            on_click=self._click,
            on_drag=self._drag,
        )
        panels.frame_model(self._canvas, model)
        self.record = record
        buttons = self._navigation({"Automatic": self.reset, "Invert": self.invert})
        self.children = [controls.row(*buttons, *self._setting_controls()), self._canvas]

    @property
    def settings(self) -> dict[str, Any]:
        """The arguments with which `seisnb.dispersion.measure_group_velocity` gives `result`."""
        return self._settings | {"periods": self._periods.tolist(), "edits": self.edits}

    @property
    def result(self) -> xr.Dataset:
        """The curves of every record, with the present settings and edits."""
        return dispersion.measure_group_velocity(self._waves, **self.settings)

    @property
    def current(self) -> xr.Dataset:
        """The curve on show."""
        return self._curve

    @property
    def model(self) -> LayeredModel:
        """The model on show, as dragged or inverted. It is not saved. Set it to show another."""
        return self._model

    @model.setter
    def model(self, model: LayeredModel) -> None:
        layer_table(model)
        self._model = model
        panels.frame_model(self._canvas, model)
        self._show_model()

    def pick(self, period: float, velocity: float) -> None:
        """Lead the ridge through the peak nearest to this point, and restore any cut pick there."""
        self._edit(lambda guides: guides.with_point(period, velocity, self._cell(period)))

    def cut(self, shortest: float, longest: float = 1e6) -> None:
        """Drop the picks between two periods (s)."""
        self._edit(lambda guides: guides.with_cut(shortest, longest))

    def reset(self) -> None:
        """Forget this record's picks and cuts."""
        self._save(Guides())

    def invert(self) -> None:
        """Show the best fit to the picks, found from the model that the picker was given."""
        result = dispersion.invert_group_velocity(self._curve, self._start, samples=0)
        self.model = dispersion.layered_model(result)

    def _edit(self, change: Callable[[Guides], Guides]) -> None:
        saved = flags_of(self.edits, self._loaded, self._settings["wave"])[0]
        self._save(change(Guides.parse(saved)))

    def _save(self, guides: Guides) -> None:
        with self._saving() as (key, _):
            self._remember(self.edits.set_flag(*key, self._settings["wave"], guides.text()))

    def _cell(self, period: float) -> tuple[float, float]:
        """The range of periods that belongs to the nearest pick."""
        periods = self._periods
        edges = np.r_[periods[0] / 1.05, np.sqrt(periods[1:] * periods[:-1]), periods[-1] * 1.05]
        number = int(np.searchsorted(edges[1:-1], period))
        return round(edges[number], 4), round(edges[number + 1], 4)

    def _pointing(self, meaning: str, action: Callable[[float], None]) -> Shortcut:
        def pressed(pointer: Pointer | None) -> None:
            if pointer is None or pointer.panel != "image":
                raise ValueError("Point at a pick in the image, then press the key.")
            action(pointer.x)

        return Shortcut(meaning, pressed)

    def _click(self, pointer: Pointer) -> None:
        if pointer.panel == "image":
            self.pick(round(pointer.x, 3), round(pointer.y, 3))

    def _drag(self, drag: Drag) -> None:
        self._model = panels.dragged(self._model, drag.name, drag.start)
        self._show_model()

    def _show(self) -> None:
        self._curve = dispersion.measure_group_velocity(self._loaded, **self.settings).isel(
            record=0
        )
        image = period_velocity_image(self._loaded, self._curve, self.edits)
        label = f"{self._records.label(self._index)}  {self._settings['wave'].title()}"
        panels.draw_image(self._canvas, image, label)
        self._show_model()

    def _show_model(self) -> None:
        try:
            wave, remark = self._settings["wave"], ""
            predicted = dispersion.predict_group_velocity(self._model, self._periods, wave=wave)
        except ValueError as error:  # a model passes through such states while it is dragged
            predicted, remark = None, f"\n{error}"
        panels.draw_model(self._canvas, self._model)
        panels.draw_curves(self._canvas, self._curve, predicted)
        self._canvas.status = panels.summary(self._curve, predicted) + remark

    def _setting_controls(self) -> list[ipywidgets.Widget]:
        settings, compact = self._settings, controls.compact
        made = {
            "wave": ipywidgets.Dropdown(
                options=WAVES, value=settings["wave"], **compact("Wave", 11)
            ),
            "clean": ipywidgets.Checkbox(settings["clean"], **compact("Phase-matched", 11)),
        }
        for name, control in made.items():
            self._bind(name, control)
        return list(made.values())

    def _bind(self, name: str, control: ipywidgets.Widget) -> None:
        def change(value: Any) -> None:
            before = self._settings
            if value == before[name]:
                return
            self._settings = before | {name: value}
            try:
                self._show()
            except ValueError:
                self._settings = before
                control.value = before[name]
                raise

        controls.on_change(self._canvas, control, change)
