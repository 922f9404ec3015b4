"""Positions that the arrivals contradict."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from seisnb._core.geodesy import great_circle
from seisnb._core.words import counted
from seisnb.checking.evidence import travel
from seisnb.checking.findings import Doubt, Outcome

WRONG_POSITION = "wrong position"
_SLIPS = {
    "the sign of the longitude reversed": lambda east, north: (-east, north),
    "the sign of the latitude reversed": lambda east, north: (east, -north),
    "both signs reversed": lambda east, north: (-east, -north),
    "latitude and longitude exchanged": lambda east, north: (north, east),
}
_OTHER = {"station": "event", "event": "station"}
_FEWEST_TO_LOCATE = 5


def check_positions(records: pd.DataFrame) -> Outcome:
    """Stations and events whose onsets fit a slip in their coordinates, and not the stated ones."""
    picked = records[(records["snr"] >= 4) & records["due"].notna()]
    fits = (picked["onset"] - picked["due"]).abs() < travel.slack(picked["due"])
    outcome = Outcome(
        "Positions",
        "an origin time, both positions and a clear P onset near the time when it is due",
        set(picked["station"][fits]),
        evidence=picked,
    )
    if fits.all():
        return outcome
    explained = pd.Series(False, picked.index)
    for slip, move in _SLIPS.items():
        cured, moved = {}, {}
        for kind in _OTHER:
            moved[kind] = _distance(picked, kind, *move(*_place(picked, kind)))
            due = travel.first_p(moved[kind], picked["event_depth"])
            # A mirror image that is nearly as far must fit closely, or a clock is as likely.
            misfit = abs(picked["onset"] - due) / travel.slack(due)
            apart = abs(due - picked["due"]) > 2 * travel.slack(due)
            better = (misfit < np.where(apart, 1, 0.25)) & ~fits & ~explained
            share, stated = (
                part.groupby(picked[kind]).transform("mean") for part in (better, fits)
            )
            cured[kind] = (share > 0.5) | ((share >= 0.3) & (stated == 0))
        if (cured["station"] & cured["event"]).mean() > 0.8:
            detail = (
                f"The P onsets fit only with {slip}, either for all the stations or for all "
                "the events. The arrivals cannot tell which; the map can."
            )
            cure = "Correct the coordinates in the table given as stations= or events=."
            outcome.doubts.append(Doubt(WRONG_POSITION, detail, cure))
            outcome.judged |= set(picked["station"])
            return outcome
        for kind, other in _OTHER.items():
            for name, rows in picked[cured[kind]].groupby(kind):
                # Of a station and an event that explain the same records, take the wider.
                rivals = picked[cured[other] & picked[other].isin(rows[other])]
                wider = len(rivals) > len(rows) or (len(rivals) == len(rows) and kind == "event")
                if not (wider and rows.index.isin(rivals.index).all()):
                    km = float(moved[kind][rows.index].median())
                    outcome.doubts.append(_slipped(kind, str(name), rows, slip, km))
        explained |= cured["station"] | cured["event"]
    outcome.judged |= set(picked["station"][explained])
    return outcome


def _slipped(kind: str, name: str, rows: pd.DataFrame, slip: str, km: float) -> Doubt:
    stated = rows["distance"].median()
    detail = (
        f"The P onsets of {counted(len(rows), 'record')} do not fit the {kind}'s position, which "
        f"gives a distance of {stated:.0f} km. They fit with {slip}, which gives {km:.0f} km."
    )
    cure = f"Correct the coordinates in the table given as {kind}s=."
    station, event = (name, "") if kind == "station" else ("", name)
    return Doubt(WRONG_POSITION, detail, cure, station, event, value=stated - km, unit="km")


def better_place(rows: pd.DataFrame, tolerance: float) -> Doubt | None:
    """A doubt if moving the station brings its P ``residual`` s within ``tolerance`` seconds."""
    if len(rows) < _FEWEST_TO_LOCATE:
        return None
    east, north = (float(column.iloc[-1]) for column in _place(rows, "station"))

    def misfit(place: np.ndarray) -> np.ndarray:
        due = travel.first_p(_distance(rows, "station", *place), rows["event_depth"])
        return np.nan_to_num((rows["residual"] + rows["due"] - due).to_numpy(), nan=1e3)

    best = least_squares(misfit, [east, north], loss="soft_l1", f_scale=tolerance, x_scale=0.1)
    if np.quantile(np.abs(best.fun), 0.75) > tolerance:
        return None
    km, azimuth, _ = map(float, great_circle(north, east, *best.x[::-1]))
    detail = (
        f"The P onsets of {len(rows)} records are off by amounts that no one clock error explains. "
        f"They fit a place {km:.0f} km away towards {azimuth:.0f}°."
    )
    cure = "Correct the coordinates in the table given as stations=."
    name = rows["station"].iloc[0]
    return Doubt(WRONG_POSITION, detail, cure, name, value=km, unit="km")


def _place(rows: pd.DataFrame, kind: str) -> tuple[pd.Series, pd.Series]:
    return (rows[f"{kind}_longitude"] + 180) % 360 - 180, rows[f"{kind}_latitude"]


def _distance(rows: pd.DataFrame, kind: str, east: ArrayLike, north: ArrayLike) -> pd.Series:
    """km to each record's other end, with its ``kind`` end moved; NaN beyond a pole."""
    path = great_circle(*_place(rows, _OTHER[kind])[::-1], north, east)
    return pd.Series(path.distance, rows.index)
