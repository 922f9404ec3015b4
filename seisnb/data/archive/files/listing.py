"""The names, sizes and modification times of the files in a tree."""

import glob
import os
import stat
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

MAX_FILES = 5_000_000
_BATCH = 8192
UNREADABLE = -1  # in place of a size


class Listing(NamedTuple):
    root: str
    names: np.ndarray  # bytes, relative to the root, sorted
    sizes: np.ndarray
    times: np.ndarray


def expand(source: Any) -> list[Path]:
    """The files and folders that a path, a pattern or a list of them names."""
    if isinstance(source, list | tuple):
        if not source:
            raise ValueError("The list of waveform files is empty.")
        return [path for item in source for path in expand(item)]
    if not isinstance(source, str | os.PathLike):
        raise TypeError(
            "Waveforms come from a folder, a file, a pattern, a list of those, or an ObsPy "
            f"Stream; got {type(source).__name__}."
        )
    path = Path(source).expanduser()
    matches = [str(path)] if path.exists() else glob.glob(str(path), recursive=True)  # noqa: PTH207
    if not matches:
        raise FileNotFoundError(f"There is no file or folder {path.absolute()}.")
    return [Path(os.path.abspath(match)) for match in sorted(matches)]  # noqa: PTH100


def list_files(paths: Sequence[Path]) -> Listing:
    root = os.path.commonpath([path if path.is_dir() else path.parent for path in paths])
    walk = _Walk(root)
    for path in paths:
        walk.visit(os.fsencode(os.path.relpath(path, root)), path.stat())
    walk.pack()
    if not walk.batches:
        raise ValueError(f"{root} holds no files.")
    names, sizes, times = (np.concatenate(column) for column in zip(*walk.batches, strict=True))
    del walk
    if not np.all(names[1:] > names[:-1]):
        names, first = np.unique(names, return_index=True)
        sizes, times = sizes[first], times[first]
    return Listing(root, names, sizes, times)


class _Walk:
    """Gathers files in lists, and packs them into arrays before the lists grow large."""

    def __init__(self, root: str) -> None:
        self.root = root
        self.batches: list[list[np.ndarray]] = []
        self._columns: tuple[list[bytes], list[int], list[int]] = ([], [], [])
        self._seen: dict[tuple[int, int], bytes] = {}
        self._resolved: set[bytes] = set()

    def pack(self) -> None:
        if self._columns[0]:
            self.batches.append([np.array(column) for column in self._columns])
        for column in self._columns:
            column.clear()
        if sum(len(batch[0]) for batch in self.batches) > MAX_FILES:
            raise ValueError(f"{self.root} holds over {MAX_FILES:,} files. Open a part at a time.")

    def _add(self, name: bytes, size: int, time: int) -> None:
        names, sizes, times = self._columns
        names.append(name)
        sizes.append(size)
        times.append(time)
        if len(names) == _BATCH:
            self.pack()

    def visit(self, name: bytes, status: os.stat_result) -> None:
        if not stat.S_ISDIR(status.st_mode):  # a pipe or a device has no size, and is never opened
            self._add(name, status.st_size * stat.S_ISREG(status.st_mode), status.st_mtime_ns)
        elif self._is_new(name, status):
            self._enter(name)

    def _is_new(self, folder: bytes, status: os.stat_result) -> bool:
        """A link may lead back to a folder. On some network drives all have one inode number."""
        key = (status.st_dev, status.st_ino)
        if key not in self._seen:
            self._seen[key] = folder
            return True
        root = os.fsencode(self.root + os.sep)
        first, this = (os.path.realpath(root + name) for name in (self._seen[key], folder))
        self._resolved.add(first)
        new = this not in self._resolved
        self._resolved.add(this)
        return new

    def _enter(self, name: bytes) -> None:
        prefix = b"" if name == b"." else name + os.sep.encode()
        folder = os.fsencode(self.root + os.sep) + prefix
        try:
            entries = sorted(os.listdir(folder))  # noqa: PTH208
            # Looking names up from an open folder spares the system the whole path each time.
            handle = os.open(folder, os.O_RDONLY) if os.stat in os.supports_dir_fd else None
        except OSError:
            self._add(name, UNREADABLE, 0)
            return
        base = folder if handle is None else b""
        try:
            # A store may have been ingested into the archive's own folder.
            for entry in () if b"zarr.json" in entries else entries:
                try:
                    status = os.stat(base + entry, dir_fd=handle)
                except OSError:
                    self._add(prefix + entry, UNREADABLE, 0)
                    continue
                if stat.S_ISREG(status.st_mode):
                    self._add(prefix + entry, status.st_size, status.st_mtime_ns)
                elif not entry.startswith(b"."):
                    self.visit(prefix + entry, status)
        finally:
            if handle is not None:
                os.close(handle)
