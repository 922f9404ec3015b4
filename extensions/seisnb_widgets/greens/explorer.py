"""The Green's function explorer: move a source under relief, and see its teleseismic P."""

from typing import TYPE_CHECKING, Any

import ipywidgets
import numpy as np
import xarray as xr

from seisnb.earth import LayeredModel, Wavelet, double_couple
from seisnb.teleseismic import apply_moment, layered_greens
from seisnb_widgets._base import controls
from seisnb_widgets._base.canvas import Axes, Canvas, Image, Line, Points
from seisnb_widgets._base.canvas.widget import Pointer

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DIMS = {"station", "x", "y", "depth", "element", "time"}
_ANGLES = {"strike": (0, 360, 0), "dip": (0, 90, 90), "rake": (-180, 180, 0)}
_SOURCES = ("Explosion", "Fault")


class GreensExplorer(ipywidgets.VBox):
    """Explore what `seisnb.teleseismic.reciprocal_greens` gave for a region over x, y and depth.

    ``medium``, ``model`` and ``wavelet`` are those that it was given. Click the map to move the
    source. Grey traces are those of level ground at the same height. ``caption`` goes under them.
    """

    def __init__(
        self,
        greens: xr.DataArray,
        medium: xr.Dataset,
        model: LayeredModel,
        wavelet: Wavelet,
        *,
        caption: str = "",
    ) -> None:
        if set(getattr(greens, "dims", ())) != _DIMS:
            raise ValueError(
                "GreensExplorer needs the result of reciprocal_greens for a Region with several "
                "x and y and a list of depths, and with no moment_tensor."
            )
        super().__init__()
        self._greens, self._model, self._wavelet = greens, model, wavelet
        self._caption = caption
        ground = medium.get("surface", medium["z"][0].drop_vars("z"))
        self._ground = (ground + 0 * medium["x"] * medium["y"]).transpose("x", "y").compute()
        self._place = {dim: float(greens[dim][greens.sizes[dim] // 2]) for dim in "xy"}
        self._canvas = Canvas(["map traces"], widths=[2, 3], heights=[400], on_click=self._click)
        depths = [(f"{depth:g} km", depth) for depth in greens["depth"].values.tolist()]
        self._controls: dict[str, Any] = {
            "depth": ipywidgets.Dropdown(options=depths, **controls.compact("Depth", 11)),
            "source": ipywidgets.Dropdown(options=_SOURCES, **controls.compact("Source", 13)),
        }
        for name, (low, high, value) in _ANGLES.items():
            label = controls.compact(f"{name.capitalize()} (°)", 10)
            self._controls[name] = ipywidgets.BoundedFloatText(
                value=value, min=low, max=high, step=5, **label
            )
        for control in self._controls.values():
            controls.on_change(self._canvas, control, lambda _: self._draw())
        self.children = [controls.row(*self._controls.values()), self._canvas]
        self._draw_map()
        self._draw()

    @property
    def moment_tensor(self) -> np.ndarray:
        """The source on show, for a moment of 1 N m."""
        if self._controls["source"].value == "Explosion":
            return np.eye(3)
        return double_couple(*(self._controls[name].value for name in _ANGLES))

    @property
    def result(self) -> xr.DataArray:
        """Its primitive functions (station, time), as `apply_moment` gives them."""
        chosen = self._greens.sel({**self._place, "depth": self._controls["depth"].value})
        return apply_moment(chosen, self.moment_tensor).compute()

    def select(
        self,
        *,
        x: float | None = None,
        y: float | None = None,
        depth: float | None = None,
        fault: tuple[float, float, float] | None = None,
    ) -> None:
        """Move to the nearest point (km). ``fault`` is a strike, dip and rake in degrees."""
        for dim, value in (("x", x), ("y", y), ("depth", depth)):
            if value is not None:
                nearest = float(self._greens[dim].sel({dim: value}, method="nearest"))
                if dim == "depth":
                    self._controls[dim].value = nearest
                else:
                    self._place[dim] = nearest
        if fault is not None:
            strike, dip, rake = fault
            if not 0 <= dip <= 90:
                raise ValueError(f"The fault's dip must be from 0 to 90 degrees, not {dip}.")
            angles = strike % 360, dip, (rake + 180) % 360 - 180
            for name, angle in zip(_ANGLES, angles, strict=True):
                self._controls[name].value = angle
            self._controls["source"].value = "Fault"
        self._draw()

    def figure(self) -> "Figure":
        """The panels as a Matplotlib figure."""
        return self._canvas.figure()

    def _click(self, pointer: Pointer) -> None:
        if pointer.panel == "map":
            self.select(x=pointer.y, y=pointer.x)

    def _draw_map(self) -> None:
        height = -1e3 * self._ground
        north, east = ((float(height[dim][0]), float(height[dim][-1])) for dim in "xy")
        x, y = (self._greens[dim].values[[0, -1]] for dim in "xy")
        outline = Line(y[[0, 1, 1, 0, 0]], x[[0, 0, 1, 1, 0]], color="red", dashed=True)
        title = f"Height, {height.min():.0f} m (dark) to {height.max():.0f} m"
        frame = Axes(xlim=east, ylim=north, xlabel="East (km)", ylabel="North (km)", title=title)
        relief = Image(height.values, xlim=east, ylim=north, colormap="cividis")
        self._canvas.draw("map", frame, [relief, outline])

    def _level_ground(self, ground: float, time: np.ndarray) -> xr.DataArray:
        """The same source under flat ground, which cuts the model or adds to its top layer."""
        model = self._model
        first = max(int(np.searchsorted(model.top, ground, side="right")) - 1, 0)
        layers = {name: values[first:] for name, values in model.properties.items()}
        return layered_greens(
            model.replace(top=[ground, *model.top[first + 1 :]], **layers),
            self._greens.coords.to_dataset(),
            {**self._place, "depth": self._controls["depth"].value},
            self._wavelet,
            time[-1],
            start=time[0],
            sampling_rate=(time.size - 1) / (time[-1] - time[0]),
            moment_tensor=self.moment_tensor,
        )[:, 0]

    def _draw(self) -> None:
        for name in _ANGLES:
            self._controls[name].disabled = self._controls["source"].value == "Explosion"
        rough = self.result.transpose("station", "time")
        ground, time = float(self._ground.interp(self._place)), rough["time"].values
        level, values = self._level_ground(ground, time).values.astype(float), rough.values
        peak = float(max(np.abs(values).max(), np.abs(level).max()))
        layers: list[Any] = []
        for row, pair in enumerate(zip(level, values, strict=True)):
            for trace, color, name in zip(pair, ("muted", "blue"), ("Level", "3-D"), strict=True):
                height = 0.6 * trace / peak - row
                layers.append(Line(time, height, color=color, width=2, legend="" if row else name))
        rays = zip(rough["degrees"].values, rough["azimuth"].values, strict=True)
        frame = Axes(
            xlim=(time[0], time[-1]),
            ylim=(0.3 - len(values), 0.8),
            xlabel="Time (s)",
            title="Primitive functions, by distance and azimuth",
            yticks=[(-row, f"{d:.0f}°, {a:.0f}°") for row, (d, a) in enumerate(rays)],
            lock_y=True,
        )
        self._canvas.draw("traces", frame, layers)
        x, y = self._place.values()
        self._canvas.overlay("map", [Points([y], [x], color="red", size=11)])
        change = np.linalg.norm(values - level) / np.linalg.norm(level)
        self._canvas.status = (
            f"At x = {x:.2f}, y = {y:.2f} km the waves differ from those of level ground by "
            f"{change:.0%}. The peak is {peak:.3g} m² per N m. {self._caption}"
        ).strip()
