"""The figures of the inversion for slip under a range front."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from seisnb.plot import moment_rate_curves, slip_section, subplots
from seisnb.plot.internal import Figure, styled


@styled
def range_front(
    elevation: xr.DataArray,
    fault: xr.Dataset,
    simulated: xr.Dataset,
    profiles: Mapping[str, xr.DataArray],
) -> Figure:
    """A map of ``elevation`` (m) with the subfaults, beside named results of `mean_profile`."""
    figure, (plan, across) = subplots(1, 2, size=(10, 4.2))
    shading = {"cmap": "YlOrBr", "vmin": 0, "rasterized": True}
    shown = plan.pcolormesh(elevation["y"], elevation["x"], elevation / 1e3, **shading)
    plan.plot(fault["y"], fault["x"], "k.", markersize=2, label="Subfaults")
    plan.plot(simulated["y"], simulated["x"], "C0o", markersize=4, label="Simulated")
    plan.set(xlabel="East (km)", ylabel="North (km)", aspect="equal")
    plan.set_title("The stand-in range front")
    plan.legend(loc="lower right", frameon=True)
    figure.colorbar(shown, label="Elevation (km)")
    for name, profile in profiles.items():
        across.plot(profile["inland"], profile, label=name)
    across.set(xlabel="North-west of the fault's trace (km)", ylabel="Mean elevation (km)", ylim=0)
    across.legend(loc="upper left", bbox_to_anchor=(0, 1.13), ncols=2)
    return figure


@styled
def seismograms(pulses: xr.DataArray) -> Figure:
    """Figure 4.4: two kinds of `pulses` at one station and rake, by depth and by segment."""
    rows, columns = (np.unique(pulses[name]).size for name in ("z", "dip"))
    size = (4 + 2 * columns, 5.5)
    figure, axes = subplots(rows, columns, size=size, sharex=True, sharey=True, squeeze=False)
    for ax, pair in zip(axes.T.flat, pulses.transpose("subfault", "kind", "time"), strict=True):
        for trace, style in zip(pair, ("--", "-"), strict=True):
            ax.plot(trace["time"], 1e6 * trace, style, label=trace["kind"].item())
        ax.set_title(f"Dip {pair['dip'].item():g}°, {pair['z'].item():g} km deep", fontsize=9)
    axes[0, -1].legend()
    axes[rows // 2, 0].set_ylabel("Displacement (µm)")
    axes[-1, columns // 2].set_xlabel("Time after P (s)")
    return figure


@styled
def resolution(
    spread: xr.Dataset, board: xr.Dataset, scan: xr.Dataset, ruptures: Mapping[str, xr.Dataset]
) -> Figure:
    """A bootstrap, a checkerboard and a scan of velocities, with the ``ruptures``' moment rates."""
    figure = Figure(figsize=(9, 8.5))
    axes = figure.subplot_mosaic("aa;bb;cc;de", height_ratios=[1, 1, 1, 2])
    scatter = spread["slip"].std("sample", keep_attrs=True)
    slip_section(scatter, title="The bootstrap's standard deviation", ax=axes["a"])
    slip_section(board["true_slip"].rename("slip"), limit=1.2, title="A checkerboard", ax=axes["b"])
    title = f"Recovered: correlation {board['recovery']:.2f}"
    slip_section(board["slip"], limit=1.2, title=title, ax=axes["c"])
    for upper in "ab":
        axes[upper].set_xlabel("")
    moment_rate_curves({"90% of samples": spread, **ruptures}, ax=axes["d"])
    axes["e"].plot(scan["rupture_velocity"], 100 * scan["variance_reduction"], "o-")
    axes["e"].set(xlabel="Rupture velocity (km/s)", ylabel="Variance reduction (%)")
    return figure
