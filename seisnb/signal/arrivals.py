"""Picks as travel times of records, and the mean travel-time curves through them."""

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.doubts import LAPSE_TIME, NO_START, UNSURE_POSITION, first_doubt
from seisnb._core.members import MEMBER_COLUMNS, selected_member
from seisnb._core.ranges import DISTANCE, FRACTION
from seisnb._core.records import (
    over_extra_dims,
    record_column,
    record_coords,
    require_records,
    with_all_dims,
)
from seisnb._core.words import warn
from seisnb.data.internal import has_doubt, record_keys, respell_events, respell_stations

_FEWEST_NEIGHBOURS = 16
_ROBUST_PASSES = 5
MAD_TO_SIGMA = 1.4826


@over_extra_dims
def travel_times(waves: xr.DataArray, picks: pd.DataFrame) -> xr.DataArray:
    """Each record's picks in seconds after origin, over ``(record, phase)``; NaN if unpicked.

    ``picks`` has ``event``, ``station``, ``phase``, and ``time`` (UTC) or, for records without
    an origin time or a start time, ``travel_time`` (s on the record's own axis). Of several picks
    of one phase, the earliest counts.
    """
    waves = with_all_dims(waves)
    timed = {"time", "travel_time"} & set(getattr(picks, "columns", ()))
    if not timed or not {"event", "station", "phase"} <= set(picks.columns):
        raise ValueError(
            "picks must be a table with event, station, phase, and time or travel_time. "
            "Read a file with seisnb.read_picks."
        )
    members = [name for name in picks.attrs.get(MEMBER_COLUMNS, ()) if name in picks]
    picks = selected_member(picks, waves, [n for n in members if picks[n].nunique() > 1])
    keys = record_keys(waves).assign(row=np.arange(waves.sizes["record"]))
    named = picks[["phase", *timed]].assign(
        event=respell_events(picks["event"].astype(str), keys["event"]),
        station=respell_stations(picks["station"].astype(str), keys["station"]),
    )
    matched = named.merge(keys, on=["event", "station"])
    if matched.empty and min(named["event"].nunique(), keys["event"].nunique()) > 1:
        warn(
            f"No pick belongs to these records. The picks have names such as "
            f"{tuple(named[['event', 'station']].iloc[0])}, and the records such as "
            f"{tuple(keys[['event', 'station']].iloc[0])}."
        )
    seconds = pd.Series(matched.get("travel_time", np.nan), index=matched.index, dtype=float)
    if "time" in matched:
        utc = pd.to_datetime(matched["time"], utc=True).dt.tz_localize(None)
        seconds = (utc - matched["origin"]).dt.total_seconds().fillna(seconds)
        unplaced = seconds.isna() & utc.notna()
        adrift = unplaced & has_doubt(waves, NO_START)[matched["row"].to_numpy(int)]
        if adrift.any():
            warn(
                f"{adrift.sum()} picks in UTC are ignored, at stations such as "
                f"{matched['station'][adrift].iloc[0]}, because their records have no start time. "
                "Pick on the records, or give a travel_time column in seconds on their own axis."
            )
        if (unplaced & ~adrift).any():
            raise ValueError(
                "These records have no origin_time, so picks in UTC cannot be placed on them. "
                "Open them with events=, or give the picks a travel_time column in seconds."
            )
    phases, columns = np.unique(matched["phase"].to_numpy(dtype=str), return_inverse=True)
    values = np.full((len(keys), phases.size), np.nan)
    np.fmin.at(values, (matched["row"].to_numpy(), columns), seconds.to_numpy())
    return xr.DataArray(
        values,
        dims=("record", "phase"),
        coords=record_coords(waves) | {"phase": phases},
        name="travel_time",
        attrs={"units": "s"},
    )


def earliest(times: xr.DataArray, phases: tuple[str, ...]) -> np.ndarray:
    """Each record's first pick among the named phases."""
    chosen = times.values[:, np.isin(times["phase"].values, phases)]
    return np.fmin.reduce(chosen, axis=1, initial=np.nan)


