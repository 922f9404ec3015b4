"""Figures of the routine measurements."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.ticker import LogLocator

from seisnb._core.doubts import LAPSE_TIME, UNSURE_POSITION, first_doubt
from seisnb._core.ranges import WAVE_SPEED
from seisnb._core.records import record_column, with_all_dims
from seisnb.plot.style import COLOURS, FAINT, INK, axes_or_new, literal, styled, subplots
from seisnb.signal import mean_travel_times, measure_spectra, phase_windows, travel_times


@styled
def travel_time_curves(
    waves: xr.DataArray,
    picks: pd.DataFrame,
    *,
    reduction_velocity: float | None = None,
    ax: Any = None,
) -> Any:
    """The records' picks against distance, with each phase's mean curve; return the figure."""
    times, curves = travel_times(waves, picks), mean_travel_times(waves, picks)
    WAVE_SPEED.check("reduction_velocity", reduction_velocity or None)
    times = times[first_doubt(times, (*LAPSE_TIME, UNSURE_POSITION)) == ""]
    slowness = 1 / reduction_velocity if reduction_velocity else 0.0
    ax = axes_or_new(ax, (7.0, 4.2))
    for index, phase in enumerate(times["phase"].values):
        colour, curve = COLOURS[index % len(COLOURS)], curves.sel(phase=phase)
        picked = times.sel(phase=phase) - times["distance"] * slowness
        label = f"{literal(phase)}: {int(curve['count'])} picks"
        if np.isfinite(curve["scatter"]):
            label += f", scatter {float(curve['scatter']):.2f} s"
        ax.plot(times["distance"], picked, "o", color=colour, alpha=0.5, mew=0, label=label)
        ax.plot(curve["distance"], curve["travel_time"] - curve["distance"] * slowness, c=colour)
    reduced = f"Time − distance / {reduction_velocity:g} km/s (s)" if slowness else None
    ax.set(xlabel="Distance (km)", ylabel=reduced or "Travel time (s)")
    if times.sizes["phase"]:
        ax.legend()
    return ax.figure


@styled
def window_spectra(record: xr.DataArray, windows: xr.Dataset | None = None) -> Any:
    """Each component of one record with its `phase_windows`, beside their spectra.

    The noise's spectrum is as measured, not scaled to the other windows. Returns the figure.
    """
    whole = with_all_dims(record)
    if whole.sizes["record"] != 1:
        raise ValueError("This figure shows one record. Choose it with waves.isel(record=0).")
    whole = whole.compute()
    windows = phase_windows(whole) if windows is None else windows
    spectra = measure_spectra(whole, windows, bandwidth=20).isel(record=0)
    if spectra["amplitude"].isnull().all():
        raise ValueError(f"No window can be measured: {', '.join(np.unique(spectra['status']))}.")
    time = whole["time"].values + record_column(whole, "time_offset", 0)
    count = whole.sizes["component"]
    layout = {"sharex": "col", "sharey": "col", "squeeze": False, "width_ratios": [2, 1]}
    figure, axes = subplots(count, 2, size=(9.0, 1.0 + 1.7 * count), **layout)
    for row, (left, right) in enumerate(axes):
        left.plot(time, whole.values[0, row], color=INK, linewidth=0.4)
        left.set_ylabel(f"{whole['component'].values[row]} ({whole.attrs.get('units', '')})")
        for index, phase in enumerate(spectra["phase"].values):
            window = spectra.isel(component=row, phase=index)
            if window["amplitude"].notnull().any():
                colour = FAINT if phase == "noise" else COLOURS[(index - 1) % len(COLOURS)]
                left.axvspan(window["start"], window["end"], color=colour, alpha=0.2, lw=0)
                right.loglog(window["frequency"], window["amplitude"], color=colour, label=phase)
        right.set_ylabel(f"Spectrum ({spectra['amplitude'].units})")
    first, last = float(spectra["start"].min()), float(spectra["end"].max())
    axes[-1, 0].set_xlim(np.fmax(first, time[0]), np.fmin(last + 0.05 * (last - first), time[-1]))
    axes[-1, 0].set_xlabel("Time after origin (s)")
    axes[-1, 1].set_xlabel("Frequency (Hz)")
    axes[0, 0].set_title(_name(whole.isel(record=0)))
    lines = {line.get_label(): line for ax in axes[:, 1] for line in ax.lines}
    figure.legend(lines.values(), lines.keys(), loc="outside right upper")
    return figure


def _name(record: xr.DataArray | xr.Dataset) -> str:
    parts = [str(record[name].item()) for name in ("event", "station") if name in record.coords]
    if "distance" in record.coords and np.isfinite(record["distance"]):
        parts.append(f"{float(record['distance']):.0f} km")
    return literal(", ".join(filter(None, parts)))


@styled
def ps_ratios(ratios: xr.Dataset) -> Any:
    """The result of `measure_ps_ratio` against distance, a panel a band; return the figure.

    Several components, or the members of an ensemble, are drawn together.
    """
    if "distance" not in ratios.coords:
        raise ValueError("The ratios have no distances. Open the records with events=, stations=.")
    ratio = ratios["ratio"]
    bands = ratio if "frequency" in ratio.dims else ratio.expand_dims("frequency")
    count = bands.sizes["frequency"]
    figure, axes = subplots(1, count, size=(1 + 2 * count, 2.8), sharey=True, squeeze=False)
    for ax, band in zip(axes[0], bands.transpose("frequency", ...), strict=True):
        distance = band["distance"].variable.set_dims(band.sizes)
        ax.plot(distance.values.ravel(), band.values.ravel(), ".", alpha=0.6)
        ax.axhline(1, color=FAINT, linewidth=0.8)
        summary = f"median {float(band.median()):.2f}" if band.count() else "none measured"
        title = f"{float(band['frequency']):g} Hz: {summary}"
        ax.set(xlabel="Distance (km)", yscale="log", title=title)
    axes[0, 0].set_ylabel(f"{ratios.attrs.get('p', 'P')} / {ratios.attrs.get('s', 'S')}")
    return figure


@styled
def hv_curve(hv: xr.Dataset, *, ax: Any = None) -> Any:
    """The result of `measure_hv`, with a band of one standard deviation; return the figure.

    The band is over one record's segments or, given several, over the records.
    """
    if hv.sizes.get("record") == 1:
        hv = hv.isel(record=0)
    ax = axes_or_new(ax, (6.5, 3.8))
    frequency = hv["frequency"].values
    if "record" in hv.dims:
        logs = pd.DataFrame(np.log(hv["ratio"].transpose("record", "frequency").values))
        mean, spread = np.exp(logs.mean().to_numpy()), logs.std().to_numpy()
        ax.set_title(f"Mean of {logs.notna().any(axis=1).sum()} records")
    else:
        mean, spread = hv["ratio"].values, hv["spread"].values
        at, height = float(hv["peak_frequency"]), float(hv["peak_ratio"])
        if np.isfinite(at):
            ax.plot(at, height, "o", color=COLOURS[1], zorder=3)
            ax.set_title(f"Peak of {height:.2f} at {at:.3g} Hz")
    ax.fill_between(frequency, mean / np.exp(spread), mean * np.exp(spread), alpha=0.2, lw=0)
    ax.semilogx(frequency, mean, color=COLOURS[0])
    ax.axhline(1, color=FAINT, linewidth=0.8, zorder=0)
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter("")
    ax.set(xlabel="Frequency (Hz)", ylabel="H/V", ylim=(0, None))
    return ax.figure
