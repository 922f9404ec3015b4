"""Figures of relocated events."""

import os
from collections.abc import Sequence
from typing import Any

import cartopy.crs as ccrs
import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike

from seisnb._core.geodesy import destination
from seisnb.inverse import ellipse_radius
from seisnb.location import Relocation, read_faults
from seisnb.plot.maps import map_axes
from seisnb.plot.style import COLOURS, FAINT, INK, Figure, literal, styled, subplots

_REDUCING_SPEED = 8.0  # km/s
_MOST_ELLIPSES = 300


def _ellipse(event: Any) -> np.ndarray:
    """Points round an event's ellipse, as km north + 1j km east."""
    angle = np.linspace(0, 2 * np.pi, 49)
    upright = event["semi_major"] * np.cos(angle) + 1j * event["semi_minor"] * np.sin(angle)
    return upright * np.exp(1j * np.radians(event["ellipse_azimuth"]))


@styled
def relocation_summary(relocation: Relocation) -> Figure:
    """The travel-time curve, and histograms of the shifts, picks and misfits."""
    moved, picks, curve = (
        relocation.events.query("status == 'ok'"),
        relocation.picks,
        relocation.curve,
    )
    if moved.empty:
        raise ValueError("No event was relocated; see the status in relocation.events.")
    figure, axes = subplots(2, 3, size=(10.5, 6))
    times, shift, parts, origin, count, misfit = axes.flat
    reduced = picks["travel_time"] - picks["distance"] / _REDUCING_SPEED
    times.plot(picks["distance"], reduced, ".", markersize=1.5, color=FAINT, rasterized=True)
    times.plot(curve["distance"], curve - curve["distance"] / _REDUCING_SPEED, color=COLOURS[1])
    times.set(xlabel="Distance (km)", ylabel="Time − distance / 8 (s)", title="Travel times")
    shift.hist(moved["shift"], 30)
    shift.set(xlabel="Shift (km)", ylabel="Events", title="Distance moved")
    sides = [moved["shift_east"], moved["shift_north"]]
    parts.hist(sides, 30, histtype="step", label=["East", "North"])
    parts.set(xlabel="Shift (km)", title="Its components")
    origin.hist(moved["shift_time"], 30)
    origin.set(xlabel="Change (s)", ylabel="Events", title="Origin time")
    count.hist(moved["picks"], np.arange(2.5, moved["picks"].max() + 1))
    count.set(xlabel="Picks", title="Picks per event")
    misfit.hist([moved["rms_before"], moved["rms"]], 30, histtype="step", label=["Before", "After"])
    misfit.set(xlabel="rms residual (s)", title="Misfit")
    parts.legend()
    misfit.legend()
    return figure


