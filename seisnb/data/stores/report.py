"""What an ingest says of the stored records that it does not write."""

from pathlib import Path

import numpy as np
import pandas as pd

from seisnb.data.archive.extents import NO_TIME
from seisnb.data.archive.options import Options
from seisnb.data.archive.planning.plan import Plan
from seisnb.data.archive.report import KEPT, Remark
from seisnb.data.stores.store import CURRENT, Store, record_of

# These leave nothing in the store, so they are forgotten once the file has gone.
_FILE_FAULTS = ("empty file", "not waveforms", "too large", "unreadable")
_OUT_OF_DATE, _EARLIER_ORIGIN, _KEPT_WHOLE = "out of date", "earlier origin", "files missing"
_DETAILS = {
    _OUT_OF_DATE: "Its files or metadata have changed, but an ingest was interrupted before it "
    "rewrote the record, or set its files aside. The store holds the earlier record.",
    _EARLIER_ORIGIN: "The event was revised, but this record was not ingested again. Its times and "
    "distance still go with the earlier origin, which its coordinates give.",
    _KEPT_WHOLE: "The archive now gives fewer of its samples, so the store keeps the earlier "
    "record.",
}


def still_true(earlier: list[Remark], plan: Plan, asked: Options) -> list[Remark]:
    """The earlier remarks on whatever this run has not looked at."""
    if not earlier:
        return []
    events, stations = (set(plan.records[name].tolist()) for name in ("event", "station"))
    names = set(map(plan.index.name, range(plan.index.files.names.size)))
    selected = asked.event or asked.station or asked.channel or asked.distance or asked.magnitude

    def seen(remark: Remark) -> bool:
        if remark.file not in names:
            elsewhere = Path(remark.file).is_absolute()
            return not remark.file or elsewhere or remark.cause in _FILE_FAULTS
        event, station = record_of(remark)
        return not selected or not event or (event in events and station in stations)

    return [remark for remark in earlier if not seen(remark)]


def remarks_on_rows(store: Store, events: pd.DataFrame, kept_whole: np.ndarray) -> list[Remark]:
    """One for each record that is not what the archive and its table of events now give."""
    marks, names = store.column("fingerprint"), store.column("event")
    table = events.reindex(names)
    times = table["time"].to_numpy("datetime64[ns]")
    moved = times != store.column("origin_time")
    for name in ("latitude", "longitude", "depth", "magnitude"):
        column = store.column(name if name == "magnitude" else f"event_{name}")
        moved |= ~np.isclose(table[name].to_numpy(float), column, 0, 1e-4, equal_nan=True)
    found = {
        _OUT_OF_DATE: np.flatnonzero((marks != 0) & (marks & CURRENT == 0)),
        _EARLIER_ORIGIN: np.flatnonzero((marks != 0) & moved & ~np.isnat(times)),
        _KEPT_WHOLE: kept_whole,
    }
    stations = store.column("station")
    return [
        Remark("", _channel(stations[row]), NO_TIME, str(names[row]), KEPT, cause, _DETAILS[cause])
        for cause, rows in found.items()
        for row in rows
    ]


def _channel(station: str) -> str:
    return f"{'' if '.' in station else '.'}{station}..*"
