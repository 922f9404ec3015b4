"""The wavefield viewer: play the snapshots, and click for a seismogram."""

from functools import partial
from typing import TYPE_CHECKING, Any

import dask
import ipywidgets
import numpy as np
import xarray as xr

from seisnb.plot.internal import planes
from seisnb_widgets._base import controls
from seisnb_widgets._base.canvas import Canvas, Drag, Marker, Pointer, Points, Shortcut
from seisnb_widgets.wavefield import panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FRAME_MS = 80


class WavefieldViewer(ipywidgets.VBox):
    """Play what `seisnb.fd.simulate_wavefield` recorded on a plane or in a box, over its medium.

    Only the frame on show is read. ``time`` (s) is where to start, by default half-way, and
    ``variable`` is drawn in place of P and S, as in `seisnb.plot.wave_snapshot`.
    """

    def __init__(
        self,
        wavefield: xr.Dataset,
        medium: xr.Dataset | None = None,
        *,
        time: float | None = None,
        variable: str | None = None,
    ) -> None:
        choices = planes.check_wavefield(wavefield)
        if variable not in (None, *choices):
            raise ValueError(f"The wavefield has no {variable!r}. Use {', '.join(choices)}.")
        check_simulated(wavefield)
        field = wavefield if "time" in wavefield.dims else wavefield.expand_dims("time")
        planes.cut_plane(field.isel(time=0), {})
        super().__init__()
        self._field, self._medium = field, medium
        space = [dim for dim in planes.SPACE if field.sizes.get(dim, 0) > 1]
        self._history: xr.Dataset | None = None
        self._backdrops: dict[str, tuple[int | None, np.ndarray]] = {}
        self._shown: dict[str, xr.Dataset] = {}
        self._scale = 0.0
        # A box has a panel for each axis, which is named for it and cuts across it.
        self._slices = {dim: _node_slider(field, dim) for dim in space} if len(space) == 3 else {}
        mosaic = [f"{space[2]} y", f"{space[2]} x"] if self._slices else ["field field"]
        shape = np.ptp(field[space[-1]].values) / np.ptp(field[space[0]].values)
        self._canvas = Canvas(
            [*mosaic, "trace trace"],
            widths=[1, 1.3],
            heights=[230, 230, 160] if self._slices else [int(np.clip(950 * shape, 220, 520)), 160],
            shortcuts={
                " ": Shortcut("Play or pause", lambda _: self._toggle()),
                "ArrowRight": Shortcut("Next frame", lambda _: self._step(1)),
                "ArrowLeft": Shortcut("Previous frame", lambda _: self._step(-1)),
            },
            on_click=self._click,
            on_drag=self._drag,
        )
        last = field.sizes["time"] - 1
        start = (last + 1) // 2 if time is None else planes.nearest(field, "time", time)
        self._frame = ipywidgets.IntSlider(start, max=last, readout=False, layout={"flex": "1"})
        self._play = ipywidgets.Play(value=start, max=last, interval=_FRAME_MS)
        ipywidgets.jslink((self._play, "value"), (self._frame, "value"))
        self._show = ipywidgets.Dropdown(
            options=choices, value=variable or choices[0], **controls.compact("Show", 13)
        )
        self._gain = ipywidgets.FloatLogSlider(
            1, min=-1, max=3, readout_format=".2g", **controls.compact("Gain", 18)
        )
        self._hold = ipywidgets.Checkbox(False, indent=False, **controls.compact("Hold scale", 9))
        for control in (self._frame, self._gain, self._hold, *self._slices.values()):
            controls.on_change(self._canvas, control, lambda _: self._draw())
        controls.on_change(self._canvas, self._show, lambda _: self._change_variable())
        rows = [[self._play, self._frame, self._show, self._gain, self._hold]]
        rows += [list(self._slices.values())] if self._slices else []
        self.children = [*(controls.row(*row) for row in rows), self._canvas]
        self._draw_history()
        self._draw()

    @property
    def time(self) -> float:
        """The time (s) of the frame on show. Set it to go to the nearest frame."""
        return float(self._field["time"][self._frame.value])

    @time.setter
    def time(self, seconds: float) -> None:
        self._frame.value = self._play.value = planes.nearest(self._field, "time", seconds)

    @property
    def result(self) -> xr.Dataset:
        """The frame on show, with every variable; lazy if the wavefield is."""
        return self._field.isel(time=self._frame.value)

    @property
    def seismogram(self) -> xr.Dataset | None:
        """Every variable over time at the probed point, or None before there is one."""
        return None if self._history is None else self._field.isel(self._point)

    def probe(self, **position: float) -> None:
        """Show the seismogram nearest to a point, such as ``x=50, z=0``, and slice through it."""
        point = {dim: planes.nearest(self._field, dim, value) for dim, value in position.items()}
        point = {dim: slider.index for dim, slider in self._slices.items()} | point
        if missing := [
            d for d, n in self._field.sizes.items() if n > 1 and d not in (*point, "time")
        ]:
            raise ValueError(f"Give the point's {' and '.join(map(str, missing))} too, in km.")
        self._point = {d: point.get(d, 0) for d in planes.SPACE if d in self._field.dims}
        self._read_history()
        with self._canvas.hold_sync():
            for dim, slider in self._slices.items():
                slider.index = self._point[dim]
            self._draw_marks()

    def figure(self) -> "Figure":
        """The present view as a Matplotlib figure."""
        return self._canvas.figure()

    def _draw(self) -> None:
        show = self._show.value
        frame = self.result[planes.shown_names(self._field, show)]
        cuts = {dim: frame.isel({dim: s.index}) for dim, s in self._slices.items()}
        lazy = {name: planes.cut_plane(cut, {}) for name, cut in (cuts or {"field": frame}).items()}
        (self._shown,) = dask.compute(lazy)
        strengths = {name: planes.wave_strengths(p, show) for name, p in self._shown.items()}
        if not (self._hold.value and self._scale):
            self._scale = planes.full_scale(*strengths.values())
        scale = self._scale / self._gain.value
        for name, plane in self._shown.items():
            pixels = planes.paint(strengths[name], self._backdrop(name, plane), scale)
            scene = panels.plane_scene(plane, pixels, show, name in ("field", "y"))
            self._canvas.draw(name, *scene)
        unit = planes.legend_labels(frame, show)[2]
        self._canvas.status = f"t = {self.time:g} s; full colour is {scale:.2g} {unit}"
        self._draw_marks()

    def _backdrop(self, name: str, plane: xr.Dataset) -> np.ndarray:
        index = self._slices[name].index if self._slices else None
        if name not in self._backdrops or self._backdrops[name][0] != index:
            self._backdrops[name] = index, planes.backdrop(plane, self._medium)
        return self._backdrops[name][1]

    def _draw_marks(self) -> None:
        self._canvas.overlay("trace", [Marker(self.time, name="time")])
        for name, plane in self._shown.items() if self._history is not None else ():
            rows, columns = planes.plane_dims(plane)
            place = [[float(self._field[dim][self._point[dim]])] for dim in (columns, rows)]
            here = not self._slices or self._slices[name].index == self._point[name]
            ring = partial(Points, *place, symbol="ring", color="green")
            self._canvas.overlay(name, [ring(size=10), ring(size=12)] if here else [])

    def _read_history(self) -> None:
        names = panels.history_names(self._field, self._show.value)
        self._history = self._field[names].isel(self._point).compute()
        self._draw_history()

    def _draw_history(self) -> None:
        time = self._field["time"].values
        self._canvas.draw("trace", *panels.history_scene(time, self._history))

    def _change_variable(self) -> None:
        self._scale = 0.0
        if self._history is not None:
            self._read_history()
        self._draw()

    def _click(self, pointer: Pointer) -> None:
        if pointer.panel == "trace":
            self._seek(pointer.x)
        else:
            rows, columns = planes.plane_dims(self._shown[pointer.panel])
            self.probe(**{columns: pointer.x, rows: pointer.y})

    def _drag(self, drag: Drag) -> None:
        self._seek(drag.start)

    def _seek(self, seconds: float) -> None:
        self.time = float(np.clip(seconds, *self._field["time"].values[[0, -1]]))

    def _step(self, by: int) -> None:
        self._frame.value += by  # the slider keeps it in range

    def _toggle(self) -> None:
        self._play.playing = not self._play.playing

    def __repr__(self) -> str:
        return f"WavefieldViewer(t = {self.time:g} s)"


def check_simulated(field: xr.Dataset) -> None:
    layers = getattr(field.__dask_graph__(), "layers", ())
    if any(str(name).startswith("simulate-") for name in layers):
        raise ValueError(
            "This wavefield has yet to be simulated, and each frame would run it again. "
            "Pass store=PATH to simulate_wavefield, or call .compute() first."
        )


def _node_slider(field: xr.Dataset, dim: str) -> Any:
    nodes = field[dim].values
    start = nodes.size // 2
    if dim in ("z", "depth"):  # just below z = 0, which is at or near the surface
        start = min(int(nodes.searchsorted(0)), nodes.size - 1)
    options = [(f"{node:g} km", node) for node in nodes]
    return ipywidgets.SelectionSlider(options=options, index=start, **controls.compact(dim, 22))
