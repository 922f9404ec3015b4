"""Open a store that `ingest` wrote as lazy waveforms."""

import warnings
from dataclasses import fields
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._core.doubts import without
from seisnb._core.waveforms import make_waveforms
from seisnb.data.archive.options import Options
from seisnb.data.archive.planning import selection
from seisnb.data.archive.report import ArchiveWarning
from seisnb.data.archive.samples.lazy import lazy_records
from seisnb.data.stores.events import some_of
from seisnb.data.stores.store import COORDINATES, CURRENT, Store

_STORE_OPTIONS = ("event", "station", "distance", "magnitude", "accept", "progress")


def open_store(store: Store, options: Options) -> tuple[xr.DataArray, np.ndarray]:
    """The selected records in order of origin time and station, and the rows that hold them."""
    fixed = [
        field.name
        for field in fields(options)
        if field.name not in _STORE_OPTIONS and getattr(options, field.name) is not field.default
    ]
    if fixed:
        raise ValueError(
            f"{fixed[0]} was settled when {store.path} was ingested. A store takes only "
            f"{', '.join(_STORE_OPTIONS)}."
        )
    if not store.attrs["complete"]:
        raise _incomplete(store)
    records, marks = {name: store.column(name) for name in COORDINATES}, store.remember()
    if not store.untouched():
        raise _incomplete(store)
    keep = selection.within(records, options)
    for name in ("event", "station"):
        keep &= selection.matching(records[name].tolist(), getattr(options, name), name)
    _warn_of_unfinished_rows(store, records, marks, keep)
    keep &= marks != 0
    rows = np.lexsort([records[name] for name in ("station", "event", "origin_time")])
    if not (rows := rows[keep[rows]]).size:
        raise ValueError(f"No record of {store.path} meets all of the selections at once.")
    samples = store.array("waveforms")
    values = lazy_records(partial(store.read, rows), (rows.size, *samples.shape[1:]))
    time, components = store.array("time")[:], store.array("component")[:].tolist()
    records = {name: column[rows] for name, column in records.items()}
    records["doubts"] = without(records["doubts"], options.accept or ())
    return make_waveforms(values, time, components, records, samples.attrs["units"]), rows


def _incomplete(store: Store) -> ValueError:
    return ValueError(
        f"{store.path} is incomplete: its ingest was interrupted, or is still running. Run the "
        "same ingest again to finish it."
    )


def _warn_of_unfinished_rows(
    store: Store, records: dict[str, np.ndarray], marks: np.ndarray, selected: np.ndarray
) -> None:
    rows = np.flatnonzero(selected & (marks & CURRENT == 0))
    if rows.size:
        names = [f"{records['event'][row]} at {records['station'][row]}" for row in rows]
        lost = np.count_nonzero(marks[rows] == 0)
        counts = {"missing": lost, "out of date": rows.size - lost}
        states = " and ".join(f"{count} {state}" for state, count in counts.items() if count)
        warnings.warn(
            f"{store.path} is incomplete, with records {states}: {some_of(names)}. Ingest their "
            "files again.",
            ArchiveWarning,
            stacklevel=4,
        )


def events_of(waves: xr.DataArray) -> pd.DataFrame:
    names = (
        "event",
        "origin_time",
        "event_latitude",
        "event_longitude",
        "event_depth",
        "magnitude",
    )
    columns = {n.removeprefix("event_").removeprefix("origin_"): waves[n].values for n in names}
    return pd.DataFrame(columns).drop_duplicates("event").set_index("event")
