"""Figures of slip models and their fits."""

from collections.abc import Mapping
from typing import Any

import cartopy.crs as ccrs
import numpy as np
import xarray as xr
from matplotlib.collections import PolyCollection
from matplotlib.transforms import ScaledTranslation
from obspy.imaging.beachball import beach

from seisnb.plot.maps import map_axes
from seisnb.plot.style import COLOURS, FAINT, INK, axes_or_new, literal, styled, subplots
from seisnb.rupture.internal import outlines, unfold

SLIP_COLOURS = "YlOrRd"
_POINTS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_STAR = {"marker": "*", "markersize": 13, "color": "white", "markeredgecolor": INK, "ls": ""}
_CORNERS = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
_MOST_COLUMNS = 5


def along_label(fault: xr.Dataset | xr.DataArray) -> str:
    strike = float(fault["strike"][np.argmin(fault["rupture_distance"].values)])
    behind, ahead = (_POINTS[round((strike + turn) / 45) % 8] for turn in (180, 0))
    return f"Along strike from the hypocentre, {behind} to {ahead} (km)"


def slip_arrows(rupture: xr.Dataset, limit: float) -> tuple[np.ndarray, np.ndarray]:
    """The hanging wall's motion along and down a drawing, in km: ``limit`` m spans a subfault."""
    reach = 0.9 * float(np.minimum(rupture["length"], rupture["width"]).min()) / limit
    size = reach * rupture["slip"].values.clip(max=limit)
    angle = np.radians(rupture["rake"].values)
    return size * np.cos(angle), -size * np.sin(angle)


@styled
def slip_section(
    rupture: xr.Dataset | xr.DataArray,
    *,
    limit: float | None = None,
    title: str | None = None,
    ax: Any = None,
) -> Any:
    """Slip on the unfolded fault, seen from the hanging wall, with arrows for that wall's motion.

    ``rupture`` may also be any variable over ``subfault``, such as the spread of a bootstrap.
    ``limit`` ends the colour scale. Returns the figure.
    """
    along, down, hypocentre = unfold(rupture)
    values = rupture["slip"] if isinstance(rupture, xr.Dataset) else rupture
    if values.dims != ("subfault",):
        raise ValueError(f"There is one value to draw per subfault; these are over {values.dims}.")
    half = np.stack([rupture["length"].values, rupture["width"].values], 1) / 2
    cells = np.stack([along, down], 1)[:, None] + half[:, None] * _CORNERS
    width, height = np.ptp(cells, axis=(0, 1))
    ax = axes_or_new(ax, (9, min(1.2 + 7.4 * height / width, 7)))
    limit = limit or float(values.max()) or 1.0
    shades = PolyCollection(list(cells), array=values.values, cmap=SLIP_COLOURS, edgecolors="face")
    shades.set_clim(min(0, float(values.min())), limit)
    ax.add_collection(shades)
    for segment in np.unique(rupture["segment"]):
        own = rupture["segment"].values == segment
        (left, top), (right, bottom) = cells[own].min(axis=(0, 1)), cells[own].max(axis=(0, 1))
        ax.fill([left, right, right, left], [top, top, bottom, bottom], fill=False, ec=INK, lw=0.7)
        below = {"xytext": (2, -2), "textcoords": "offset points", "va": "top", "fontsize": 8}
        ax.annotate(f"dip {rupture['dip'].values[own][0]:.0f}°", (left, bottom), **below)
    if isinstance(rupture, xr.Dataset):
        moving = values.values > 0.05 * limit
        arrows = (part[moving] for part in (along, down, *slip_arrows(rupture, limit)))
        scale = {"angles": "xy", "scale_units": "xy", "scale": 1, "pivot": "middle"}
        ax.quiver(*arrows, color=INK, width=0.0022, **scale)
        title = title or f"Mw {float(rupture['magnitude']):.2f}, {float(rupture['moment']):.2e} N m"
    ax.plot(*hypocentre, **_STAR)
    ax.set(xlim=(cells[..., 0].min() - 1, cells[..., 0].max() + 1), aspect="equal")
    ax.set(ylim=(cells[..., 1].max() + 0.028 * width, -1), title=literal(title or ""))
    ax.set(xlabel=along_label(rupture), ylabel="Down dip (km)")
    name, units = str(values.name or "").replace("_", " ").capitalize(), values.attrs.get("units")
    label = literal(f"{name} ({units})" if units else name)
    ax.figure.colorbar(shades, cax=ax.inset_axes([1.015, 0, 0.018, 1]), label=label)
    return ax.get_figure(root=True)


