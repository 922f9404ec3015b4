"""What the widgets that step through records and save edits have in common."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

import ipywidgets
import xarray as xr

from seisnb.data import Edits
from seisnb.data.internal import Change
from seisnb_widgets._base import controls
from seisnb_widgets._base.canvas import Canvas, Shortcut
from seisnb_widgets._base.records import Records

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DEFAULT_EDITS = "edits.sqlite"


class RecordEditor(ipywidgets.VBox):
    """A canvas on one record at a time. A subclass makes ``_canvas``, and draws in `_show`."""

    _canvas: Canvas

    def __init__(self, waves: xr.DataArray, edits: Edits | str | os.PathLike[str]) -> None:
        self._records = Records(waves)
        self._edits = edits if isinstance(edits, Edits) else Edits(edits)
        self._history: list[tuple[int, Change]] = []
        self._index = 0
        super().__init__()
        self._number = ipywidgets.BoundedIntText(
            max=len(self._records) - 1, **controls.compact("Record", 10)
        )

    @property
    def edits(self) -> Edits:
        """The file in which edits are saved; batch functions take it as ``edits=``."""
        return self._edits

    @property
    def record(self) -> int:
        """The position, from 0, of the record on show. Set it to go to another."""
        return self._index

    @record.setter
    def record(self, index: int) -> None:
        if not 0 <= index < len(self._records):
            raise ValueError(f"record must be from 0 to {len(self._records) - 1}; got {index}.")
        # Load first: if that fails, keys must still act on the record that is on show.
        self._loaded = self._records.load(index)
        self._number.value = self._index = int(index)
        self._show()

    def undo(self) -> None:
        """Take back this widget's last edit, and show its record."""
        if not self._history:
            raise ValueError("There is nothing to undo.")
        index, change = self._history[-1]
        try:
            self._edits.undo(change)
        except ValueError:  # overtaken by another kernel; an OSError may be tried again
            self._history.pop()
            raise
        self._history.pop()
        self.record = index

    def figure(self) -> "Figure":
        """The present view as a Matplotlib figure."""
        return self._canvas.figure()

    def _show(self) -> None:
        """Draw the record in ``_loaded``, with its saved edits."""
        raise NotImplementedError

    @contextmanager
    def _saving(self) -> Iterator[tuple[tuple[str, str], object]]:
        """Gives the record's key and origin; then shows what is on disk, even if saving failed."""
        try:
            yield self._records.key(self._index), self._records.origin(self._index)
        finally:
            self._show()

    def _remember(self, change: Change) -> None:
        self._history.append((self._index, change))

    def _step(self, by: int) -> None:
        self.record = min(max(self._index + by, 0), len(self._records) - 1)

    def _common_shortcuts(self) -> dict[str, Shortcut]:
        return {
            "ArrowRight": Shortcut("Next record", lambda _: self._step(1)),
            "ArrowLeft": Shortcut("Previous record", lambda _: self._step(-1)),
            "z": Shortcut("Undo", lambda _: self.undo()),
        }

    def _navigation(self, actions: Mapping[str, Callable[[], object]]) -> list[ipywidgets.Widget]:
        """The record's number and the step buttons, then a button for each action, then Undo."""

        def go(index: int) -> None:
            if index != self._index:
                self.record = index

        controls.on_change(self._canvas, self._number, go)
        return [
            self._number,
            controls.button(self._canvas, "←", "Previous record", lambda: self._step(-1)),
            controls.button(self._canvas, "→", "Next record", lambda: self._step(1)),
            *(
                controls.button(self._canvas, label, label, action)
                for label, action in {**actions, "Undo": self.undo}.items()
            ),
        ]

    def __repr__(self) -> str:
        return f"{type(self).__name__}(record {self._index} of {len(self._records)})"
