"""Compressed files and bundles, expanded within a limit."""

import bz2
import gzip
import lzma
import shutil
import tarfile
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import IO, Any

_OPENERS: dict[bytes, Any] = {b"\x1f\x8b\x08": gzip.open, b"BZh": bz2.open, b"\xfd7z": lzma.open}
_HEAD = 8192
_STEP = 1 << 22
_SAMPLE = 32_000_000  # bytes to expand before the whole is estimated from them
_MOST_MEMBERS = 100_000


class TooLargeError(ValueError):
    """A file is beyond a limit."""


def is_packed(head: bytes) -> bool:
    return head[:3] in _OPENERS or head[:4] == b"PK\3\4" or head[257:262] == b"ustar"


@contextmanager
def _opened(path: Path) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
    """The file's content, decompressed if it needs to be; and the file itself."""
    with path.open("rb") as raw:
        opener = _OPENERS.get(raw.read(3))
        raw.seek(0)
        with opener(raw) if opener else raw as stream:
            yield stream, raw


def head(path: Path) -> bytes:
    """The first bytes of the content."""
    with _opened(path) as (stream, _), suppress(OSError, EOFError, lzma.LZMAError):
        return stream.read(_HEAD)
    return b""


def _check(size: float, limit: int, has: str) -> None:
    if size > limit:
        raise TooLargeError(f"it {has} {round(size):,} bytes, and the limit is {limit:,}")


def _parts(path: Path, limit: int) -> Iterator[bytes]:
    size, done = path.stat().st_size, 0
    _check(size, limit, "has")
    with _opened(path) as (stream, raw):
        while part := stream.read(_STEP):
            if (done := done + len(part)) > min(_SAMPLE, limit):
                _check(done * size / raw.tell(), limit, "expands to about")
            yield part


def content(path: Path, limit: int) -> bytes:
    return b"".join(_parts(path, limit))


@contextmanager
def members(path: Path, limit: int) -> Iterator[list[Path]]:
    """Temporary copies of the files within, of at most ``limit`` bytes in all."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with path.open("rb") as file:
            start = file.read(4)
        if start == b"PK\3\4":
            with zipfile.ZipFile(path) as zipped:
                listed = [(i.filename, i.file_size, i) for i in zipped.infolist()]
                yield _extract(listed, zipped.open, folder, limit)
            return
        whole = path
        if start[:3] in _OPENERS:
            with (whole := folder / path.stem).open("wb") as copy:
                copy.writelines(_parts(path, limit))
        if head(whole)[257:262] != b"ustar":
            yield [whole]
            return
        with tarfile.open(whole, "r:") as bundle:
            files = [(i.name, i.size, i) for i in bundle if i.isfile()]
            yield _extract(files, bundle.extractfile, folder, limit)


def _extract(listed: list[tuple[str, int, Any]], opener: Any, to: Path, limit: int) -> list[Path]:
    listed = [member for member in listed if member[1]]
    _check(sum(size for _, size, _ in listed), limit, "expands to")
    if len(listed) > _MOST_MEMBERS:
        raise TooLargeError(f"it holds {len(listed):,} files, and the limit is {_MOST_MEMBERS:,}")
    paths = []
    for number, (name, _, member) in enumerate(listed):
        # Only the end of the name is kept, which may give a SAC file's component.
        paths.append(to / f"{number}-{PurePosixPath(name).name[-40:]}".replace("\\", "_"))
        with opener(member) as source, paths[-1].open("wb") as copy:
            shutil.copyfileobj(source, copy)
    return paths
