"""Everything known about the channels of an archive, from any mixture of files and tables."""

import glob
import json
import math
import os
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import obspy
import pandas as pd

from seisnb.data.archive import cache
from seisnb.data.archive.channels.channel_tables import table_epochs
from seisnb.data.archive.channels.epochs import ALWAYS, Epoch
from seisnb.data.archive.channels.inventories import inventory_epochs, read_epochs
from seisnb.data.archive.channels.responses import Response
from seisnb.data.archive.extents import station_name, time_text
from seisnb.data.archive.files import packed
from seisnb.data.archive.files.formats import RESPONSE_KINDS, Kind, metadata_kind
from seisnb.data.tables import read_stations

NO_EPOCH, CONFLICT, CHANGES = -1, -2, -3


@dataclass
class Metadata:
    epochs: list[Epoch] = field(default_factory=list)
    table: pd.DataFrame | None = None  # positions that the user listed, which outrank the rest
    faults: list[tuple[str, str]] = field(default_factory=list)  # file, detail
    has_responses: bool = False

    def __post_init__(self) -> None:
        self._by_station: dict[str, list[int]] = defaultdict(list)
        for number, epoch in enumerate(self.epochs):
            self._by_station[epoch.channel.split(".")[1]].append(number)

    def _at_station(self, channel: str) -> list[int]:
        """A missing network code matches any, unless the exact one is there."""
        network, station = channel.split(".")[:2]
        named = {n: self.epochs[n].channel.split(".")[0] for n in self._by_station.get(station, [])}
        exact = [number for number, other in named.items() if other == network]
        return exact or [number for number, other in named.items() if not (other and network)]

    def candidates(self, channel: str) -> list[int]:
        tail = channel.upper().split(".")[2:]
        return [
            n
            for n in self._at_station(channel)
            if self.epochs[n].channel.upper().split(".")[2:] == tail
        ]

    def find(self, channel: str, start: np.ndarray, end: np.ndarray, rate: float) -> np.ndarray:
        """The epoch that holds for each span of samples, or NO_EPOCH, CONFLICT or CHANGES."""
        found = np.full(start.size, NO_EPOCH, np.int32)
        # Of epochs that agree, the fullest description wins.
        numbers = sorted(self.candidates(channel), key=lambda n: _vagueness(self.epochs[n]))
        for number in numbers:
            epoch = self.epochs[number]
            found[(found == NO_EPOCH) & (epoch.start <= start) & (start < epoch.end)] = number
        for number in numbers if len(numbers) > 1 else ():
            epoch = self.epochs[number]
            meets = (epoch.start < end) & (start < epoch.end) & (found >= 0) & (found != number)
            for other in np.unique(found[meets]).tolist():
                if not _agree(self.epochs[other], epoch, rate):
                    rows = meets & (found == other)
                    found[rows] = np.where(epoch.start > start[rows], CHANGES, CONFLICT)
        return found

    def find_oriented(self, channel: str, start: np.ndarray) -> np.ndarray:
        """An epoch that states angles for each time, or NO_EPOCH."""
        found = np.full(start.size, NO_EPOCH, np.int32)
        for needed in (any, all):  # one with both angles wins
            for number in self.candidates(channel):
                epoch = self.epochs[number]
                if needed(map(math.isfinite, (epoch.azimuth, epoch.dip))):
                    found[(epoch.start <= start) & (start < epoch.end)] = number
        return found

    def coverage(self, channel: str) -> str:
        """What the metadata do hold, for a channel that has no response at some time."""
        if epochs := [self.epochs[number] for number in self.candidates(channel)]:
            spans = [
                f"from {time_text(e.start)[:10] if e.start > -ALWAYS else 'the start'}"
                + (f" to {time_text(e.end)[:10]}" if e.end < ALWAYS else "")
                for e in sorted(epochs, key=lambda epoch: epoch.start)
            ]
            listed = ", ".join(spans if len(spans) < 4 else [spans[0], "...", spans[-1]])
            return f"{epochs[0].source} covers it {listed}. Add that epoch"
        others = {self.epochs[number].channel for number in self._at_station(channel)}
        if named := sorted(name for name in others if not name.endswith(".")):
            listed = ", ".join(named[:6])
            return f"of the archive's channels, the metadata have only {listed}. Add its response"
        return "the metadata do not list it. Add its response"

    def position(self, channel: str) -> tuple[np.ndarray, bool]:
        """A station's latest latitude, longitude and elevation; and whether a table gave them."""
        if self.table is not None:
            name, code = station_name(channel), channel.split(".")[1]
            names = [n for n in (name, code) if n in self.table.index]
            if not names and name == code:
                names = [n for n in self.table.index if n.endswith(f".{code}")]
                names = names if len(names) == 1 else []
            if names:
                row = self.table.loc[names[0]]
                return np.array([row["latitude"], row["longitude"], row["elevation"]], float), True
        placed = [self.epochs[number] for number in self._at_station(channel)]
        placed = [epoch for epoch in placed if np.isfinite(epoch.latitude)]
        latest = max(placed, key=lambda epoch: epoch.start, default=Epoch(""))
        return np.array([latest.latitude, latest.longitude, latest.elevation]), False


