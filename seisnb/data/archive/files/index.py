"""Which channels and times each file holds. Only new and changed files are scanned."""

import os
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import obspy

from seisnb._core.machine.progress import progress_bar
from seisnb.data.archive import cache
from seisnb.data.archive.extents import HEADER, Header, Run, printable
from seisnb.data.archive.files import formats, traces
from seisnb.data.archive.files.formats import Kind, Scan
from seisnb.data.archive.files.listing import UNREADABLE, Listing, list_files

EXTENT = np.dtype(
    [
        ("file", "i4"),
        ("channel", "i4"),
        ("header", "i4"),  # 0 is the blank header
        ("start", "i8"),
        ("end", "i8"),
        ("rate", "f8"),
    ]
)
_UNSCANNED = -1
_BATCH = 2000
_CHECKPOINT = 30.0  # s between saves, so that a killed scan resumes


class FileChangedError(OSError):
    """A file is no longer what the index says."""


@dataclass
class Index:
    files: Listing
    kinds: np.ndarray
    extents: np.ndarray = field(default_factory=lambda: np.empty(0, EXTENT))
    headers: np.ndarray = field(default_factory=lambda: np.array([Header()], HEADER))
    channels: list[str] = field(default_factory=list)
    faults: dict[int, tuple[str, str]] = field(default_factory=dict)  # file: cause, detail
    runs: list[list[Run]] | None = None  # the samples themselves, when the "files" are traces

    def name(self, file: int) -> str:
        return printable(os.fsdecode(self.files.names[file]))

    def path(self, file: int) -> str:
        return f"{self.files.root}{os.sep}{os.fsdecode(self.files.names[file])}"

    def paths(self, *kinds: Kind) -> list[Path]:
        return [Path(self.path(int(file))) for file in np.flatnonzero(np.isin(self.kinds, kinds))]

    def check_unchanged(self, file: int) -> None:
        if self.runs is not None:
            return
        path = self.path(file)
        cure = "after the archive was opened. Open the archive again."
        try:
            status = Path(path).stat()
        except FileNotFoundError:
            raise FileNotFoundError(f"{path} was moved or deleted {cure}") from None
        if (status.st_size, status.st_mtime_ns) != (self.files.sizes[file], self.files.times[file]):
            raise FileChangedError(f"{path} was changed {cure}")

    def add(self, scans: Iterable[tuple[int, Scan]], into: tuple[list, list]) -> None:
        """Note each file's scan. Its extents and headers go to ``into``, until `join`."""
        numbers = {name: number for number, name in enumerate(self.channels)}
        first_header = len(self.headers) + sum(map(len, into[1]))
        extents, headers, scanned = [], [], list(scans)
        for file, scan in scanned:
            for channel, start, end, rate, header in scan.extents:
                if header:
                    headers.append(header)
                row = first_header + len(headers) - 1 if header else 0
                number = numbers.setdefault(channel, len(numbers))
                extents.append((file, number, row, start, end, rate))
            if scan.cause:
                self.faults[file] = (scan.cause, printable(scan.detail))
        self.channels = list(numbers)
        into[0].append(np.array(extents, EXTENT))
        into[1].append(np.array(headers, HEADER))
        self.kinds[[file for file, _ in scanned]] = [scan.kind for _, scan in scanned]

    def join(self, parts: tuple[list, list]) -> None:
        extents = np.concatenate([self.extents, *parts[0]])
        self.extents = extents[np.argsort(extents["file"], kind="stable")]
        self.headers = np.concatenate([self.headers, *parts[1]])
        for part in parts:
            part.clear()


def index_stream(stream: obspy.Stream) -> Index:
    """An index in which each trace stands for a file."""
    names = np.array([f"trace {number}".encode() for number in range(len(stream))])
    zeros = np.zeros(len(stream), np.int64)
    runs = [traces.stream_runs([trace.copy()]) for trace in stream]
    index = Index(Listing("The stream", names, zeros, zeros), zeros.astype(np.int8), runs=runs)
    empty = Scan(Kind.OTHER, [], "empty file", "The trace has no samples.")
    scans = [
        Scan(Kind.OBSPY, traces.stream_extents([trace])) if found else empty
        for trace, found in zip(stream, runs, strict=True)
    ]
    parts: tuple[list, list] = ([], [])
    index.add(enumerate(scans), parts)
    index.join(parts)
    return index


def index_files(paths: Sequence[Path], progress: bool) -> Index:
    files = list_files(paths)
    saved = cache.cache_path("indexes", [str(path) for path in paths])
    index = _carry_over(files, cache.load(saved))
    pending = np.flatnonzero(index.kinds == _UNSCANNED)
    parts: tuple[list, list] = ([], [])
    last_save = time.monotonic()
    with progress_bar(pending.size, "Indexing", "file", progress) as bar:
        for start in range(0, pending.size, _BATCH):
            scans = []
            for file in pending[start : start + _BATCH].tolist():
                scans.append((file, _scan(index, file)))
                bar.update()
            index.add(scans, parts)
            if start + _BATCH >= pending.size or time.monotonic() > last_save + _CHECKPOINT:
                index.join(parts)
                _save(index, saved)
                last_save = time.monotonic()
    return index


def _scan(index: Index, file: int) -> Scan:
    size = int(index.files.sizes[file])
    if size == UNREADABLE:
        return Scan(Kind.OTHER, [], "unreadable", "It is a broken link, or access is denied.")
    return formats.scan_file(index.path(file), size)


def _save(index: Index, path: Path) -> None:
    kinds = index.kinds.copy()
    # Being unreadable may pass, as when permissions are put right.
    kinds[[file for file, (cause, _) in index.faults.items() if cause == "unreadable"]] = _UNSCANNED
    arrays = {
        "names": index.files.names,
        "sizes": index.files.sizes,
        "times": index.files.times,
        "kinds": kinds,
        "extents": index.extents,
        "headers": index.headers,
        "channels": np.array(index.channels, str),
        "faulty": np.array(list(index.faults), np.int64),
        "faults": np.array(list(index.faults.values()), str),
    }
    cache.save(path, arrays)


def _carry_over(files: Listing, old: dict[str, np.ndarray] | None) -> Index:
    """An index of the files that have not changed since ``old`` was saved."""
    index = Index(files, np.full(files.names.size, _UNSCANNED, np.int8))
    if old is None:
        return index
    if np.array_equal(old["names"], files.names):
        now = np.arange(files.names.size)
    else:
        now = np.searchsorted(files.names, old["names"]).clip(max=files.names.size - 1)
        now[files.names[now] != old["names"]] = -1
    same = (now >= 0) & (files.sizes[now] == old["sizes"]) & (files.times[now] == old["times"])
    same &= old["kinds"] != _UNSCANNED
    index.kinds[now[same]] = old["kinds"][same]
    index.extents = old["extents"] if same.all() else old["extents"][same[old["extents"]["file"]]]
    index.extents["file"] = now[index.extents["file"]]
    index.headers, index.channels = old["headers"], old["channels"].tolist()
    faults = zip(old["faulty"].tolist(), old["faults"].tolist(), strict=True)
    index.faults = {int(now[file]): tuple(fault) for file, fault in faults if same[file]}
    return index
