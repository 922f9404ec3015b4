"""miniSEED files of any length, a block at a time, so that an event costs only its own blocks."""

import os
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import BinaryIO

import numpy as np

from seisnb.data.archive.extents import Extent, Run, joined_extents
from seisnb.data.archive.files import miniseed

_BEGINNING = re.compile(rb"[\d \0]{6}[DRQM]|MS\x03")
_BLOCK = 1 << 18  # bytes
_EVER = (-(2**62), 2**62)


def begins(head: bytes) -> bool:
    return bool(_BEGINNING.match(head))


def _scan_block(content: bytes) -> tuple[list[Extent], int] | None:
    if found := miniseed.scan(content):
        return found
    from seisnb.data.archive.files import libmseed  # few archives need it, and it is slow to import

    return libmseed.scan(content)


def _blocks(file: BinaryIO, size: int) -> Iterator[tuple[int, int, list[Extent]]]:
    """Each block's first and last byte and its extents, for as long as there are whole records."""
    at = 0
    while at < size:
        file.seek(at)
        content = file.read(_BLOCK if size - at > 2 * _BLOCK else size - at)
        if not (found := _scan_block(content)):
            return
        yield at, (at := at + len(content) - found[1]), found[0]


def scan(file: BinaryIO, head: bytes, size: int) -> tuple[list[Extent], int] | None:
    """The extents, and the bytes after the last whole record; None if ObsPy had better read it."""
    if len(head) == size and (found := miniseed.scan(head)):
        return found
    blocks = list(_blocks(file, size))
    extents = joined_extents(extent for _, _, own in blocks for extent in own)
    if not extents:
        return None
    file.seek(done := blocks[-1][1])
    # ObsPy finds its way past damage in the middle of a version 2 file.
    cut_short = size - done < 64 or (size - done < 8192 and begins(file.read(8)))
    return (extents, size - done) if cut_short or head.startswith(b"MS\x03") else None


@lru_cache(maxsize=4096)
def _directory(path: str, size: int, _modified: int) -> np.ndarray:
    """A row for each block: its first byte, the byte after it, and its first and last time."""
    with open(path, "rb", buffering=0) as file:  # noqa: PTH123
        rows = [
            (first, stop, min(e.start for e in own), max(e.end for e in own))
            for first, stop, own in _blocks(file, size)
            if own
        ]
    return np.array(rows, np.int64).reshape(-1, 4)


def read(path: str, span: tuple[int, int] | None) -> tuple[list[Run], list[tuple[str, int]]]:
    """The runs that meet ``span``, and each corrupt record's channel and time."""
    span = span or _EVER
    with open(path, "rb", buffering=0) as file:  # noqa: PTH123
        status = os.fstat(file.fileno())
        if status.st_size <= 2 * _BLOCK:
            parts = [file.read()]
        else:
            rows, parts = _directory(path, status.st_size, status.st_mtime_ns), []
            for first, stop in rows[(rows[:, 2] <= span[1]) & (rows[:, 3] >= span[0]), :2].tolist():
                file.seek(first)
                parts.append(file.read(stop - first))
    found = [miniseed.read(part, span) or _read_unusual(part, span) for part in parts]
    return [run for part in found for run in part[0]], [at for part in found for at in part[1]]


def _read_unusual(content: bytes, span: tuple[int, int]) -> tuple[list[Run], list[tuple[str, int]]]:
    from seisnb.data.archive.files import libmseed

    return libmseed.read(content, span)
