"""The archive's own report, and the doubts on its records, as rows of the check."""

import numpy as np
import pandas as pd
import xarray as xr

from seisnb.checking.findings import FILES, ROUTINE, Doubt, listed
from seisnb.data import doubts as carried
from seisnb.data.archive import report as remarks
from seisnb.runtime.words import counted

_NEW_COPY = "Fetch these files again. What is left of them is used."
_RESPONSE = "Pass the right response with responses=, or output='counts' to go without."
_ANGLES = "Pass stations= with the right azimuth and dip of each channel."
_NAN = "These samples are NaN, and methods leave out the windows that hold them."
_CURES = {
    **dict.fromkeys(("empty file", "unreadable", "truncated", "damaged"), _NEW_COPY),
    **dict.fromkeys(("no response", "bad response", "conflicting epochs"), _RESPONSE),
    **dict.fromkeys(("no orientation", "cannot orient", carried.UNSURE_ORIENTATION), _ANGLES),
    **dict.fromkeys(("gap", "overlap", "fragment"), f"{_NAN} Fetch a whole copy if there is one."),
    **dict.fromkeys(("clipped", "dead"), f"{_NAN} Choose another sensor with channel=."),
    **dict.fromkeys(
        ("sensitivity disagrees", carried.SENSITIVITY_ONLY, carried.UNSURE_GAIN),
        "Get the whole response from the network's operator, and pass it with responses=.",
    ),
    **dict.fromkeys(
        ("no position", carried.UNSURE_POSITION), "Pass the positions with stations= and events=."
    ),
    "too large": "Split the file into smaller ones.",
    "no event": "Add the event to the table given as events=.",
    "not ground motion": "Leave these channels out with channel=, or pass output='counts'.",
    "unknown units": "Pass input_units, such as 'm' or 'nm/s'.",
    carried.NO_ORIGIN: "Pass a catalogue with events=.",
    carried.NO_START: "Time windows from picks, and not from the origin time.",
    carried.UNSURE_TIMING: "Correct the start times, or use only times between phases.",
    carried.UNSURE_DEPTH: "Pass events= with depths in km.",
}
_IN_DETAIL = "Follow the detail; Archive.report() lists each file."


def from_report(report: pd.DataFrame, waves: xr.DataArray) -> list[Doubt]:
    """One row for each cause at each station, and one for each routine cause."""
    report = report.assign(station=stations_of(report["channel"], waves))
    routine = report["cause"].isin(remarks.ROUTINE)
    found = [
        Doubt(str(cause), _described(rows), "None is needed.", kind=ROUTINE)
        for cause, rows in report[routine].groupby("cause")
    ]
    for (cause, station), rows in report[~routine].groupby(["cause", "station"]):
        cure = _CURES.get(cause, _IN_DETAIL)
        found.append(Doubt(cause, _described(rows), cure, station, _only(rows), kind=FILES))
    return found


def from_records(waves: xr.DataArray, known: list[Doubt]) -> list[Doubt]:
    """The doubts that records carry, other than those that the report gives by the same name."""
    records = pd.DataFrame({name: waves[name].values for name in ("station", "event")})
    records["cause"] = pd.Series(carried.doubts_of(waves)).str.split("; ")
    records = records.explode("cause").query("cause != ''")
    said = {(doubt.cause, doubt.station) for doubt in known}
    found = []
    for (cause, station), rows in records.groupby(["cause", "station"]):
        if not {(cause, station), (cause, "")} & said:
            detail = (
                f"It is carried by {counted(len(rows), 'record')}. Methods that depend on it "
                "give it as their status."
            )
            cure = _CURES.get(cause, _IN_DETAIL)
            found.append(Doubt(cause, detail, cure, station, _only(rows), kind=FILES))
    return found


def stations_of(channels: pd.Series, waves: xr.DataArray) -> pd.Series:
    """NET.STA of each channel, or STA where records are named without a network."""
    held = set(np.unique(waves["station"].values).tolist())
    names = {channel: ".".join(channel.split(".")[:2]) for channel in channels.unique()}
    return channels.map({c: n if n in held else n.strip(".") for c, n in names.items()})


def _only(rows: pd.DataFrame) -> str:
    events = rows["event"].unique()
    return str(events[0]) if events.size == 1 else ""


def _described(rows: pd.DataFrame) -> str:
    details = rows["detail"].value_counts().index
    files = [name for name in rows["file"].unique() if name]
    events = [name for name in rows["event"].unique() if name]
    where = " and ".join(sorted(rows["action"].unique())).capitalize()
    if files:
        where += f": {files[0]}"
        where += f" and {counted(len(files) - 1, 'more file')}" if len(files) > 1 else ""
    where += f"; events {listed(events)}" if len(events) > 1 else ""
    return f"{details[0]} {where}.".strip()
