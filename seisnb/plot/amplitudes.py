"""Figures of spectral amplitudes and their models."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.ticker import LogLocator

from seisnb.amplitudes import path_effect, residual_table
from seisnb.amplitudes.internal import Table, checked_table
from seisnb.plot.style import COLOURS, FAINT, INK, Figure, literal, styled, subplots

_TITLES = {"standard": "Standard model", "multistep": "Multi-step model"}
_MOST_POINTS = 20_000


@styled
def q_regression(table: Table, fit: xr.Dataset) -> Figure:
    """The regressions of `seisnb.amplitudes.fit_q` at three frequencies, and the Q(f) of all."""
    table = checked_table(table)
    figure, (decay, quality) = subplots(1, 2, size=(9.5, 3.8))
    q = fit["q"].dropna("frequency")
    shown = np.unique(np.linspace(0, q.size - 1, 3).round().astype(int))
    for offset, (f, colour) in enumerate(zip(q["frequency"].values[shown], COLOURS, strict=False)):
        rows = table[table["frequency"] == f]
        slope = -np.pi * f * q.sel(frequency=f).item() / fit.attrs["velocity"]
        x = rows["distance"]
        left = rows["ln_amplitude"] + fit.attrs["spreading"] * np.log(x) - slope * x
        left -= left.groupby(rows["event"]).transform("mean")
        decay.plot(x, left + slope * x - 3 * offset, ".", color=colour)
        decay.plot(x, slope * x - 3 * offset, color=colour, label=f"{f:g} Hz")
    decay.set(xlabel="Distance (km)", ylabel="ln A without source and spreading, offset")
    decay.legend()
    lossy = q.where(q > 0, drop=True)
    error = fit["q_error"].sel(frequency=lossy["frequency"]) / lossy**2
    quality.errorbar(lossy["frequency"], 1 / lossy, np.minimum(error, 0.9 / lossy), fmt="o")
    law = f"Q = {fit['q0'].item():.0f} $f^{{{fit['eta'].item():.2f}}}$"
    quality.loglog(q["frequency"], fit["q0"] * q["frequency"] ** fit["eta"], color=INK, label=law)
    quality.set(xlabel="Frequency (Hz)", ylabel="Q")
    if lossy.size < q.size:
        quality.set_title(
            f"Not shown: a negative Q at {q.size - lossy.size} of {q.size} frequencies"
        )
    quality.xaxis.set(
        major_formatter="{x:g}", minor_formatter="", major_locator=LogLocator(subs=(1, 2, 5))
    )
    quality.legend(loc="lower right")
    return figure


@styled
def kappa_distance(kappas: pd.DataFrame, *, component: str | None = None) -> Figure:
    """The table of `seisnb.amplitudes.measure_kappa` against distance, by component.

    A line is fitted to one ``component``, or else to all the kappas. Its intercept is κ₀.
    """
    kappas = kappas.assign(component=kappas.get("component", "κ")).dropna(subset="kappa")
    fitted = kappas if component is None else kappas[kappas["component"] == component]
    if fitted.empty:
        raise ValueError(f"No {component or 'record'} has a kappa. See the table's status.")
    figure, ax = subplots(size=(6.5, 3.6))
    for name, rows in kappas.groupby("component"):
        values, errors = 1e3 * rows["kappa"], 1e3 * rows["kappa_error"]
        ax.errorbar(rows["distance"], values, errors, fmt="o", label=literal(name))
    if fitted["distance"].nunique() > 1:
        slope, level = np.polyfit(fitted["distance"], 1e3 * fitted["kappa"], 1)
        label = literal(f"{component or 'All'}: κ₀ = {level:.0f} ms")
        ax.axline((0, level), slope=slope, color=INK, label=label)
    ax.set(xlabel="Hypocentral distance (km)", ylabel="κ (ms)")
    ax.legend(ncols=2)
    return figure


@styled
def amplitude_fit(*fits: xr.Dataset, frequencies: Sequence[float] | None = None) -> Figure:
    """A row for each standard or multi-step model: its path, residuals and site terms.

    The path is drawn, with the data less their sources and sites, at the nearest ``frequencies``.
    """
    figure, axes = subplots(len(fits), 4, size=(12, 0.4 + 2.9 * len(fits)), squeeze=False)
    for fit, (path, by_distance, by_frequency, sites) in zip(fits, axes, strict=True):
        table = residual_table(fit)
        measured = np.unique(table["frequency"])
        wanted = table["frequency"].quantile([0.25, 0.9]) if frequencies is None else frequencies
        grid = np.geomspace(table["distance"].min(), table["distance"].max(), 200)
        for asked, colour in zip(wanted, COLOURS, strict=False):
            f = measured[np.abs(measured - asked).argmin()]
            rows = table[table["frequency"] == f]
            data = path_effect(fit, rows["distance"], f).values[0] + rows["residual"]
            path.plot(rows["distance"], data, ".", color=colour, rasterized=True)
            path.plot(grid, path_effect(fit, grid, f)[0], color=colour, label=f"{f:g} Hz")
        path.set(xlabel="Distance (km)", ylabel="ln A", title=_TITLES[fit.attrs["method"]])
        path.legend()
        some = table[:: len(table) // _MOST_POINTS + 1]
        for ax, name, unit in ((by_distance, "distance", "km"), (by_frequency, "frequency", "Hz")):
            ax.plot(some[name], some["residual"], ".", color=FAINT, markersize=3, rasterized=True)
            bins = (8 * table[name].rank(pct=True)).clip(upper=7.5).astype(int)
            medians = table.groupby(bins)[[name, "residual"]].median()
            ax.plot(medians[name], medians["residual"], "D-", color=INK, markersize=3)
            ax.set(xlabel=f"{name.title()} ({unit})")
        by_distance.set_title(f"Residuals: rms {fit['rms'].item():.2f}")
        by_frequency.set_title("Residuals and their medians")
        nearest = table.groupby("station")["distance"].min()
        sites.plot(nearest, fit["ln_site"].sel(station=list(nearest.index)), "^")
        sites.set(xlabel="Distance to the nearest event (km)", title="Site terms")
        for ax, first in zip((by_distance, by_frequency, sites), axes[0, 1:], strict=True):
            ax.axhline(0, color=FAINT, linewidth=0.8)
            if ax is not first:
                ax.sharey(first)
    return figure


@styled
def endpoint_spectra(
    spectra: xr.Dataset, *, events: Sequence[str] = (), stations: Sequence[str] = ()
) -> Figure:
    """Some of `seisnb.amplitudes.source_and_site_spectra`, in all four attributions.

    With none named, it shows the first two events and the six stations with most frequencies.
    """
    if not len(events) and not len(stations):
        counts = spectra["site_detail"].count("frequency").to_series()
        events, stations = list(spectra["event"].values[:2]), list(counts.nlargest(6).index)
    shown = [(f"Event {name}", spectra["source"].sel(event=name)) for name in events]
    shown += [(name, spectra["site"].sel(station=name)) for name in stations]
    rows = -(-len(shown) // 4)
    figure, axes = subplots(rows, 4, size=(11, 0.8 + 2.2 * rows), sharex=True, squeeze=False)
    for ax, (title, values) in zip(axes.flat, shown, strict=False):
        values = values.dropna("frequency", how="all")
        for kappa, colour in (("site", COLOURS[1]), ("source", COLOURS[0])):
            for shape, line in (("site", "-"), ("source", "--")):
                curve = values.sel(kappa_in=kappa, shape_in=shape)
                label = f"κ at {kappa}, shape at {shape}"
                ax.plot(curve["frequency"], curve, line, color=colour, label=label)
        ax.set_title(literal(title))
    for ax in axes.flat[len(shown) :]:
        ax.set_visible(False)
    for ax in axes[-1]:
        ax.set_xlabel("Frequency (Hz)")
    for ax in axes[:, 0]:
        ax.set_ylabel("ln A")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


@styled
def trade_offs(modes: xr.Dataset) -> Figure:
    """Each mode's loadings, and below them its basis if from `optimal_parameters`."""
    count, rows = min(modes.sizes["mode"], 6), 1 + ("basis" in modes)
    figure, axes = subplots(
        rows, count, size=(2.3 * count + 0.6, 2.6 * rows), squeeze=False, sharey="row"
    )
    for column in range(count):
        mode = modes.isel(mode=column)
        axes[0, column].barh([literal(name) for name in mode["parameter"].values], mode["loading"])
        axes[0, column].set(
            xlim=(-1, 1), title=f"{column + 1}: variance {mode['variance'].item():.2f}"
        )
        if "basis" in modes:
            for curve in mode["basis"] - mode["basis"].isel(distance=0):
                axes[1, column].plot(
                    curve["distance"], curve, label=f"{curve['frequency'].item():g} Hz"
                )
            axes[1, column].set_xlabel("Distance (km)")
    if "basis" in modes:
        axes[1, 0].set_ylabel("Basis (ln A)")
        axes[1, -1].legend()
    return figure
