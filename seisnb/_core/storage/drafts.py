"""Write a file or a folder under a hidden name, so that it appears whole or not at all."""

import asyncio
import errno
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from seisnb._core.storage.locks import SUFFIX, holding

_DRAFT = re.compile(r"\.(?:(?P<name>.+)\.)?[0-9a-f]{8,32}\.partial(?P<lock>\.lock)?")
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_SETTLING = "seisnb-settling"


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """If writing fails or is interrupted, let nothing more be written; a full disk names it."""
    try:
        yield
    except BaseException as error:
        from zarr.core.sync import sync

        sync(_settle())
        if isinstance(error, OSError) and error.errno in _NO_ROOM:
            cause = os.strerror(error.errno)
            message = f"{path} could not be written: {cause}. Make room, and run again."
            raise OSError(error.errno, message) from error
        raise


async def _settle() -> None:
    """Zarr writes on a thread of its own, which goes on after its caller has given up."""
    if this := asyncio.current_task():
        this.set_name(_SETTLING)
    if others := [task for task in asyncio.all_tasks() if task.get_name() != _SETTLING]:
        await asyncio.wait(others)


@contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """A free name beside ``path``. What the caller has not renamed by the end is deleted."""
    draft = path.with_name(f".{path.name}.{uuid4().hex[:8]}.partial")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with holding(draft.with_name(draft.name + SUFFIX)):  # tells that the draft is alive
            try:
                with writing(path):
                    yield draft
            finally:
                _remove(draft)


def write_whole(path: Path, content: bytes) -> Path:
    try:
        with drafting(path) as draft:
            draft.write_bytes(content)
            flush(draft)
            return draft.replace(path)
    except OSError as error:
        if error.filename:  # it is the draft's, which means nothing to the user
            raise OSError(error.errno, error.strerror, str(path)) from None
        raise


def flush(path: Path) -> None:
    """Put a file, or all of a folder's files, on the disk itself."""
    for file in [path] if path.is_file() else filter(Path.is_file, path.rglob("*")):
        with file.open("r+b") as opened:
            os.fsync(opened.fileno())


def clear_drafts(folder: Path, name: str | None = None) -> None:
    """Delete the drafts that killed runs left in a folder, and never those of a live run.

    In a folder that is not ours, give a ``name``: other drafts then count only with their lock.
    """
    found = [_DRAFT.fullmatch(entry.name) for entry in folder.glob(".*.partial*")]
    ours = [m for m in found if m and (name is None or m["name"] == name or m["lock"])]
    for draft in {match[0].removesuffix(SUFFIX) for match in ours}:
        with suppress(OSError), holding(folder / (draft + SUFFIX)) as locked:
            if locked:
                _remove(folder / draft)


def _remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()
