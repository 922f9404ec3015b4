"""The stack editor: correct an array's alignment on P, and its picks of a and b."""

import os
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seisnb.data import Edits
from seisnb.data.internal import windows_of
from seisnb.teleseismic import align_arrays, stack_arrays
from seisnb.teleseismic.internal import array_names
from seisnb_widgets._base import controls
from seisnb_widgets._base.canvas import (
    Axes,
    Canvas,
    Drag,
    Layer,
    Line,
    Marker,
    Pointer,
    Shortcut,
    Traces,
)
from seisnb_widgets._base.editor import DEFAULT_EDITS, RecordEditor
from seisnb_widgets._base.records import demeaned

_VIEW = (-1.5, 3.0)  # s
_HEIGHT = 0.25  # of a record's rms, in rows


class StackEditor(RecordEditor):
    """Go through the stacks of `seisnb.teleseismic.align_arrays`. Edits are saved at once.

    ``picks`` and further ``options`` go to that function. ``record`` is the position to start at.
    """

    def __init__(
        self,
        waves: xr.DataArray,
        picks: pd.DataFrame | None = None,
        *,
        edits: Edits | str | os.PathLike[str] = DEFAULT_EDITS,
        record: int = 0,
        **options: Any,
    ) -> None:
        super().__init__(waves, edits)
        self._options = {"picks": picks, "edits": self.edits, **options}
        names = array_names(self._records.waves, options.get("arrays"))
        keys = self._records.keys.assign(array=names)
        self._group = keys.groupby(["event", "array"], sort=False).ngroup().to_numpy()
        self._gather: tuple[int, xr.DataArray] | None = None
        self._canvas = Canvas(
            ["gather record", "gather stack"],
            widths=[1, 1.1],
            heights=[230, 230],
            shortcuts={
                ",": Shortcut("P a sample earlier", lambda _: self.shift(-self._records.interval)),
                ".": Shortcut("P a sample later", lambda _: self.shift(self._records.interval)),
                "p": Shortcut("P at the pointer", self._pick_at),
                "d": Shortcut("Automatic P", lambda _: self.set_onset(None)),
                "s": Shortcut("Automatic a and b", lambda _: self.set_swings(None)),
                "f": Shortcut("Turn the record over", lambda _: self.flip()),
                "a": Shortcut("Stack the record", lambda _: self.accept()),
                "r": Shortcut("Leave it out", lambda _: self.reject()),
                "x": Shortcut("Forget the verdict", lambda _: self._flag("stack", None)),
                "ArrowDown": Shortcut("Next stack", lambda _: self._step_stack(1)),
                "ArrowUp": Shortcut("Previous stack", lambda _: self._step_stack(-1)),
                **self._common_shortcuts(),
            },
            on_click=self._click,
            on_drag=self._drag,
        )
        self.record = record
        actions = {"Accept": self.accept, "Reject": self.reject, "Turn over": self.flip}
        actions["Previous stack"] = lambda: self._step_stack(-1)
        actions["Next stack"] = lambda: self._step_stack(1)
        self.children = [controls.row(*self._navigation(actions)), self._canvas]

    @property
    def aligned(self) -> xr.DataArray:
        """`seisnb.teleseismic.align_arrays` of all the records, with the saved edits."""
        return align_arrays(self._records.waves, **self._options)

    @property
    def result(self) -> xr.Dataset:
        """`seisnb.teleseismic.stack_arrays` of `aligned`, with the saved a and b."""
        return stack_arrays(self.aligned, edits=self.edits)

    def set_onset(self, time: float | None) -> None:
        """Fix this record's P, in s after origin. None leaves it to the correlation again."""
        with self._saving() as (key, origin):
            window = None if time is None else (time, time + self._aligned.attrs["match"][1])
            self._remember(self.edits.set_window(*key, "stack", window, origin=origin))

    def shift(self, seconds: float) -> None:
        """Fix this record's P that much later than it is now."""
        self.set_onset(self._zero + seconds)

    def set_swings(self, times: tuple[float, float] | None) -> None:
        """Take a and b as the peak and the trough at these times (s after P) in this stack."""
        with self._saving():
            if times is not None and not times[0] < times[1]:
                raise ValueError("a must come before b.")
            key = (self._stack["event"].item(), self._stack["array"].item())
            self._remember(self.edits.set_window(*key, "swings", times))

    def accept(self) -> None:
        """Stack this record, however noisy or unlike the others."""
        self._flag("stack", "accepted")

    def reject(self) -> None:
        """Leave this record out of its stack."""
        self._flag("stack", "rejected")

    def flip(self) -> None:
        """Reverse this record's polarity, or restore it."""
        self._flag("polarity", None if self._aligned["scale"][self._row] < 0 else "reversed")

    def _flag(self, name: str, value: str | None) -> None:
        with self._saving() as (key, _):
            self._remember(self.edits.set_flag(*key, name, value))

    def _step(self, by: int) -> None:
        order = np.argsort(self._group, kind="stable")
        self.record = order[np.clip(order.tolist().index(self._index) + by, 0, order.size - 1)]

    def _step_stack(self, by: int) -> None:
        if (rows := np.flatnonzero(self._group == self._group[self._index] + by)).size:
            self.record = rows[0]

    def _show(self) -> None:
        group = self._group[self._index]
        self._members = np.flatnonzero(self._group == group)
        if self._gather is None or self._gather[0] != group:
            self._gather = group, self._records.waves.isel(record=self._members).compute()
        self._row = self._members.tolist().index(self._index)
        self._aligned = align_arrays(self._gather[1], **self._options)
        self._stack = stack_arrays(self._aligned, edits=self.edits).isel(stack=0)
        title = f"{self._stack['event'].item()}  {self._stack['array'].item()}"
        self._draw_gather(title)
        self._draw_record()
        self._draw_stack(title)

    def _draw_gather(self, title: str) -> None:
        time, count = self._aligned["time"].values, self._members.size
        colors = np.where(self._aligned["status"].values == "ok", "ink", "red").tolist()
        layers = [
            Line(time, _HEIGHT * row - n, color=color)
            for n, (row, color) in enumerate(zip(self._aligned.values[:, 0], colors, strict=True))
        ]
        layers.append(Line(time, layers[self._row].y, color="blue", width=2))
        names = self._records.keys["station"].to_numpy()[self._members]
        frame = Axes(
            xlim=_VIEW,
            ylim=(-count, 1),
            title=title,
            xlabel="Time after P (s)",
            yticks=[(-n, name) for n, name in enumerate(names)][:: -(-count // 30)],
            subject=title,
        )
        self._canvas.draw("gather", frame, layers)

    def _draw_record(self) -> None:
        own, name = self._aligned[self._row, 0], self._records.key(self._index)[1]
        self._zero, time = float(own["time_offset"]), own["time"].values
        if own.isnull().all():
            self._draw_unpicked(f"{name}: {own['status'].item()}. Point at P and press p")
            return
        stack = self._stack["waveform"]
        size = float((stack.sel(time=slice(*own.attrs["match"])) ** 2).mean()) ** 0.5
        saved = np.isfinite(windows_of(self.edits, self._loaded, "stack")[0, 0])
        title = f"{name}: {own['status'].item()}, SNR {float(own['snr']):.1f}"
        if own["correlation"].notnull():
            title += f", correlation {float(own['correlation']):.2f}"
        title += ", turned over" if own["scale"] < 0 else ""
        layers = [
            Line(time, stack.values / size, color="muted", legend="stack"),
            Line(time, own.values, color="blue", width=2, legend="record"),
        ]
        frame = Axes(xlim=_VIEW, ylim=(-4, 4), title=title, link="time")
        self._canvas.draw("record", frame, layers)
        label = "P (saved)" if saved else "P"
        self._canvas.overlay("record", [Marker(0, label=label, name="onset")])

    def _draw_unpicked(self, title: str) -> None:
        """The whole record, in time after origin."""
        self._zero, record = 0.0, self._loaded
        samples = (record.sel(component="Z") if "component" in record.coords else record).values
        first, step = self._records.first_time[self._index], self._records.interval
        whole = Traces(demeaned(samples.reshape(1, -1)), start=first, step=step, height=1)
        span = first, first + step * samples.size
        self._canvas.draw("record", Axes(xlim=span, ylim=(-1.1, 1.1), title=title), [whole])
        self._canvas.overlay("record", [])

    def _draw_stack(self, subject: str) -> None:
        stack, waveform = self._stack, self._stack["waveform"]
        peak = 1.2 * float(abs(waveform.sel(time=slice(*_VIEW))).max())
        frame = Axes(
            xlim=_VIEW,
            ylim=(-peak, peak),
            title=f"Stack of {stack['count'].item()}",
            xlabel="Time after P (s)",
            link="time",
            subject=subject,
        )
        self._canvas.draw("stack", frame, [Line(waveform["time"].values, waveform.values, width=2)])
        # Without swings the markers still stand somewhere, to be dragged onto them.
        self._swings = {"a": float(stack["a_time"].fillna(0.2))}
        self._swings["b"] = float(stack["b_time"].fillna(0.6))
        markers: list[Layer] = [
            Marker(at, label=name, name=name, color=color)
            for (name, at), color in zip(self._swings.items(), ("blue", "orange"), strict=True)
        ]
        self._canvas.overlay("stack", markers)
        status = f"No a/b: {stack['status'].item()}"
        if stack["status"] == "ok":
            status = f"a/b = {float(stack['ratio']):.3f}"
            status += f" ± {float(stack['error']):.3f}" if stack["error"].notnull() else ""
        self._canvas.status = f"{status} ({stack['count'].item()} of {self._members.size} records)"

    def _click(self, pointer: Pointer) -> None:
        if pointer.panel == "gather":
            self.record = self._members[np.clip(round(-pointer.y), 0, self._members.size - 1)]

    def _pick_at(self, pointer: Pointer | None) -> None:
        if pointer is None or pointer.panel != "record":
            raise ValueError("Point at P in the record's own panel, then press p.")
        self.shift(pointer.x)

    def _drag(self, drag: Drag) -> None:
        if drag.released and drag.name == "onset":
            self.shift(drag.start)
        elif drag.released:
            moved = self._swings | {drag.name: drag.start}
            self.set_swings((moved["a"], moved["b"]))
