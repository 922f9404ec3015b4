"""Correct an archive once, into a store that opens at once."""

import warnings
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from seisnb._core.doubts import UNSURE_ORIENTATION, UNSURE_RESPONSE, as_bits, as_texts
from seisnb.data.archive.extents import NO_TIME, SECOND
from seisnb.data.archive.options import UNITS, ArchiveOptions, Options
from seisnb.data.archive.planning.plan import Plan
from seisnb.data.archive.report import (
    ROUTINE,
    SET_ASIDE,
    ArchiveWarning,
    Remark,
    doubts,
    stations_of,
)
from seisnb.data.opening import Archive, plan_archive, read_blocks
from seisnb.data.stores.events import follow_events
from seisnb.data.stores.fingerprints import fingerprints
from seisnb.data.stores.report import remarks_on_rows, still_true
from seisnb.data.stores.store import COORDINATES, Store, is_store, record_of
from seisnb.data.stores.writing import StoreWriter, open_for_writing

_SLACK = 1.0  # s
_NO_FAULT = (*ROUTINE, "no response")
# Causes for setting files aside that also tell against what was stored from them earlier.
_DISCREDITING = {
    "bad response": UNSURE_RESPONSE,
    "not ground motion": UNSURE_RESPONSE,
    "no orientation": UNSURE_ORIENTATION,
}


def ingest(source: Any, store: str | Path, **options: Unpack[ArchiveOptions]) -> Archive:
    """Write an archive's corrected waveforms to the Zarr store ``store``, and open that.

    ``source`` and the options are those of `open_waveforms`. Running it again resumes an
    interrupted run, and otherwise writes only records that are new or whose files or metadata
    have changed. A renamed or relocated event replaces its earlier self. Records stay in the
    store when their files leave the archive.
    """
    asked, path = Options.checked(options), Path(store).expanduser().absolute()
    if is_store(source):
        raise ValueError(f"{source} is a store already. Open it with open_waveforms.")
    plan, remarks, events = plan_archive(source, asked)
    current, notes = list(remarks), []
    with open_for_writing(path) as target:
        if target.attrs["records"] and target.column("fingerprint").any():
            plan, cut = _fit_to_store(plan, asked, target)
            current += cut
            notes = _rename_events(target, events, plan)
        else:
            units = UNITS[str(plan.options.output)]
            target.create_arrays(plan.time, plan.components, units, _settings(plan))
        earlier = still_true(target.file_remarks(), plan, asked)
        written, kept_whole = _write_records(target, plan, current)
        current += remarks_on_rows(target, events, kept_whole)
        if unfilled := np.count_nonzero(target.column("fingerprint") == 0):
            notes.append(
                f"An interrupted ingest left {unfilled} records unwritten, which are not part of "
                "this one. Run it again to add them."
            )
        target.finish([*current, *earlier])
        current += target.sample_remarks(written)
        stored = Archive(path)
    counts = Counter((remark.action, remark.cause) for remark in current)
    notes.insert(
        0, doubts(counts, plan.options.output == "counts" != asked.output, stations_of(current))
    )
    if text := " ".join(notes).strip():
        warnings.warn(text, ArchiveWarning, stacklevel=2)
    return stored


def _settings(plan: Plan) -> dict[str, Any]:
    options = plan.options
    return {
        "output": options.output,
        "pre_filter": options.pre_filter and list(options.pre_filter),
        "screen": options.screen,
        "window": list(options.window or ()),
        "sampling_rate": plan.rate,
    }


def _fit_to_store(plan: Plan, asked: Options, store: Store) -> tuple[Plan, list[Remark]]:
    """The plan on the store's own axes, and a remark if that cuts its records short."""
    stored, wanted = store.attrs["settings"], _settings(plan)
    for name in stored:
        inferred = name in ("window", "sampling_rate") and getattr(asked, name) is None
        if wanted[name] != stored[name] and not inferred:
            raise ValueError(
                f"{store.path} was ingested with {name}={stored[name]!r}, not {wanted[name]!r}. "
                "Use the same, or ingest into a new store."
            )
    components, time = tuple(store.array("component")[:].tolist()), store.array("time")[:]
    if len(components) < len(plan.components):
        raise ValueError(
            f"{store.path} holds only verticals, and the archive now has horizontals. Ingest "
            'into a new store, or pass channel="??Z".'
        )
    rate, cut = stored["sampling_rate"], []
    if plan.time[0] < time[0] - 1 or plan.time[-1] > time[-1] + 1:
        detail = (
            f"The archive runs from {plan.time[0]:g} to {plan.time[-1]:g} s after origin, and the "
            f"store from {time[0]:g} to {time[-1]:g} s. A new store would hold it all."
        )
        cut.append(Remark("", "", NO_TIME, "", SET_ASIDE, "beyond the store's window", detail))
    options = replace(plan.options, window=tuple(stored["window"]))
    axes: dict[str, Any] = {"first": round(time[0] * rate), "count": time.size, "rate": rate}
    return replace(plan, options=options, components=components, **axes), cut