@styled
def slip_map(
    rupture: xr.Dataset,
    *,
    elevation: xr.DataArray | None = None,
    limit: float | None = None,
    title: str | None = None,
) -> Any:
    """Slip from above, with the epicentre, the centroid and the mean mechanism; return the figure.

    ``elevation`` (m, over ``latitude`` and ``longitude``) is drawn as contours.
    """
    (latitude, longitude), plain = outlines(rupture), ccrs.PlateCarree()
    epicentre = float(rupture["hypocentre_longitude"]), float(rupture["hypocentre_latitude"])
    ax = map_axes(longitude, latitude)
    if elevation is not None:
        _draw_relief(ax, elevation)
    cells = ax.projection.transform_points(plain, longitude, latitude)[..., :2]
    order = np.argsort(-rupture["z"].values, kind="stable")  # the shallowest on top
    shades = PolyCollection(list(cells[order]), cmap=SLIP_COLOURS, ec=FAINT, lw=0.2, zorder=2)
    shades.set(array=rupture["slip"].values[order], clim=(0, limit or float(rupture["slip"].max())))
    ax.add_collection(shades, autolim=False)
    ax.plot(*epicentre, transform=plain, label="Epicentre", zorder=3, **_STAR)
    if float(rupture["moment"]):
        centroid = float(rupture["centroid_longitude"]), float(rupture["centroid_latitude"])
        ring = _STAR | {"marker": "o", "markersize": 7}
        ax.plot(*centroid, transform=plain, label="Centroid", zorder=3, **ring)
        plane = [float(rupture[f"mean_{name}"]) for name in ("strike", "dip", "rake")]
        ball = beach(plane, width=0.6, facecolor=INK, linewidth=0.6, zorder=3)
        ball.set_transform(ax.figure.dpi_scale_trans + ScaledTranslation(0.1, 0.9, ax.transAxes))
        ax.add_collection(ball, autolim=False)
        label = "/".join(f"{angle:.0f}" for angle in plane)
        under = {"xytext": (0, -33), "textcoords": "offset points", "ha": "center", "fontsize": 8}
        ax.annotate(label, (0.1, 0.9), xycoords=ax.transAxes, **under)
    ax.figure.colorbar(shades, cax=ax.inset_axes([1.03, 0.2, 0.03, 0.6]), label="Slip (m)")
    ax.legend(loc="lower right", frameon=True, edgecolor="none")
    ax.set_title(literal(title or f"Mw {float(rupture['magnitude']):.2f}"))
    return ax.figure


def _draw_relief(ax: Any, elevation: xr.DataArray) -> None:
    limits = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
    x, y = np.meshgrid(*(np.linspace(low, high, 120) for low, high in limits.values()))
    longitude, latitude, _ = ccrs.PlateCarree().transform_points(ax.projection, x, y).T
    west = float(elevation["longitude"].min())
    places = {"latitude": latitude.T, "longitude": (longitude.T - west) % 360 + west}
    heights = elevation.interp({k: xr.DataArray(v, dims=("v", "u")) for k, v in places.items()})
    if heights.notnull().any():
        style = {"colors": FAINT, "linewidths": 0.5, "zorder": 1}
        lines = ax.contour(x, y, heights.values / 1e3, levels=7, **style)
        ax.clabel(lines, fmt="%g km", fontsize=7, zorder=1)
        ax.set(**limits)


@styled
def moment_rate_curves(ruptures: xr.Dataset | Mapping[str, xr.Dataset], *, ax: Any = None) -> Any:
    """The moment-rate function of a rupture, or of several by name; returns the figure.

    A bootstrap is drawn as the band that holds 90% of its samples.
    """
    ax = axes_or_new(ax, (7, 3.2))
    named = {"": ruptures} if isinstance(ruptures, xr.Dataset) else ruptures
    for name, rupture in named.items():
        if "moment_rate" not in rupture:
            raise ValueError(f"The slip model {name} has no timing, so it has no moment rate.")
        rate, label = rupture["moment_rate"], literal(name)
        if "sample" in rate.dims:
            band = rate.quantile([0.05, 0.95], "sample").values
            ax.fill_between(rate["source_time"], *band, color=FAINT, alpha=0.4, lw=0, label=label)
        else:
            ax.plot(rate["source_time"], rate, label=label)
    ax.set(xlabel="Time after origin (s)", ylabel="Moment rate (N m/s)", xlim=0, ylim=0)
    if any(named):
        ax.legend()
    return ax.get_figure(root=True)


@styled
def waveform_fits(result: xr.Dataset, *, title: str | None = None) -> Any:
    """Each record of an inversion with its synthetic, in order of azimuth; returns the figure.

    A label gives the azimuth, the peak and the variance reduction. Records left out are grey.
    """
    if "synthetic" not in getattr(result, "data_vars", ()):
        raise TypeError("There are no fits to draw. Pass a result of seisnb.rupture.invert_slip.")
    count = result.sizes["record"]
    columns = min(int(np.ceil(count / 6)), _MOST_COLUMNS)
    rows = -(-count // columns)
    figure, axes = subplots(1, columns, size=(max(9, 2.3 * columns), 1 + 0.8 * rows), squeeze=False)
    time = result["time"].values
    for place, n in enumerate(np.argsort(result["azimuth"].values)):
        ax, level, record = axes[0, place // rows], -(place % rows), result.isel(record=n)
        peak = float(abs(record["observed"]).fillna(0).max()) or 1.0
        colour = INK if record["weight"] else FAINT
        ax.plot(time, level + 0.42 * record["observed"] / peak, color=colour, lw=1.1)
        ax.plot(time, level + 0.42 * record["synthetic"] / peak, color=COLOURS[1], lw=0.9)
        label = (
            f"{literal(record['station'].item())}  {float(record['azimuth']):.0f}°  "
            f"{1e6 * peak:.3g} µm  {float(record['record_variance_reduction']):.0%}"
        )
        ax.text(time[0], level + 0.43, label, fontsize=7, color=colour)
    for ax in axes[0]:
        ax.set(ylim=(0.45 - rows, 0.65), xlim=time[[0, -1]], yticks=[], xlabel="Time after P (s)")
        ax.spines["left"].set_visible(False)
    figure.legend(axes[0, 0].lines[:2], ["Record", "Synthetic"], loc="outside upper right", ncols=2)
    heading = title or f"Variance reduction {float(result['variance_reduction']):.0%}"
    axes[0, 0].set_title(literal(heading))
    return figure
