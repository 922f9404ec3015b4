"""Array stacks of teleseismic P, and maps of where an explosion may have been."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._core.statuses import OK
from seisnb.plot.style import COLOURS, FAINT, INK, literal, styled, subplots
from seisnb.teleseismic.internal import marginals

_COLUMNS = 5
_CONTOUR_STEP = 100  # m


@styled
def array_stacks(
    stacks: xr.Dataset,
    aligned: xr.DataArray | None = None,
    *,
    window: tuple[float, float] = (-1.0, 2.5),
) -> Any:
    """One panel for each of `stack_arrays`' stacks, with a and b; return the figure.

    The ``aligned`` records that went into a stack are drawn behind it. ``window`` is in s.
    """
    count = stacks.sizes["stack"]
    rows = -(-count // _COLUMNS)
    columns = -(-count // rows)
    size = (max(2.3 * columns + 0.5, 7), 2.1 * rows + 0.8)
    figure, axes = subplots(rows, columns, size=size, sharex=True, sharey=True, squeeze=False)
    varying = [name for name in ("event", "array") if np.unique(stacks[name]).size > 1]
    for n, ax in enumerate(axes.flat[:count]):
        one = stacks.isel(stack=n).sel(time=slice(*window))
        time, peak = one["time"].values, float(abs(one["waveform"]).fillna(0).max()) or 1.0
        if aligned is not None and one["count"]:
            own = (aligned["event"] == one["event"]) & (aligned["array"] == one["array"])
            records = aligned[(own & (aligned["status"] == OK)).values, 0].sel(time=time)
            scaled = records / abs(records.mean("record")).max()
            ax.plot(time, scaled.values.T, color=FAINT, linewidth=0.4, alpha=0.7)
        ax.plot(time, one["waveform"] / peak, color=INK)
        found = one["status"].item()
        if found == OK:
            swings = {
                "a": (one["a_time"], 1 / peak),
                "b": (one["b_time"], -1 / one["ratio"] / peak),
            }
            for (name, point), colour, lift in zip(swings.items(), COLOURS, (5, -12), strict=False):
                ax.plot(*point, "o", color=colour)
                ax.annotate(name, point, (-9, lift), textcoords="offset points", color=colour)
            found = f"a/b = {one['ratio'].item():.3f}"
            found += f" ± {one['error'].item():.3f}" if one["error"].notnull() else ""
        name = " ".join(str(one[key].item()) for key in varying or ["array"])
        ax.set_title(f"{literal(name)} (n = {one['count'].item()})\n{found}", fontsize=9)
        ax.set(xlim=window, ylim=(-1.6, 1.6))
    for ax in axes.flat[count:]:
        ax.set_visible(False)
    for ax in axes.flat[max(count - columns, 0) : count]:
        ax.set_xlabel("Time after P (s)")
        ax.tick_params(labelbottom=True)
    for ax in axes[:, 0]:
        ax.set_ylabel("Stack / its peak")
    return figure


@styled
def site_probability(
    found: xr.Dataset,
    *,
    relief: xr.DataArray | None = None,
    sites: pd.DataFrame | None = None,
    truth: Mapping[str, float] | None = None,
    title: str = "",
) -> Any:
    """A search's probability on the map and against depth; return the figure.

    The map is summed over depth, and outlines its own 90% region. ``relief`` (m) is contoured.
    ``sites`` is a table of x and y to mark, and ``truth`` a known x, y and depth (km).
    """
    probability = found["probability"]
    if not {"x", "y"} <= set(probability.dims):
        raise ValueError(f"A map needs a search over x and y; this is over {probability.dims}.")
    plan, enclosed, depths = marginals(found)
    x, y = plan["x"].values, plan["y"].values
    figure, (ax, side) = subplots(1, 2, size=(10.5, 4.3), width_ratios=[4, 1])
    cell = np.diff(x).mean() * np.diff(y).mean()
    mesh = ax.pcolormesh(y, x, plan / cell, cmap="Oranges", vmin=0, rasterized=True)
    figure.colorbar(mesh, ax=ax, label="Probability (1/km²)", shrink=0.8)
    ax.contour(y, x, enclosed, [0.9], colors=[COLOURS[0]], linewidths=1.2)
    ax.plot([], [], color=COLOURS[0], label="90% region")
    if relief is not None:
        ground = relief.interp(x=x, y=y).transpose("x", "y").values
        levels = _CONTOUR_STEP * np.unique(np.round(ground[np.isfinite(ground)] / _CONTOUR_STEP))
        lines = ax.contour(y, x, ground, levels, colors=FAINT, linewidths=0.5)
        ax.clabel(lines, fmt="%d m", fontsize=7)
    if sites is not None:
        ax.plot(sites["y"], sites["x"], ".", color=INK, label="Trial sites")
    side.fill_betweenx(depths["depth"], depths, step="mid", color=COLOURS[1], alpha=0.7, lw=0)
    if truth is not None:
        ax.plot(truth["y"], truth["x"], "*", color=COLOURS[2], ms=14, mec=INK, label="True site")
        side.axhline(truth["depth"], color=COLOURS[2])
    ax.set(xlabel="East (km)", ylabel="North (km)", title=literal(title), aspect="equal")
    ax.legend(loc="lower left", frameon=True, edgecolor="none", ncols=3, fontsize=8)
    side.set(xlabel="Probability", ylabel="Depth below the ground (km)", xlim=(0, None))
    side.invert_yaxis()
    return figure
