"""Correct an archive once, into a store that opens at once."""

import hashlib
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import locket
import numpy as np

from seisnb.data.archive import cache
from seisnb.data.archive.extents import NO_TIME
from seisnb.data.archive.options import UNITS, ArchiveOptions, Options
from seisnb.data.archive.plan import Plan
from seisnb.data.archive.report import SET_ASIDE, ArchiveWarning, Remark, doubts
from seisnb.data.opening import Archive, plan_archive, read_blocks
from seisnb.data.store import COORDINATES, Store, is_store

# These leave nothing in the store, so they are forgotten once the file has gone.
_FILE_FAULTS = ("empty file", "not waveforms", "too large", "unreadable")


def ingest(source: Any, store: str | Path, **options: Unpack[ArchiveOptions]) -> Archive:
    """Write an archive's corrected waveforms to the Zarr store ``store``, and open that.

    ``source`` and the options are those of `open_waveforms`. Running it again resumes an
    interrupted run, and otherwise adds only records that are new or whose files or metadata have
    changed. Records stay in the store when their files leave the archive.
    """
    asked, path = Options.checked(options), Path(store).expanduser().absolute()
    if is_store(source):
        raise ValueError(f"{source} is a store already. Open it with open_waveforms.")
    plan, remarks, _ = plan_archive(source, asked)
    with _alone(path):
        target = Store.for_writing(path)
        if target.attrs["records"]:
            plan, cut = _fit_to_store(plan, asked, target)
            remarks.single += cut
        else:
            target.update(complete=False, settings=_settings(plan))
            target.create_arrays(plan.time, plan.components, UNITS[str(plan.options.output)])
        marks = _fingerprints(plan)
        rows, pending = _assign_rows(plan, marks, target)
        if pending.size:
            target.update(complete=False)
            target.reserve(rows[pending], {n: plan.records[n][pending] for n in COORDINATES})
        for block, samples, found in read_blocks(plan, pending.tolist(), "Ingesting"):
            target.write(rows[list(block)], samples, found, marks[list(block)])
        current = list(remarks)
        target.finish([*current, *_still_true(target.file_remarks(), plan, asked)])
        current += target.sample_remarks(rows[pending])
    if text := doubts(
        Counter((r.action, r.cause) for r in current),
        plan.options.output == "counts" != asked.output,
    ):
        warnings.warn(text, ArchiveWarning, stacklevel=2)
    return Archive(path)


@contextmanager
def _alone(path: Path) -> Iterator[None]:
    """A lock that the system releases if its holder is killed."""
    try:
        name = cache.cache_path("locks", str(path.resolve())).with_suffix(".lock")
        name.parent.mkdir(parents=True, exist_ok=True)
        name.touch()
    except OSError:  # a read-only home
        name = path.with_name(f".{path.name}.lock")
        name.parent.mkdir(parents=True, exist_ok=True)
    lock = locket.lock_file(name, timeout=0)
    try:
        lock.acquire()
    except locket.LockError:
        raise BlockingIOError(f"Another ingest is writing {path}. Wait for it to end.") from None
    try:
        yield
    finally:
        lock.release()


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


def _fingerprints(plan: Plan) -> np.ndarray:
    """For each record, a hash of all that its samples and coordinates come from. Never 0."""
    index, pieces = plan.index, plan.pieces
    files = index.extents["file"][pieces["extent"]]
    responses = [*(response.fingerprint for response in plan.responses), ""]
    marks = np.empty(plan.bounds.size - 1, np.uint64)
    for record in range(marks.size):
        own = slice(plan.bounds[record], plan.bounds[record + 1])
        parts = [
            repr((_identity(plan, file), index.channels[channel], responses[response], *angles))
            for file, (channel, response, *angles) in zip(
                files[own].tolist(),
                pieces[own][["channel", "response", "azimuth", "dip"]].tolist(),
                strict=True,
            )
        ]
        coordinates = [plan.records[name][record].item() for name in COORDINATES]
        digest = hashlib.sha256(ascii((sorted(parts), coordinates)).encode()).digest()
        marks[record] = int.from_bytes(digest[:8]) | 1
    return marks


def _identity(plan: Plan, file: int) -> tuple:
    """Without its name, so that moving a file does not make it new."""
    if plan.index.runs is None:
        return int(plan.index.files.sizes[file]), int(plan.index.files.times[file])
    runs = plan.index.runs[file]
    return tuple((run.start, hashlib.sha256(run.samples.tobytes()).hexdigest()) for run in runs)


def _assign_rows(plan: Plan, marks: np.ndarray, store: Store) -> tuple[np.ndarray, np.ndarray]:
    """Each record's row in the store, and the records that have to be written."""
    stored = zip(store.column("event").tolist(), store.column("station").tolist(), strict=True)
    known = {key: row for row, key in enumerate(stored)}
    keys = zip(plan.records["event"].tolist(), plan.records["station"].tolist(), strict=True)
    rows = np.array([known.setdefault(key, len(known)) for key in keys])
    written = np.zeros(len(known), np.uint64)
    written[: store.attrs["records"]] = store.column("fingerprint")
    current = written[rows] == marks
    current[current] = [store.holds(row) for row in rows[current].tolist()]
    return rows, np.flatnonzero(~current)


def _still_true(earlier: list[Remark], plan: Plan, asked: Options) -> list[Remark]:
    """The earlier remarks on whatever this run has not looked at."""
    events, names = set(plan.records["event"].tolist()), plan.index.files.names
    stations = set(plan.records["station"].tolist())
    selected = asked.event or asked.station or asked.channel

    def seen(remark: Remark) -> bool:
        name = Path(remark.file)
        at = min(int(np.searchsorted(names, bytes(name))), names.size - 1)
        if names[at] != bytes(name):
            return not remark.file or name.is_absolute() or remark.cause in _FILE_FAULTS
        station = remark.channel.rsplit(".", 2)[0].removeprefix(".")
        return not selected or not remark.event or (remark.event in events and station in stations)

    return [remark for remark in earlier if not seen(remark)]
