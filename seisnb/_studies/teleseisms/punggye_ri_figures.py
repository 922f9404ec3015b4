"""The figures of the search for an explosion's site under invented terrain."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._studies.teleseisms.punggye_ri import topographic_scatter
from seisnb.plot import subplots
from seisnb.plot.internal import Figure, styled
from seisnb.teleseismic import sample_sites


@styled
def terrain(
    relief: xr.DataArray,
    sites: pd.DataFrame,
    tunnels: pd.DataFrame,
    area: Mapping[str, Sequence[float]],
) -> Figure:
    """The ``relief`` (m), with the tables' x and y and the ``area`` that is searched (km)."""
    figure, ax = subplots(size=(8, 5.2))
    near = relief.sel(x=slice(-2.2, 2.4), y=slice(-3.2, 3.2))
    shading = ax.contourf(near["y"], near["x"], near, 20, cmap="YlOrBr")
    figure.colorbar(shading, label="Elevation (m)", shrink=0.8)
    ax.plot(sites["y"], sites["x"], "o", color="white", mec="k", label="Trial sites")
    ax.plot(tunnels["y"], tunnels["x"], "s", color="C0", mec="k", label="Tunnel entrances")
    outline = np.repeat(area["y"], 2), [*area["x"], *area["x"][::-1]]
    ax.fill(*outline, fill=False, label="Searched here")
    ax.set(xlabel="East (km)", ylabel="North (km)", aspect="equal", title="Invented terrain")
    ax.legend(frameon=True, loc="lower right")
    return figure


@styled
def rankings(ranked: xr.Dataset, truth: pd.Series) -> Figure:
    """Maps of the correlation and misfit of a search of sites, at one corner frequency."""
    scores = {
        "Correlation": (ranked["correlation"], "viridis"),
        "Misfit (errors)": (ranked["misfit"], "viridis_r"),
    }
    figure, axes = subplots(1, 2, size=(10.5, 3.6), sharey=True)
    for ax, (name, (score, colours)) in zip(axes, scores.items(), strict=True):
        dots = ax.scatter(ranked["y"], ranked["x"], 110, score, marker="s", cmap=colours)
        figure.colorbar(dots, label=name, location="top", shrink=0.7, aspect=30)
        ax.plot(truth["y"], truth["x"], "o", ms=19, mfc="none", color="C1", label="Hidden site")
        ax.set(xlabel="East (km)", aspect="equal", ylim=(-0.5, 0.9))
    axes[0].set_ylabel("North (km)")
    axes[0].legend(loc="upper right", markerscale=0.6)
    return figure


@styled
def calibration(outcomes: Mapping[str, pd.DataFrame]) -> Figure:
    """How often a region holds the truth against how often it should, from `hide_sites`."""
    figure, ax = subplots(size=(5.5, 4.5))
    ax.plot([0, 1], [0, 1], "k:", linewidth=1)
    for name, outcome in outcomes.items():
        ax.ecdf(outcome["needed"], label=f"{name} ({len(outcome)} trials)")
    ax.set(xlabel="Probability of the region", ylabel="Share of trials in which it holds the truth")
    ax.legend()
    return figure


@styled
def contest(trials: pd.DataFrame, sites: pd.DataFrame) -> Figure:
    """Both rankings of `rank_sites` against the number of arrays, and a guess among ``sites``."""
    summary = trials.groupby(["ranking", "arrays"]).mean()
    rivals = {count: own["rival"] for count, own in trials.groupby("arrays")}
    places, depth = np.arange(len(rivals)), 1e3 * sites["depth"].to_numpy()
    figure, axes = subplots(1, 3, size=(10.5, 3.4))
    for ranking, shift in {"correlation": -0.175, "misfit": 0.175}.items():
        own = summary.loc[ranking]
        axes[0].bar(places + shift, 100 * own["right"], 0.35, label=f"By {ranking}")
        axes[1].bar(places + shift, own["miss"], 0.35)
    axes[0].axhline(100 / len(sites), color="k", linestyle=":", label="A blind guess")
    axes[1].axhline(np.abs(depth - depth[:, None]).mean(), color="k", linestyle=":")
    axes[2].boxplot(list(rivals.values()), positions=places, whis=(0, 100))
    labels = [
        "True site ranked first (%)",
        "Mean error in depth (m)",
        "Best correlation of a wrong site",
    ]
    for ax, label in zip(axes, labels, strict=True):
        ax.set(xticks=places, xticklabels=list(rivals), xlabel="Arrays", ylabel=label)
    figure.legend(loc="outside upper left", ncols=3)
    return figure


@styled
def depth_and_topography(
    ratios: Mapping[str, Sequence[xr.DataArray]], sites: pd.DataFrame, array: str
) -> Figure:
    """a/b at one ``array`` against depth, for each named pair of rough and flat ``ratios``."""
    figure, (*axes, last) = subplots(1, len(ratios) + 1, size=(11, 3.7))
    for ax, (name, pair) in zip(axes, ratios.items(), strict=True):
        rough, flat = (each.sel(station=array) for each in pair)
        spread, here = rough.quantile([0.05, 0.95], ["x", "y"]), sample_sites(rough, sites)
        ax.fill_between(1e3 * spread["depth"], *spread, alpha=0.2, label="90% of the area")
        ax.plot(1e3 * flat["depth"], flat, "k", label="Flat ground")
        ax.plot(1e3 * here["depth"], here, "o", color="C1", label=f"The {len(sites)} sites")
        ax.set(xlabel="Depth (m)", ylabel=f"a/b at {array}", title=name)
        scatter = topographic_scatter(*pair)
        last.plot(1e3 * scatter["depth"], scatter, label=name)
    axes[0].legend()
    last.set(xlabel="Depth (m)", ylabel="Scatter of a/b (%)", title="Topography alone")
    last.set_ylim(bottom=0)
    last.legend()
    return figure