def slant_distance(waves: xr.DataArray) -> np.ndarray:
    """Straight-line km from each hypocentre. An unknown depth counts as zero."""
    depth = np.nan_to_num(record_column(waves, "event_depth", 0))
    distance = record_column(waves, "distance", np.nan)
    DISTANCE.check("The records' distance", np.abs(distance), allow_nan=True)
    return np.hypot(distance, depth)


@over_extra_dims
def mean_travel_times(
    waves: xr.DataArray,
    picks: pd.DataFrame,
    *,
    distances: ArrayLike | None = None,
    span: float = 0.4,
) -> xr.Dataset:
    """Smooth curves through the picks of each phase, to guide further picking.

    At each of ``distances`` (km; by default 100 across the records), a line is fitted to the
    nearest fraction ``span`` of the phase's picks, with wild picks weighted down. Returns
    ``travel_time`` (s) over ``(phase, distance)``, NaN outside the picked range, and per phase
    the number of picks ``count`` and their robust standard deviation about the curve, ``scatter``.
    Records that are marked poor, or whose distance or time after origin is in doubt, do not count.
    """
    FRACTION.check("span", span)
    DISTANCE.check("distances", distances, allow_nan=True)
    if not 0 < span <= 1:
        raise ValueError(f"span is a fraction of the picks, above 0 and at most 1; got {span}.")
    times = travel_times(waves, picks)
    require_records(times)
    at = record_column(with_all_dims(waves), "distance", np.nan)
    if not np.isfinite(at).any():
        raise ValueError("These records have no distances. Open them with events= and stations=.")
    if distances is None:
        distances = np.linspace(np.nanmin(at), np.nanmax(at), 100)
    grid = np.atleast_1d(np.asarray(distances, dtype=float))
    usable = np.isfinite(times.values.T) & np.isfinite(at)
    usable &= first_doubt(times, (*LAPSE_TIME, UNSURE_POSITION)) == ""
    curves = np.full((len(usable), grid.size), np.nan)
    scatter = np.full(len(usable), np.nan)
    for row, (seconds, known) in enumerate(zip(times.values.T, usable, strict=True)):
        if np.unique(at[known]).size > 1:
            nodes, curve, scatter[row] = _robust_curve(at[known], seconds[known], span)
            curves[row] = np.interp(grid, nodes, curve, left=np.nan, right=np.nan)
    return xr.Dataset(
        {
            "travel_time": (("phase", "distance"), curves, {"units": "s"}),
            "scatter": ("phase", scatter, {"units": "s"}),
            "count": ("phase", usable.sum(axis=1)),
        },
        coords={"phase": times["phase"].values, "distance": ("distance", grid, {"units": "km"})},
        attrs={"span": span},
    )


def _robust_curve(
    x: np.ndarray, y: np.ndarray, span: float
) -> tuple[np.ndarray, np.ndarray, float]:
    """Locally weighted lines (LOWESS), reweighted by Cauchy's function, which is never zero."""
    nodes = np.unique(np.quantile(x, np.linspace(0, 1, 40)))
    neighbours = min(x.size, max(_FEWEST_NEIGHBOURS, round(span * x.size)))
    trust = np.ones(x.size)
    for _ in range(_ROBUST_PASSES):
        curve = np.array([_local_line(x - node, y, trust, neighbours) for node in nodes])
        residual = y - np.interp(x, nodes, curve)
        sigma = MAD_TO_SIGMA * float(np.median(np.abs(residual)))
        trust = 1 / (1 + (residual / (2.4 * max(sigma, 1e-3))) ** 2)
    return nodes, curve, sigma


def _local_line(offset: np.ndarray, y: np.ndarray, trust: np.ndarray, neighbours: int) -> float:
    reach = 1.1 * np.partition(np.abs(offset), neighbours - 1)[neighbours - 1] + 1e-6
    weight = trust * np.clip(1 - np.abs(offset / reach) ** 3, 0, None) ** 3
    centre, level = np.average(offset, weights=weight), np.average(y, weights=weight)
    spread = np.sum(weight * (offset - centre) ** 2)
    slope = np.sum(weight * (offset - centre) * (y - level)) / spread if spread > 1e-12 else 0.0
    return float(level - slope * centre)
