"""Events, stations and picks from SAC headers, named as `open_waveforms` names its records."""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from seisnb._core.machine.progress import progress_bar
from seisnb.data.archive.extents import NO_TIME, station_name
from seisnb.data.archive.files import sac
from seisnb.data.archive.files.formats import Kind
from seisnb.data.archive.files.index import Index, index_files
from seisnb.data.archive.files.listing import expand
from seisnb.data.archive.planning import matching
from seisnb.data.archive.planning.header_events import events_from_headers
from seisnb.data.archive.planning.plan import CONTINUOUS_WINDOW
from seisnb.data.tables.events import read_events
from seisnb.data.tables.formats.entries import EVENT_COLUMNS, warn_about
from seisnb.data.tables.phases import standard_phase, weight_of_quality
from seisnb.data.tables.scales import looks_like_km

_MARKERS = ("a", *(f"t{n}" for n in range(10)))
# As SAC's picker writes it: onset, phase, first motion and quality, such as IPU0 or "ES 2".
_PICKER_LABEL = re.compile(r"[IEie]?([PS][gnbGNB]?)[UDC+\-_. ]?(\d)?")
_RAY_PARAMETER = (100, 2500)  # s/rad, which TauP puts in userN beside its time in tN


def _index(paths: Sequence[Path]) -> Index:
    return index_files(expand(list(paths)), True)


def header_events(paths: Sequence[Path]) -> pd.DataFrame:
    found = events_from_headers(_index(paths))
    events = found.table
    known = events[["latitude", "longitude"]].notna().all(axis=1).to_numpy() & ~found.no_origin
    if not known.any():
        raise ValueError(
            f"The SAC headers of {paths[0].name} give no origin time (o) with an epicentre "
            "(evla, evlo). Read the events from a catalogue."
        )
    warn_about("Left out for want of an origin time and place", list(events.index[~known]))
    remark = "Depths were read in metres, because those of the other events are"
    warn_about(remark, list(events.index[known & found.unsure_depth]))
    return events.loc[known, EVENT_COLUMNS].reset_index()


def header_stations(paths: Sequence[Path]) -> pd.DataFrame:
    index = _index(paths)
    headers = index.headers[index.extents["header"]]
    names = np.array([station_name(channel) for channel in index.channels])
    table = pd.DataFrame(
        {"station": names[index.extents["channel"]]}
        | {name: headers[name] for name in ("latitude", "longitude", "elevation")}
        | {"start": index.extents["start"].astype("datetime64[ns]")}
    )
    placed = table.dropna(subset=["latitude", "longitude"])
    if placed.empty:
        raise ValueError(
            f"The SAC headers of {paths[0].name} give no station's position (stla, stlo). "
            "Read the stations from StationXML or a table."
        )
    unplaced = sorted(set(table["station"]) - set(placed["station"]))
    warn_about("Left out for want of a position in the SAC headers", unplaced)
    if looks_like_km(placed.drop_duplicates("station")["elevation"].to_numpy()):
        warnings.warn(
            "No elevation in the SAC headers exceeds 9 m. If they hold km, as PySEP writes them, "
            "multiply the column elevation by 1000.",
            stacklevel=3,
        )
    placed = placed.sort_values("start").drop_duplicates(placed.columns[:-1], keep="last")
    return placed.sort_values("station", kind="stable")


def header_picks(paths: Sequence[Path], events: pd.DataFrame | None) -> pd.DataFrame:
    index = _index(paths)
    candidates = _events_of_extents(index, events)
    extents = np.flatnonzero(index.kinds[index.extents["file"]] == Kind.SAC)
    rows, predicted = [], []
    with progress_bar(extents.size, "Reading picks", "file") as bar:
        for extent in extents.tolist():
            file, channel = (int(index.extents[key][extent]) for key in ("file", "channel"))
            fields = sac.header_fields(index.path(file))
            station = station_name(index.channels[channel])
            for marker, phase, weight, time in _marks(fields):
                if _is_predicted(marker, fields):
                    predicted.append(index.name(file))
                else:
                    event = _event_at(time, candidates[extent])
                    rows.append((event, station, phase, time, weight, marker != "a"))
            bar.update()
    remark = "Times that a model predicted are not picks, and were left out of these SAC files"
    warn_about(remark, list(dict.fromkeys(predicted)))
    if not rows and not predicted:
        warnings.warn(f"The SAC headers of {paths[0].name} hold no picks.", stacklevel=3)
    picks = pd.DataFrame(rows, columns=["event", "station", "phase", "time", "weight", "later"])
    # Each component may repeat a station's picks.
    picks = picks.sort_values(["later", "time"]).drop_duplicates(["event", "station", "phase"])
    picks = picks.sort_index().astype({"time": "int64"}).astype({"time": "datetime64[ns]"})
    return picks.drop(columns=["later", *["weight"] * int(picks["weight"].isna().all())])


def _events_of_extents(index: Index, events: pd.DataFrame | None) -> dict[int, list[Any]]:
    """The (origin time, name) of the events that each extent may belong to."""
    sources = [events_from_headers(index)[:2]]
    if events is None and (bulletins := index.paths(Kind.QUAKEML)):
        events = read_events(bulletins)
    if events is not None and "time" in events and len(events):
        events = events.set_axis(events.index.astype(str)).sort_values("time", kind="stable")
        events = events.reindex(columns=EVENT_COLUMNS)
        places = np.full((len(index.channels), 3), np.nan)
        sources.append((events, matching.link_catalogue(index, events, places, CONTINUOUS_WINDOW)))
    found: dict[int, list[Any]] = {}
    for table, links in sources:  # a catalogue's names replace those of the headers
        labels = list(zip(matching.origin_times(table).tolist(), table.index, strict=True))
        linked = defaultdict(list)
        for extent, event in zip(links.extent.tolist(), links.event.tolist(), strict=True):
            linked[extent].append(labels[event])
        found |= linked
    return found


def _event_at(time: int, candidates: list[tuple[int, str]]) -> str:
    return max((each for each in candidates if each[0] <= time), default=min(candidates))[1]


def _marks(fields: Mapping[str, Any]) -> Iterator[tuple[str, str, float, int]]:
    """Each marker that is set, with its phase, weight and time."""
    zero = fields.get("reference", NO_TIME)
    for marker in _MARKERS:
        if marker not in fields:
            continue
        label, weight = fields.get(f"k{marker}", "").strip(), np.nan
        if picked := _PICKER_LABEL.fullmatch(label):
            label, weight = picked[1], weight_of_quality(picked[2] or "")
        elif label.lower() in ("", marker):
            # SAC's picker puts P in a, and S in t0. The other markers have no set meaning.
            is_s = marker == "t0" and fields["t0"] > fields.get("a", np.inf)
            label = "P" if marker == "a" else "S" if is_s else marker
        late = round(float(fields[marker]) * 1e6) * 1000
        yield marker, standard_phase(label), weight, late + (0 if zero == NO_TIME else zero)


def _is_predicted(marker: str, fields: Mapping[str, Any]) -> bool:
    """PySEP and TauP store a ray's angle or slowness beside the times that they predict."""
    if any(str(fields.get(f"kuser{n}", "")).endswith("IncAng") for n in range(3)):
        return any(fields.get(model) == fields[marker] for model in ("t5", "t6"))
    low, high = _RAY_PARAMETER
    return any(
        fields.get(f"t{n}") == fields[marker]
        and fields.get(f"kt{n}")
        and low < fields.get(f"user{n}", 0) < high
        for n in range(10)
    )
