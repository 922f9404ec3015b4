"""A synthetic bulletin shaped like the Zagros network's."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from seisnb._core.geodesy import destination, great_circle
from seisnb._core.ranges import FRACTION, IN_METRES, IN_MILLISECONDS, Range
from seisnb.earth import to_geographic

_CRUST, _MANTLE, _MOHO, _DEPTH = 6.0, 8.0, 45.0, 10.0  # km/s and km
_LENGTH, _WIDTH, _STRIKE = 1200.0, 450.0, np.radians(135)
_SCATTER = Range(0, 20, "s", (IN_MILLISECONDS,))


class SyntheticBulletin(NamedTuple):
    picks: pd.DataFrame
    events: pd.DataFrame
    stations: pd.DataFrame
    truth: pd.DataFrame


def synthetic_bulletin(
    *,
    events: int = 1300,
    stations: int = 62,
    picks: tuple[int, int] = (2, 17),
    pick_error: float = 0.4,
    station_delay: float = 0.0,
    outliers: float = 0.0,
    mislocation: float = 7.0,
    centre: tuple[float, float] = (31.0, 51.0),
    seed: int = 0,
) -> SyntheticBulletin:
    """A stand-in: ``picks``, a mislocated catalog of ``events``, ``stations``, and the ``truth``.

    Both lie in a belt of 1,200 x 450 km about ``centre`` (latitude, longitude). Each event has
    between the two numbers of ``picks``, mostly few and near, timed as Pg or Pn in a 45 km crust.
    ``pick_error`` and ``station_delay`` (s) and ``mislocation`` (km, north and east) are standard
    deviations. The share ``outliers`` of the picks is late by 3 to 15 s.
    """
    if not 1 <= picks[0] <= picks[1] <= stations:
        raise ValueError(f"picks is (fewest, most), from 1 to {stations} stations; got {picks}.")
    _SCATTER.check("pick_error", pick_error)
    _SCATTER.check("station_delay", station_delay)
    FRACTION.check("outliers", outliers)
    Range(0, 400, "km", (IN_METRES,)).check("mislocation", mislocation)
    random = np.random.default_rng(seed)

    def scattered(count: int, share: float, prefix: str, name: str) -> pd.DataFrame:
        along, across = share * random.uniform(-0.5, 0.5, (2, count)) * [[_LENGTH], [_WIDTH]]
        turned = (along + 1j * across) * np.exp(1j * _STRIKE)
        latitude, longitude = to_geographic(turned.real, turned.imag, origin=centre)
        index = pd.Index([f"{prefix}{n + 1:0{len(str(count))}}" for n in range(count)], name=name)
        return pd.DataFrame({"latitude": latitude, "longitude": longitude}, index=index)

    sites = scattered(stations, 1.0, "XX.S", "station").assign(elevation=0.0)
    truth = scattered(events, 0.9, "E", "event").assign(depth=_DEPTH, magnitude=4.0)
    truth.insert(0, "time", pd.date_range("2016-01-01", periods=events, freq="7h", unit="ns"))
    places = [table[["latitude", "longitude"]].to_numpy().T for table in (truth, sites)]
    distance = great_circle(*places[0][:, :, None], *places[1]).distance
    rank = (distance * random.lognormal(0, 0.5, distance.shape)).argsort(axis=1).argsort(axis=1)
    count = picks[0] + (random.beta(1.3, 2.5, events) * (picks[1] - picks[0] + 1)).astype(int)
    source, site = np.nonzero(rank < count[:, None])
    distance = distance[source, site]
    intercept = (2 * _MOHO - _DEPTH) * np.sqrt(_CRUST**-2 - _MANTLE**-2)
    direct, head = np.hypot(distance, _DEPTH) / _CRUST, distance / _MANTLE + intercept
    seconds = np.minimum(direct, head) + pick_error * random.standard_normal(source.size)
    seconds += station_delay * random.standard_normal(stations)[site]
    seconds += (random.random(source.size) < outliers) * random.uniform(3, 15, source.size)
    table = pd.DataFrame(
        {
            "event": truth.index[source],
            "station": sites.index[site],
            "phase": np.where(direct < head, "Pg", "Pn"),
            "time": truth["time"].to_numpy()[source] + pd.to_timedelta(seconds, unit="s"),
        }
    )
    bearing, offset = random.uniform(0, 360, events), random.rayleigh(mislocation, events)
    latitude, longitude = destination(places[0][0], places[0][1], bearing, offset)
    late = pd.to_timedelta(random.normal(0, mislocation / _CRUST, events), unit="s")
    catalog = truth.assign(time=truth["time"] + late, latitude=latitude, longitude=longitude)
    return SyntheticBulletin(table, catalog, sites, truth)
