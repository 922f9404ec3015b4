"""What the picker shows, and the little that it keeps so as not to read or send it twice."""

from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
import xarray as xr

from seisnb._core.ranges import WAVE_SPEED
from seisnb.data import Edits
from seisnb.data.internal import flags_of, windows_of, without_poor_mark
from seisnb.signal import bandpass, measure_spectra, phase_windows, travel_times
from seisnb_widgets._base.canvas import Canvas
from seisnb_widgets._base.gathers import Gathers
from seisnb_widgets._base.records import Records
from seisnb_widgets.picker import panels as picker_panels
from seisnb_widgets.picker.book import PickBook
from seisnb_widgets.picker.section import Section

Band = tuple[float | None, float | None]

# With more records than this, the mean curves are refitted once a gather, not at every pick.
_MOST_RECORDS_FOR_LIVE_CURVES = 2000


@dataclass(frozen=True)
class Display:
    """The choices that change the picture, and no result."""

    by: str
    component: str
    band: Band | None
    reduction_velocity: float | None

    def filtered(self, waves: xr.DataArray) -> xr.DataArray:
        # Causal, because a zero-phase filter would move energy ahead of the onset.
        return waves if self.band is None else bandpass(waves, self.band, zero_phase=False)


class PickerView:
    """Draws a record in its gather. Afterwards ``picks``, ``coda`` and ``section`` describe it."""

    def __init__(self, canvas: Canvas, records: Records, edits: Edits, book: PickBook) -> None:
        self._canvas, self._records, self._edits, self._book = canvas, records, edits, book
        self._keys: dict[str, Any] = {}  # what each kept thing was made from
        self.gathers = cache(partial(Gathers, records))

    def show(self, index: int, record: xr.DataArray, display: Display) -> None:
        """``record`` is the one at ``index``, in memory and with its record dimension."""
        velocity = display.reduction_velocity
        if velocity is not None and not 0 < velocity < np.inf:
            raise ValueError(f"The reduction velocity must be positive km/s; got {velocity}.")
        WAVE_SPEED.check("The reduction velocity", velocity)
        if self._keys.get("record") != (index, display.band):
            shown = display.filtered(record).isel(record=0)
            label = self._records.label(index)
            picker_panels.draw_record(self._canvas, shown, self._records.distance[index], label)
            self._keys["record"] = (index, display.band)
        new_gather = self._show_section(index, display)
        if new_gather or len(self._records) <= _MOST_RECORDS_FOR_LIVE_CURVES:
            self._curves = self._book.mean_curves()
        self._show_edits(index, record, display)

    def _show_section(self, index: int, display: Display) -> bool:
        gathers = self.gathers(display.by)
        members = gathers.members(index)
        samples_key = (display.by, members[0], display.component)
        new_gather = self._keys.get("samples") != samples_key
        if new_gather:
            waves = self._records.waves
            column = waves.get_index("component").get_loc(display.component)
            gather = waves.isel(record=members, component=column)
            self._gather = gather.copy(data=gathers.read(members, column))
            self._keys["samples"] = samples_key
        if self._keys.get("section") != (members[0], display):
            self.section = Section(self._records, members, display.reduction_velocity)
            name = f"{display.by.title()} {self._records.keys[display.by].iat[index]}".strip()
            values = display.filtered(self._gather).values
            self.section.draw(self._canvas, values, name, display.component)
            self._keys["section"] = (members[0], display)
        return new_gather

    def _show_edits(self, index: int, record: xr.DataArray, display: Display) -> None:
        canvas, members = self._canvas, self.section.members
        table, row = self._book.of(members), int(np.flatnonzero(members == index)[0])
        times = travel_times(self._gather, table)
        quality = flags_of(self._edits, self._gather, "quality")
        own = zip(times["phase"].values.tolist(), times.values[row].tolist(), strict=True)
        self.picks = {phase: time for phase, time in own if np.isfinite(time)}
        self.coda = windows_of(self._edits, record, "coda")[0]

        record = without_poor_mark(record)  # the analyst must see it to judge it again
        windows = phase_windows(record, ("noise", "Pn", "Pg", "Sn", "Lg", "coda"), picks=table)
        if np.isfinite(self.coda).all():
            windows["start"][0, -1], windows["end"][0, -1] = self.coda
        self.coda_in_use = np.array([windows[side][0, -1] for side in ("start", "end")])
        spectra = measure_spectra(record, windows, component=display.component)
        picker_panels.draw_spectra(canvas, spectra.isel(record=0), display.component)
        expected = self._expected(self._records.distance[index])
        picker_panels.draw_picks(canvas, self.picks, expected, self.coda, windows.isel(record=0))
        color = picker_panels.QUALITY_COLORS.get(quality[row], "ink")
        canvas.tint("record", [color] * record.sizes["component"])
        self.section.annotate(canvas, index, times, self._curves, quality)

        parts = [f"{p} {t:.3f} s" for p, t in sorted(self.picks.items(), key=lambda pick: pick[1])]
        if np.isfinite(self.coda).all():
            parts.append(f"coda {self.coda[0]:.2f}–{self.coda[1]:.2f} s")
        parts = [f"Trace {row + 1} of {members.size}", quality[row] or "not judged", *parts]
        canvas.status = "   |   ".join(parts)

    def _expected(self, distance: float) -> dict[str, float]:
        if self._curves is None:
            return {}
        grid = self._curves["distance"].values
        curves = zip(self._curves["phase"].values.tolist(), self._curves.values, strict=True)
        return {phase: float(np.interp(distance, grid, curve)) for phase, curve in curves}
