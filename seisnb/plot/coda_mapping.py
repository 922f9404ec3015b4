"""Maps of coda decay, and the ranking of the methods that made them."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import cartopy.crs as ccrs
import numpy as np
import pandas as pd
import shapely
import xarray as xr
from cartopy.mpl.ticker import LatitudeFormatter, LongitudeFormatter
from matplotlib.ticker import MaxNLocator

from seisnb.coda.internal import near_longitude
from seisnb.plot.shores import Box, borders
from seisnb.plot.style import COLOURS, FAINT, INK, Figure, axes_or_new, literal, styled

_NAMES = {
    "gamma": "γ",
    "gamma_corrected": "γ less spreading",
    "gamma_error": "Error of γ",
    "gamma_corrected_error": "Error of γ",
    "chi": "χ",
    "qe": "qₑ",
    "qe_error": "Error of qₑ",
    "qc": "Qc",
    "inverse_qc": "1/Qc",
    "coverage": "Records",
    "intensity": "Excess scattering",
    "weight": "Weight",
    "checkers": "Anomaly",
    "recovered": "Anomaly",
}
_DIMS = ("latitude", "longitude")
_PANEL = 3.5  # inches


def value_label(values: xr.DataArray) -> str:
    name, units = _NAMES.get(str(values.name), values.name or ""), values.attrs.get("units", "1")
    return f"{name}" if units in ("1", "") else f"{name} ({units})"


def colour_scale(
    values: np.ndarray, limits: tuple[float, float] | None = None
) -> tuple[tuple[float, float], str]:
    """Limits that leave out the wildest cells, and colours that diverge if both signs matter."""
    if limits is None:
        known = values[np.isfinite(values)]
        low, high = np.percentile(known, [1, 99]) if known.size else (0, 1)
        if min(-low, high) > max(-low, high) / 4:
            low, high = -max(-low, high), max(-low, high)
        margin = (abs(high) / 10 or 1) * np.isclose(low, high, rtol=1e-6, atol=0)
        limits = float(low - margin), float(high + margin)
    return limits, "RdBu_r" if limits[0] == -limits[1] else "viridis"


@lru_cache(maxsize=8)
def outline(box: Box, kind: str) -> np.ndarray:
    """Longitudes and latitudes of the coasts ("gshhs") or "countries", with NaN between lines."""
    gap = np.full((1, 2), np.nan)
    lines = [shapely.get_coordinates(line) for line in shapely.get_parts(borders(box, kind) or [])]
    return np.vstack([gap, *(part for line in lines for part in (line, gap))]).T


def cell_box(values: xr.DataArray) -> Box:
    """West, south, east and north of the outer cells' edges."""
    (south, north), (west, east) = (
        axis[[0, -1]] + np.array([-0.5, 0.5]) * (axis[1] - axis[0])
        for axis in (values[dim].values for dim in _DIMS)
    )
    return float(west), float(south), float(east), float(north)


