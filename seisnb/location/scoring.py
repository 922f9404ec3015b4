"""Distances between two sets of locations."""

import warnings

import numpy as np
import pandas as pd

from seisnb._core.ranges import LATITUDE
from seisnb.location.arrivals import paths_between

_SAME_EVENT = pd.Timedelta("10min")


def compare_locations(events: pd.DataFrame, reference: pd.DataFrame) -> pd.DataFrame:
    """How far each event lies from its place in ``reference``, for the events that both have.

    ``north``, ``east`` and ``absolute`` are in km. ``relative`` is the distance that remains once
    the mean offset is removed. If the events have ellipses, ``inside`` is 1 where the ellipse
    holds the reference, 0 where it does not, and NaN where there is none.
    """
    events, reference = _named(events, "events"), _named(reference, "reference")
    names = events.index.intersection(reference.index)
    if names.empty:
        raise ValueError("The two tables share no event's name. Index both by the same names.")
    ours, theirs = events.loc[names], reference.loc[names]
    _warn_of_other_events(ours, theirs)
    distance, azimuth, _ = paths_between(ours, theirs)
    angle = np.radians(azimuth)
    north, east = -distance * np.cos(angle), -distance * np.sin(angle)
    relative = np.hypot(north - north.mean(), east - east.mean())
    columns = {"north": north, "east": east, "absolute": distance, "relative": relative}
    table = pd.DataFrame(columns, index=names)
    if "semi_major" in ours:
        angle = angle - np.radians(ours["ellipse_azimuth"])
        along, across = distance * np.cos(angle), distance * np.sin(angle)
        radius = np.hypot(along / ours["semi_major"], across / ours["semi_minor"])
        table["inside"] = (radius <= 1).astype(float).where(ours["semi_major"].notna())
    return table


def _named(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """Row numbers would pair events by position."""
    if "event" in table.columns:
        table = table.set_index("event")
    if (twice := table.index.duplicated()).any():
        raise ValueError(
            f"{name} lists {table.index[twice][0]} twice. Keep one row for each event."
        )
    LATITUDE.check(f"The latitude of {name}", table["latitude"], allow_nan=True)
    return table


def _warn_of_other_events(ours: pd.DataFrame, theirs: pd.DataFrame) -> None:
    if all("time" in table and table["time"].dtype.kind == "M" for table in (ours, theirs)):
        apart = pd.to_datetime(ours["time"], utc=True) - pd.to_datetime(theirs["time"], utc=True)
        if len(other := apart[apart.abs() > _SAME_EVENT]):
            warnings.warn(
                f"{len(other)} of the {len(apart)} shared names have different origin times: "
                f"{other.index[0]}'s are {abs(other.iloc[0])} apart. They may be different events.",
                stacklevel=3,
            )
