"""Change a store of waveforms so that a kill at any moment loses and mislabels nothing."""

import errno
import io
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np
import zarr
from zarr.codecs import ZstdCodec

from seisnb._core.storage.drafts import clear_drafts, write_whole, writing
from seisnb._core.storage.locks import holding, lock_beside
from seisnb._core.storage.zarr_groups import ZARR_FORMAT
from seisnb._core.waveforms import DIMS
from seisnb.data.archive.report import Remark
from seisnb.data.stores.store import (
    COORDINATES,
    CURRENT,
    FORMAT,
    ROWS_PER_CHUNK,
    VERSION,
    Store,
    is_store,
)

_JOURNAL = ".journal.npz"
_COLUMNS = COORDINATES | {"fingerprint": "uint64", "remarks": str}


@contextmanager
def alone(path: Path) -> Iterator[None]:
    """Keep other ingests out of ``path``, which need not exist yet."""
    beside = lock_beside(path)
    with ExitStack() as stack:
        try:
            try:
                beside.parent.mkdir(parents=True, exist_ok=True)
                stack.enter_context(holding(beside))
            except OSError as error:
                if not (error.errno in (errno.EACCES, errno.EROFS) and path.is_dir()):
                    raise
            _create(path)
            # The folder around a store may be read-only, or differ between containers.
            stack.enter_context(holding(path / ".lock"))
        except BlockingIOError:
            message = f"Another ingest is writing {path}. Wait for it to end."
            raise BlockingIOError(message) from None
        yield


def _create(path: Path) -> None:
    if is_store(path):
        Store(path)  # refuses what is not ours
        return
    # Each file is written as *.partial first, and a killed run can leave that behind.
    if path.exists() and (
        not path.is_dir() or any(item.suffix != ".partial" for item in path.iterdir())
    ):
        raise FileExistsError(f"{path} exists and is not a store. Choose another name.")
    blank = {"format": FORMAT, "version": VERSION, "complete": False, "records": 0}
    zarr.create_group(path.resolve(), attributes=blank, zarr_format=ZARR_FORMAT)


@contextmanager
def open_for_writing(path: Path) -> Iterator["StoreWriter"]:
    """The store, new if need be, with whatever a killed ingest left half done put right."""
    with writing(path), alone(path), writing(path):
        store = StoreWriter(path, writable=True)
        store.recover()
        yield store


