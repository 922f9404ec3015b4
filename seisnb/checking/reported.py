"""The archive's own report, and the doubts on its records, as rows of the check."""

import re
from collections import Counter, defaultdict
from typing import Any

import pandas as pd
import xarray as xr

from seisnb._core import doubts as carried
from seisnb._core.words import counted
from seisnb.checking.findings import FILES, ROUTINE, Doubt
from seisnb.data.internal import report as remarks
from seisnb.data.internal import station_name

_NEW_COPY = "Fetch these files again. What is left of them is used."
_RESPONSE = "Pass the right response with responses=, or output='counts' to go without."
_ANGLES = "Pass stations= with the right azimuth and dip of each channel."
_NAN = "These samples are NaN, and methods leave out the windows that hold them."
_CURES = {
    **dict.fromkeys(("empty file", "unreadable", "truncated", "damaged"), _NEW_COPY),
    **dict.fromkeys(("no response", "bad response", "conflicting epochs"), _RESPONSE),
    **dict.fromkeys(("no orientation", "cannot orient", carried.UNSURE_ORIENTATION), _ANGLES),
    **dict.fromkeys(
        ("gap", "filled gap", "overlap", "fragment"), f"{_NAN} Fetch a whole copy if there is one."
    ),
    **dict.fromkeys(("clipped", "dead"), f"{_NAN} Choose another sensor with channel=."),
    **dict.fromkeys(
        (carried.UNSURE_RESPONSE, carried.SENSITIVITY_ONLY, carried.UNSURE_GAIN),
        "Get the whole response from the network's operator, and pass it with responses=.",
    ),
    **dict.fromkeys(
        ("no position", carried.UNSURE_POSITION), "Pass the positions with stations= and events=."
    ),
    "response repaired": "None is needed here. Tell the network's operator.",
    "angles overruled": "None is needed if the letters are right. Else pass orientation='headers'.",
    "too large": "Split the file into smaller ones.",
    "no event": "Add the event to the table given as events=.",
    "not ground motion": "Leave these channels out with channel=, or pass output='counts'.",
    "unknown units": "Pass input_units, such as 'm' or 'nm/s'.",
    carried.NO_ORIGIN: "Pass a catalogue with events=.",
    carried.NO_START: "Time windows from picks, and not from the origin time.",
    carried.UNSURE_TIMING: "Correct the start times, or use only times between phases.",
    carried.UNSURE_DEPTH: "Pass events= with depths in km.",
}
_OTHERWISE = "Check that what was done is right. Archive.report() lists each file."
_ADVICE = re.compile(r"(?:^|(?<=\. ))(?:Pass|Check|Correct|Compare|If) .*")


def from_report(report: pd.DataFrame, waves: xr.DataArray) -> list[Doubt]:
    """One row for each routine cause, and for each other cause at each station or record."""
    routine, others = defaultdict(list), defaultdict(list)
    for row in with_stations(report).itertuples():
        if row.cause in remarks.ROUTINE:
            routine[row.cause].append(row)
        else:
            others[row.cause, row.station].append(row)
    found = [
        Doubt(cause, _described(rows), "None is needed.", kind=ROUTINE)
        for cause, rows in sorted(routine.items())
    ]
    held = _events_by_station(waves)
    for (cause, station), rows in sorted(others.items()):
        for event, own in _by_event(rows, held.get(station)).items():
            advice = _ADVICE.search(own[0].detail)
            cure = advice[0] if advice else _CURES.get(cause, _OTHERWISE)
            found.append(Doubt(cause, _described(own), cure, station, event, kind=FILES))
    return found


def from_records(waves: xr.DataArray, known: list[Doubt]) -> list[Doubt]:
    """The doubts that records carry, other than those that the report gives by the same name."""
    records = pd.DataFrame({name: waves[name].values for name in ("station", "event")})
    records["cause"] = pd.Series(carried.doubts_of(waves)).str.split("; ")
    said = {(doubt.cause, doubt.station) for doubt in known}
    held, found = _events_by_station(waves), []
    detail = (
        "It is in the coordinate doubts, and methods that depend on it give it as their status."
    )
    for (cause, station), rows in records.explode("cause").groupby(["cause", "station"]):
        if cause and not {(cause, station), (cause, "")} & said:
            cure = f"{_CURES.get(cause, '')} If you have checked it, pass accept={cause!r}.".strip()
            for event in _by_event(list(rows.itertuples()), held[station]):
                found.append(Doubt(cause, detail, cure, station, event, kind=FILES))
    return found


def with_stations(report: pd.DataFrame) -> pd.DataFrame:
    return report.assign(station=[station_name(channel) for channel in report["channel"]])


def _events_by_station(waves: xr.DataArray) -> dict[str, set[str]]:
    return pd.Series(waves["event"].values).groupby(waves["station"].values).agg(set).to_dict()


def _by_event(rows: list[Any], held: set[str] | None) -> dict[str, list[Any]]:
    """The rows of each event; all under "" if they cover every event that the station has."""
    by_event = defaultdict(list)
    for row in rows:
        by_event[row.event].append(row)
    return {"": rows} if (held or set()) <= set(by_event) else by_event


def _described(rows: list[Any]) -> str:
    details = Counter(row.detail for row in rows)
    files = list(dict.fromkeys(row.file for row in rows if row.file))
    where = " and ".join(sorted({row.action for row in rows})).capitalize()
    if files:
        where += f": {files[0]}"
        where += f" and {counted(len(files) - 1, 'more file')}" if len(files) > 1 else ""
    return f"{details.most_common(1)[0][0]} {where}.".strip()
