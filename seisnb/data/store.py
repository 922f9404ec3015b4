"""The Zarr store of corrected waveforms. docs/archives.md describes its layout."""

import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np
import zarr
from zarr.codecs import ZstdCodec

from seisnb.data.archive.report import Remark
from seisnb.data.waveforms import DIMS

FORMAT, VERSION = "seisnb waveforms", 1
_TEXT = ("event", "station", "sensor")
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
_ROWS_PER_CHUNK = 2048


def is_store(source: Any) -> bool:
    return isinstance(source, str | Path) and (Path(source).expanduser() / "zarr.json").is_file()


class Store:
    """Rows are only ever added or rewritten. A row counts once its fingerprint is written."""

    def __init__(self, path: Path, *, writable: bool = False) -> None:
        self.path = path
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

    @classmethod
    def for_writing(cls, path: Path) -> "Store":
        if not is_store(path):
            # Each file is written as *.partial first, and a killed run can leave that behind.
            if path.exists() and (
                not path.is_dir() or any(item.suffix != ".partial" for item in path.iterdir())
            ):
                raise FileExistsError(f"{path} exists and is not a store. Choose another name.")
            blank = {"format": FORMAT, "version": VERSION, "complete": False, "records": 0}
            zarr.create_group(path, attributes=blank)
        return cls(path, writable=True)

    def update(self, **attrs: Any) -> None:
        self.attrs |= attrs
        self.group.attrs.put(self.attrs)

    def array(self, name: str) -> Any:
        try:
            return self.group[name]
        except KeyError:
            raise FileNotFoundError(self._lost(name)) from None

    def _lost(self, name: str) -> str:
        return f"{self.path / name} was moved or deleted. Restore it, or ingest into a new store."

    def column(self, name: str) -> np.ndarray:
        count = self.attrs["records"]
        self._require(name, range(-(-count // _ROWS_PER_CHUNK)))
        values = self.array(name)[:count]
        if name in _TEXT:
            return np.array(values.tolist(), str)
        return values.view("datetime64[ns]") if name == "origin_time" else values

    def _require(self, name: str, chunks: Iterable[Any]) -> None:
        """Zarr would read a missing chunk as its fill value."""
        for chunk in chunks:
            if not (self.path / name / f"c.{chunk}").is_file():
                raise FileNotFoundError(self._lost(f"{name}/c.{chunk}"))

    def holds(self, row: int) -> bool:
        return (self.path / "waveforms" / "c" / str(row) / "0" / "0").is_file()

    def read(self, rows: np.ndarray, records: Sequence[int], parts: Sequence[int]) -> np.ndarray:
        """The components ``parts`` of ``records``, where ``rows`` gives each record's row."""
        wanted = rows[np.array(records, int)]
        for row in wanted:
            if not self.holds(row):
                raise FileNotFoundError(
                    f"{self.path / 'waveforms' / 'c' / str(row)} was moved or deleted. Open the "
                    "store where it is now, or run the ingest again to restore it."
                )
        return self.array("waveforms").oindex[wanted][:, list(parts)]

    def file_remarks(self) -> list[Remark]:
        return _parse(self.array("report")[:])

    def sample_remarks(self, rows: np.ndarray) -> list[Remark]:
        return _parse(self.column("remarks")[rows])

    def create_arrays(self, time: np.ndarray, components: Sequence[str], units: str) -> None:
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
        for name, dtype in (COORDINATES | {"fingerprint": "uint64", "remarks": str}).items():
            attrs = {"units": "nanoseconds since 1970-01-01"} if name == "origin_time" else {}
            self._create(name, "record", dtype, 0, **attrs)

    def _create(self, name: str, dim: str, dtype: Any, size: int, **attrs: str) -> Any:
        return self.group.create_array(
            name,
            shape=(size,),
            chunks=(size or _ROWS_PER_CHUNK,),
            dtype=dtype,
            dimension_names=[dim],
            attributes=dict(attrs),
            chunk_key_encoding={"name": "default", "separator": "."},
            overwrite=True,
        )

    def _write(self, name: str, rows: Any, values: Any) -> None:
        # Chunks of nothing but the fill value are written too, so that a missing one is an error.
        self.array(name).with_config({"write_empty_chunks": True}).oindex[rows] = values

    def reserve(self, rows: np.ndarray, records: Mapping[str, np.ndarray]) -> None:
        """Mark rows as unwritten, and give them their coordinates."""
        count = max(self.attrs["records"], int(rows.max()) + 1)
        for name in ("waveforms", "fingerprint", "remarks", *COORDINATES):
            array = self.array(name)
            array.resize((count, *array.shape[1:]))
        self._write("fingerprint", rows, 0)
        self._write("remarks", rows, np.full(rows.size, "", object))
        for name, dtype in COORDINATES.items():
            self._write(name, rows, records[name].astype(object if dtype is str else dtype))
        self.update(records=count)

    def write(
        self, rows: np.ndarray, samples: np.ndarray, remarks: list[list[Remark]], marks: np.ndarray
    ) -> None:
        self._write("waveforms", rows, samples)
        if any(remarks):
            self._write("remarks", rows, np.array([json.dumps(own) for own in remarks], object))
        self._write("fingerprint", rows, marks)

    def finish(self, remarks: Iterable[Remark]) -> None:
        self._write("report", [0], np.array([json.dumps(sorted(set(remarks)))], object))
        self.update(complete=True)


def _parse(texts: np.ndarray) -> list[Remark]:
    return [Remark(*fields) for text in texts.tolist() if text for fields in json.loads(text)]
