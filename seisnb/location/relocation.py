"""Relocating a catalog."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._core.geodesy import WGS84
from seisnb._core.keywords import renamed
from seisnb._core.machine.blas import serial_blas
from seisnb._core.machine.progress import progress_bar
from seisnb._core.ranges import DISTANCE, IN_METRES, IN_MILLISECONDS, Range, Slip
from seisnb._core.statuses import OK
from seisnb.data import Edits, read_events, read_stations
from seisnb.earth.internal import warn_outside
from seisnb.inverse.internal import Resampler, check_confidence
from seisnb.location.arrivals import Arrivals, first_arrivals, placed_picks, usable_picks
from seisnb.location.export import write_locations
from seisnb.location.joint import JointFit, Rules
from seisnb.location.kernels import CONVERGED, SINGULAR, TOO_FAR, UNSETTLED
from seisnb.location.screening import Screen, screened_events
from seisnb.location.trials import Trials

_ELLIPSE = ["semi_major", "semi_minor", "ellipse_azimuth", "time_error"]
_MEASURED = ["shift", "shift_north", "shift_east", "shift_time", "rms_before", "rms", *_ELLIPSE]
_GAP = Range(7, np.inf, "degrees", (Slip("a value in radians", np.degrees),))
_PICK_ERROR = Range(0, 20, "s", (IN_MILLISECONDS,))
_STEP = Range(0, 2000, "km", (IN_METRES,))


def relocate(picks: Any, events: Any, stations: Any, **options: Any) -> pd.DataFrame:
    """The events, moved to fit their first arrivals, with ellipses and a ``status``.

    This is ``Relocation(picks, events, stations, **options).events``; see there.
    """
    return Relocation(picks, events, stations, **options).events


class Relocation:
    """Epicentres and origin times from first arrivals. Depths stay as they are.

    The tables are those of `seisnb.read_picks` (or a picker's ``result``), `seisnb.read_events`
    and `seisnb.read_stations`, or their files. Each station's earliest pick among ``phases``
    counts, out to ``max_distance`` (km). The travel-time curve is fitted with the events, unless
    ``curve`` gives one. Its distance is from the hypocentre if ``use_depth``, and otherwise from
    the epicentre; by default, whichever fits better (with ``curve``, what that was made with).

    An event needs ``min_picks``, an azimuthal gap under ``max_gap`` (degrees), and no step longer
    than ``max_step`` (km); a step is ``step_fraction`` (0.5) of the linearised solution. Otherwise
    it keeps its place: ``status`` names the rule, and ``reason`` gives the numbers. So does one
    whose picks no wave could give, as when its time or a coordinate is mistyped; if most are such,
    the tables are refused.

    ``edits`` is the picker's file: its picks amend the table, and records marked poor are left
    out, as are picks whose ``quality`` is "poor".

    ``robust`` weights wild picks down, and ``station_terms`` fits a delay to each station.
    Ellipses hold the truth with probability ``confidence``, and come from ``samples`` (250)
    random relocations. ``pick_error`` (s) is estimated unless given. ``ellipses="study"`` takes
    each event's rms misfit for it, which is too hopeful.

    ``trials`` and ``damping`` are the older names of ``samples`` and ``step_fraction``.
    """

    events: pd.DataFrame
    """The table of events, with the columns that docs/relocation.md lists."""
    picks: pd.DataFrame
    """The picks of relocated events, with distance, azimuth, travel_time, residual and weight."""
    stations: pd.DataFrame
    """The table of stations, with each one's ``delay`` (s)."""
    curve: xr.DataArray
    """Travel time (s) over distance (km)."""
    pick_error: float
    """The pooled standard error of a pick, in s."""

    @serial_blas()
    def __init__(
        self,
        picks: Any,
        events: Any,
        stations: Any,
        *,
        phases: Sequence[str] = ("P", "Pg", "Pb", "Pn"),
        max_distance: float = 2000.0,
        curve: xr.DataArray | None = None,
        use_depth: bool | None = None,
        min_picks: int = 3,
        max_gap: float = 240.0,
        max_step: float = 30.0,
        damping: float = 0.5,
        robust: bool = True,
        station_terms: bool = True,
        pick_error: float | None = None,
        ellipses: str = "pooled",
        confidence: float = 0.95,
        trials: int = 250,
        seed: int = 0,
        edits: Edits | str | os.PathLike[str] | None = None,
        samples: int | None = None,
        step_fraction: float | None = None,
    ) -> None:
        count = renamed("trials", trials, "samples", samples, default=250)
        counted = "trials" if samples is None else "samples"
        self._resampler = Resampler(count, seed, least=20, optional=True, name=counted)
        damping = renamed("damping", damping, "step_fraction", step_fraction, default=0.5)
        for name, value, allowed, holds in (
            ("min_picks", min_picks, "3 or more", min_picks >= 3),
            ("step_fraction (or damping)", damping, "from 0.1 to 1", 0.1 <= damping <= 1),
            ("max_distance", max_distance, "positive", max_distance > 0),
            ("max_step", max_step, "positive", max_step > 0),
            ("pick_error", pick_error, "positive", pick_error is None or pick_error > 0),
            ("ellipses", ellipses, '"pooled" or "study"', ellipses in ("pooled", "study")),
        ):
            if not holds:
                raise ValueError(f"{name} must be {allowed}; got {value!r}.")
        _GAP.check("max_gap", max_gap)
        _PICK_ERROR.check("pick_error", pick_error)
        for name, limit, usual in (
            ("max_distance", max_distance, DISTANCE),
            ("max_step", max_step, _STEP),
        ):
            warn_outside(usual, name, limit if np.isfinite(limit) else None)
        self._confidence = check_confidence(confidence)
        events, self.stations = read_events(events), read_stations(stations).assign(delay=np.nan)
        picks = usable_picks(picks, events, self.stations, edits)
        phases = [phases] if isinstance(phases, str) else phases
        placed = placed_picks(picks, events, self.stations, phases)
        screen = Screen(placed, events, self.stations, phases)
        screen.warn(max_distance, of_offset=curve is None)
        astray = screen.verdicts()
        first = first_arrivals(placed[screen.possible | placed["event"].isin(astray)], max_distance)
        self.events = screened_events(events, first, astray, min_picks, max_gap)
        self.events = self.events.assign(**dict.fromkeys(_MEASURED, np.nan), confidence=confidence)
        first = first[first["event"].map(self.events["status"]) == OK].reset_index(drop=True)
        self._names = pd.Index(first["event"].unique())
        self.picks = first.drop(columns="number").assign(residual=np.nan, weight=np.nan)
        self.curve, self.pick_error = xr.DataArray([], {"distance": []}), np.nan
        if first.empty:
            warnings.warn("No event could be relocated; see status and reason.", stacklevel=3)
            return
        if use_depth is None and curve is not None:
            use_depth = bool(getattr(curve, "attrs", {}).get("use_depth", False))
        depths = events["depth"].fillna(events["depth"].dropna().median()).fillna(0).to_numpy()
        rules = Rules(damping, max_step, robust, pick_error)
        delays = station_terms and len(self._names) > 1  # one event's are just its pick errors
        fits = {
            deep: JointFit(Arrivals.of(first, depths * deep), rules, curve, delays)
            for deep in ({False, bool(depths.any())} if use_depth is None else [use_depth])
        }
        use_depth = min(fits, key=lambda deep: np.log(np.abs(fits[deep].residual) + 1e-3).mean())
        self._take(fits[use_depth], use_depth, max_step)
        self._trials = Trials(fits[use_depth], self._resampler, ellipses == "study")
        self._add_ellipses()

    def trials(self, event: str) -> xr.Dataset:
        """An event's random errors over ``sample``: ``east``, ``north`` (km), ``time`` (s)."""
        if event not in self.events.index:
            raise ValueError(f"There is no event {event!r}; one is {self.events.index[0]!r}.")
        if self.events.loc[event, "status"] != OK:
            raise ValueError(f"{event} was not relocated: {self.events.loc[event, 'reason']}.")
        time, north, east = self._errors(self._names.get_loc(event)).T
        parts = {"east": (east, "km"), "north": (north, "km"), "time": (time, "s")}
        return self._resampler.dataset(
            {k: ("sample", v, {"units": u}) for k, (v, u) in parts.items()}
        )

    def write(self, path: str | os.PathLike[str]) -> Path:
        """Write QuakeML (``.xml``, ``.qml``) or the table of events (``.csv``), atomically."""
        return write_locations(self.events, self.picks, path)

    def _take(self, fit: JointFit, use_depth: bool, max_step: float) -> None:
        a, events = fit.arrivals, self.events
        for outcome, status, reason in (
            (TOO_FAR, "step too long", f"a step exceeded {max_step:g} km; check the picks"),
            (SINGULAR, "unconstrained", "too few stations to fix a point, or else the curve"),
            (UNSETTLED, "not converged", "the steps did not shrink; check the picks"),
        ):
            events.loc[self._names[fit.outcome == outcome], ["status", "reason"]] = status, reason
        if 2 * (far := int((fit.outcome == TOO_FAR).sum())) > len(self._names) > 1:
            warnings.warn(
                f"{far} of {len(self._names)} events would move over {max_step:g} km in one step, "
                "so the curve, and any event that is marked ok, is in doubt. Check the coordinates "
                "and the stations' names, or raise max_step if the catalog is that rough.",
                stacklevel=4,
            )
        moved, (time, north, east) = fit.outcome == CONVERGED, fit.shifts.T
        start, bearing = events.loc[self._names], np.degrees(np.arctan2(east, north))
        longitude, latitude, back = WGS84.fwd(
            *start[["longitude", "latitude"]].to_numpy().T, bearing, 1000 * np.hypot(north, east)
        )
        self._turn = np.radians(back + 180 - bearing)  # of north, between the two epicentres
        before = a.times - np.interp(a.paths(0 * fit.shifts)[0], fit.shared.nodes, fit.shared.table)
        count = a.per_event(fit.used).clip(1)
        found = {
            "latitude": latitude,
            "longitude": longitude,
            "shift": np.hypot(north, east),
            "shift_north": north,
            "shift_east": east,
            "shift_time": time,
            "rms_before": np.sqrt(a.per_event(fit.used * before**2) / count),
            "rms": np.sqrt(a.per_event(fit.used * fit.residual**2) / count),
        }
        events.loc[self._names[moved], list(found)] = np.column_stack([*found.values()])[moved]
        events["time"] += pd.to_timedelta((events["shift_time"].fillna(0) * 1e6).round(), unit="us")
        offset = a.sites[:, :2] - fit.shifts[a.event, 1:]
        names = np.unique(self.picks["station"])
        self.stations.loc[names, "delay"] = fit.shared.delays
        self.picks = self.picks.assign(
            distance=np.hypot(*offset.T),
            azimuth=np.degrees(np.arctan2(offset[:, 1], offset[:, 0]) + self._turn[a.event]) % 360,
            travel_time=a.times - time[a.event],
            residual=fit.residual,
            weight=fit.weights(),
        )[moved[a.event]].reset_index(drop=True)
        shown = slice(0, np.searchsorted(fit.shared.nodes, fit.distance.max()) + 10, 10)
        self.curve = xr.DataArray(
            fit.shared.table[shown],
            {"distance": ("distance", fit.shared.nodes[shown], {"units": "km"})},
            name="travel_time",
            attrs={"units": "s", "use_depth": int(use_depth)},
        )
        known = fit.rules.pick_error is not None or fit.freedom.sum() >= 1
        self.pick_error = fit.pick_error if known else np.nan

    def _errors(self, number: int) -> np.ndarray:
        cosine, sine = np.cos(self._turn[number]), np.sin(self._turn[number])
        return self._trials.of(number) @ [[1, 0, 0], [0, cosine, sine], [0, -sine, cosine]]

    def _add_ellipses(self) -> None:
        numbers = np.flatnonzero(self.events.loc[self._names, "status"] == OK)
        if not self._resampler or not numbers.size:
            return
        found = []
        with progress_bar(numbers.size, "Ellipses", "event") as bar:
            for number in numbers:
                found.append(self._trials.ellipse(self._errors(int(number)), self._confidence))
                bar.update()
        self.events.loc[self._names[numbers], _ELLIPSE] = found
        if np.isnan(found).any():
            message = (
                "Too few picks to estimate their error, so ellipses are NaN. Give pick_error=."
            )
            warnings.warn(message, stacklevel=3)

    def __repr__(self) -> str:
        counts = ", ".join(
            f"{n} {name}" for name, n in self.events["status"].value_counts().items()
        )
        return f"Relocation({counts}; pick error {self.pick_error:.2g} s)"