def _rename_events(store: StoreWriter, events: pd.DataFrame, plan: Plan) -> list[str]:
    """Give the stored events the table's names, and say what is in doubt about that."""
    live = store.column("fingerprint") != 0
    needed = ("event", "origin_time", "event_latitude", "event_longitude", "doubts")
    found, notes = follow_events({name: store.column(name)[live] for name in needed}, events, plan)
    keys, before = store.record_keys(), store.column("event")
    if (found != before[live]).any():
        names = before.astype(object)
        names[live] = found.tolist()
        by_record = {keys[row]: names[row] for row in np.flatnonzero(live)}
        by_event = {event: name for (event, _), name in by_record.items()}
        report = [
            r._replace(event=by_record.get(record_of(r)) or by_event.get(r.event, r.event))
            for r in store.file_remarks()
        ]
        store.begin()
        store.rename_events(names.astype(str), report)
    return notes


def _write_records(
    store: StoreWriter, plan: Plan, remarks: list[Remark]
) -> tuple[np.ndarray, np.ndarray]:
    """Write what is new or changed. Gives those rows, and the ones kept whole despite a change."""
    marks, stored = fingerprints(plan), store.column("fingerprint")
    known = {key: row for row, key in enumerate(store.record_keys()) if stored[row]}
    keys = list(zip(*(plan.records[name].tolist() for name in ("event", "station")), strict=True))
    rows = np.array([known.pop(key, -1) for key in keys])
    new = rows < 0
    free = np.append(np.flatnonzero(stored == 0), stored.size + np.arange(new.sum()))
    rows[new] = free[: new.sum()]
    changed = ~new
    changed[~new] = stored[rows[~new]] != marks[~new]
    same = ~new & ~changed
    changed[same] = [not store.holds(row) for row in rows[same].tolist()]
    refused = [r for r in remarks if r.action == SET_ASIDE and r.cause not in _NO_FAULT]
    faulty = {record_of(remark) for remark in refused}
    shifts = np.zeros(rows.size)
    moved = plan.records["origin_time"][changed] - store.column("origin_time")[rows[changed]]
    shifts[changed] = moved / np.timedelta64(1, "s")
    kept_whole = [
        record
        for record in np.flatnonzero(changed).tolist()
        if keys[record] not in faulty
        and _would_lose(store, rows[record], shifts[record], plan, record)
    ]
    changed[kept_whole] = False
    discredited = [
        (known[record_of(r)], r.cause)
        for r in refused
        if record_of(r) in known and r.cause in _DISCREDITING
    ]
    if new.any() or changed.any() or discredited:
        store.begin()
    _discredit(store, discredited)
    if changed.any():
        store.outdate(rows[changed])
    if new.any():
        store.reserve(rows[new], {name: plan.records[name][new] for name in COORDINATES})
        # Ahead of the records, in case this ingest is interrupted and the next is another.
        store.write_report([*store.file_remarks(), *remarks])
    before = {name: store.column(name) for name in COORDINATES} if changed.any() else {}
    pending = np.flatnonzero(new | changed)
    for block, samples, found in read_blocks(plan, pending.tolist(), "Ingesting"):
        records = np.array(block)
        if new[records].all():
            store.write(rows[records], samples, found, marks[records])
            continue
        revised = {
            name: plan.records[name][records]
            for name, column in before.items()
            if not pd.Index(column[rows[records]]).equals(pd.Index(plan.records[name][records]))
        }
        store.rewrite(rows[records], samples, found, marks[records], revised)
    return rows[pending], rows[kept_whole]


def _would_lose(store: Store, row: int, shift: float, plan: Plan, record: int) -> bool:
    """Whether the stored record has components, or seconds, that its files now lack.

    ``shift`` is by how many seconds its origin time has moved.
    """
    if not store.holds(row):
        return False
    pieces = plan.pieces[plan.bounds[record] : plan.bounds[record + 1]]
    channels, held = np.unique(pieces["channel"]).size, np.isfinite(store.array("waveforms")[row])
    still_wanted = (plan.time - shift >= plan.time[0]) & (plan.time - shift <= plan.time[-1])
    covered = ((pieces["end"] - pieces["start"]) / SECOND + _SLACK + 1 / plan.rate).sum()
    return bool(
        held.any(axis=1).sum() > channels or held[:, still_wanted].sum() > covered * plan.rate
    )


def _discredit(store: StoreWriter, causes: list[tuple[int, str]]) -> None:
    """Put a doubt on stored records whose files this run found unusable."""
    if causes:
        rows = np.unique([row for row, _ in causes])
        texts = store.column("doubts")
        bits = {row: as_bits(texts[row]) for row in rows.tolist()}
        for row, cause in causes:
            bits[row] |= as_bits(_DISCREDITING[cause])
        store.set_doubts(rows, as_texts(np.array(list(bits.values()))))
        store.outdate(rows)
