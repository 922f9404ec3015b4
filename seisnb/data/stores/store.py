"""The Zarr store of corrected waveforms. docs/stores.md describes its layout."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np
import zarr

from seisnb._core import doubts
from seisnb.data.archive.extents import printable, station_name
from seisnb.data.archive.report import KEPT, Remark

FORMAT, VERSION = "seisnb waveforms", 2
_TEXT = ("event", "station", "sensor", "doubts")
_NUMBERS = (
    "magnitude",
    "event_latitude",
    "event_longitude",
    "event_depth",
    "station_latitude",
    "station_longitude",
    "station_elevation",
    "distance",
    "azimuth",
    "back_azimuth",
    "sampling_rate",
)
COORDINATES: dict[str, Any] = (
    dict.fromkeys(_TEXT, str) | {"origin_time": "int64"} | dict.fromkeys(_NUMBERS, "float64")
)
ROWS_PER_CHUNK = 2048
CURRENT = np.uint64(1)  # the bit of a fingerprint that is cleared once its row is out of date

_DOUBTS_OF_VERSION_1 = {
    "no origin time": doubts.NO_ORIGIN,
    "no start time": doubts.NO_START,
    "sensitivity only": doubts.SENSITIVITY_ONLY,
    "sensitivity disagrees": doubts.UNSURE_GAIN,
}


def is_store(source: Any) -> bool:
    return isinstance(source, str | Path) and (Path(source).expanduser() / "zarr.json").is_file()


class Store:
    """A row counts while its fingerprint is not 0, which it is whenever the row is being written.

    Every ingest changes the root's attributes before anything else, so that readers can tell.
    """

    def __init__(self, path: Path, *, writable: bool = False) -> None:
        self.path = path
        self._root = self._read_root()
        try:
            self.group = zarr.open_group(path, mode="r+" if writable else "r")
        except ValueError as error:
            raise ValueError(f"{path} is not a store that seisnb ingest wrote: {error}") from error
        self.attrs = cast(dict[str, Any], self.group.attrs.asdict())
        if self.attrs.get("format") != FORMAT:
            raise ValueError(f"{path} is a Zarr store, but not one that seisnb ingest wrote.")
        if self.attrs["version"] > VERSION:
            raise ValueError(
                f"{path} has format version {self.attrs['version']}, and this seisnb reads up to "
                f"{VERSION}. Upgrade seisnb."
            )
        self._opened: tuple[np.ndarray, tuple[int, ...]] | None = None

    def _read_root(self) -> bytes:
        try:
            return (self.path / "zarr.json").read_bytes()
        except FileNotFoundError:
            raise FileNotFoundError(
                f"{self.path} was moved or deleted. Open the store where it is now."
            ) from None

    def untouched(self) -> bool:
        """Whether no ingest has written here since the store was opened."""
        return self._read_root() == self._root

    def array(self, name: str) -> Any:
        try:
            return self.group[name]
        except KeyError:
            raise FileNotFoundError(self._lost(name)) from None

    def _lost(self, name: str) -> str:
        return f"{self.path / name} was moved or deleted. Restore it, or ingest into a new store."

    def column(self, name: str) -> np.ndarray:
        if name == "doubts" and self.attrs["version"] == 1:
            return self._doubts_from_report()
        count = self.attrs["records"]
        self._require(name, range(-(-count // ROWS_PER_CHUNK)))
        values = self.array(name)[:count]
        if name in _TEXT:
            return np.array(values.tolist(), str)
        return values.view("datetime64[ns]") if name == "origin_time" else values

    def record_keys(self) -> list[tuple[str, str]]:
        """Each row's event and station."""
        return list(zip(*(self.column(n).tolist() for n in ("event", "station")), strict=True))

    def _doubts_from_report(self) -> np.ndarray:
        bits: dict[tuple[str, str], int] = defaultdict(int)
        for remark in self.file_remarks():
            if remark.action == KEPT and remark.cause in _DOUBTS_OF_VERSION_1:
                bits[record_of(remark)] |= doubts.as_bits(_DOUBTS_OF_VERSION_1[remark.cause])
        return doubts.as_texts(np.array([bits[key] for key in self.record_keys()], int))

    def _require(self, name: str, chunks: Iterable[Any]) -> None:
        """Zarr would read a missing chunk as its fill value."""
        for chunk in chunks:
            if not (self.path / name / f"c.{chunk}").is_file():
                raise FileNotFoundError(self._lost(f"{name}/c.{chunk}"))

    def holds(self, row: int) -> bool:
        return (self.path / "waveforms" / "c" / str(row) / "0" / "0").is_file()

    def remember(self) -> np.ndarray:
        """The fingerprints. From now on, reading a row that no longer has its own is an error."""
        self._opened = self.column("fingerprint"), self.array("waveforms").shape[1:]
        return self._opened[0]

    def _check_unchanged(self, rows: np.ndarray) -> None:
        """Call it after reading: a writer clears a fingerprint before it touches the row."""
        if self._opened is None or self.untouched():
            return
        (marks, shape), now = self._opened, Store(self.path)
        if not (
            now.attrs.get("settings") == self.attrs["settings"]
            and now.attrs["records"] > rows.max(initial=0)
            and now.array("waveforms").shape[1:] == shape
            and np.array_equal(now.column("fingerprint")[rows] | CURRENT, marks[rows] | CURRENT)
        ):
            raise OSError(
                f"An ingest rewrote these records of {self.path} after it was opened. Open the "
                "store again."
            )

    def read(self, rows: np.ndarray, records: Sequence[int], parts: Sequence[int]) -> np.ndarray:
        """The components ``parts`` of ``records``, where ``rows`` gives each record's row."""
        wanted = rows[np.array(records, int)]
        for row in wanted:
            if not self.holds(row):
                raise FileNotFoundError(
                    f"{self.path / 'waveforms' / 'c' / str(row)} was moved or deleted. Open the "
                    "store where it is now, or run the ingest again to restore it."
                )
        samples = self.array("waveforms").oindex[wanted]
        self._check_unchanged(wanted)
        return samples[:, list(parts)]

    def file_remarks(self) -> list[Remark]:
        return _parse(self.array("report")[:].tolist()[0])

    def sample_remarks(self, rows: np.ndarray) -> list[Remark]:
        texts, events = (self.column(name)[rows].tolist() for name in ("remarks", "event"))
        self._check_unchanged(rows)
        return [
            remark._replace(event=remark.event and event)  # which may have been renamed since
            for text, event in zip(texts, events, strict=True)
            for remark in _parse(text)
        ]


def record_of(remark: Remark) -> tuple[str, str]:
    """The event and the station that a remark is about."""
    return remark.event, station_name(remark.channel)


def _parse(text: str) -> list[Remark]:
    """Version 1 kept the bytes of a name that is not UTF-8 as surrogates."""
    return [Remark(printable(file), *rest) for file, *rest in json.loads(text or "[]")]
