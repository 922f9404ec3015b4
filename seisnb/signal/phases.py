"""Time windows of regional phases, from group velocities or picks, and cutting them out."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._core.doubts import first_doubt
from seisnb._core.ranges import DISTANCE, LONG_TIME, SHORT_TIME
from seisnb._core.records import over_extra_dims, record_column, record_coords, with_all_dims
from seisnb._core.statuses import PREDICTED_TIME
from seisnb.data import Edits
from seisnb.data.internal import existing_edits, windows_of, without_poor_mark
from seisnb.signal.arrivals import earliest, slant_distance, travel_times
from seisnb.signal.tapers import TAPER
from seisnb.signal.velocities import (
    CODA_VELOCITY,
    GROUP_VELOCITIES,
    earliest_arrival,
    fastest_first,
)

_NOISE_GAP = 1.0
# The most by which a pick may trail the earliest possible arrival and still be taken as first (s).
# The crust delays Pn by about this much, and by half of it where the crust is thin.
_PN_DELAY, _LEAST_PN_DELAY = 8.0, 4.0
_PHASES = ("noise", "P", "Pn", "Pg", "S", "Sn", "Sg", "Lg", "coda")


@over_extra_dims
def phase_windows(
    waves: xr.DataArray,
    phases: Sequence[str] = ("noise", "Pn", "Pg", "Sn", "Lg", "coda"),
    *,
    picks: pd.DataFrame | None = None,
    edits: Edits | str | None = None,
    velocities: Mapping[str, tuple[float, float]] | None = None,
    crossover: float = 150.0,
    min_duration: float = 3.0,
    noise_duration: float = 20.0,
    coda_duration: float = 45.0,
) -> xr.Dataset:
    """``start`` and ``end`` (s after origin) over ``(record, phase)``, and the ``basis`` of each.

    A direct phase spans two group velocities (km/s) over the distance from the hypocentre: Pn
    8.0-6.4, Pg 6.3-5.0, Sn 4.6-3.8 and Lg, also called Sg, 3.6-3.0, unless ``velocities`` says
    otherwise (each pair in either order). It lasts at least ``min_duration`` (s), but ends where
    the next one starts. A pick moves the window to start just before it.

    Nearer than ``crossover`` (km), unpicked Pn and Sn are NaN, and an unpicked Lg is timed in
    proportion to a picked Pg. ``"P"`` and ``"S"``, as picks or as windows, mean Pg and Lg there,
    and Pn and Sn beyond, unless picked too late for those. The noise ends 1 s before P, or before
    the Pn that a late pick missed, and the coda starts at 2.6 km/s. The picks and coda windows
    saved in ``edits`` take precedence, and the records that it marks poor are not measured in these
    windows.

    ``basis`` is "pick", "velocity" or "none". A record whose position or time after origin is in
    doubt has only its picked windows; the others are NaN, with the doubt as their ``basis``.
    """
    waves = with_all_dims(waves)
    phases = [phases] if isinstance(phases, str) else list(phases)
    if not phases or not set(phases) <= set(_PHASES):
        raise ValueError(f"There are no windows for {phases}. Choose from {', '.join(_PHASES)}.")
    if not min(min_duration, noise_duration, coda_duration) > 0:
        raise ValueError("min_duration, noise_duration and coda_duration must be positive seconds.")
    SHORT_TIME.check("min_duration", min_duration)
    LONG_TIME.check("noise_duration", noise_duration)
    LONG_TIME.check("coda_duration", coda_duration)
    DISTANCE.check("crossover", None if crossover == np.inf else crossover)
    saved = None if edits is None else existing_edits(edits)
    if saved is not None:
        waves, picks = saved.mark_poor(waves), saved.picks(amending=picks)
    distance = slant_distance(waves)
    if picks is None and distance.size and not np.isfinite(distance).any():
        raise ValueError(
            "These records have no distances. Open them with events= and stations=, or pass picks."
        )
    far = distance >= crossover
    speeds = _checked(velocities)
    doubt = first_doubt(without_poor_mark(waves), PREDICTED_TIME)
    unsure = doubt != ""
    picked, expected = _onsets(waves, picks, distance, unsure, far, speeds)
    spans = _direct_windows(distance, picked, expected, speeds, min_duration)
    basis = {name: np.where(np.isnan(time), "velocity", "pick") for name, time in picked.items()}
    for name, mantle, crust in (("P", "Pn", "Pg"), ("S", "Sn", "Lg")):
        use_mantle = np.isfinite(spans[mantle][:, 0])
        spans[name] = np.where(use_mantle[:, None], spans[mantle], spans[crust])
        basis[name] = np.where(use_mantle, basis[mantle], basis[crust])
    spans["Sg"], basis["Sg"] = spans["Lg"], basis["Lg"]

    quiet = _quiet_until(waves, picked, basis["P"] == "pick", unsure, speeds["Pg"][0])
    spans["noise"] = (quiet - _NOISE_GAP)[:, None] + np.array([-noise_duration, 0])
    basis["noise"] = basis["P"]
    coda = np.fmax(record_column(waves, "distance", np.nan) / CODA_VELOCITY, spans["Lg"][:, 1])
    edited = np.full((far.size, 2), np.nan) if saved is None else windows_of(saved, waves, "coda")
    spans["coda"] = np.where(np.isnan(edited), coda[:, None] + [0, coda_duration], edited)
    basis["coda"] = np.where(np.isnan(edited[:, 0]), "velocity", "pick")

    start, end = np.stack([spans[name] for name in phases], axis=1).transpose(2, 0, 1)
    bases = np.column_stack([basis[name] for name in phases])
    refused = unsure[:, None] & (bases == "velocity")
    dims, exists = ("record", "phase"), (end > start) & ~refused
    bases = np.select([refused, exists], [doubt.astype(str)[:, None], bases], "none")
    return xr.Dataset(
        {
            "start": (dims, np.where(exists, start, np.nan), {"units": "s"}),
            "end": (dims, np.where(exists, end, np.nan), {"units": "s"}),
            "basis": (dims, bases),
        },
        coords=record_coords(waves) | {"phase": phases},
    )


def _checked(
    velocities: Mapping[str, tuple[float, float]] | None,
) -> dict[str, tuple[float, float]]:
    given = {"Lg" if name == "Sg" else name: pair for name, pair in (velocities or {}).items()}
    if unknown := given.keys() - GROUP_VELOCITIES.keys():
        raise ValueError(
            f"velocities maps {', '.join(GROUP_VELOCITIES)} to two speeds in km/s; got {unknown}."
        )
    return GROUP_VELOCITIES | {n: fastest_first(f"velocities[{n!r}]", v) for n, v in given.items()}


def _quiet_until(
    waves: xr.DataArray,
    picked: Mapping[str, np.ndarray],
    follows_pick: np.ndarray,
    unsure: np.ndarray,
    pg_velocity: float,
) -> np.ndarray:
    """When each record's noise gives way to P. A weak Pn may come before the first pick."""
    earliest_time, first = earliest_arrival(waves), np.fmin(picked["Pn"], picked["Pg"])
    crustal = np.isnan(picked["Pn"])
    latest = earliest_time + np.where(crustal, _LEAST_PN_DELAY, _PN_DELAY)
    # With no origin time, only Pn's lead over Pg is known.
    lead = np.where(crustal, np.fmax(slant_distance(waves) / pg_velocity - latest, 0), 0)
    return np.where(
        unsure, first - lead, np.fmin(first, np.where(follows_pick, latest, earliest_time))
    )


