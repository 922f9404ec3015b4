"""Travel times that no wave could have, and the slip in the tables that would explain them."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from seisnb._core.geodesy import great_circle
from seisnb._core.statuses import OK
from seisnb.location.arrivals import azimuthal_gaps

_SLACK = 90.0  # s; a catalog may give its times to the minute
_CLOSE_SLACK = 8.0  # s, for the median of the nearest picks
_NEAREST_SHARE = 0.2
_REGIONAL = 2000.0  # km
_FASTEST, _FASTEST_BEYOND = 10.0, 25.0  # km/s along the surface
_SLOWEST_P, _SLOWEST_OTHER = 3.0, 1.4
_UNKNOWN_DEPTH = 250.0  # km
_MOST_NAMED = 5
_FEWEST_TO_COMPARE, _MOST_TO_COMPARE = 30, 5000  # picks
_CLEARLY_LESS = 0.6  # of the scatter
_HOUR, _DAY, _YEAR = 3600.0, 86_400.0, 365.25 * 86_400

# What each slip does to (latitude, longitude). Each undoes itself.
_SLIPS = {
    "latitude and longitude swapped": lambda north, east: (east, north),
    "the wrong sign of longitude": lambda north, east: (north, -east),
    "the wrong sign of latitude": lambda north, east: (-north, east),
    "the wrong sign of latitude and longitude": lambda north, east: (-north, -east),
}


class Screen:
    """Judges picks that have ``travel_time`` and ``distance`` against bounds that hold anywhere."""

    def __init__(
        self,
        picks: pd.DataFrame,
        events: pd.DataFrame,
        stations: pd.DataFrame,
        phases: Sequence[str],
    ) -> None:
        self._picks, self._seconds = picks, picks["travel_time"].to_numpy()
        source, site = events.loc[picks["event"]], stations.loc[picks["station"]]
        self._ends = [table[["latitude", "longitude"]].to_numpy().T for table in (source, site)]
        self._depth = source["depth"].fillna(_UNKNOWN_DEPTH).to_numpy()
        only_p = all(phase.lower().startswith("p") for phase in phases)
        self._slowest = _SLOWEST_P if only_p else _SLOWEST_OTHER
        self._excess = self._beyond(picks["distance"].to_numpy(), slice(None))
        self.possible = np.abs(self._excess) <= _SLACK
        share = pd.Series(self.possible).groupby(picks["event"].to_numpy()).mean()
        self._astray = share.index[share < 0.5]
        if 2 * len(self._astray) > len(share):
            rows = np.flatnonzero(picks["event"].isin(self._astray))
            raise ValueError(
                f"No wave could give the picks of {len(self._astray)} of the {len(share)} events, "
                f"such as {self._astray[0]}: {self._diagnosis(rows)[1]}. Correct the table that "
                "is wrong."
            )
        self._check_moveout()

    def verdicts(self) -> dict[str, tuple[str, str]]:
        """The status and reason of each event of which most picks are impossible."""
        rows = self._picks.groupby("event").indices
        return {name: self._diagnosis(rows[name]) for name in self._astray}

    def warn(self, max_distance: float, *, of_offset: bool) -> None:
        """Name the other events' impossible picks, and an error that all origin times share."""
        picks, sound = self._picks, ~self._picks["event"].isin(self._astray).to_numpy()
        near = (picks["distance"] <= max_distance).to_numpy()
        wanted = near | (np.abs(self._seconds) < max_distance / _FASTEST)
        if (rows := np.flatnonzero(sound & wanted & ~self.possible)).size:
            groups = picks.iloc[rows].groupby("station").indices
            named = [
                f"{len(own)} at {station}, as of {picks['event'].iloc[rows[own[0]]]} "
                f"({self._diagnosis(rows[own], ends=(1,))[1]})"
                for station, own in sorted(groups.items(), key=lambda g: -len(g[1]))[:_MOST_NAMED]
            ]
            warnings.warn(
                f"Picks that no wave could give are left out, {rows.size} in all: "
                f"{'; '.join(named)}{'; ...' * (len(groups) > _MOST_NAMED)}.",
                stacklevel=4,
            )
        rows = np.flatnonzero(sound & near & self.possible)
        nearest = rows[np.argsort(picks["distance"].to_numpy()[rows])]
        nearest = nearest[: max(int(_NEAREST_SHARE * rows.size), 3)]
        if of_offset and rows.size and abs(late := np.median(self._excess[nearest])) > _CLOSE_SLACK:
            warnings.warn(
                f"The catalog's origin times are at least {abs(late):.0f} s too "
                f"{'early' if late > 0 else 'late'} for the picks. The epicentres hold, but the "
                "new origin times keep that error. Correct the catalog, or give curve=.",
                stacklevel=4,
            )

    def _check_moveout(self) -> None:
        """A slip may keep all distances possible, but times then follow the mended ones better."""
        rows = np.flatnonzero(self.possible & (self._seconds < _REGIONAL / _FASTEST))
        if rows.size < _FEWEST_TO_COMPARE:
            return
        rows = rows[:: rows.size // _MOST_TO_COMPARE + 1]

        # Ties in distance must not put one station's or one event's picks side by side.
        rows = np.random.default_rng(0).permutation(rows)

        def scatter(distance: np.ndarray) -> float:
            if np.isnan(distance).any():
                return np.inf
            return float(np.median(np.abs(np.diff(self._seconds[rows][np.argsort(distance)]))))

        given = scatter(self._picks["distance"].to_numpy()[rows])
        tables = {"the events or the stations": (0,), "the stations": (1,), "both tables": (0, 1)}
        mended = {
            f"{slip} for {name}": scatter(self._distances(rows, slip, ends))
            for slip in _SLIPS
            for name, ends in tables.items()
        }
        best = min(mended, key=lambda slip: round(mended[slip], 3))
        if mended[best] < given * min(_CLEARLY_LESS, np.exp(-7 / np.sqrt(rows.size))):
            raise ValueError(
                f"At one distance the travel times scatter by {given:.2g} s. That looks like "
                f"{best}: mended, they scatter by {mended[best]:.2g} s. Correct the coordinates."
            )

    def _distances(self, rows: np.ndarray, slip: str, ends: Sequence[int]) -> np.ndarray:
        """In km, with the slip undone at the event (0) or the station (1); NaN past a pole."""
        places = [
            _SLIPS[slip](*place[:, rows]) if end in ends else place[:, rows]
            for end, place in enumerate(self._ends)
        ]
        return great_circle(*places[0], *places[1]).distance

    def _beyond(self, distance: np.ndarray, rows: np.ndarray | slice) -> np.ndarray:
        """Seconds by which picks follow the slowest wave, or (negative) precede the fastest."""
        regional = np.minimum(distance, _REGIONAL)
        earliest = regional / _FASTEST + (distance - regional) / _FASTEST_BEYOND
        latest = np.hypot(distance, self._depth[rows]) / self._slowest
        return self._seconds[rows] - np.clip(self._seconds[rows], earliest, latest)

    def _diagnosis(self, rows: np.ndarray, ends: Sequence[int] = (0, 1)) -> tuple[str, str]:
        distance, seconds = self._picks["distance"].to_numpy()[rows], self._seconds[rows]
        seen = f"picks come {np.median(seconds):.0f} s after the origin, at "
        seen += f"{np.median(distance):.0f} km"
        # A time that is too long for the distance would also fit some far, wrong place.
        for slip in _SLIPS if np.median(self._excess[rows]) < 0 else ():
            fitting = []
            for end in ends:
                excess = self._beyond(self._distances(rows, slip, [end]), rows)
                if np.mean(np.abs(excess) <= _CLOSE_SLACK) > 0.5:
                    fitting.append(("event", "station")[end])
            if fitting:
                return "wrong place", f"{seen}, as with {slip} for the {' or '.join(fitting)}"
        late = float(np.median(seconds - distance / 7))
        return "impossible times", f"{seen}{_clock_slip(late)}"


def _clock_slip(late: float) -> str:
    side, size = "early" if late > 0 else "late", abs(late)
    if size > _YEAR - 2 * _DAY:
        return f", as if the origin's year were {size / _YEAR:.3g} too {side}"
    if size > 0.9 * _DAY:
        return f", as if the origin's date were {size / _DAY:.0f} too {side}, in days"
    halves = round(2 * size / _HOUR)
    if halves and abs(size - halves * _HOUR / 2) < _SLACK:
        return f", as if the origin were {halves / 2:g} h {side}: one time zone is not UTC"
    return "; check the times, the coordinates and the names"


def screened_events(
    events: pd.DataFrame,
    first: pd.DataFrame,
    astray: dict[str, tuple[str, str]],
    min_picks: int,
    max_gap: float,
) -> pd.DataFrame:
    """The events, with the status that each has before any is moved."""
    count = first["event"].value_counts().reindex(events.index, fill_value=0)
    gap = azimuthal_gaps(first).reindex(events.index, fill_value=360.0)
    verdicts = [
        ("too few picks", f"{n} first arrivals, and {min_picks} are needed")
        if n < min_picks
        else ("gap too wide", f"an azimuthal gap of {angle:.0f}°, and the limit is {max_gap:g}°")
        if angle >= max_gap
        else (OK, "")
        for n, angle in zip(count, gap, strict=True)
    ]
    for name, (status, reason) in astray.items():
        row = events.index.get_loc(name)
        if status != "wrong place" and verdicts[row][0] == "gap too wide":
            status, reason = verdicts[row][0], f"{verdicts[row][1]}; {reason}"
        verdicts[row] = status, reason
    statuses, reasons = map(list, zip(*verdicts, strict=True))
    return events.assign(status=statuses, reason=reasons, picks=count, gap=gap)
