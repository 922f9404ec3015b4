"""The slowness explorer: move an array over a wavefield, and see where its energy is going."""

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import ipywidgets
import numpy as np
import xarray as xr

from seisnb.plot.internal import planes
from seisnb.slowness import AliasingWarning, decompose, integrate
from seisnb.slowness.internal import rock_at, stacked_points
from seisnb_widgets._base import controls
from seisnb_widgets._base.canvas import Box, Canvas, Drag, Pointer, Shortcut, Span
from seisnb_widgets.slowness import panels as slowness_panels
from seisnb_widgets.wavefield import panels as wavefield_panels
from seisnb_widgets.wavefield.viewer import check_simulated

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Range = tuple[float, float]

_FEWEST_POINTS = 5
_WAVELENGTHS = 4  # of S, in the first array


class SlownessExplorer(ipywidgets.VBox):
    """Run `seisnb.slowness.decompose` on any part of a 2-D wavefield's divergence and curl.

    ``band`` is in Hz, and ``mantle_velocity`` (km/s) is the S velocity that limits trapping.
    ``x`` and ``z`` (km) are the array's first extent, and ``time`` (s) the first window; each is
    ``(start, end)``.
    """

    def __init__(
        self,
        wavefield: xr.Dataset,
        medium: xr.Dataset,
        *,
        band: Range,
        mantle_velocity: float,
        x: Range | None = None,
        z: Range | None = None,
        time: Range | None = None,
    ) -> None:
        if planes.check_wavefield(wavefield)[0] != planes.P_AND_S or "y" in wavefield.coords:
            raise ValueError(
                "The explorer needs a 2-D wavefield, recorded with "
                'Region(quantities=("divergence", "curl")).'
            )
        if not 1 < mantle_velocity < 20:
            raise ValueError(f"mantle_velocity is in km/s, such as 4.57, not {mantle_velocity}.")
        check_simulated(wavefield)
        self._nodes = stacked_points(wavefield, ("x", "z")) | {"time": wavefield["time"].values}
        super().__init__()
        self._field, self._medium = wavefield[["divergence", "curl_y"]], medium
        self._rock = rock_at(wavefield, medium)
        self._backdrop = planes.backdrop(planes.cut_plane(self._field.isel(time=0), {}), medium)
        self._limit = 1 / mantle_velocity
        self._band: Sequence[float] = band
        vs = self._rock["vs"].values
        self._slowest = 1.3 / float(vs[vs > 0].min())
        self._box = (self._limit, self._slowest), self._whole("z")
        self._ranges: dict[str, Range] = {}
        self._canvas = Canvas(
            ["field field", "plane depth", "trace trace"],
            widths=[1, 1.9],
            heights=[270, 400, 130],
            shortcuts={
                "ArrowRight": Shortcut("Later, by half a window", lambda _: self._step(0.5)),
                "ArrowLeft": Shortcut("Earlier, by half a window", lambda _: self._step(-0.5)),
            },
            on_click=self._click,
            on_drag=self._drag,
        )
        self._gain = ipywidgets.FloatLogSlider(
            1, min=0, max=2, readout_format=".2g", **controls.compact("Gain", 18)
        )
        period = 2 / float(np.sum(band))
        size = _WAVELENGTHS * period * float(np.median(vs))
        self.move(
            x=x or self._around("x", sum(self._whole("x")) / 2, size),
            z=z or self._around("z", sum(self._whole("z")) / 2, size),
            time=time or self._around("time", sum(self._whole("time")) / 2, 3 * period),
        )
        text = ipywidgets.Text(
            f"{band[0]:g} {band[1]:g}", continuous_update=False, **controls.compact("Band (Hz)", 14)
        )
        controls.on_change(self._canvas, text, self._set_band)
        controls.on_change(self._canvas, self._gain, lambda _: self._draw_slowness())
        self.children = [controls.row(text, self._gain), self._canvas]

    @property
    def result(self) -> xr.Dataset:
        """`decompose` of the array, over x and z, in the band and time window on show."""
        return self._plane

    @property
    def section(self) -> xr.Dataset:
        """The same over x alone, at every depth."""
        return self._section

    @property
    def energy(self) -> xr.DataArray:
        """The energy of P and of S (J/m) in the box: `integrate` of the section's flux."""
        return integrate(self._section["flux_x"], slowness_x=self._box[0], z=self._box[1])

    def move(
        self, *, x: Range | None = None, z: Range | None = None, time: Range | None = None
    ) -> None:
        """Set the array's extent (km) or the time window (s). Each is kept inside the wavefield."""
        given = {"x": x, "z": z, "time": time}
        ranges = self._ranges | {d: self._inside(d, r) for d, r in given.items() if r is not None}
        self._analyse(ranges, self._band)

    def set_box(self, *, slowness: Range, z: Range) -> None:
        """Set the range of horizontal slowness (s/km) and depth (km) whose `energy` is read."""
        integrate(self._section["flux_x"], slowness_x=slowness, z=z)  # refuses an empty box
        self._box = slowness, z
        self._draw_box()

    def figure(self) -> "Figure":
        """The present view as a Matplotlib figure."""
        return self._canvas.figure()

    def _analyse(self, ranges: dict[str, Range], band: Sequence[float]) -> None:
        if np.shape(band) != (2,):
            raise ValueError(f"The band must be two frequencies, such as 2 and 5; got {band}.")
        column = self._field.sel(x=slice(*ranges["x"])).compute()
        array = column.sel(z=slice(*ranges["z"]))
        longest = max(np.ptp(ranges["x"]), np.ptp(ranges["z"]))
        steps = max(int(np.ceil(self._slowest * band[1] * longest)), 30)
        slowness = np.linspace(-self._slowest, self._slowest, 2 * steps + 1)
        options: dict[str, Any] = {"bands": band, "times": ranges["time"], "slowness": slowness}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", AliasingWarning)
            plane = decompose(array, self._medium, over=("x", "z"), **options)
            self._section = decompose(column, self._medium, over="x", **options)
        self._plane, self._ranges, self._band = plane, ranges, band
        with self._canvas.hold_sync():
            self._canvas.error = str(caught[0].message) if caught else ""
            self._draw_waves(array)
            self._draw_slowness()

    def _draw_waves(self, array: xr.Dataset) -> None:
        x, z, time = (self._ranges[dim] for dim in ("x", "z", "time"))
        frame = self._field.isel(time=planes.nearest(self._field, "time", float(np.mean(time))))
        plane = planes.cut_plane(frame, {}).compute()
        strengths = planes.wave_strengths(plane, planes.P_AND_S)
        pixels = planes.paint(strengths, self._backdrop, planes.full_scale(strengths))
        scene = wavefield_panels.plane_scene(plane, pixels, planes.P_AND_S, True)
        self._canvas.draw("field", *scene)
        self._canvas.overlay("field", [Box(*x, *z, name="array")])
        centre = array.isel({dim: array.sizes[dim] // 2 for dim in "xz"})
        colors = ("orange", "blue")
        self._canvas.draw(
            "trace", *wavefield_panels.history_scene(self._nodes["time"], centre, colors)
        )
        shortest = 2 * np.ptp(self._nodes["time"][:2])
        self._canvas.overlay("trace", [Span(*time, color="green", name="time", shortest=shortest)])

    def _draw_slowness(self) -> None:
        x, z = (slice(*self._nodes[dim].searchsorted(self._ranges[dim])) for dim in "xz")
        rock = {n: self._rock[n].isel(x=x).mean("x").values for n in ("vp", "vs")}
        vp, vs = (float(rock[name][z].mean()) for name in ("vp", "vs"))
        limit, gain = self._limit, self._gain.value
        density, flux = self._plane["energy_density"], self._section["flux_x"]
        self._canvas.draw("plane", *slowness_panels.plane_scene(density, vp, vs, limit, gain))
        self._canvas.draw("depth", *slowness_panels.depth_scene(flux, rock, limit, gain))
        self._draw_box()

    def _draw_box(self) -> None:
        (start, end), (top, bottom) = self._box
        p, s = self.energy.values
        first, last = self._ranges["time"]
        self._canvas.overlay("depth", [Box(start, end, top, bottom, name="box")])
        self._canvas.status = (
            f"{first:.2f} to {last:.2f} s, {start:.3f} to {end:.3f} s/km, {top:.1f} to "
            f"{bottom:.1f} km deep: P {p:.3g} J/m, S {s:.3g} J/m"
        )

    def _whole(self, dim: str) -> Range:
        return float(self._nodes[dim][0]), float(self._nodes[dim][-1])

    def _around(self, dim: str, centre: float, size: float | None = None) -> Range:
        half = (size or np.ptp(self._ranges[dim])) / 2
        return centre - half, centre + half

    def _inside(self, dim: str, wanted: Range) -> Range:
        """The nearest range of nodes that fits, with the same length if it can."""
        if np.shape(wanted) != (2,) or not -np.inf < wanted[0] <= wanted[1] < np.inf:
            raise ValueError(f"{dim} must be (start, end), with the start first; got {wanted}.")
        nodes = self._nodes[dim]
        step, fewest = nodes[1] - nodes[0], 1 if dim == "time" else _FEWEST_POINTS - 1
        count = int(np.clip(round(np.ptp(wanted) / step), fewest, nodes.size - 1))
        first = int(np.clip(round((wanted[0] - nodes[0]) / step), 0, nodes.size - 1 - count))
        return float(nodes[first]), float(nodes[first + count])

    def _set_band(self, text: str) -> None:
        self._analyse(self._ranges, controls.parse_numbers(text, "The band", "2 5"))

    def _step(self, windows: float) -> None:
        time = self._ranges["time"]
        shift = max(abs(windows) * np.ptp(time), np.ptp(self._nodes["time"][:2]))
        self.move(time=self._around("time", np.mean(time) + np.sign(windows) * shift))

    def _click(self, pointer: Pointer) -> None:
        if pointer.panel == "field":
            self.move(x=self._around("x", pointer.x), z=self._around("z", pointer.y))
        elif pointer.panel == "trace":
            self.move(time=self._around("time", pointer.x))

    def _drag(self, drag: Drag) -> None:
        across, down = (drag.start, drag.end), (drag.low, drag.high)
        if drag.name == "box":
            self.set_box(slowness=across, z=down)
        elif drag.name == "array":
            self.move(x=across, z=down)
        else:
            self.move(time=across)

    def __repr__(self) -> str:
        return f"SlownessExplorer({self._canvas.status})"
