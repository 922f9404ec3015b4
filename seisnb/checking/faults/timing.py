"""Clocks and origin times, from P and S onsets against the network's own travel times."""

import numpy as np
import pandas as pd

from seisnb._core.words import counted
from seisnb.checking.evidence import travel
from seisnb.checking.faults.positions import WRONG_POSITION, better_place
from seisnb.checking.findings import Doubt, Outcome
from seisnb.checking.robust import event_residuals, scatter

CLOCK_ERROR, WRONG_ORIGIN = "clock error", "wrong origin time"
_FEWEST_STATIONS = 4
_LEAST_ERROR = 0.8  # s; the crust under a station can do nearly as much
_S_SPREAD = 3.0  # S onsets scatter this much more than P's


def check_timing(records: pd.DataFrame) -> Outcome:
    picked = records[(records["snr"] >= 4) & records["due"].notna()].copy()
    outcome = Outcome(
        "Clocks",
        f"an origin time, positions, and clear P onsets at {_FEWEST_STATIONS} stations or more: "
        "two that agree at the station, or one with a clear S",
    )
    outcome.doubts += _origins(picked)
    # The ordinary error of an onset grows with the path, until P runs in the mantle.
    spread = np.minimum(0.2 + 0.004 * picked["distance"], 1.0)
    spread = spread.where(picked["distance"] < travel.TELESEISMIC, 0.5).to_numpy()
    late, s_late = picked["onset"] - picked["due"], picked["s_onset"] - picked["due"]
    terms, events = _curve_terms(picked, spread), picked["event"]
    picked["residual"] = event_residuals(late, events, terms, spread, _FEWEST_STATIONS)
    picked["s_residual"] = event_residuals(
        s_late - picked["until_s"], events, _S_SPREAD * terms, _S_SPREAD * spread, _FEWEST_STATIONS
    )
    picked["error"] = spread * scatter(picked["residual"] / spread, 0.5)
    picked["s_error"] = spread * scatter((picked["s_residual"] - picked["residual"]) / spread, 1)
    outcome.doubts += _without_company(picked[picked["residual"].isna()], outcome.doubts)
    picked = outcome.evidence = picked.dropna(subset="residual").copy()
    if picked.empty:
        return outcome
    # A mislocated event, or a station that is often off, makes single onsets less sure.
    scaled = picked["residual"] / picked["error"]
    picked["unrest"] = np.maximum(
        *(scaled.groupby(picked[name]).transform(scatter, 1) for name in ("event", "station"))
    )
    picked["company"] = picked.groupby("event")["event"].transform("size")
    medians = scaled.groupby(picked["station"]).median()
    between, limits = scatter(medians, 0.7), []
    for station, rows in picked.groupby("station"):
        error = rows["error"].median()
        limit = max(_LEAST_ERROR, 3.5 * error * np.hypot(between, len(rows) ** -0.5))
        delay = rows["residual"].median()
        agreeing = rows[(rows["residual"] - delay).abs() < 2.5 * rows["error"]]
        steady = len(agreeing) >= max(2, 0.6 * len(rows))
        doubt = _whole_station(agreeing, delay) if steady and abs(delay) > limit else None
        if not steady and rows["residual"].abs().median() > limit:
            doubt = better_place(rows, 2 * error)
        usual = delay if steady else 0.0
        single = [] if doubt and not steady else _single_records(rows, usual)
        outcome.doubts += [doubt, *single] if doubt else single
        on_time = abs(delay) <= limit and (steady or rows["snr"].max() >= 6)
        if doubt or single or on_time:
            outcome.judged.add(str(station))
            limits.append(limit)
    if limits:
        outcome.limit = (
            f"It sees errors over {min(limits):.1f} s at the best station, and over "
            f"{max(limits):.1f} s at the worst."
        )
    return outcome


