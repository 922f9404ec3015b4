"""How a set of records covers distance and azimuth."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.ticker import MaxNLocator

from seisnb.plot.style import axes_or_new, styled


def _known(waves: xr.DataArray, name: str) -> np.ndarray:
    values = np.atleast_1d(waves[name].values) if name in waves.coords else np.array([])
    if not np.isfinite(values).any():
        raise ValueError(f"No record has a known {name}. Open them with events= and stations=.")
    return values[np.isfinite(values)]


@styled
def distance_histogram(waves: xr.DataArray, *, bins: int = 20, ax: Any = None) -> Any:
    """Count the records by epicentral distance; return the figure."""
    distance = _known(waves, "distance")
    ax = axes_or_new(ax, (6.0, 3.6))
    ax.hist(distance, bins=bins, edgecolor="white")
    ax.yaxis.get_major_locator().set_params(integer=True)
    ax.set(xlabel="Distance (km)", ylabel="Records")
    ax.set_title(f"Median distance {np.median(distance):.0f} km")
    return ax.figure


@styled
def azimuth_rose(waves: xr.DataArray, *, back: bool = False, bins: int = 24, ax: Any = None) -> Any:
    """Count the records by azimuth from the event, or from the station if ``back``.

    North is up and angles run clockwise. ``ax`` must be polar. Returns the figure.
    """
    azimuth = _known(waves, "back_azimuth" if back else "azimuth")
    ax = axes_or_new(ax, (4.2, 4.2), projection="polar")
    if ax.name != "polar":
        raise ValueError('A rose needs polar axes: make them with projection="polar".')
    counts, edges = np.histogram(np.radians(azimuth % 360), bins=bins, range=(0, 2 * np.pi))
    ax.bar(edges[:-1], counts, width=np.diff(edges), align="edge", edgecolor="white", zorder=2)
    ax.set_theta_zero_location("N")
    ax.set_theta_direction(-1)
    ax.set_yticks(MaxNLocator(4, integer=True).tick_values(0, counts.max())[1:])
    ax.set_title(f"Records by {'back-azimuth' if back else 'azimuth'}")
    return ax.figure
