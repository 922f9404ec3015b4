"""The coda map explorer: change how a map is made, and look at the records behind it."""

from typing import TYPE_CHECKING, Any

import ipywidgets
import numpy as np
import xarray as xr

from seisnb._core.keywords import renamed
from seisnb._core.labels import matching_rows
from seisnb.coda import map_decay, scattering_kernels
from seisnb.coda.internal import KERNELS, METHODS, Geometry, near_longitude
from seisnb.plot.internal import CodaCurves
from seisnb_widgets._base import controls
from seisnb_widgets._base.canvas import Canvas, Pointer, Shortcut
from seisnb_widgets.coda import panels as coda_panels
from seisnb_widgets.coda_map import panels as coda_map_panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIXED = ("window_start", "window_end")


class CodaMapExplorer(ipywidgets.VBox):
    """Map ``decay``, the `seisnb.coda.measure_decay` of ``waves``. Click to see a record.

    The other arguments, and any further ``options``, are those of `seisnb.coda.map_decay`. The two
    interpolations predict every receiver for the event of the record on show.
    """

    def __init__(
        self,
        waves: xr.DataArray,
        decay: xr.Dataset,
        variable: str = "gamma",
        *,
        method: str = "rim",
        smoothing_length: float | None = None,
        smoothing: float | None = None,
        **options: Any,
    ) -> None:
        measured = isinstance(decay, xr.Dataset) and "chi" in decay and "record" in decay.dims
        usage = "decay must be what seisnb.coda.measure_decay returned for waves."
        if not measured:
            raise ValueError(usage)
        if extra := set(decay.dims) - {"record", "component", "frequency"}:
            raise ValueError(f"The explorer shows one {extra.pop()}. Select it in waves and decay.")
        try:
            waves = waves.isel(record=matching_rows(decay, waves, "waves"))
        except ValueError as error:
            raise ValueError(f"{usage} {error}") from None
        if fixed := {"source", "receiver"} & set(options):
            raise ValueError(f"The explorer takes no {fixed.pop()}: it uses the clicked record's.")
        super().__init__()
        self._waves, self._decay, self._options = waves, decay, options
        self._geometry = geometry = Geometry.of(decay)
        self._canvas = Canvas(
            [
                "map map map kernel kernel kernel",
                "scale scale scale . . .",
                "waveform waveform envelopes envelopes chi chi",
            ],
            widths=[1] * 6,
            heights=[400, 76, 250],
            shortcuts={
                "n": Shortcut("Next record", lambda _: self._step(1)),
                "p": Shortcut("Previous record", lambda _: self._step(-1)),
            },
            on_click=self._click,
        )
        names = decay["component"].values.tolist() if "component" in decay.dims else []
        choices = {"variable": _mappable(decay), "method": METHODS, "component": names}
        self._settings: dict[str, Any] = {"component": next(iter(names), None)}
        self._menus = {
            key: ipywidgets.Dropdown(options=each, **controls.compact(key.capitalize(), 15))
            for key, each in choices.items()
            if each
        }
        self._smoothing = ipywidgets.BoundedFloatText(
            max=1e4, step=10, **controls.compact("Smoothing (km)", 14)
        )
        self._syncing = False
        self._record = self._nearest(geometry.centre)
        self.select(
            variable=variable, method=method, smoothing=smoothing, smoothing_length=smoothing_length
        )
        for key, control in (self._menus | {"smoothing": self._smoothing}).items():
            self._connect(key, control)
        self.children = [controls.row(*self._menus.values(), self._smoothing), self._canvas]

    @property
    def result(self) -> xr.Dataset:
        """The map on show, as `seisnb.coda.map_decay` returned it."""
        return self._result

    @property
    def record(self) -> int:
        """The position in ``decay`` of the record on show."""
        return self._record

    @record.setter
    def record(self, position: int) -> None:
        if not 0 <= position < len(self._geometry) or not self._geometry.known[position]:
            raise ValueError(f"There is no record {position} with a position and a window.")
        self._record = int(position)
        if self._settings["method"] in KERNELS:
            self._draw_record()
        else:
            self.select()

    def select(self, **changes: Any) -> None:
        """Change ``variable``, ``method``, ``component`` or ``smoothing_length``, and map again.

        A new method starts from its own default smoothing. ``smoothing`` is the older name.
        """
        if "smoothing_length" in changes:
            old, length = changes.get("smoothing"), changes.pop("smoothing_length")
            changes["smoothing"] = renamed("smoothing", old, "smoothing_length", length)
        try:
            for key in set(changes) - {"smoothing"}:
                known = self._menus[key].options if key in self._menus else ()
                if changes[key] not in known:
                    raise ValueError(f"There is no {key} {changes[key]!r}. Choose from {known}.")
            fresh: dict[str, Any] = {"smoothing": None} if "method" in changes else {}
            new = self._settings | fresh | changes
            options = self._options | {"method": new["method"], "smoothing": new["smoothing"]}
            if new["method"] not in KERNELS:
                options["source"] = tuple(self._geometry.sources[self._record])
            self._result = map_decay(self._chosen(new), new["variable"], **options)
            self._settings = new
        finally:
            self._show_settings()
        coda_map_panels.draw_map(self._canvas, self._result, new["variable"], self._geometry)
        self._draw_record()

    def figure(self) -> "Figure":
        """The panels as a Matplotlib figure."""
        return self._canvas.figure()

    def _chosen(self, settings: dict[str, Any]) -> xr.Dataset:
        name = settings["component"]
        return self._decay if name is None else self._decay.sel(component=name)

    def _connect(self, key: str, control: ipywidgets.Widget) -> None:
        def changed(value: object) -> None:
            if not self._syncing:
                self.select(**{key: value})

        controls.on_change(self._canvas, control, changed)

    def _show_settings(self) -> None:
        if "method" not in self._settings:
            return
        self._syncing = True
        for key, menu in self._menus.items():
            menu.value = self._settings[key]
        self._smoothing.value = self._result.attrs["smoothing"]
        self._smoothing.disabled = self._settings["method"] == "delaunay"
        self._syncing = False

    def _nearest(self, place: tuple[float, float]) -> int:
        if not self._geometry.known.any():
            raise ValueError("No record has both positions and a window.")
        gaps = self._geometry.distance_from(place)
        # Records that were measured come first, however far.
        unmeasured = self._chosen(self._settings)["gamma"].isnull().values
        return int(np.lexsort([gaps, unmeasured | np.isinf(gaps)])[0])

    def _click(self, pointer: Pointer) -> None:
        if pointer.panel in ("map", "kernel"):
            self.record = self._nearest((pointer.y, pointer.x))

    def _step(self, step: int) -> None:
        placed = np.flatnonzero(self._geometry.known)
        self.record = placed[(np.searchsorted(placed, self._record) + step) % placed.size]

    def _draw_record(self) -> None:
        fit = self._chosen(self._settings).isel(record=self._record)
        attrs, variable = self._result.attrs, self._settings["variable"]
        kind = attrs["method"] if attrs["method"] in KERNELS else "rim"
        kernel = scattering_kernels(
            fit, method=kind, spacing_degrees=attrs["spacing"], velocity=attrs["velocity"]
        ).image(0)
        meridian = float(self._result["longitude"].mean())
        kernel["longitude"] = near_longitude(kernel["longitude"], meridian)
        coda_map_panels.draw_kernel(self._canvas, kernel, kind, self._geometry[[self._record]])

        label = "  ".join(str(fit[n].item()) for n in ("event", "station") if n in fit.coords)
        curves = CodaCurves(self._waves.isel(record=self._record).compute(), fit)
        coda_panels.draw_record(self._canvas, curves, label, "")
        coda_panels.draw_fit(self._canvas, curves, fit, "as measured", drag=False)
        nature = " synthetic stand-in" if self._waves.attrs.get("evidence") == "stand-in" else ""
        self._canvas.status = (
            f"{attrs['records']}{nature} records mapped. Record {self._record}, {label}: "
            f"{variable} = {float(fit[variable]):.3g}\n{self._canvas.status}"
        )


def _mappable(decay: xr.Dataset) -> list[str]:
    return [
        str(name)
        for name, values in decay.data_vars.items()
        if values.dtype.kind in "fi"
        and set(values.dims) - {"component"} == {"record"}
        and name not in _FIXED
    ]