def _curve_terms(picked: pd.DataFrame, spread: np.ndarray) -> np.ndarray:
    """A change of velocity, and bends of the curve that are too broad to follow one station."""
    distance = picked["distance"].to_numpy()
    terms = [0.05 * np.minimum(picked["due"].to_numpy(), 100), np.clip(distance / 2000, 1, None)]
    if (count := min(picked["station"].nunique() // 8, 5)) >= 2:
        knots = np.unique(np.quantile(distance, np.linspace(0.1, 0.9, count)))
        terms += [spread * np.interp(distance, knots, peak) for peak in np.eye(knots.size)]
    return np.column_stack(terms)


def _origins(picked: pd.DataFrame) -> list[Doubt]:
    found = []
    for event, rows in picked[picked["snr"] >= 6].groupby("event"):
        late, slack = rows["onset"] - rows["due"], float(np.median(travel.slack(rows["due"])))
        agreeing = ((late - late.median()).abs() < slack / 2).sum()
        if abs(late.median()) > slack and agreeing >= max(3, 0.7 * len(rows)):
            detail = (
                f"P is {_late(late.median())} at {agreeing} of {len(rows)} stations alike, which "
                "is more than another crust would explain."
            )
            cure = "Check the event's time and position in the table given as events=."
            found.append(Doubt(WRONG_ORIGIN, detail, cure, "", str(event), "", late.median(), "s"))
    return found


def _without_company(picked: pd.DataFrame, known: list[Doubt]) -> list[Doubt]:
    """With too few stations for a fit, only a gross error shows, and not whose it is."""
    late = picked["onset"] - picked["due"]
    # A late onset may be any later phase, unless S follows it as it should.
    is_p = (picked["s_onset"] - picked["onset"] - picked["until_s"]).abs() < 0.2 * picked["until_s"]
    gross = (late.abs() > 1.5 * travel.slack(picked["due"])) & (picked["snr"] >= 10) & is_p
    gross &= ~picked["event"].isin([doubt.event for doubt in known])
    cure = "Check the station's clock, and the origin time in the table given as events=."
    found = []
    for row, delay in zip(picked[gross].itertuples(), late[gross], strict=True):
        detail = (
            f"P and S are {_late(delay)} for an average Earth. Too few stations recorded the "
            "event to tell the clock from the origin time."
        )
        found.append(Doubt(CLOCK_ERROR, detail, cure, row.station, row.event, "", delay, "s"))
    return found


def _whole_station(rows: pd.DataFrame, delay: float) -> Doubt | None:
    """A clock shifts P and S alike, a wrong distance shifts S more, and a missed P leaves S."""
    station, with_s = rows["station"].iloc[0], rows.dropna(subset="s_residual")
    detail = f"P is {_late(delay)} in {counted(len(rows), 'record')}, against the other stations."
    if len(with_s):
        s_delay = with_s["s_residual"].median()
        excess, error = s_delay - delay, with_s["s_error"].median()
        detail += f" S is {_late(s_delay)}."
        if abs(excess) > 3 * error and excess / delay > 0.4:
            detail += " So the path is at fault, not the clock: its length, or thick sediments."
            cure = "Check the coordinates in the table given as stations=."
            return Doubt(WRONG_POSITION, detail, cure, station, value=delay, unit="s")
        if delay > 0 and abs(excess) > 2 * error and s_delay < delay / 3:
            return None
    else:
        detail += " No S tells whether the clock or the position is at fault."
    return Doubt(CLOCK_ERROR, detail, _cure(delay), station, value=delay, unit="s")


def _single_records(rows: pd.DataFrame, usual: float) -> list[Doubt]:
    """One onset may be mispicked, so it must be sharp, and S must be shifted with it."""
    shift = rows["residual"] - usual
    apart = (rows["s_residual"] - rows["residual"]).abs()
    with_s = (apart < 3 * rows["s_error"]) & (apart < 0.6 * shift.abs())
    with_s &= apart < 1 + 0.3 * rows["until_s"]
    # Far away there is no S. Nor is one asked of a station's only record, if the rest fit well.
    tight = (len(rows) == 1) & (rows["unrest"] < 1.2) & (rows["company"] >= 7)
    tight &= (shift < 0) | (rows["snr"] >= 25)  # a weak first arrival is easily missed
    by_p_alone = (rows["distance"] >= travel.TELESEISMIC) | (tight & ~(apart > 3 * rows["s_error"]))
    sigmas = 4.5 * np.where(rows["company"] < 7, 1.5, 1)
    limit = np.maximum(_LEAST_ERROR + 0.2, sigmas * rows["error"] * rows["unrest"])
    limit = np.maximum(limit, np.where(by_p_alone, 0, 2 * rows["s_error"]))
    # Close in, S comes too soon to be picked, and P is too sharp to be mistaken.
    with_s |= (rows["until_s"] < 2) & (rows["snr"] >= 50) & apart.isna()
    chosen = (
        (np.minimum(shift.abs(), rows["residual"].abs()) > limit)
        & (rows["snr"] >= 6)
        & (with_s | by_p_alone)
    )
    found = []
    for row in rows[chosen].itertuples():
        detail = f"In this record, P is {_late(row.residual)} against the other stations."
        detail += f" S is {_late(row.s_residual)}." if np.isfinite(row.s_residual) else ""
        cure = _cure(row.residual)
        found.append(
            Doubt(CLOCK_ERROR, detail, cure, row.station, row.event, "", row.residual, "s")
        )
    return found


def _late(seconds: float) -> str:
    return f"{abs(seconds):.1f} s {'late' if seconds > 0 else 'early'}"


def _cure(delay: float) -> str:
    return (
        f"Check the station's log. Add {-delay:.1f} s to the files' start times, or leave the "
        "station out of relocation and of windows that are timed from the origin."
    )