@styled
def coda_maps(
    maps: xr.DataArray | xr.Dataset | Mapping[str, xr.DataArray],
    *,
    records: xr.Dataset | xr.DataArray | None = None,
    marks: Any = None,
    limits: tuple[float, float] | None = None,
    shared: bool = False,
    columns: int = 3,
) -> Figure:
    """Draw arrays over latitude and longitude side by side, with coasts and borders.

    ``maps`` is one array, a Dataset, or arrays by title. NaN is left blank. ``records`` adds their
    events and stations, and ``marks`` rings round some (latitude, longitude) points. With
    ``shared`` or ``limits``, all the panels have one colour scale.
    """
    named: Any = {"": maps} if isinstance(maps, xr.DataArray) else maps
    if isinstance(maps, xr.Dataset):
        named = maps.drop_dims("sample", errors="ignore")  # their errors are drawn
    panels = {str(title): _checked(title, named[title]) for title in named}
    if not any(values.count() for values in panels.values()):
        raise ValueError("These maps have no cell with a value.")
    box = _covered_box(list(panels.values()))
    west, south, east, north = box
    middle, stretch = (west + east) / 2, 1 / np.cos(np.radians((south + north) / 2))
    columns = min(columns, len(panels))
    rows, shared = -(-len(panels) // columns), shared or limits is not None
    width = _PANEL if columns > 1 else 1.4 * _PANEL
    height = width * np.clip(stretch * (north - south) / (east - west), 0.4, 1.4)
    size = columns * (width + (0.2 if shared else 0.8)) + shared, rows * (0.88 * height + 0.7)
    figure = Figure(figsize=size, layout="compressed")
    everything = np.concatenate([values.values.ravel() for values in panels.values()])
    for number, (title, values) in enumerate(panels.items(), 1):
        ax: Any = figure.add_subplot(rows, columns, number, projection=ccrs.PlateCarree(middle))
        (low, high), colours = colour_scale(everything if shared else values.values, limits)
        edges = np.array(cell_box(values)) - [middle, 0, middle, 0]
        style = {"origin": "lower", "cmap": colours, "vmin": low, "vmax": high}
        image = ax.imshow(values.values, extent=edges[[0, 2, 1, 3]].tolist(), **style)
        _draw_frame(ax, box, stretch)
        _draw_places(ax, middle, records, marks)
        ax.set_title(literal(title))
        if not shared or number == len(panels):
            beside, aspect = (figure.axes, 22 * rows) if shared else (ax, 22)
            label = literal(value_label(values))
            figure.colorbar(image, ax=beside, label=label, extend="both", aspect=aspect)
    return figure


@styled
def map_ranking(table: pd.DataFrame, *, ax: Any = None) -> Any:
    """The skill of each method in `seisnb.coda.cross_validate_maps`, with two standard errors."""
    table = table[table["method"] != "mean"]
    ax = axes_or_new(ax, (6.0, 1.2 + 0.26 * len(table)))
    names = [
        f"{row['method']}, {row['smoothing']:g} km" if row["smoothing"] > 0 else row["method"]
        for _, row in table.iterrows()
    ]
    rows = -np.arange(len(table))
    ax.errorbar(100 * table["skill"], rows, xerr=200 * table["skill_error"], fmt="o")
    ax.axvline(0, color=FAINT, linestyle=":")
    ax.set_yticks(rows, names)
    ax.set(xlabel="Error variance removed, against the regional mean (%)")
    return ax.figure


def _checked(title: object, values: xr.DataArray) -> xr.DataArray:
    if set(values.dims) != set(_DIMS) or min(values.shape) < 2:
        raise ValueError(
            f"The map {title!r} is over {dict(values.sizes)}. Select until only latitude and "
            'longitude are left, as in maps.sel(component="Z").'
        )
    if values.name == "coverage":
        values = values.where(values > 0)
    return values.transpose(*_DIMS).sortby(list(_DIMS))


def _covered_box(panels: list[xr.DataArray]) -> Box:
    north, east = (
        np.concatenate([p[dim].values[p.notnull().any(other).values] for p in panels])
        for dim, other in (_DIMS, _DIMS[::-1])
    )
    pad = 0.03 * max(np.ptp(north), np.ptp(east)) + float(np.diff(panels[0]["latitude"])[0])
    return east.min() - pad, north.min() - pad, east.max() + pad, north.max() + pad


def _draw_frame(ax: Any, box: Box, stretch: float) -> None:
    west, south, east, north = box
    middle = (west + east) / 2
    for kind, colour, width in (("countries", FAINT, 0.5), ("gshhs", INK, 0.6)):
        longitude, latitude = outline(box, kind)
        ax.plot(longitude - middle, latitude, color=colour, linewidth=width)
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values
    ax.set_xticks([x - middle for x in ticks(west, east) if west < x < east])
    ax.set_yticks([y for y in ticks(south, north) if south < y < north])
    ax.xaxis.set_major_formatter(LongitudeFormatter())
    ax.yaxis.set_major_formatter(LatitudeFormatter())
    ax.tick_params(labelsize=8)
    ax.set(xlim=(west - middle, east - middle), ylim=(south, north), aspect=stretch)


def _draw_places(ax: Any, middle: float, records: Any, marks: Any) -> None:
    def draw(latitude: Any, longitude: Any, **style: Any) -> None:
        ax.plot(near_longitude(longitude, middle) - middle, latitude, linestyle="none", **style)

    if records is not None:
        events, stations = (
            np.unique([np.atleast_1d(records[f"{end}_{dim}"]) for dim in _DIMS], axis=1)
            for end in ("event", "station")
        )
        few = events.shape[1] < 100
        draw(*events, marker="o", color=COLOURS[1], ms=4 if few else 1.6, mec="white", mew=few / 2)
        draw(*stations, marker="^", color=INK, ms=5, mec="white", mew=0.4)
    if marks is not None:
        draw(*np.atleast_2d(marks).T, marker="o", ms=13, mfc="none", mec=INK, mew=1)
