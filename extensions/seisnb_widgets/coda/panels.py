"""The coda fitter's three panels."""

from itertools import cycle

import numpy as np
import xarray as xr

from seisnb.plot.internal import CHI_LABEL, STACK_LABEL, CodaCurves, chi_models, readings
from seisnb_widgets._base.canvas import Axes, Canvas, Layer, Line, Points, Span, Text, Traces
from seisnb_widgets._base.canvas.layers import SERIES
from seisnb_widgets._base.records import demeaned

_VERDICT_COLORS = {"accepted": "green", "rejected": "red"}
_CHI_LIMIT_STEP = 0.02  # 1/s; round limits hold still during a drag


def draw_record(canvas: Canvas, curves: CodaCurves, label: str, verdict: str) -> None:
    """What stays put while the window moves."""
    first, last = curves.time[[0, -1]]

    def axes(**own: object) -> Axes:
        shared = {"xlabel": "Time after origin (s)", "link": "time", "subject": label}
        return Axes(xlim=(first, last), **shared, **own)  # type: ignore[arg-type]

    rows = -np.arange(len(curves.traces), dtype=float)
    traces = Traces(
        demeaned(curves.traces),
        start=first,
        step=(last - first) / (curves.time.size - 1),
        baseline=rows,
        height=0.48,
        common_scale=True,
        color=_VERDICT_COLORS.get(verdict, "ink"),
    )
    ticks = list(zip(rows.tolist(), curves.components, strict=True))
    frame = axes(ylim=(rows[-1] - 0.5, 0.5), title=label, yticks=ticks, lock_y=True)
    canvas.draw("waveform", frame, [traces])

    layers: list[Layer] = []
    for band, (frequency, color) in enumerate(zip(curves.frequencies, cycle(SERIES))):
        layers.append(Line(curves.envelope_time, curves.envelopes[band], color=color))
        name = f"{frequency:g} Hz "
        layers.append(Text(last, curves.label_height(band), name, color=color, align="right"))
    title = f"Band envelopes: {verdict}" if verdict else "Band envelopes"
    canvas.draw(
        "envelopes", axes(ylim=curves.stack_limits, title=title, ylabel=STACK_LABEL), layers
    )


def draw_fit(
    canvas: Canvas, curves: CodaCurves, fit: xr.Dataset, window_state: str, *, drag: bool = True
) -> None:
    """The window, the fitted curves, chi(f) and the readings."""
    time, fitted, noise = curves.fits(fit)
    shortest = 3 * fit.attrs["smoothing"]
    name = "window" if drag else ""
    window: list[Layer] = [Span(time[0], time[-1], name=name, shortest=shortest)]
    if np.isnan(time).any():
        window = []
    lines = [Line(time, curve, width=2) for curve in fitted]
    floors = [
        Line(curves.time[[0, -1]], [level, level], color=color, width=0.6, dashed=True)
        for level, color in zip(noise, cycle(SERIES))
    ]
    canvas.overlay("waveform", window)
    canvas.overlay("envelopes", [*window, *floors, *lines])
    _draw_chi(canvas, fit)
    place = f"Window {time[0]:.1f}–{time[-1]:.1f} s ({window_state})"
    canvas.status = f"{'   |   '.join([*readings(fit), place])}\n{_band_summary(fit)}"


def _draw_chi(canvas: Canvas, fit: xr.Dataset) -> None:
    f, linear, power_law = chi_models(fit)
    chi, error = fit["chi"].values, fit["chi_error"].values
    measured = fit.get("centroid", fit["frequency"]).values
    layers: list[Layer] = [
        Line(f, linear, color="red", width=1.5, legend="γ + π qₑ f"),
        Line(f, power_law, color="muted", width=1.5, dashed=True, legend="Qc = Q₀ f^η"),
    ]
    for band, color in zip(range(chi.size), cycle(SERIES)):
        layers.append(
            Points(measured[[band]], chi[[band]], error=error[[band]], color=color, size=8)
        )
    low = np.floor(np.nanmin(chi - error, initial=0) / _CHI_LIMIT_STEP)
    high = np.ceil(1.2 * np.nanmax(chi + error, initial=0.001) / _CHI_LIMIT_STEP)
    frame = Axes(
        xlim=(0, f[-1]),
        ylim=(low * _CHI_LIMIT_STEP, high * _CHI_LIMIT_STEP),
        title="Attenuation coefficient",
        xlabel="Frequency (Hz)",
        ylabel=CHI_LABEL,
    )
    canvas.draw("chi", frame, layers)


def _band_summary(fit: xr.Dataset) -> str:
    parts = []
    names = ("frequency", "band_status", "chi", "qc", "snr")
    for frequency, status, chi, qc, snr in zip(*(fit[name].values for name in names), strict=True):
        q = f"Qc {qc:.0f}" if np.isfinite(qc) else "no Qc"
        ratio = "noise unknown" if np.isnan(snr) else f"S/N {snr:.{0 if snr >= 10 else 1}f}"
        parts.append(f"{frequency:g} Hz: {f'{q}, {ratio}' if np.isfinite(chi) else status}")
    return "   |   ".join(parts)
