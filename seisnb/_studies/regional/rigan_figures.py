"""Figures after those of Safarshahi (2021), section 2.4 and chapter 5."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from seisnb.amplitudes import equivalent_model
from seisnb.plot import mark_stand_in, subplots
from seisnb.plot.internal import Figure, literal, styled


@styled
def point_source_ratios(ratios: pd.DataFrame) -> Figure:
    """The table of `rigan_methods.point_source_ratios`, as a staircase for each size of cell."""
    figure, ax = subplots(size=(6.5, 3.4))
    edges = [ratios.index[0].left, *(octave.right for octave in ratios.index)]
    for subfault, column in ratios.items():
        ax.stairs(column, edges, baseline=None, label=f"{subfault} km cells")
    ax.set(xscale="log", ylim=(0.8, 1.2), xlabel="Frequency (Hz)")
    ax.set_ylabel("Finite fault / point source")
    ax.legend()
    return figure


@styled
def accelerograms(
    waves: Sequence[xr.DataArray], onsets: Sequence[np.ndarray], spectra: Sequence[xr.DataArray]
) -> Figure:
    """A row for each record: its accelerogram over a simulated one, and their response spectra.

    Each argument is a pair, (observed, simulated), with the records in one order. ``onsets`` are
    the times of S, in s.
    """
    observed, simulated = waves[0].sel(component="T"), waves[1].isel(sample=0, component=0)
    seen, made = spectra[0], spectra[1].isel(component=0)
    count = observed.sizes["record"]
    options = {"sharex": "col", "width_ratios": [2, 1], "squeeze": False}
    figure, axes = subplots(count, 2, size=(10, 1 + 1.5 * count), **options)
    for n, (left, right) in enumerate(axes):
        record, twin, cloud = (each.isel(record=n) for each in (observed, simulated, made))
        offset = 1.5 * max(abs(record).max(), abs(twin).max())
        left.plot(record["time"] - onsets[0][n], record, "0.2", linewidth=0.5)
        left.plot(twin["time"] + twin["time_offset"] - onsets[1][n], twin - offset, "C1", lw=0.5)
        title = literal(f"{record['station'].item()}, {record['distance'].item():.0f} km")
        left.set(xlim=(-8, 35), title=title, ylabel="m/s²")
        right.loglog(seen["period"], seen.isel(record=n).T, "0.2", linewidth=1)
        right.yaxis.set_minor_formatter("")
        ends = cloud.min("sample"), cloud.max("sample")
        right.fill_between(made["period"], *ends, color="C1", alpha=0.5)
    axes[-1, 0].set_xlabel("Seconds after S. Black: observed transverse. Orange: simulated, offset")
    axes[-1, 1].set_xlabel("Period (s)")
    axes[0, 1].set_title(f"{100 * seen.attrs['damping']:g}% response spectra (m/s²)")
    return figure


@styled
def equivalent_models(fit: xr.Dataset, truth: xr.Dataset, *, c: Sequence[float]) -> Figure:
    """A stand-in's `equivalent_model` for each ``c`` (Hz), with the fit itself in bold."""
    figure, (left, right) = subplots(1, 2, size=(9.5, 3.5))
    for value in c:
        model, width = equivalent_model(fit, c=value), 0.6 if value else 2
        left.plot(model["frequency"], model["inverse_q"].isel(distance=0), "C0", linewidth=width)
        right.plot(model["distance"], model["spreading"], "C0", linewidth=width)
    left.axhline(truth["inverse_q"], color="C1", linestyle="--", label="The q that made the data")
    left.set(xlabel="Frequency (Hz)", ylabel="q = 1/Q", title="Equivalent multi-step models")
    title = f"Their spreading, for c within ±{np.abs(c).max():g} Hz"
    right.set(xlabel="Distance (km)", ylabel="ln G", title=title)
    left.legend()
    mark_stand_in(figure)
    return figure