def _vagueness(epoch: Epoch) -> tuple[bool, bool, bool]:
    response = epoch.response
    return response is None, response is None or response.is_flat, bool(np.isnan(epoch.dip))


def _agree(first: Epoch, second: Epoch, rate: float) -> bool:
    turn = (first.azimuth - second.azimuth + 180) % 360 - 180
    if abs(first.dip - second.dip) > 0.5 or (abs(turn) > 0.5 and abs(first.dip) != 90):
        return False
    if first.response is None or second.response is None:
        return True
    if second.response.is_flat != first.response.is_flat:
        return True
    return first.response.agrees_with(second.response, rate)


def load_metadata(given: Sequence[Any], found: Sequence[Path], channels: Sequence[str]) -> Metadata:
    """Read what the user gave. Files ``found`` in the archive serve if that has no responses."""
    codes = {tuple(channel.upper().split(".")[1::2]) for channel in channels}
    codes |= {(station, "") for station, _ in codes}

    def wanted(channel: str) -> bool:
        return tuple(channel.upper().split(".")[1::2]) in codes

    epochs: list[Epoch] = []
    files, tables, inventories = [], [], 0
    for item in _expand(given):
        if isinstance(item, obspy.Inventory):
            epochs += inventory_epochs(item, "the inventory", wanted)
            inventories += 1
        elif isinstance(item, Path) and _kind(item) in RESPONSE_KINDS:
            files.append(item)
        else:
            tables.append(item)
    named = bool(files or inventories)
    files = files if named else list(found)
    stamps = [
        (str(path.absolute()), path.stat().st_size, path.stat().st_mtime_ns) for path in files
    ]
    saved = cache.cache_path("responses", [stamp[0] for stamp in stamps])
    key = ascii((stamps, sorted(codes)))
    read, faults = _restore(cache.load(saved), key) or ([], [])
    if files and not read and not faults:
        for path in files:
            try:
                read += read_epochs(path, _kind(path), wanted)
            except Exception as error:  # ObsPy lets through whatever its parsers raise
                faults.append((str(path), f"Its responses could not be read: {error}"))
        cache.save(saved, _flatten(read, faults, key))
    if named and not inventories and len(faults) == len(files):
        raise ValueError(f"{faults[0][0]}: {faults[0][1]}")
    listed = [epoch for item in tables for epoch in table_epochs(item) if wanted(epoch.channel)]
    table = _positions(tables, listed) if tables else None
    return Metadata(epochs + read + listed, table, faults, bool(files or inventories))


def _positions(tables: list[Any], listed: list[Epoch]) -> pd.DataFrame:
    """One position for each station, apart from those whose epochs give several."""
    with warnings.catch_warnings():
        if listed:
            warnings.filterwarnings("ignore", ".*moved between epochs")
        table = read_stations(tables)
    places: dict[str, set[tuple[float, float]]] = defaultdict(set)
    for epoch in listed:
        places[station_name(epoch.channel)].add((epoch.latitude, epoch.longitude))
    return table.drop([name for name, own in places.items() if len(own) > 1], errors="ignore")


def _kind(path: Path) -> Kind:
    return metadata_kind(packed.head(path))


def _expand(source: Any) -> Iterator[Any]:
    if isinstance(source, list | tuple):
        for item in source:
            yield from _expand(item)
    elif isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if path.is_dir():
            files = sorted(file for file in path.rglob("[!.]*") if file.is_file())
            yield from [file for file in files if _kind(file) in RESPONSE_KINDS] or [path]
        elif path.exists():
            yield path
        elif matches := sorted(glob.glob(str(path), recursive=True)):  # noqa: PTH207
            yield from _expand(matches)
        else:
            raise FileNotFoundError(f"There is no file of stations or responses {path.absolute()}.")
    elif source is not None:
        yield source


def _flatten(epochs: list[Epoch], faults: list[tuple[str, str]], key: str) -> dict[str, Any]:
    tables = [epoch.response for epoch in epochs if epoch.response]
    rows = [
        (e[:-1], e.response and (e.response.order, e.response.gain.size, e.response.volts))
        for e in epochs
    ]
    return {
        "text": np.frombuffer(json.dumps([key, rows, faults]).encode(), np.uint8),
        "frequency": np.concatenate([np.empty(0), *(table.frequency for table in tables)]),
        "gain": np.concatenate([np.empty(0, complex), *(table.gain for table in tables)]),
    }


def _restore(arrays: dict[str, np.ndarray] | None, key: str) -> tuple[list[Epoch], list] | None:
    if arrays is None:
        return None
    saved_key, rows, faults = json.loads(arrays["text"].tobytes())
    if saved_key != key:
        return None
    epochs, at = [], 0
    for fields, shape in rows:
        epochs.append(Epoch(*fields))
        if shape:
            part = slice(at, at := at + shape[1])
            response = Response(shape[0], arrays["frequency"][part], arrays["gain"][part], shape[2])
            epochs[-1] = epochs[-1]._replace(response=response)
    return epochs, faults