@styled
def relocation_map(
    events: pd.DataFrame,
    stations: pd.DataFrame | None = None,
    *,
    faults: str | os.PathLike[str] | Sequence[ArrayLike] | None = None,
    reference: pd.DataFrame | None = None,
) -> Figure:
    """Map relocated events, with lines from where they were; ellipses too, for up to 300.

    The map surrounds the events, so pass some rows to zoom in. ``faults`` is a file for
    `seisnb.location.read_faults`, or lines of (longitude, latitude). ``reference`` holds other
    epicentres to mark.
    """
    if "shift_north" not in events:
        raise ValueError("events must be the table that seisnb.location.relocate returns.")
    ax = map_axes(events["longitude"], events["latitude"], size=7.5)
    ax.set_autoscale_on(False)

    def placed(longitude: ArrayLike, latitude: ArrayLike) -> np.ndarray:
        points = (np.asarray(each, dtype=float) for each in (longitude, latitude))
        return ax.projection.transform_points(ccrs.PlateCarree(), *points)[:, :2]

    def around(event: Any, offsets: np.ndarray) -> np.ndarray:
        centre = event["latitude"], event["longitude"]
        return placed(*destination(*centre, np.angle(offsets, deg=True), np.abs(offsets))[::-1])

    def lines(paths: list[np.ndarray], label: str, **style: Any) -> None:
        if paths:
            ax.add_collection(LineCollection(paths, label=label, **style), autolim=False)

    def marks(table: pd.DataFrame | None, label: str, **style: Any) -> None:
        if table is not None and len(table):
            ax.scatter(
                *placed(table["longitude"], table["latitude"]).T, label=label, zorder=3, **style
            )

    traces = read_faults(faults) if isinstance(faults, str | os.PathLike) else faults
    traced = [placed(*np.transpose(trace)[:2]) for trace in ([] if traces is None else traces)]
    lines(traced, "Faults", colors=INK, linewidths=1.2)
    moved = events[events["status"] == "ok"]
    rows = moved.to_dict("records")
    tails = [around(e, np.array([0, -e["shift_north"] - 1j * e["shift_east"]])) for e in rows]
    lines(tails, "From the catalog", colors=COLOURS[0], linewidths=0.7)
    if len(rows) <= _MOST_ELLIPSES:
        rings = [around(e, _ellipse(e)) for e in rows if np.isfinite(e["semi_major"])]
        lines(rings, "Ellipses", colors=COLOURS[1], linewidths=0.5, alpha=0.5)
    marks(events[events["status"] != "ok"], "Not relocated", s=10, color=FAINT)
    marks(reference, "Reference", s=22, marker="+", color=COLOURS[2], linewidths=0.9)
    marks(moved, "Relocated", s=12, color=COLOURS[1])
    marks(stations, "Stations", s=50, marker="^", color=INK, edgecolors="white")
    ax.legend(loc="upper right", frameon=True, edgecolor="none")
    ax.set_title(f"{len(moved)} of {len(events)} events relocated")
    return ax.figure


@styled
def location_errors(relocation: Relocation, event: str) -> Figure:
    """One event's Monte Carlo cloud and ellipse, and its residuals drawn towards the stations."""
    trials, row = relocation.trials(event), relocation.events.loc[event]
    figure = Figure(figsize=(9.5, 4.6))
    cloud = figure.add_subplot(1, 2, 1)
    cloud.plot(trials["east"], trials["north"], ".", color=COLOURS[2], markersize=3, label="Trials")
    ring = _ellipse(row)
    cloud.plot(ring.imag, ring.real, color=COLOURS[1], label=f"{100 * row['confidence']:g}%")
    ring /= ellipse_radius(row["confidence"])
    cloud.plot(ring.imag, ring.real, "--", color=COLOURS[1], label="Standard ellipse")
    cloud.plot(-row["shift_east"], -row["shift_north"], "o", color=COLOURS[0], label="Catalog")
    cloud.set(xlabel="East (km)", ylabel="North (km)", title=literal(f"Event {event}"))
    cloud.set_aspect("equal", adjustable="datalim")
    cloud.legend()

    star: Any = figure.add_subplot(1, 2, 2, projection="polar")
    star.set(
        theta_zero_location="N", theta_direction=-1, title="Residuals (s): red late, blue early"
    )
    picks = relocation.picks[relocation.picks["event"] == event]
    labelled = picks["residual"].abs().nlargest(12).index
    rim = 1.5 * picks["residual"].abs().max() + 1e-3
    for number, pick in picks.iterrows():
        tip = np.radians(pick["azimuth"]), abs(pick["residual"])
        star.plot([tip[0]] * 2, [0, tip[1]], color=COLOURS[int(pick["residual"] > 0)])
        if number in labelled:
            text = literal(f"{pick['station']}\n{pick['distance']:.0f} km")
            star.text(tip[0], 0.84 * rim, text, fontsize=7, ha="center", va="center")
    star.set_ylim(0, rim)
    star.yaxis.get_major_locator().base.set_params(nbins=4)
    return figure
