"""First arrivals, laid out for the kernels, and the rules that need no inversion."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from seisnb._core.geodesy import GreatCircle, great_circle
from seisnb.data import read_picks
from seisnb.data.internal import existing_edits, respell_events, respell_stations


def paths_between(one: pd.DataFrame, other: pd.DataFrame) -> GreatCircle:
    """From each row's place in one table to that row's in the other."""
    return great_circle(one["latitude"], one["longitude"], other["latitude"], other["longitude"])


def usable_picks(
    picks: Any, events: pd.DataFrame, stations: pd.DataFrame, edits: Any
) -> pd.DataFrame:
    """The picks as amended by any edits, without those that are poor or have no weight."""
    picks = read_picks(picks, events=events, stations=stations).dropna(subset="time")
    if edits is not None:
        saved = existing_edits(edits)
        flags = saved.flags().query("name == 'quality' and value == 'poor'")
        picks, flags = (
            table.assign(
                event=respell_events(table["event"], events.index),
                station=respell_stations(table["station"], stations.index),
            )
            for table in (saved.picks(amending=picks).dropna(subset="time"), flags)
        )
        held, poor = (pd.MultiIndex.from_frame(t[["event", "station"]]) for t in (picks, flags))
        picks = picks[~held.isin(poor)]
    if "quality" in picks:
        picks = picks[picks["quality"].astype(str).str.strip().str.lower() != "poor"]
    weight = pd.to_numeric(picks.get("weight", pd.Series(1, picks.index)), errors="coerce")
    if (unused := weight == 0).any() and weight.max() <= 1 and not unused.all():
        warnings.warn(
            f"{unused.sum()} picks have a weight of 0, and are left out. If that is a quality "
            'code, in which 0 is the best, drop the column "weight".',
            stacklevel=4,
        )
        picks = picks[~unused]
    return picks


def placed_picks(
    picks: pd.DataFrame, events: pd.DataFrame, stations: pd.DataFrame, phases: Sequence[str]
) -> pd.DataFrame:
    """The picks of the phases, with their paths, by event and station and then by time."""
    wanted = picks["phase"].str.lower().isin([phase.lower() for phase in phases])
    known = picks["event"].isin(events.index) & picks["station"].isin(stations.index)
    if not (wanted & known).any():
        raise ValueError(
            f"No pick of {', '.join(phases)} belongs to these events and stations. The picks have "
            f"the phases {', '.join(sorted(set(picks['phase']))[:12])}. Check the names."
        )
    first = picks[wanted & known]
    first = first.assign(number=events.index.get_indexer(first["event"]))
    first = first.sort_values(["number", "station", "time"]).reset_index(drop=True)
    source, site = events.loc[first["event"]], stations.loc[first["station"]]
    first["distance"], first["azimuth"], _ = paths_between(source, site)
    first["travel_time"] = (first["time"] - source["time"].to_numpy()).dt.total_seconds()
    return first


def first_arrivals(placed: pd.DataFrame, max_distance: float) -> pd.DataFrame:
    """The earliest of the `placed_picks` for each event and station."""
    near = placed[placed["distance"] <= max_distance]
    return near.drop_duplicates(["event", "station"]).reset_index(drop=True)


def azimuthal_gaps(first: pd.DataFrame) -> pd.Series:
    """Each event's widest angle without a station, in degrees."""
    azimuths = first.sort_values(["number", "azimuth"]).set_index("event")["azimuth"]
    around = azimuths.groupby("event")
    return np.fmax(around.diff().groupby("event").max(), 360 - around.max() + around.min())


@dataclass(frozen=True)
class Arrivals:
    """Picks sorted by event. Stations lie in a plane that is true from the catalog's epicentre.

    Within 30 km of there, distances of 2,000 km in that plane are wrong by less than 10 m.
    """

    starts: np.ndarray  # of each event's picks
    event: np.ndarray
    station: np.ndarray
    sites: np.ndarray  # km north and east of the event, and its depth if that is used
    times: np.ndarray  # s after the catalog's origin time
    trust: np.ndarray  # relative inverse variance

    @classmethod
    def of(cls, first: pd.DataFrame, depths: np.ndarray) -> "Arrivals":
        event = pd.factorize(first["event"])[0]
        angle, distance = np.radians(first["azimuth"].to_numpy()), first["distance"].to_numpy()
        sites = [distance * np.cos(angle), distance * np.sin(angle), depths[first["number"]]]
        error = first.get("uncertainty", pd.Series(1.0, first.index)).astype(float)
        error = error.where(error > 0)
        trust = (error.median() / error).fillna(1) ** 2 if error.notna().any() else error.fillna(1)
        return cls(
            np.searchsorted(event, np.arange(event.max() + 2)),
            event,
            pd.factorize(first["station"], sort=True)[0],
            np.column_stack(sites),
            np.array(first["travel_time"], dtype=float),
            np.array(trust, dtype=float),
        )

    def paths(self, shifts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From the moved events: distances, and their derivatives by north and east."""
        offset = self.sites[:, :2] - shifts[self.event, 1:]
        distance = np.sqrt((offset**2).sum(axis=1) + self.sites[:, 2] ** 2).clip(1e-9)
        return distance, -offset / distance[:, None]

    def per_event(self, values: np.ndarray) -> np.ndarray:
        """Sums over each event's picks."""
        return np.add.reduceat(values.astype(float), self.starts[:-1])
