"""The kappa fitter: drag a band along a spectrum."""

import os
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._core.doubts import doubts_of
from seisnb.amplitudes import measure_kappa, s_wave_spectra
from seisnb.amplitudes.internal import checked_table, gated
from seisnb.data import Edits
from seisnb.data.internal import flags_of, windows_of, without_poor_mark
from seisnb_widgets._base import controls
from seisnb_widgets._base.canvas import (
    Axes,
    Canvas,
    Drag,
    Layer,
    Line,
    Points,
    Shortcut,
    Span,
    Traces,
)
from seisnb_widgets._base.editor import DEFAULT_EDITS, RecordEditor
from seisnb_widgets._base.records import demeaned


class KappaFitter(RecordEditor):
    """Fit kappa record by record. Bands and verdicts are saved in ``edits`` at once.

    ``band`` is the default, in Hz, and ``record`` the position to start at. ``picks``,
    ``component``, ``min_snr`` and further ``options`` go to `seisnb.amplitudes.s_wave_spectra`;
    here its frequencies are evenly spaced unless given.
    """

    def __init__(
        self,
        waves: xr.DataArray,
        picks: pd.DataFrame | None = None,
        *,
        component: str = "H2C",
        band: tuple[float, float] = (10.0, 25.0),
        min_snr: float | None = 3.0,
        edits: Edits | str | os.PathLike[str] = DEFAULT_EDITS,
        record: int = 0,
        **options: Any,
    ) -> None:
        super().__init__(waves, edits)
        if not isinstance(component, str):
            raise ValueError(f"The fitter shows one component at a time, not {component!r}.")
        even = np.linspace(0, min(0.4 / self._records.interval, 50), 51)[1:]
        options.setdefault("frequencies", even)
        options.setdefault("bandwidth", 40)
        # The file's own marks are applied by measure_kappa, so that accepting a record lifts one.
        whole = self._records.waves
        waves = without_poor_mark(whole, flags_of(self.edits, whole, "quality") == "poor")
        self._ungated = s_wave_spectra(waves, picks, component=component, min_snr=None, **options)
        self._spectra, self._band = gated(self._ungated, min_snr), band
        self._canvas = Canvas(
            ["waveform spectrum"],
            widths=[1, 1.3],
            heights=[340],
            shortcuts={
                "a": Shortcut("Accept, and go on", lambda _: self.accept()),
                "r": Shortcut("Reject, and go on", lambda _: self.reject()),
                "d": Shortcut("Default band", lambda _: self.set_band(None)),
                **self._common_shortcuts(),
            },
            on_drag=self._drag,
        )
        self.record = record
        buttons = self._navigation({"Accept": self.accept, "Reject": self.reject})
        self.children = [controls.row(*buttons), self._canvas]

    @property
    def spectra(self) -> pd.DataFrame:
        """The gated spectra of all the records, the poor ones included."""
        return self._spectra

    @property
    def result(self) -> pd.DataFrame:
        """`seisnb.amplitudes.measure_kappa` of `spectra`, with the saved bands and verdicts."""
        return measure_kappa(self._spectra, band=self._band, edits=self.edits)

    def set_band(self, band: tuple[float, float] | None) -> None:
        """Save this record's (low, high) in Hz. None restores the default."""
        with self._saving() as (key, _):
            if band is not None and min(band) < 0:
                raise ValueError(f"A band cannot reach below 0 Hz; got {band}.")
            self._remember(self.edits.set_window(*key, "kappa", band))

    def accept(self) -> None:
        """Save this record as accepted, and go to the next."""
        self._judge("accepted")

    def reject(self) -> None:
        """Save this record as rejected, which leaves its kappa NaN, and go to the next."""
        self._judge("rejected")

    def _judge(self, verdict: str) -> None:
        self._remember(self.edits.set_flag(*self._records.key(self._index), "kappa", verdict))
        self._step(1)

    def _own(self, table: pd.DataFrame) -> pd.DataFrame:
        event, station = self._records.key(self._index)
        return table[(table["event"] == event) & (table["station"] == station)]

    def _show(self) -> None:
        rows, self._clear = self._own(self._ungated), self._own(self._spectra)
        label = self._records.label(self._index)
        self._draw_waveform(rows, label)
        f = rows["frequency"].to_numpy()
        heights = rows[["amplitude", "noise"]].to_numpy()
        low, high = (np.nanmin(heights), np.nanmax(heights)) if len(rows) else (1, 1)
        frame = Axes(
            xlim=(0, f.max(initial=1)),
            ylim=(max(low, 1e-5 * high) / 2, 3 * high),
            ylog=True,
            xlabel="Frequency (Hz)",
            ylabel="Acceleration spectrum (m/s)",
            title=flags_of(self.edits, self._loaded, "kappa")[0],
            subject=label,
        )
        layers = [
            Line(f, heights[:, 1], color="muted", legend="noise"),
            Line(f, heights[:, 0], legend="S wave"),
            Points(*self._clear[["frequency", "amplitude"]].to_numpy().T, size=4),
        ]
        self._canvas.draw("spectrum", frame, layers)
        low, high = windows_of(self.edits, self._loaded, "kappa")[0]
        self._draw_fit(*((self._band, "default") if np.isnan(low) else ((low, high), "saved")))

    def _draw_waveform(self, rows: pd.DataFrame, label: str) -> None:
        samples, first = demeaned(self._loaded.values[0]), self._records.first_time[self._index]
        levels, step = -np.arange(len(samples), dtype=float), self._records.interval
        layers: list[Layer] = [
            Traces(samples, start=first, step=step, baseline=levels, height=0.5, common_scale=True)
        ]
        span = (first, first + step * samples.shape[1])
        if len(rows):
            start, end = rows[["start", "end"]].iloc[0]
            layers.append(Span(start, end, label="S", color="green"))
            span = max(span[0], start - 2 * (end - start)), min(span[1], end + 2 * (end - start))
        ticks = list(zip(levels.tolist(), map(str, self._loaded["component"].values), strict=True))
        frame = Axes(
            xlim=span,
            ylim=(levels[-1] - 0.6, 0.6),
            xlabel="Time (s)",
            title=label,
            yticks=ticks,
            lock_y=True,
            subject=label,
        )
        self._canvas.draw("waveform", frame, layers)

    def _draw_fit(self, band: tuple[float, float], state: str) -> None:
        layers: list[Layer] = [Span(*band, name="band", shortest=0.5)]
        found = "No frequency stands above the noise"
        if len(self._clear):
            fit = measure_kappa(self._clear, band=band).iloc[0]
            found = "Too few frequencies above the noise"
            if np.isfinite(fit["kappa"]):
                rows = checked_table(self._clear).query("@band[0] <= frequency <= @band[1]")
                line = fit["intercept"] - np.pi * fit["kappa"] * rows["frequency"]
                fitted = rows["amplitude"] * np.exp(line - rows["ln_amplitude"])
                layers.append(Line(rows["frequency"], fitted, color="red", width=2))
                found = f"κ = {1e3 * fit['kappa']:.1f} ± {1e3 * fit['kappa_error']:.1f} ms"
                found += "" if fit["status"] == "ok" else f" ({fit['status']})"
        elif self._own(self._ungated).empty and (doubts := doubts_of(self._loaded)[0]):
            found = f"Not measured ({doubts})"
        self._canvas.overlay("spectrum", layers)
        self._canvas.status = f"{found} from {band[0]:g} to {band[1]:g} Hz ({state})"

    def _drag(self, drag: Drag) -> None:
        band = (max(round(drag.start, 1), 0), round(drag.end, 1))
        if drag.released:
            self.set_band(band)
        else:
            self._draw_fit(band, "not saved yet")
