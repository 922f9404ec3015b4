"""The picker's views of one record: its components, and its window spectra."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from seisnb_widgets._base.canvas import Axes, Canvas, Layer, Line, Marker, Span, Text, Traces
from seisnb_widgets._base.records import demeaned, extent

RULER_VELOCITIES = (8.0, 6.0, 4.5, 3.5, 3.0, 2.6)  # km/s
QUALITY_COLORS = {"good": "green", "poor": "red"}
PICK_PREFIX = "pick:"
SHORTEST_CODA = 1.0  # s
_DECADES_OF_SPECTRA = 7
_PHASE_COLORS = {
    "P": "blue",
    "Pg": "blue",
    "Pn": "cyan",
    "S": "orange",
    "Sg": "orange",
    "Lg": "orange",
    "Sn": "pink",
    "coda": "purple",
    "noise": "muted",
}


def phase_color(phase: str) -> str:
    return _PHASE_COLORS.get(phase, "olive")


def draw_record(canvas: Canvas, record: xr.DataArray, distance: float, label: str) -> None:
    """The components, under the times at which each group velocity arrives."""
    time = record["time"].values + float(record.coords.get("time_offset", 0))
    rows = -np.arange(record.sizes["component"], dtype=float)
    step = (time[-1] - time[0]) / (time.size - 1)
    first, last = time[0] + step * extent(record.values)
    layers: list[Layer] = []
    for order, velocity in enumerate(RULER_VELOCITIES if distance > 0 else ()):
        at, height = distance / velocity, 0.55 + 0.13 * (order % 2) * rows.size / 3
        layers.append(Line([at, at], [0.48, height], color="muted"))
        layers.append(Text(at, height - 0.03, f"{velocity:g}", color="muted", align="center"))
    layers.append(Text(last, 0.55, "km/s ", color="muted", align="right"))
    values = demeaned(record.values)
    layers.append(Traces(values, start=time[0], step=step, baseline=rows, height=0.47))
    frame = Axes(
        xlim=(first, last),
        ylim=(rows[-1] - 0.6, 0.55 + 0.11 * rows.size),
        title=label,
        xlabel="Time after origin (s)",
        yticks=list(zip(rows.tolist(), map(str, record["component"].values), strict=True)),
        lock_y=True,
        subject=label,
        crosshair=True,
    )
    canvas.draw("record", frame, layers)


def draw_picks(
    canvas: Canvas,
    picks: Mapping[str, float],
    expected: Mapping[str, float],
    coda: np.ndarray,
    windows: xr.Dataset,
) -> None:
    """Picks and coda limits to drag, the mean curves' times, and a bar under each window."""
    floor = canvas.scenes["record"][0].ylim[0] + 0.05
    layers: list[Layer] = [
        Line([start, end], [floor, floor], color=phase_color(phase), width=3)
        for phase, start, end in zip(
            *(windows[name].values for name in ("phase", "start", "end")), strict=True
        )
    ]
    if np.isfinite(coda).all():
        layers.append(
            Span(*coda, label="coda", color="purple", name="coda", shortest=SHORTEST_CODA)
        )
    for phase, time in expected.items():
        if phase not in picks and np.isfinite(time):
            color = phase_color(phase)
            layers.append(Marker(time, label=f"{phase}?", row=5, color=color, dashed=True))
    for order, (phase, time) in enumerate(sorted(picks.items(), key=lambda pick: pick[1])):
        color, name = phase_color(phase), PICK_PREFIX + phase
        layers.append(Marker(time, label=phase, row=3 + order % 2, color=color, width=2, name=name))
    canvas.overlay("record", layers)


def draw_spectra(canvas: Canvas, spectra: xr.Dataset, component: str) -> None:
    amplitude = spectra["amplitude"]
    frequency, values = spectra["frequency"].values, amplitude.values
    layers = [
        Line(frequency, curve, color=phase_color(phase), width=1.5, legend=str(phase))
        for phase, curve in zip(spectra["phase"].values, values, strict=True)
        if (curve > 0).any()
    ]
    shown = values[values > 0] if layers else np.array([1.0, 10.0])
    top = np.ceil(np.log10(shown.max()))
    bottom = max(np.floor(np.log10(shown.min())), top - _DECADES_OF_SPECTRA)
    frame = Axes(
        xlim=(frequency[0], 1.8 * frequency[-1]),  # with room for the legend
        ylim=(10.0**bottom, 10.0**top),
        xlog=True,
        ylog=True,
        title=f"Window spectra of {component}, unfiltered"
        if layers
        else "No window has a spectrum",
        xlabel="Frequency (Hz)",
        ylabel=f"Amplitude ({amplitude.attrs['units']})",
    )
    canvas.draw("spectra", frame, layers)
