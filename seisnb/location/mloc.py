"""The files of a cluster relocated by Bergman's mloc."""

import os
import re
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from seisnb.data.internal import (
    COLUMNS_CURE,
    MnfEvent,
    Origin,
    at_line,
    bulletin_text,
    events_table,
    mnf_time,
    mnf_version,
    number,
    picks_table,
    read_mnf,
)

_STATION = re.compile(r"(?m)^(\S{1,6})[ \t]+(-?\d+\.\d+)[ \t]+(-?\d+\.\d+)[ \t]+(-?\d+)\b")
_SAME_EVENT, _SAME_NAMED_EVENT = 5.0, 60.0  # s
_DIFFERENTIAL_TIMES = "1.5"  # the version of MNF that holds them


class Cluster(NamedTuple):
    picks: pd.DataFrame
    events: pd.DataFrame
    stations: pd.DataFrame
    calibrated: pd.DataFrame


def read_mloc(folder: str | os.PathLike[str]) -> Cluster:
    """The ``picks``, bulletin ``events``, ``stations`` and ``calibrated`` hypocentres of a folder.

    Events come from ``*.mnf`` (MNF 1.3), with their preferred hypocentres and magnitudes. A file's
    only event is named after the file, and those of a bulletin by their IDs. Picks keep mloc's
    usage mark as ``flagged``. Stations come from ``*.stn``. Calibrated hypocentres come from
    ``*.hdf_cal`` or else ``*.hdf_dcal``; a plain ``*.hdf`` is not calibrated.
    """
    folder = Path(folder).expanduser()
    entries = _events(folder)
    if not entries:
        raise FileNotFoundError(f"There is no .mnf file of events in {folder.absolute()}.")
    flagged = [not reading.used for entry in entries for reading in entry.readings]
    rows = [row for path in _files(folder, ".stn") for row in _STATION.findall(bulletin_text(path))]
    stations = pd.DataFrame(rows, columns=["station", "latitude", "longitude", "elevation"])
    return Cluster(
        picks_table(entries).assign(flagged=np.array(flagged, bool)),
        events_table(entries).set_index("event"),
        stations.drop_duplicates("station").set_index("station").astype(float),
        _calibrated(folder, entries),
    )


def _files(folder: Path, suffix: str) -> list[Path]:
    """In the order of their numbers, so that run 10 follows run 9."""
    found = [path for path in folder.glob("[!.]*") if path.suffix.lower() == suffix]
    return sorted(found, key=lambda path: re.sub(r"\d+", lambda n: n[0].zfill(20), path.name))


def _events(folder: Path) -> list[MnfEvent]:
    texts = ((path.name, bulletin_text(path)) for path in _files(folder, ".mnf"))
    files = [read_mnf(t, name) for name, t in texts if mnf_version(t) != _DIFFERENTIAL_TIMES]
    # A bulletin often lies beside the files that were cut from it.
    alone = {file[0].origin[:3] for file in files if len(file) == 1 and file[0].origin}
    entries = [
        entry
        for file in files
        for entry in file
        if len(file) == 1 or (entry.origin and entry.origin[:3] not in alone)
    ]
    names = pd.Index([entry.name for entry in entries])
    if names.has_duplicates:
        raise ValueError(
            f"Event {names[names.duplicated()][0]!r} is twice in the .mnf files of "
            f"{folder.absolute()}. Remove one."
        )
    return entries


def _calibrated_run(folder: Path) -> Path | None:
    """mloc lets indirect calibration overrule direct. Runs differ, so they are never mixed."""
    runs = _files(folder, ".hdf_cal") or _files(folder, ".hdf_dcal")
    if len(runs) > 1:
        message = f"Of {len(runs)} calibrated runs, the last was read: {runs[-1].name}."
        warnings.warn(message, stacklevel=4)
    if not runs and (plain := _files(folder, ".hdf")):
        warnings.warn(
            f"{plain[-1].name} is not calibrated, and there is no .hdf_cal or .hdf_dcal file, so "
            "the table of calibrated hypocentres is empty.",
            stacklevel=4,
        )
    return runs[-1] if runs else None


def _calibrated(folder: Path, entries: list[MnfEvent]) -> pd.DataFrame:
    """Each hypocentre goes to the event with its ID, or else to the nearest free one in time."""
    times = np.array([entry.origin.time for entry in entries if entry.origin])
    identifiers = np.array([entry.identifier[-10:] for entry in entries])
    origins, pairs = [], []
    path = _calibrated_run(folder)
    for line, text in enumerate(bulletin_text(path).split("\n") if path else [], 1):
        if path and text.strip() and not text.startswith("#"):
            with at_line(path.name, line, COLUMNS_CURE):
                latitude, longitude, depth = map(number, text[22:].split()[:3])
                origins.append(Origin(mnf_time(text[:22]), latitude, longitude, depth))
            apart = np.abs(times - origins[-1].time) / np.timedelta64(1, "s")
            named = (identifiers == text[66:76].strip()) & (identifiers != "")
            near = apart < np.where(named, _SAME_NAMED_EVENT, _SAME_EVENT)
            for event in np.flatnonzero(near).tolist():
                pairs.append((not named[event], apart[event], len(origins) - 1, event))
    matched: dict[int, int] = {}
    for _, _, row, event in sorted(pairs):
        if row not in matched and event not in matched.values():
            matched[row] = event
    names = pd.Index([entries[matched[row]].name for row in sorted(matched)], name="event")
    return pd.DataFrame([origins[row] for row in sorted(matched)], names, list(Origin._fields))
