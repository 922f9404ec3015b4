"""Figures of coda decay."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.ticker import LogLocator

from seisnb._core.labels import record_labels
from seisnb._core.words import counted
from seisnb.coda import fitted_envelopes
from seisnb.plot.style import COLOURS, FAINT, INK, Figure, literal, styled, subplots
from seisnb.signal import band_envelopes
from seisnb.signal.internal import component_choices

_DECADES_BETWEEN_BANDS = 1.2
_DECADES_BELOW_PEAK = 4.0
CHI_LABEL = "χ (1/s)"
STACK_LABEL = "log₁₀ amplitude, bands offset"


class CodaCurves:
    """What is drawn of one record's fit, in a figure or in the widget."""

    def __init__(self, record: xr.DataArray, decay: xr.Dataset) -> None:
        if set(decay.dims) != {"frequency"} or "record" in record.dims:
            raise ValueError(
                "Give one record and its result for one component and seed, such as "
                "waves.isel(record=0) and decay.isel(record=0); this result has the dimensions "
                f"{tuple(decay.dims)}."
            )
        own, given = record_labels(record).iloc[0], record_labels(decay).iloc[0]
        for key in {"event", "station"} & set(own.index) & set(given.index):
            if own[key] != given[key]:
                raise ValueError(
                    f"The record is of {key} {own[key]}, and the result of {given[key]}. Select "
                    "the same record from both."
                )
        name = decay["component"].item() if "component" in decay.coords else None
        offset = float(record.coords.get("time_offset", 0))
        shown = record
        if "component" in record.dims:
            shown = record.sel(component=list(component_choices(record)[str(name)]))
        self.time = record["time"].values + offset
        self.traces = np.atleast_2d(shown.transpose(..., "time").values)
        self.components = np.atleast_1d(shown.coords.get("component", "")).tolist()
        self.frequencies = decay["frequency"].values
        options = {"octaves": decay.attrs["octaves"], "smoothing_time": decay.attrs["smoothing"]}
        envelopes = band_envelopes(record, self.frequencies, component=name, **options)
        self.envelope_time = envelopes["time"].values + offset
        self._peaks = envelopes.fillna(0).max("time").values[:, None]
        self.envelopes = self._stacked(envelopes.values)
        lowest = np.nanmin(self.envelopes, initial=-1)
        deepest = -_DECADES_BETWEEN_BANDS * (self.frequencies.size - 1) - _DECADES_BELOW_PEAK
        self.stack_limits = (max(lowest, deepest) - 0.1, 0.4)

    def fits(self, decay: xr.Dataset) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Times, then each band's fitted curve and noise level, stacked like the envelopes."""
        fitted = fitted_envelopes(decay).transpose("frequency", "point")
        noise = self._stacked(decay["noise"].values[:, None])[:, 0]
        return fitted["time"].values, self._stacked(fitted.values), noise

    def label_height(self, band: int) -> float:
        """Just above the end of a band's envelope."""
        known = self.envelopes[band][np.isfinite(self.envelopes[band])]
        tail = known[-(known.size // 6 + 1) :]
        top = tail.max() if tail.size else -_DECADES_BETWEEN_BANDS * band
        return max(float(top) + 0.05, self.stack_limits[0])

    def _stacked(self, amplitudes: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore", invalid="ignore"):
            decades = np.log10(amplitudes / self._peaks)
        decades[~np.isfinite(decades)] = np.nan
        return decades - _DECADES_BETWEEN_BANDS * np.arange(len(decades))[:, None]


def chi_models(decay: xr.Dataset) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Frequencies, and one record's chi at them according to (gamma, qe) and to (Q0, eta)."""
    f = np.linspace(0, 1.12 * decay["frequency"].values.max(), 60)
    f[0] = f[1] / 10
    gamma, qe, q0, eta = (decay[name].item() for name in ("gamma", "qe", "q0", "eta"))
    reference = gamma - decay["gamma_corrected"].item()
    return f, gamma + np.pi * qe * f, reference + np.pi * f ** (1 - eta) / q0


def readings(decay: xr.Dataset) -> list[str]:
    """One record's two readings, in words."""
    value = {name: array.values.item() for name, array in decay.variables.items() if not array.ndim}
    if np.isnan(value["gamma"]):
        return [f"Not measured: {value['status']}"]
    linear = (
        f"γ = {value['gamma']:.4f} ± {value['gamma_error']:.4f} /s,  "
        f"qₑ = {value['qe']:.5f} ± {value['qe_error']:.5f}"
    )
    if value["status"] != "ok":
        linear += f" ({value['status']})"
    if not np.isfinite(value["eta"]):
        return [linear, "No Qc: the coda decays more slowly than the assumed spreading"]
    return [
        linear,
        f"Q₀ = {value['q0']:.0f} ± {value['q0_error']:.0f},  "
        f"η = {value['eta']:.2f} ± {value['eta_error']:.2f}",
    ]


@styled
def coda_fit(record: xr.DataArray, decay: xr.Dataset, *, title: str | None = None) -> Figure:
    """One record's waveform, band envelopes with their fits, and chi(f).

    ``decay`` is the result of `seisnb.coda.measure_decay` for that record and one component.
    """
    record = record.compute()
    curves = CodaCurves(record, decay)
    figure, (left, middle, right) = subplots(1, 3, size=(11, 4))
    peak = np.nanmax(np.abs(curves.traces), initial=0) or 1
    for row, trace in enumerate(curves.traces):
        left.plot(curves.time, trace / peak - 2 * row, color=INK, linewidth=0.4)
    left.set_yticks(-2 * np.arange(len(curves.traces)), curves.components)
    names = (str(decay[name].item()) for name in ("event", "station") if name in decay.coords)
    left.set_title(literal(title or "  ".join(names)), fontsize=10)
    fit_time, fits, noise = curves.fits(decay)
    for band, frequency in enumerate(curves.frequencies):
        color = COLOURS[band % len(COLOURS)]
        middle.plot(curves.envelope_time, curves.envelopes[band], color=color, linewidth=0.8)
        middle.plot(fit_time, fits[band], color=INK)
        middle.plot(curves.time[[0, -1]], noise[[band, band]], ":", color=color, linewidth=0.7)
        place = (curves.time[-1], curves.label_height(band))
        middle.text(*place, f"{frequency:g} Hz", color=color, ha="right", fontsize=9)
    middle.set(ylim=curves.stack_limits, ylabel=STACK_LABEL, title="Band envelopes")
    for ax in (left, middle):
        ax.axvspan(*fit_time[[0, -1]], color=COLOURS[0], alpha=0.12, linewidth=0)
        ax.set(xlabel="Time after origin (s)", xlim=curves.time[[0, -1]])
    _draw_chi(right, decay)
    return figure


def _draw_chi(ax: Any, decay: xr.Dataset) -> None:
    f, linear, power_law = chi_models(decay)
    measured = decay.get("centroid", decay["frequency"])
    ax.errorbar(measured, decay["chi"], decay["chi_error"], fmt="o", color=INK, linewidth=1)
    for curve, style, label in zip((linear, power_law), ("-", "--"), readings(decay), strict=False):
        ax.plot(f, curve, style, label=label)
    top = np.nanmax((decay["chi"] + decay["chi_error"]).values, initial=0.001)
    bottom = np.nanmin((decay["chi"] - decay["chi_error"]).values, initial=0)
    ax.set(xlim=(0, f[-1]), ylim=(bottom, 1.35 * top), xlabel="Frequency (Hz)", ylabel=CHI_LABEL)
    ax.set_title("Attenuation coefficient")
    ax.legend(loc="upper left", fontsize=7.5, handlelength=1.5)


@styled
def coda_summary(decay: xr.Dataset) -> Figure:
    """Every record's chi(f), the same data as Qc(f), and the trade-off of Q0 with eta.

    The members of an ensemble are drawn together.
    """
    if "component" in decay.dims:
        raise ValueError("Choose one component first, such as decay.sel(component='Z').")
    figure, (left, middle, right) = subplots(1, 3, size=(11, 3.6))
    shown = decay[["chi", "qc", "gamma", "qe", "q0", "eta"]].reset_coords(drop=True)
    shown = shown if "record" in shown.dims else shown.expand_dims("record")
    pooled = shown.stack(fit=shown["gamma"].dims, create_index=False)
    good = pooled.dropna("fit", subset=["gamma"]).sortby("frequency")
    f = good["frequency"].values
    for ax, name in ((left, "chi"), (middle, "qc")):
        ax.plot(f, good[name].transpose("frequency", ...), color=FAINT, linewidth=0.6, alpha=0.6)
        ax.plot(f, good[name].median("fit"), "o-", label="Median")
        ax.set_xlabel("Frequency (Hz)")
    ends = np.array([0, f[-1]])
    gamma, qe = float(good["gamma"].median()), float(good["qe"].median())
    left.plot(ends, gamma + np.pi * qe * ends, "--", label=f"γ = {gamma:.3f} /s, qₑ = {qe:z.5f}")
    left.set(
        xlim=(0, None), ylabel=CHI_LABEL, title=f"{counted(good.sizes['fit'], 'record')} as χ(f)"
    )
    left.legend()
    middle.set(xscale="log", yscale="log", ylabel="Qc", title="The same data as Qc(f)")
    middle.set_xticks(f, [f"{value:g}" for value in f])
    middle.set_xticks([], minor=True)
    right.axhline(1, color=FAINT, linestyle=":")
    right.plot(good["q0"], good["eta"], "o")
    right.set(xscale="log", xlabel="Q₀", ylabel="η", title="η = 1 is an elastic coda")
    for axis in (middle.yaxis, right.xaxis):
        decades = np.ptp(np.log10(axis.get_view_interval()))
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if decades < 2 else (1,)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")
    return figure


@styled
def qc_reinterpretation(maps: xr.Dataset, *, bands: Sequence[float] | None = None) -> Figure:
    """The result of `seisnb.coda.reinterpret_qc_maps`: Qc in ``bands`` (Hz), then gamma and qe.

    By default the lowest and the highest band are shown.
    """
    frequencies = maps["frequency"].values
    panels = []
    for frequency in [frequencies.min(), frequencies.max()] if bands is None else bands:
        chi = maps["chi"].sel(frequency=frequency)
        panels.append((np.pi * frequency / chi, f"Qc at {frequency:g} Hz"))
    panels += [(maps["gamma"], "γ (1/s), footprint removed"), (maps["qe"], "qₑ")]
    east, north = ("longitude", "latitude") if "latitude" in maps.coords else ("y", "x")
    figure, axes = subplots(1, len(panels), size=(2.8 * len(panels), 3.6), sharey=True)
    for ax, (values, title) in zip(axes, panels, strict=True):
        values.plot(x=east, y=north, ax=ax, cbar_kwargs={"label": "", "location": "bottom"})
        ax.plot(*maps.attrs["station"][::-1], "^", color="white", markeredgecolor=INK, markersize=8)
        ax.set_title(title, fontsize=10)
        if east == "y":
            ax.set(xlabel="East, y (km)", ylabel="North, x (km)")
        ax.label_outer()
    return figure
