"""The picker: place phases and coda limits, and judge records, in a gather."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._core.records import record_column
from seisnb.data import Edits, write_picks
from seisnb_widgets._base import controls
from seisnb_widgets._base.canvas import Canvas, Drag, Pointer, Shortcut
from seisnb_widgets._base.editor import DEFAULT_EDITS, RecordEditor
from seisnb_widgets.picker import controls as picker_controls
from seisnb_widgets.picker.book import PickBook
from seisnb_widgets.picker.panels import PICK_PREFIX, SHORTEST_CODA
from seisnb_widgets.picker.view import Band, Display, PickerView

_NEW_CODA = 45.0  # s


class Picker(RecordEditor):
    """Pick arrivals with the mouse and keys. Each edit is saved in ``edits`` before it is drawn.

    ``picks`` is a table to start from, such as a bulletin or automatic picks; it is never changed.
    The section gathers records ``by`` event or station, and shows one ``component`` (Z unless
    there is none), in time reduced by ``reduction_velocity`` (km/s, or None). ``band`` is the
    (low, high) in Hz of a causal filter. The keys 1 to 9 place ``phases``, and p and s place P
    and S. ``record`` is the position to start at; by default, the first gather's nearest.
    """

    def __init__(
        self,
        waves: xr.DataArray,
        *,
        picks: pd.DataFrame | None = None,
        edits: Edits | str | os.PathLike[str] = DEFAULT_EDITS,
        by: str = "event",
        component: str | None = None,
        band: Band | None = None,
        reduction_velocity: float | None = 6.0,
        phases: Sequence[str] = ("Pn", "Pg", "Sn", "Lg"),
        record: int | None = None,
    ) -> None:
        super().__init__(waves, edits)
        if "component" not in self._records.waves.coords:
            raise ValueError("These waveforms have no component coordinate; name their components.")
        self._components = self._records.waves["component"].values.tolist()
        component = component or ("Z" if "Z" in self._components else self._components[0])
        if component not in self._components:
            raise ValueError(f"component must be one of {self._components}; got {component!r}.")
        if isinstance(phases, str) or len(phases) > 9:
            raise ValueError(f"phases must list at most 9 names, for the keys 1-9; got {phases!r}.")
        if band is not None and np.asarray(band).shape != (2,):
            raise ValueError(f"band must be (low, high) in Hz, or None; got {band!r}.")
        self._display = Display(by, component, band, reduction_velocity)
        self._book = PickBook(self._records, self.edits, picks)
        self._canvas = Canvas(
            ["record section", "spectra section"],
            widths=[1.2, 1],
            heights=[360, 220],
            shortcuts=self._shortcuts(phases),
            on_click=self._follow,
            on_drag=self._drag,
        )
        self._view = PickerView(self._canvas, self._records, self.edits, self._book)
        self.record = self._view.gathers(by).first if record is None else record
        verdicts = {name.title(): partial(self.set_quality, name) for name in ("good", "poor")}
        self.children = [
            controls.row(
                *self._navigation(verdicts), *picker_controls.export(self._canvas, self.export)
            ),
            controls.row(
                *picker_controls.display(
                    self._canvas, self._display, self._components, self._change
                )
            ),
            self._canvas,
        ]

    @property
    def result(self) -> pd.DataFrame:
        """The given picks as amended by every saved one: ``edits.picks(amending=picks)``."""
        return self._book.everything()

    def export(self, path: str | os.PathLike[str]) -> Path:
        """Write `result` as CSV (``.csv``) or QuakeML (``.xml``), and return the path."""
        return write_picks(self.result, path, events=self._book.events())

    def set_pick(self, phase: str, time: float | None, *, component: str | None = None) -> None:
        """Save a pick on the sample nearest ``time`` (s after origin). None removes it."""
        with self._saving() as (key, origin):
            time = None if time is None else self._on_sample(time)
            change = self.edits.set_pick(*key, phase, time, origin=origin, component=component)
            self._remember(change)

    def set_window(self, window: tuple[float, float] | None) -> None:
        """Save this record's coda (start, end), in s after origin. None removes it."""
        with self._saving() as (key, origin):
            self._remember(self.edits.set_window(*key, "coda", window, origin=origin))

    def set_quality(self, quality: str | None) -> None:
        """Save this record as "good" or "poor". None forgets the verdict."""
        if quality not in ("good", "poor", None):
            raise ValueError(f"quality must be 'good', 'poor' or None; got {quality!r}.")
        with self._saving() as (key, _):
            self._remember(self.edits.set_flag(*key, "quality", quality))

    def _shortcuts(self, phases: Sequence[str]) -> dict[str, Shortcut]:
        named = {"p": "P", "s": "S"} | {str(n): name for n, name in enumerate(phases, 1)}
        return {
            **{
                key: Shortcut(f"Pick {phase} at the pointer", partial(self._pick, phase))
                for key, phase in named.items()
            },
            "c": Shortcut("Start the coda at the pointer", self._start_coda),
            "v": Shortcut("End the coda at the pointer", self._end_coda),
            "x": Shortcut("Remove the nearest pick or coda", self._remove),
            ",": Shortcut("Move the nearest pick a sample earlier", partial(self._nudge, -1)),
            ".": Shortcut("Move the nearest pick a sample later", partial(self._nudge, 1)),
            "g": Shortcut("Good record", lambda _: self.set_quality("good")),
            "b": Shortcut("Poor record", lambda _: self.set_quality("poor")),
            "u": Shortcut("Forget the verdict", lambda _: self.set_quality(None)),
            "ArrowDown": Shortcut("Next event or station", lambda _: self._step_gather(1)),
            "ArrowUp": Shortcut("Previous event or station", lambda _: self._step_gather(-1)),
            **self._common_shortcuts(),
        }

    def _show(self) -> None:
        self._view.show(self._index, self._loaded, self._display)

    def _change(self, **changes: Any) -> None:
        before, self._display = self._display, replace(self._display, **changes)
        try:
            self._show()
        except Exception:
            self._display = before
            raise

    def _step(self, by: int) -> None:
        self.record = self._view.gathers(self._display.by).neighbour(self._index, by)

    def _step_gather(self, by: int) -> None:
        self.record = self._view.gathers(self._display.by).next_gather(self._index, by)

    def _follow(self, pointer: Pointer) -> None:
        """Go to the section's trace that is pointed at."""
        if pointer.panel == "section":
            index = self._view.section.record_at(pointer.y, self._index)
            if index != self._index:
                self.record = index

    def _aim(self, pointer: Pointer | None) -> tuple[float, str]:
        """The time and the component that are pointed at, after going to that record."""
        if pointer is None or pointer.panel == "spectra":
            raise ValueError("Point at the record or the section, then press the key.")
        self._follow(pointer)
        if pointer.panel == "section":
            return self._view.section.time_at(self._index, pointer.x), self._display.component
        return pointer.x, self._components[np.clip(round(-pointer.y), 0, len(self._components) - 1)]

    def _times(self) -> np.ndarray:
        return self._loaded["time"].values + record_column(self._loaded, "time_offset", 0)

    def _on_sample(self, time: float) -> float:
        times, slack = self._times(), self._records.interval / 2
        if not times[0] - slack <= time <= times[-1] + slack:
            raise ValueError(
                f"{time:.2f} s is outside this record, which runs from {times[0]:.2f} to "
                f"{times[-1]:.2f} s after origin."
            )
        return round(float(times[np.abs(times - time).argmin()]), 9)

    def _pick(self, phase: str, pointer: Pointer | None) -> None:
        time, component = self._aim(pointer)
        self.set_pick(phase, time, component=component)

    def _move(self, phase: str, time: float) -> None:
        component = self._book.component(self._index, phase)
        self.set_pick(phase, time, component=component)

    def _nudge(self, samples: int, pointer: Pointer | None) -> None:
        time, _ = self._aim(pointer)
        phase, at = _nearest(list(self._view.picks.items()), time)
        self._move(phase, at + samples * self._records.interval)

    def _remove(self, pointer: Pointer | None) -> None:
        time, _ = self._aim(pointer)
        limits = [("", limit) for limit in self._view.coda if np.isfinite(limit)]
        if phase := _nearest([*self._view.picks.items(), *limits], time)[0]:
            self.set_pick(phase, None)
        else:
            self.set_window(None)

    def _start_coda(self, pointer: Pointer | None) -> None:
        start = self._on_sample(self._aim(pointer)[0])
        end = self._view.coda[1]
        if not end >= start + SHORTEST_CODA:
            end = min(start + _NEW_CODA, self._times()[-1])
        self.set_window((start, end))

    def _end_coda(self, pointer: Pointer | None) -> None:
        end = self._on_sample(self._aim(pointer)[0])
        if not self._view.coda_in_use[0] < end:
            raise ValueError("The coda must start before it ends. Place its start first, with c.")
        self.set_window((self._view.coda_in_use[0], end))

    def _drag(self, drag: Drag) -> None:
        if drag.released and drag.name == "coda":
            self.set_window((round(drag.start, 2), round(drag.end, 2)))
        elif drag.released:
            self._move(drag.name.removeprefix(PICK_PREFIX), drag.start)


def _nearest(marks: list[tuple[str, float]], time: float) -> tuple[str, float]:
    if not marks:
        raise ValueError("This record has no picks.")
    return min(marks, key=lambda mark: abs(mark[1] - time))
