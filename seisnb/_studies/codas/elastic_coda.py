"""Controls and figures for chapter 14, whose ensembles are over structure, loss and seed.

The simulated models stay in the notebook, where readers change them.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from seisnb import plot
from seisnb.coda import twice_s_window
from seisnb.plot.internal import Figure
from seisnb.signal import band_envelopes

_WINDOW_STYLE = {"color": "gray", "alpha": 0.15, "linewidth": 0}


def floor_ratios(waves: xr.DataArray, floor: xr.DataArray, bands: Sequence[float]) -> xr.Dataset:
    """How far each structure's elastic coda stands above what a half-space, ``floor``, records.

    ``late`` is the least ratio of unfiltered rms in the last quarter of the twice-S window, where a
    coda is weakest. ``filtered`` is the least ratio of envelopes in the window, as a median over
    the receivers, in the worst of the ``bands`` (Hz).
    """
    waves, floor = _first(waves), _first(floor).squeeze("structure", drop=True)
    start, end = (xr.DataArray(np.asarray(t), dims="record") for t in twice_s_window(floor))
    late = (waves["time"] > end - (end - start) / 4) & (waves["time"] <= end)
    coda, rest = ((w.sel(component="Z").where(late) ** 2).mean("time") for w in (waves, floor))
    ratio = _envelopes(waves, bands) / _envelopes(floor, bands)
    least = ratio.where((ratio["time"] >= start) & (ratio["time"] <= end)).min("time")
    return xr.Dataset(
        {
            "late": ((coda / rest) ** 0.5).min("record"),
            "filtered": least.median("record").min("frequency"),
        }
    )


def records_figure(waves: xr.DataArray, frequency: float) -> Figure:
    """One receiver's vertical records over structure and loss, and envelopes at ``frequency``."""
    figure, axes = plot.subplots(2, 3, size=(11, 5.2), sharex=True, sharey="row")
    for (upper, lower), structure in zip(axes.T, waves["structure"].values, strict=True):
        for loss in waves["loss"].values:
            trace = waves.sel(structure=structure, loss=loss, drop=True)
            envelope = _envelopes(trace, [frequency]).squeeze()
            upper.plot(trace["time"], 1e3 * trace.sel(component="Z"), linewidth=0.5)
            lower.semilogy(envelope["time"], 1e3 * envelope, label=loss)
        lower.axvspan(*np.ravel(twice_s_window(trace)), **_WINDOW_STYLE)
        upper.set_title(structure.capitalize())
        lower.set_xlabel("Time after origin (s)")
    axes[0, 0].set_ylabel("Velocity (mm/s)")
    axes[1, 0].set_ylabel(f"{frequency:g} Hz envelope (mm/s)")
    axes[1, 1].legend(title="Shaded: the coda window")
    return figure


def readings_figure(mean: xr.Dataset, by_seed: xr.Dataset, true_q: float) -> Figure:
    """Chi(f) above Qc(f) for each structure, from `average_decay` with and without the seeds."""
    bands = mean["frequency"].values.tolist()
    figure, axes = plot.subplots(2, 3, size=(11, 6), sharex=True)
    for (upper, lower), structure in zip(axes.T, mean["structure"].values, strict=True):
        for loss, colour in zip(mean["loss"].values, ("C0", "C1"), strict=True):
            own, each = (a.sel(structure=structure, loss=loss) for a in (mean, by_seed))
            upper.plot(bands, each["chi"].T, ".", color=colour, alpha=0.4)
            upper.plot(bands, own["chi"], "o-", color=colour, label=f"{loss}: qₑ = {own['qe']:.4f}")
            label = f"{loss}: {own['q0']:.0f} f^{own['eta']:.2f}"
            lower.loglog(bands, own["qc"], "o-", color=colour, label=label)
        lower.axhline(true_q, color="C1", linestyle=":", label="True Q")
        lower.set(xlabel="Frequency (Hz)", ylim=(3, 3000))
        lower.set_xticks(bands, bands)
        lower.set_xticks([], minor=True)
        upper.set(title=structure.capitalize(), ylim=(0, 1.5 * upper.get_ylim()[1]))
        upper.legend()
        lower.legend()
    axes[0, 0].set_ylabel("χ (1/s); faint: each seed")
    axes[1, 0].set_ylabel("Qc")
    return figure


def added_loss_figure(added_chi: xr.DataArray, inverse_q: Mapping[str, Any]) -> Figure:
    """The chi (1/s) that each loss adds, beside pi f / Q for its true ``inverse_q``."""
    f = added_chi["frequency"].values
    figure, axes = plot.subplots(1, len(inverse_q), size=(11, 3.2), sharey=True, squeeze=False)
    for ax, (loss, true) in zip(axes[0], inverse_q.items(), strict=True):
        ax.plot(f, added_chi.sel(loss=loss), "o-", label="Lossy less elastic")
        ax.plot(f, np.pi * f * true, ":", color="gray", label="π f / Q, averaged over the crust")
        ax.set(title=loss[0].upper() + loss[1:], xlabel="Frequency (Hz)", xlim=(0, None))
    axes[0, 0].set(ylabel="Added χ (1/s)", ylim=(0, None))
    axes[0, 0].legend()
    return figure


def controls_figure(
    waves: xr.DataArray, controls: Mapping[str, xr.DataArray], bands: Sequence[float]
) -> Figure:
    """The last receiver's elastic envelopes, beside "Finer grid", "Larger grid", "Half-space"."""
    tested = controls["Finer grid"]["structure"].item()
    runs = {"": waves, **controls}
    curves: list[tuple[str, str, str | None, dict[str, Any]]] = [
        ("", tested, tested.capitalize(), {"color": "C0", "linewidth": 2.5}),
        ("", "layered", "Layered", {"color": "C2", "linewidth": 2.5}),
        ("Finer grid", tested, "Finer grid", {"color": "C4", "linewidth": 1}),
        ("Larger grid", tested, "Larger grid", {"color": "k", "linewidth": 0.6}),
        ("Larger grid", "layered", None, {"color": "k", "linewidth": 0.6}),
        ("Half-space", "half-space", "Half-space", {"color": "gray", "linestyle": "--"}),
    ]
    figure, axes = plot.subplots(1, len(bands), size=(11, 3.8), sharey=True)
    for run, structure, label, style in curves:
        record = _first(runs[run]).sel(structure=structure, drop=True).isel(record=-1)
        for ax, envelope in zip(axes, _envelopes(record, bands), strict=True):
            ax.semilogy(envelope["time"], envelope, label=label, **style)
    for ax, band in zip(axes, bands, strict=True):
        ax.axvspan(*np.ravel(twice_s_window(record)), **_WINDOW_STYLE)
        title = f"{band:g} Hz, {record['distance']:.0f} km, no attenuation"
        ax.set(title=title, xlabel="Time after origin (s)")
    axes[0].set_ylabel("Envelope (m/s)")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def _first(runs: xr.DataArray) -> xr.DataArray:
    return runs.sel(loss="elastic", seed=0, drop=True)


def _envelopes(waves: xr.DataArray, bands: Sequence[float]) -> xr.DataArray:
    return band_envelopes(waves, bands, component="Z")
