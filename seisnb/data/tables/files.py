"""A user's file as bytes: found, unpacked if it is compressed, and within a limit."""

import gzip
import os
import zipfile
import zlib
from pathlib import Path

MAX_TABLE_BYTES = 100_000_000

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"


def existing_file(source: str | os.PathLike[str], what: str) -> Path:
    path = Path(source).expanduser()
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {path.absolute()} to read {what} from.")
    return path


def check_size(path: Path, size: int, limit: int = MAX_TABLE_BYTES) -> None:
    if size > limit:
        raise ValueError(
            f"{path.name} holds {size / 1e6:,.0f} MB, and the limit is {limit / 1e6:,.0f} MB. "
            "Split it, or load it yourself and pass the result."
        )


def zip_members(path: Path) -> list[str] | None:
    """The files in a zip, without those that macOS adds; None if it is not a sound zip."""
    with path.open("rb") as file:
        if file.read(4) != _ZIP:
            return None
    check_size(path, path.stat().st_size)
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError):
        return None
    return [name for name in names if not name.endswith("/") and "__MACOSX/" not in name]


def is_workbook(path: Path) -> bool:
    """Whether the file is an xlsx workbook, or the wreck of one."""
    with path.open("rb") as file:
        if file.read(4) != _ZIP:
            return False
    members = zip_members(path)
    return members is None or any(name.startswith("xl/") for name in members)


def first_bytes(path: Path, count: int, member: str | None = None) -> bytes:
    """Up to ``count`` bytes of a file, of a gzip's content, or of a file in a zip."""
    with path.open("rb") as file:
        start = file.read(4)
        file.seek(0)
        try:
            if start.startswith(_GZIP):
                return gzip.GzipFile(fileobj=file).read(count)
            if start == _ZIP and not is_workbook(path):
                with zipfile.ZipFile(file) as archive:
                    return _unzip(archive, member or _only_member(path), count)
        except (EOFError, RuntimeError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile) as error:
            raise ValueError(f"{path.name} could not be unpacked ({error}).") from None
        return file.read(min(count, path.stat().st_size))


def _unzip(archive: zipfile.ZipFile, member: str, count: int) -> bytes:
    check_packing(archive)
    with archive.open(member) as content:
        return content.read(count)


def check_packing(archive: zipfile.ZipFile) -> None:
    """Only deflate can be unpacked a part at a time, and so be stopped at a limit."""
    if any(item.compress_type > zipfile.ZIP_DEFLATED for item in archive.infolist()):
        raise zipfile.BadZipFile("it is not packed by deflate; unpack it yourself")


def _only_member(path: Path) -> str:
    members = zip_members(path) or []
    if "content.xml" in members:
        raise ValueError(f"{path.name} is an OpenDocument file. Save it as .xlsx or CSV.")
    if len(members) != 1:
        raise ValueError(f"{path.name} is a zip of {len(members)} files. Unpack it first.")
    return members[0]


def read_bytes(path: Path, limit: int = MAX_TABLE_BYTES, member: str | None = None) -> bytes:
    """The whole content. What is compressed may expand to the limit of a table, at most."""
    check_size(path, path.stat().st_size, limit)
    with path.open("rb") as file:
        if not file.read(4).startswith((_GZIP, _ZIP)):
            return path.read_bytes()
    limit = min(limit, MAX_TABLE_BYTES)
    content = first_bytes(path, limit + 1, member)
    if len(content) > limit:
        raise ValueError(
            f"{path.name} is too large once unpacked: the limit is {limit / 1e6:,.0f} MB. "
            "Unpack it, and split it if need be."
        )
    return content
