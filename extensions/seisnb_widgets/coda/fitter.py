"""The coda fitter: drag a window, and read the decay both ways."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import ipywidgets
import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from seisnb.coda import decay_table, measure_decay
from seisnb.coda.internal import NAMED_WINDOWS, edited_windows, preview_decay
from seisnb.data import Edits
from seisnb.data.internal import flags_of, windows_of
from seisnb.plot import coda_fit
from seisnb.plot.internal import CodaCurves
from seisnb.signal.internal import component_choices
from seisnb_widgets._base import controls
from seisnb_widgets._base.canvas import Canvas, Drag, Pointer, Shortcut
from seisnb_widgets._base.editor import DEFAULT_EDITS, RecordEditor
from seisnb_widgets.coda import panels as coda_panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NEW_WINDOW = 45.0  # s, for a record that has no window to take a length from


class CodaFitter(RecordEditor):
    """Fit coda decay record by record. Windows and verdicts are saved in ``edits`` at once.

    ``record`` is the position to start at, and ``component`` is Z unless there is none. The other
    arguments, and any further ``options``, are those of `seisnb.coda.measure_decay`.
    """

    def __init__(
        self,
        waves: xr.DataArray,
        frequencies: Sequence[float] = (0.75, 1.5, 3.0, 6.0),
        *,
        component: str | None = None,
        window: str | tuple[ArrayLike, ArrayLike] = "lg",
        min_snr: float | None = 1.5,
        correct_noise: bool = True,
        edits: Edits | str | os.PathLike[str] = DEFAULT_EDITS,
        record: int = 0,
        **options: Any,
    ) -> None:
        super().__init__(waves, edits)
        choices = list(component_choices(self._records.waves))
        if not isinstance(component, str | None):
            raise ValueError(f"The fitter shows one component at a time, not {component!r}.")
        self._waves = waves
        self._settings: dict[str, Any] = {
            "frequencies": np.atleast_1d(frequencies).tolist(),
            "component": component or ("Z" if "Z" in choices else next(iter(choices), None)),
            "window": window.lower() if isinstance(window, str) else window,
            "min_snr": min_snr,
            "correct_noise": correct_noise,
            **options,
        }
        self._canvas = Canvas(
            ["waveform envelopes chi"],
            widths=[1, 1.15, 1],
            heights=[360],
            shortcuts={
                "a": Shortcut("Accept, and go on", lambda _: self.accept()),
                "r": Shortcut("Reject, and go on", lambda _: self.reject()),
                "x": Shortcut("Forget the verdict", lambda _: self._judge(None, step=0)),
                "w": Shortcut("Start the window at the pointer", self._start_at),
                "d": Shortcut("Default window", lambda _: self.set_window(None)),
                **self._common_shortcuts(),
            },
            on_drag=self._drag,
        )
        self.record = record
        buttons = self._navigation({"Accept": self.accept, "Reject": self.reject})
        self.children = [controls.row(*buttons, *self._setting_controls(choices)), self._canvas]

    @property
    def settings(self) -> dict[str, Any]:
        """The arguments with which `seisnb.coda.measure_decay` gives `result`."""
        return self._settings | {"edits": self.edits}

    @property
    def result(self) -> xr.Dataset:
        """`seisnb.coda.measure_decay` of every record, with the present settings and edits."""
        return measure_decay(self._waves, **self.settings)

    @property
    def table(self) -> pd.DataFrame:
        """`result` as a table, one row per record."""
        return decay_table(self.result)

    @property
    def current(self) -> xr.Dataset:
        """The fit on show. It is measured even if the record is rejected."""
        return self._fit

    def set_window(self, window: tuple[float, float] | None) -> None:
        """Save this record's (start, end), in s after origin. None restores the default."""
        with self._saving() as (key, origin):
            self._remember(self.edits.set_window(*key, "coda", window, origin=origin))

    def accept(self) -> None:
        """Save this record as accepted, and go to the next."""
        self._judge("accepted", step=1)

    def reject(self) -> None:
        """Save this record as rejected, which leaves it out of `result`, and go to the next."""
        self._judge("rejected", step=1)

    def figure(self) -> "Figure":
        """The record on show, as a Matplotlib figure."""
        return coda_fit(self._record(), self._fit, title=self._records.label(self._index))

    def _judge(self, verdict: str | None, step: int) -> None:
        self._remember(self.edits.set_flag(*self._records.key(self._index), "coda", verdict))
        self._step(step)

    def _record(self) -> xr.DataArray:
        record = self._loaded.isel(record=0)
        return record if self._settings["component"] else record.isel(component=0)

    def _measure(self, start: float, end: float) -> xr.Dataset:
        return preview_decay(self._loaded, **self._settings | {"window": (start, end)})

    def _show(self) -> None:
        window, rows = self._settings["window"], [self._index]
        times, rejected = edited_windows(self._records.waves, window, self.edits, rows)
        self._fit = self._measure(*times[0])
        self._curves = CodaCurves(self._record(), self._fit)
        verdict = "rejected" if rejected[0] else flags_of(self.edits, self._loaded, "coda")[0]
        edited = np.isfinite(windows_of(self.edits, self._loaded, "coda")).all()
        label = self._records.label(self._index)
        coda_panels.draw_record(self._canvas, self._curves, label, verdict)
        coda_panels.draw_fit(
            self._canvas, self._curves, self._fit, "saved" if edited else "default"
        )

    def _drag(self, drag: Drag) -> None:
        window = (round(drag.start, 2), round(drag.end, 2))
        if drag.released:
            self.set_window(window)
        else:
            self._fit = self._measure(*window)
            coda_panels.draw_fit(self._canvas, self._curves, self._fit, "not saved yet")

    def _start_at(self, pointer: Pointer | None) -> None:
        if pointer is None or pointer.panel == "chi":
            raise ValueError("Point at the waveform or the envelopes, then press the key.")
        length = float(self._fit["window_end"] - self._fit["window_start"])
        start = round(pointer.x, 2)
        self.set_window((start, start + (length if np.isfinite(length) else _NEW_WINDOW)))

    def _change(self, **changes: Any) -> None:
        before, self._settings = self._settings, self._settings | changes
        try:
            self._show()
        except Exception:
            self._settings = before
            raise

    def _setting_controls(self, components: list[str]) -> list[ipywidgets.Widget]:
        settings, compact = self._settings, controls.compact
        windows: dict[str, Any] = {name: name for name in NAMED_WINDOWS}
        window = settings["window"] if isinstance(settings["window"], str) else "given"
        windows.setdefault(window, settings["window"])
        listed = " ".join(f"{frequency:g}" for frequency in settings["frequencies"])
        made = {
            "frequencies": (
                ipywidgets.Text(listed, continuous_update=False, **compact("Bands (Hz)", 16)),
                lambda text: controls.parse_numbers(text, "Bands", "0.75 1.5 3 6"),
            ),
            "component": (
                ipywidgets.Dropdown(
                    options=components, value=settings["component"], **compact("Component", 12)
                ),
                str,
            ),
            "window": (
                ipywidgets.Dropdown(options=list(windows), value=window, **compact("Window", 12)),
                windows.get,
            ),
            "min_snr": (
                ipywidgets.FloatText(settings["min_snr"] or 0, step=0.5, **compact("Gate", 8)),
                float,
            ),
            "correct_noise": (
                ipywidgets.Checkbox(settings["correct_noise"], **compact("Noise floor", 9)),
                bool,
            ),
        }
        for name, (control, read) in made.items():
            self._bind(name, control, read)
        return [control for control, _ in made.values()]

    def _bind(self, name: str, control: ipywidgets.Widget, read: Any) -> None:
        controls.on_change(self._canvas, control, lambda new: self._change(**{name: read(new)}))
