"""How many cores and how much memory this process may really use.

Containers such as Binder's report the host's resources, then kill a process that uses them.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral
from pathlib import Path

import psutil
from dask.system import cpu_count

_CGROUP = Path("/sys/fs/cgroup")
_MEMORY_LIMIT_FILES = ("memory.max", "memory/memory.limit_in_bytes")
_core_share: ContextVar[int | None] = ContextVar("core_share", default=None)


def usable_cores() -> int:
    """Cores allowed by the affinity mask, the container's quota and `cores_limited_to`."""
    cores = max(1, int(cpu_count()))
    return min(cores, _core_share.get() or cores)


@contextmanager
def cores_limited_to(count: int) -> Iterator[None]:
    """Give the calling thread a share of the cores, while other threads use the rest."""
    token = _core_share.set(max(1, count))
    try:
        yield
    finally:
        _core_share.reset(token)


def usable_memory(cgroup: Path = _CGROUP) -> int:
    """Bytes that this process can still allocate, within the container's limit.

    ``distributed.system.memory_limit`` reads the same files. Importing it takes 0.2 to 0.3 s and
    11 MB, which every process without a cluster would pay. It also takes ``memory.low``, the
    share that a container is promised, for a limit, and so would refuse runs that fit.
    """
    free = int(psutil.virtual_memory().available)
    for name in _MEMORY_LIMIT_FILES:
        try:
            limit = int((cgroup / name).read_text())
        except (OSError, ValueError):  # no such controller, or the limit is "max"
            continue
        free = min(free, limit - int(psutil.Process().memory_info().rss))
    return max(free, 0)


def check_room(needed: float, what: str, cure: str) -> None:
    """Refuse ``what`` if the bytes that it needs are not free."""
    if not needed <= (free := usable_memory()):
        raise MemoryError(
            f"{what} would need {needed / 1e9:,.1f} GB, and {free / 1e9:,.1f} GB is free. {cure}"
        )


def check_threads(threads: int | None) -> None:
    if threads is not None and not (isinstance(threads, Integral) and threads >= 1):
        raise ValueError(f"threads must be a whole number from 1, not {threads!r}.")
