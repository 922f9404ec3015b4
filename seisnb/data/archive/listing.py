"""The names, sizes and modification times of the files in a tree."""

import glob
import os
import stat
from collections.abc import Iterator, Sequence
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
    batches: list[list[np.ndarray]] = []
    rows: list[tuple[bytes, int, int]] = []
    seen: set[tuple[int, int]] = set()

    def flush() -> None:
        if rows:
            batches.append([np.array(column) for column in zip(*rows, strict=True)])
            rows.clear()
        if sum(len(batch[0]) for batch in batches) > MAX_FILES:
            raise ValueError(f"{root} holds over {MAX_FILES:,} files. Open it a part at a time.")

    for path in paths:
        name = os.fsencode(os.path.relpath(path, root))
        for row in _visit(os.fsencode(root), name, path.stat(), seen):
            rows.append(row)
            if len(rows) == _BATCH:
                flush()
    flush()
    if not batches:
        raise ValueError(f"{root} holds no files.")
    names, sizes, times = (np.concatenate(column) for column in zip(*batches, strict=True))
    batches.clear()
    if not np.all(names[1:] > names[:-1]):
        names, first = np.unique(names, return_index=True)
        sizes, times = sizes[first], times[first]
    return Listing(root, names, sizes, times)


def _visit(
    root: bytes, name: bytes, status: os.stat_result, seen: set[tuple[int, int]]
) -> Iterator[tuple[bytes, int, int]]:
    if not stat.S_ISDIR(status.st_mode):  # a pipe or a device has no size, and is never opened
        yield name, status.st_size if stat.S_ISREG(status.st_mode) else 0, status.st_mtime_ns
        return
    if (status.st_dev, status.st_ino) in seen:  # a link leads back here
        return
    seen.add((status.st_dev, status.st_ino))
    prefix = b"" if name == b"." else name + os.sep.encode()
    folder = root + os.sep.encode() + prefix
    try:
        entries = sorted(os.listdir(folder))  # noqa: PTH208
    except OSError:
        yield name, UNREADABLE, 0
        return
    if b"zarr.json" in entries:  # a store that was ingested into the archive's own folder
        return
    for entry in entries:
        try:
            status = os.stat(folder + entry)  # noqa: PTH116
        except OSError:
            yield prefix + entry, UNREADABLE, 0
            continue
        if stat.S_ISREG(status.st_mode):
            yield prefix + entry, status.st_size, status.st_mtime_ns
        elif not entry.startswith(b"."):
            yield from _visit(root, prefix + entry, status, seen)
