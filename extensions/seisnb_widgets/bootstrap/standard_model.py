"""The bootstrap explorer on a standard model, whose hinges and constraints can be changed."""

import warnings
from collections.abc import Sequence
from typing import Any

import ipywidgets
import numpy as np
import xarray as xr

from seisnb.amplitudes import bootstrap, fit_standard_model, path_effect, residual_table
from seisnb.amplitudes.internal import CHOICES, DroppedTermWarning, Table
from seisnb_widgets._base import controls
from seisnb_widgets._base.canvas import Drag, Layer, Marker, Points
from seisnb_widgets.bootstrap.explorer import BootstrapExplorer

_MOST_POINTS = 3000


class StandardModelExplorer(BootstrapExplorer):
    """Fit a table of amplitudes, and explore its bootstrap while changing the model.

    ``samples``, ``by`` and ``seed`` go to `seisnb.amplitudes.bootstrap`, and other ``options`` to
    `seisnb.amplitudes.fit_standard_model`. A change that cannot be fitted shows its error, and
    leaves the last model in place.
    """

    def __init__(
        self,
        table: Table,
        parameters: Sequence[str] = ("q", "kappa", "nu_near"),
        *,
        samples: int = 2000,
        by: str = "residual",
        seed: int = 0,
        confidence: float = 0.9,
        caption: str = "",
        **options: Any,
    ) -> None:
        self._amplitudes, self._drawing = table, {"samples": samples, "seed": seed}
        super().__init__(
            self._solve(options, by),
            parameters,
            curve="path_effect",
            confidence=confidence,
            caption=caption,
        )
        attrs = self._fit.attrs
        self._boxes = {
            name: ipywidgets.Checkbox(
                name in attrs["constraints"].split(),
                description=name,
                indent=False,
                layout={"width": "auto"},
            )
            for name in CHOICES
        }
        self._hinges = ipywidgets.Text(
            self._hinge_text(), continuous_update=False, **controls.compact("Hinges (km)", 14)
        )
        self._by_menu = ipywidgets.Dropdown(
            options=["residual", "record"], value=by, **controls.compact("Resample", 13)
        )
        self._echoing = False
        for control in (*self._boxes.values(), self._hinges, self._by_menu):
            controls.on_change(self._canvas, control, self._read_controls)
        menus = controls.row(*self._axis_menus, self._hinges, self._by_menu)
        self.children = [menus, controls.row(*self._boxes.values()), self._canvas]

    @property
    def result(self) -> xr.Dataset:
        """`seisnb.amplitudes.fit_standard_model` with the present `settings`."""
        return self._fit

    @property
    def settings(self) -> dict[str, Any]:
        """The options that give `result`."""
        return dict(self._options)

    def refit(self, *, by: str | None = None, **changes: Any) -> None:
        """Change some options, such as ``hinges`` or ``constraints``, and fit again."""
        self._samples = self._solve(self._options | changes, by or self._by)
        self._show()
        self._echoing = True
        self._hinges.value, self._by_menu.value = self._hinge_text(), self._by
        for name, box in self._boxes.items():
            box.value = name in self._fit.attrs["constraints"].split()
        self._echoing = False

    def _solve(self, options: dict[str, Any], by: str) -> xr.Dataset:
        with warnings.catch_warnings(action="ignore", category=DroppedTermWarning):  # see _remark
            fit = fit_standard_model(self._amplitudes, **options)
        samples = bootstrap(fit, by=by, **self._drawing)
        self._fit, self._options, self._by = fit, options, by
        return samples

    def _hinge_text(self) -> str:
        return " ".join(f"{hinge:g}" for hinge in self._fit.attrs["hinges"])

    def _read_controls(self, _: object) -> None:
        if not self._echoing:
            self.refit(
                hinges=controls.parse_numbers(self._hinges.value, "Hinges", "90 115") or None,
                constraints=[name for name, box in self._boxes.items() if box.value],
                by=self._by_menu.value,
            )

    def _drag(self, drag: Drag) -> None:
        if drag.released:
            hinges = list(self._fit.attrs["hinges"])
            hinges[int(drag.name)] = round(drag.start, 1)
            self.refit(hinges=sorted(hinges))

    def _under_curves(self) -> list[Layer]:
        """The data, with their sources and sites removed, at the curves' frequencies."""
        if self._curve != "path_effect":
            return []
        table, layers = residual_table(self._fit), []
        for f, colour in zip(self._samples["frequency"].values, ("blue", "green"), strict=False):
            rows = table[table["frequency"] == f]
            rows = rows[:: len(rows) // _MOST_POINTS + 1]
            y = path_effect(self._fit, rows["distance"], f).values[0] + rows["residual"].to_numpy()
            layers.append(Points(np.array(rows["distance"]), y, color=colour, size=4))
        return list(layers)

    def _over_curves(self) -> list[Layer]:
        hinges = enumerate(self._fit.attrs["hinges"])
        return [Marker(x, label=f"{x:g}", row=n + 3, dashed=True, name=str(n)) for n, x in hinges]

    def _remark(self) -> str:
        attrs = self._fit.attrs
        dropped = ", ".join(attrs["dropped"].split()) if attrs["hinges"] else ""
        reach = f" The data do not reach a hinge; dropped: {dropped}." if dropped else ""
        return f" rms {self._fit['rms'].item():.3f}.{reach}"
