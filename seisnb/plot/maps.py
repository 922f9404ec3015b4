"""Maps that draw offline."""

from itertools import groupby
from typing import Any

import cartopy.crs as ccrs
import numpy as np
import pandas as pd
import shapely
import xarray as xr
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike

from seisnb._core.geodesy import WGS84
from seisnb._core.words import counted
from seisnb.plot.shores import Box, borders, shores
from seisnb.plot.style import COLOURS, FAINT, INK, Figure, literal, styled

_SEA, _LAND = "#e3eef5", "#f7f5ef"
_PLACES = ["event_longitude", "event_latitude", "station_longitude", "station_latitude"]
_MOST_LABELS = 40


def _surrounding_box(longitude: np.ndarray, latitude: np.ndarray) -> Box:
    """A padded box round the points, on whichever side of the antimeridian makes it narrowest."""
    around = np.sort(longitude % 360)
    gaps = np.diff(around, append=around[0] + 360)
    west = (around[(gaps.argmax() + 1) % around.size] + 180) % 360 - 180
    width, height = 360 - gaps.max(), np.ptp(latitude)
    squeeze = max(np.cos(np.radians(latitude.mean())), 0.1)
    size = max(width * squeeze, height, 0.2)
    pad_x = min(max(0.12 * size, 0.4 * size - width * squeeze / 2) / squeeze, (360 - width) / 2)
    pad_y = max(0.12 * size, 0.3 * size - height / 2)
    south, north = max(latitude.min() - pad_y, -90), min(latitude.max() + pad_y, 90)
    return west - pad_x, south, west + width + pad_x, north


@styled
def map_axes(longitude: ArrayLike, latitude: ArrayLike, *, size: float = 6.5) -> Any:
    """Cartopy axes, on a new figure ``size`` inches wide, that surround the given points.

    Coasts and borders are drawn. Add data with ``transform=cartopy.crs.PlateCarree()``.
    """
    longitude, latitude = (np.ravel(np.asarray(a, dtype=float)) for a in (longitude, latitude))
    known = np.isfinite(longitude) & np.isfinite(latitude)
    if not known.any():
        raise ValueError("A map needs at least one point with a latitude and a longitude.")
    west, south, east, north = _surrounding_box(longitude[known], latitude[known])
    middle = (west + east) / 2
    regional = east - west < 100 and max(north, -south) < 80
    if regional:
        projection = ccrs.Mercator(central_longitude=middle)
    else:
        projection = ccrs.EqualEarth(central_longitude=middle)
        west, south, east, north = middle - 179.99, -89.9, middle + 179.99, 89.9
    ax: Any = Figure().add_subplot(projection=projection, facecolor=_SEA)
    if regional:
        x, y = _project(ax, np.array([[west, south], [east, north]])).T
        ax.set(xlim=tuple(x), ylim=tuple(y))
    else:
        ax.set_global()
    shape = np.ptp(ax.get_ylim()) / np.ptp(ax.get_xlim())
    ax.figure.set_size_inches(size, min(size * shape, 1.1 * size) + 0.4)
    _draw_ground(ax, (west, south, east, north))
    labels = ["left", "bottom"] if regional else False
    lines = ax.gridlines(draw_labels=labels, color="#cfcfcf", linewidth=0.4, zorder=1)
    if east - west < 1:  # the usual eight labels would be long, and run together
        lines.xlocator.set_params(nbins=4)
    return ax


def _project(ax: Any, points: np.ndarray) -> np.ndarray:
    return ax.projection.transform_points(ccrs.PlateCarree(), points[:, 0], points[:, 1])[:, :2]


def _draw_ground(ax: Any, box: Box) -> None:
    # Shapes are already cut to the map, so projecting their points is enough, and quick.
    def placed(shapes: list[Any]) -> list[Any]:
        fine = shapely.segmentize(shapes, 2.0)
        return list(shapely.transform(fine, lambda points: _project(ax, points)))

    for is_land, group in groupby(shores(box), key=lambda item: item[0]):
        shapes = placed([shape for _, shape in group])
        ax.add_geometries(shapes, ax.projection, facecolor="none", edgecolor=FAINT, zorder=0.1)
        colour = _LAND if is_land else _SEA
        ax.add_geometries(shapes, ax.projection, facecolor=colour, edgecolor="none", zorder=0.1)
    if lines := borders(box):
        style = {"facecolor": "none", "edgecolor": "#b5b0a5", "linewidth": 0.6, "zorder": 0.5}
        ax.add_geometries(placed(lines), ax.projection, **style)


def _great_circles(ax: Any, ends: np.ndarray) -> list[np.ndarray]:
    lines = []
    for x1, y1, x2, y2 in ends:
        line = _project(ax, np.array(WGS84.npts(x1, y1, x2, y2, 32, initial_idx=0, terminus_idx=0)))
        wraps = np.abs(np.diff(line[:, 0])) > np.ptp(ax.projection.x_limits) / 4
        lines.extend(np.split(line, np.flatnonzero(wraps) + 1))
    return lines


@styled
def path_map(waves: xr.DataArray, *, paths_per_station: int = 10, title: str | None = None) -> Any:
    """Map the events, stations and great-circle paths of the records; return the figure.

    Every event and station is drawn, but at most ``paths_per_station`` paths to each station.
    """
    if missing := [name for name in _PLACES if name not in waves.coords]:
        raise ValueError(
            f"These records have no {', '.join(missing)}, so they cannot be mapped. "
            "Open them with events= and stations=; simulated records have x and z instead."
        )
    names = ["event", "station", *_PLACES]
    records = pd.DataFrame({name: np.atleast_1d(waves[name].values) for name in names})
    ax = map_axes(records[_PLACES[0::2]], records[_PLACES[1::2]])
    paths = records.dropna().sample(frac=1, random_state=0)
    paths = paths.groupby("station").head(paths_per_station)
    lines = _great_circles(ax, paths[_PLACES].to_numpy())
    alpha = float(np.clip(8 / np.sqrt(len(lines) + 1) / 2, 0.15, 0.7))
    ax.add_collection(LineCollection(lines, colors=COLOURS[0], linewidths=0.6, alpha=alpha), False)

    events, stations = records.drop_duplicates("event"), records.drop_duplicates("station")
    marks = {"edgecolors": "white", "linewidths": 0.5, "zorder": 3}
    sites = _project(ax, stations[_PLACES[2:]].to_numpy())
    ax.scatter(
        *sites.T, s=55, marker="^", color=INK, label=counted(len(stations), "station"), **marks
    )
    ax.scatter(
        *_project(ax, events[_PLACES[:2]].to_numpy()).T,
        s=50 if len(events) < 100 else 12,
        color=COLOURS[1],
        label=counted(len(events), "event"),
        **marks,
    )
    if len(stations) <= _MOST_LABELS:
        for name, site in zip(stations["station"], sites, strict=True):
            code = literal(str(name).rpartition(".")[2])
            ax.annotate(code, site, xytext=(4, 3), textcoords="offset points", fontsize=7)
    ax.legend(loc="best", frameon=True, edgecolor="none")
    ax.set_title(literal(title or f"{len(paths)} of {len(records)} paths"))
    return ax.figure
