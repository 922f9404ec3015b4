"""Locks on files, which the system releases if their holder is killed."""

import errno
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import locket

SUFFIX = ".lock"
_UNSUPPORTED = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


def lock_beside(path: Path) -> Path:
    """The file that stands for ``path``, however that is spelled or linked to."""
    path = path.resolve()
    return path.with_name(f".{path.name}{SUFFIX}")


@contextmanager
def holding(file: Path, *, wait: bool = False) -> Iterator[bool]:
    """Lock ``file``, which exists only meanwhile. Raises BlockingIOError if another holds it.

    Gives False on a file system without locks, where nobody is kept out.
    """
    with ExitStack() as stack:
        while (locked := _acquire(file, wait, stack)) is None:
            stack.close()
        try:
            yield locked
        finally:
            if os.name == "nt":  # which deletes no file that anyone has open
                stack.close()
            with suppress(OSError):
                file.unlink()


def _acquire(file: Path, wait: bool, stack: ExitStack) -> bool | None:
    """None if the last holder deleted the file meanwhile, so that the lock is on nothing."""
    opened = stack.enter_context(file.open("ab"))
    try:
        stack.enter_context(locket.lock_file(file, timeout=None if wait else 0))
    except locket.LockError:
        raise BlockingIOError(f"Another run holds {file}.") from None
    except OSError as error:
        if error.errno in _UNSUPPORTED:
            return False
        raise
    with suppress(FileNotFoundError):
        if os.path.samestat(os.fstat(opened.fileno()), file.stat()):
            return True
    return None
