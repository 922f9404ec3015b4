"""The files of a cluster relocated by Bergman's mloc."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from seisnb.data.tables.cells import read_text

_STATION = re.compile(r"(?m)^(\S{1,6}) +(-?\d+\.\d+) +(-?\d+\.\d+) +(-?\d+)\b")
_SAME_EVENT = pd.Timedelta(seconds=5)
_ORIGIN = ["time", "latitude", "longitude", "depth"]


class Cluster(NamedTuple):
    picks: pd.DataFrame
    events: pd.DataFrame
    stations: pd.DataFrame
    calibrated: pd.DataFrame


def read_mloc(folder: str | os.PathLike[str]) -> Cluster:
    """The ``picks``, bulletin ``events``, ``stations`` and ``calibrated`` hypocentres of a folder.

    Each ``*.mnf`` file (MNF 1.3) is one event, named after the file. Its picks keep mloc's usage
    mark as ``flagged``. Stations come from ``*.stn``, and calibrated hypocentres, which are
    matched to the events by origin time, from ``*.hdf*``.
    """
    folder = Path(folder).expanduser()
    files = sorted(folder.glob("*.mnf"))
    if not files:
        raise FileNotFoundError(f"There is no .mnf file in {folder.absolute()}.")
    origins: dict[str, list[Any]] = {}
    picks = []
    for path in files:
        for number, line in enumerate(read_text(path, None).splitlines(), 1):
            with _reading(path, number):
                if line.startswith("H ") and (path.stem not in origins or line[2] == "="):
                    place = float(line[34:42]), float(line[43:52])
                    origins[path.stem] = [
                        _time(line[4:26]),
                        *place,
                        float(line[69:74].strip() or "nan"),
                    ]
                elif line.startswith("P "):
                    names = path.stem, line[4:10].strip(), line[23:31].strip() or "?"
                    picks.append((*names, _time(line[32:55]), line[2] != " "))
    events = pd.DataFrame.from_dict(origins, "index", columns=_ORIGIN).rename_axis("event")
    rows = [row for path in folder.glob("*.stn") for row in _STATION.findall(read_text(path, None))]
    stations = pd.DataFrame(rows, columns=["station", "latitude", "longitude", "elevation"])
    return Cluster(
        pd.DataFrame(picks, columns=["event", "station", "phase", "time", "flagged"]),
        events.assign(magnitude=np.nan),
        stations.drop_duplicates("station").set_index("station").astype(float),
        _calibrated(sorted(folder.glob("*.hdf*")), events["time"]),
    )


def _calibrated(files: list[Path], times: pd.Series) -> pd.DataFrame:
    found = {}
    for path in files:
        for number, line in enumerate(read_text(path, None).splitlines(), 1):
            if line.strip():
                with _reading(path, number):
                    time, place = _time(line[:22]), line[22:].split()[:3]
                    apart = (times - time).abs()
                    if apart.min() < _SAME_EVENT:
                        found[apart.idxmin()] = [time, *map(float, place)]
    return pd.DataFrame.from_dict(found, "index", columns=_ORIGIN).rename_axis("event")


def _time(text: str) -> pd.Timestamp:
    *whole, seconds = text.replace("/", " ").split()
    year, month, day, hour, minute = map(int, whole)
    return pd.Timestamp(year, month, day, hour, minute) + pd.Timedelta(seconds=float(seconds))


@contextmanager
def _reading(path: Path, number: int) -> Iterator[None]:
    try:
        yield
    except (ValueError, IndexError) as error:
        raise ValueError(
            f"{path.name}, line {number}: {error}. mloc's files have fixed columns; check that "
            "this line's have not moved."
        ) from None