class StoreWriter(Store):
    """New rows are written in place. A change to rows that count goes through a journal."""

    def update(self, **attrs: Any) -> None:
        self.attrs |= attrs
        self.group.attrs.put(self.attrs)

    def recover(self) -> None:
        clear_drafts(self.path)
        deep = [] if self.attrs["complete"] else ["waveforms/c/*/0/*.partial"]
        for pattern in ("*.partial", "*/*.partial", *deep):
            for leftover in self.path.glob(pattern):
                leftover.unlink()
        if (journal := self.path / _JOURNAL).exists():
            self.begin()
            with np.load(journal) as changes:
                self._apply(dict(changes))
            journal.unlink()

    def begin(self) -> None:
        """Close the store to new readers, and tell those who have it open."""
        self.update(complete=False, run=uuid4().hex)
        if self.attrs["version"] == 1 and self.attrs["records"]:
            recovered = self.column("doubts")
            self._create("doubts", "record", str, 0).resize(self.array("fingerprint").shape)
            self._write("doubts", np.arange(recovered.size), recovered)
            self.array("waveforms").attrs["coordinates"] = " ".join(COORDINATES)
            self.update(version=VERSION)

    def create_arrays(
        self, time: np.ndarray, components: Sequence[str], units: str, settings: dict[str, Any]
    ) -> None:
        self.update(complete=False, run=uuid4().hex, version=VERSION, records=0, settings=settings)
        shape = (len(components), time.size)
        self.group.create_array(
            "waveforms",
            shape=(0, *shape),
            chunks=(1, *shape),
            dtype="float32",
            fill_value=np.nan,
            compressors=ZstdCodec(level=1, checksum=True),
            dimension_names=DIMS,
            attributes={"units": units, "coordinates": " ".join(COORDINATES)},
            overwrite=True,
        )
        self._create("time", "time", "float64", time.size, units="s")[:] = time
        self._create("component", "component", str, shape[0])[:] = np.array(components, object)
        self._create("report", "report", str, 1)[:] = np.array([""], object)
        for name, dtype in _COLUMNS.items():
            attrs = {"units": "nanoseconds since 1970-01-01"} if name == "origin_time" else {}
            self._create(name, "record", dtype, 0, **attrs)

    def _create(self, name: str, dim: str, dtype: Any, size: int, **attrs: str) -> Any:
        return self.group.create_array(
            name,
            shape=(size,),
            chunks=(size or ROWS_PER_CHUNK,),
            dtype=dtype,
            dimension_names=[dim],
            attributes=dict(attrs),
            chunk_key_encoding={"name": "default", "separator": "."},
            overwrite=True,
        )

    def _write(self, name: str, rows: Any, values: Any) -> None:
        values = np.asarray(values)
        values = values.astype({"U": object, "M": "int64"}.get(values.dtype.kind, values.dtype))
        # Chunks of nothing but the fill value are written too, so that a missing one is an error.
        self.array(name).with_config({"write_empty_chunks": True}).oindex[rows] = values

    def _resize(self, count: int) -> None:
        for name in ("waveforms", *_COLUMNS):
            if (array := self.array(name)).shape[0] != count:
                array.resize((count, *array.shape[1:]))

    def reserve(self, rows: np.ndarray, records: Mapping[str, np.ndarray]) -> None:
        """Give their coordinates to rows that do not count yet."""
        count = max(self.attrs["records"], int(rows.max()) + 1)
        self._resize(count)
        self._write("fingerprint", rows, np.zeros(rows.size, np.uint64))
        self._write("remarks", rows, np.full(rows.size, ""))
        for name in COORDINATES:
            self._write(name, rows, records[name])
        self.update(records=count)

    def write(
        self, rows: np.ndarray, samples: np.ndarray, remarks: list[list[Remark]], marks: np.ndarray
    ) -> None:
        """Fill reserved rows."""
        self._write("waveforms", rows, samples)
        if any(remarks):
            self._write("remarks", rows, _as_text(remarks))
        self._write("fingerprint", rows, marks)

    def rewrite(
        self,
        rows: np.ndarray,
        samples: np.ndarray,
        remarks: list[list[Remark]],
        marks: np.ndarray,
        records: Mapping[str, np.ndarray],
    ) -> None:
        """Replace records, with those of their coordinates that have changed."""
        content = {"waveforms": samples, "remarks": _as_text(remarks), "fingerprint": marks}
        self._commit({"rows": rows, **content, **records})

    def rename_events(self, names: np.ndarray, report: Iterable[Remark]) -> None:
        """Give each row the name of its event, with a report that uses those names."""
        rows = np.flatnonzero(names != self.column("event"))
        self._commit({"rows": rows, "event": names[rows], "report": _as_report(report)})

    def outdate(self, rows: np.ndarray) -> None:
        """Note that these rows, which still count, are due to be rewritten."""
        self._write("fingerprint", rows, self.column("fingerprint")[rows] & ~CURRENT)

    def set_doubts(self, rows: np.ndarray, texts: np.ndarray) -> None:
        self._write("doubts", rows, texts)

    def _commit(self, changes: dict[str, Any]) -> None:
        np.savez(packed := io.BytesIO(), **changes)
        write_whole(self.path / _JOURNAL, packed.getvalue())
        self._apply(changes)
        (self.path / _JOURNAL).unlink()

    def _apply(self, changes: dict[str, np.ndarray]) -> None:
        rows, marks = changes.pop("rows"), changes.pop("fingerprint", None)
        if marks is not None:
            self._write("fingerprint", rows, np.zeros_like(marks))
        for name, values in changes.items():
            self._write(name, [0] if name == "report" else rows, values)
        if marks is not None:
            self._write("fingerprint", rows, marks)

    def write_report(self, remarks: Iterable[Remark]) -> None:
        self._write("report", [0], _as_report(remarks))

    def finish(self, remarks: Iterable[Remark]) -> None:
        """Drop the rows at the end that an interrupted ingest never filled, and open the store."""
        self.write_report(remarks)
        if not self.attrs["complete"]:
            count = int(np.flatnonzero(self.column("fingerprint")).max()) + 1
            if count < self.attrs["records"]:
                self.update(records=count)
            self._resize(count)
            self.update(complete=True)


def _as_text(remarks: list[list[Remark]]) -> np.ndarray:
    return np.array([json.dumps(own) if own else "" for own in remarks], str)


def _as_report(remarks: Iterable[Remark]) -> np.ndarray:
    return _as_text([sorted(set(remarks))])