def _onsets(
    waves: xr.DataArray,
    picks: pd.DataFrame | None,
    distance: np.ndarray,
    unsure: np.ndarray,
    far: np.ndarray,
    velocities: Mapping[str, tuple[float, float]],
) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """Each direct phase's pick, and the time at which to expect it; NaN where there is none."""
    times = None if picks is None else travel_times(waves, picks)

    def pick(*labels: str) -> np.ndarray:
        return np.full(far.size, np.nan) if times is None else earliest(times, labels)

    picked = {"Pn": pick("Pn"), "Pg": pick("Pg"), "Sn": pick("Sn"), "Lg": pick("Lg", "Sg")}
    sure_distance = np.where(unsure, np.nan, distance)
    expected = {name: sure_distance / fastest for name, (fastest, _) in velocities.items()}
    for generic, mantle, crust in (("P", "Pn", "Pg"), ("S", "Sn", "Lg")):
        # A first arrival as late as the crustal phase is that phase, however far the station.
        by_mantle = far & ~(pick(generic) >= expected[crust])
        expected[mantle] = np.where(by_mantle, expected[mantle], np.nan)
        for name, applies in ((mantle, by_mantle), (crust, ~by_mantle)):
            picked[name] = np.where(np.isnan(picked[name]) & applies, pick(generic), picked[name])
    # Close in, a small error in depth would put S inside the P window; P's own time does not.
    scaled = picked["Pg"] * velocities["Pg"][0] / velocities["Lg"][0]
    expected["Lg"] = np.where(~far & (scaled > 0), scaled, expected["Lg"])
    s_less_p = distance * (1 / velocities["Lg"][0] - 1 / velocities["Pg"][0])
    expected["Lg"] = np.where(unsure, picked["Pg"] + s_less_p, expected["Lg"])
    return picked, expected


def _direct_windows(
    distance: np.ndarray,
    picked: Mapping[str, np.ndarray],
    expected: Mapping[str, np.ndarray],
    velocities: Mapping[str, tuple[float, float]],
    min_duration: float,
) -> dict[str, np.ndarray]:
    starts, ends = {}, {}
    for name, (fastest, slowest) in velocities.items():
        length = np.fmax(distance / slowest - distance / fastest, min_duration)
        # Starting early by the taper's length keeps a picked onset at its full size.
        early = picked[name] - TAPER * length
        starts[name] = np.where(np.isnan(early), expected[name], early)
        ends[name] = starts[name] + length
    spans = {}
    for name, start in starts.items():
        later = [np.where(other > start, other, np.inf) for other in starts.values()]
        spans[name] = np.column_stack([start, np.minimum(ends[name], np.min(later, axis=0))])
    return spans
