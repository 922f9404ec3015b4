"""How many cores and how much memory this process may really use.

Containers such as Binder's report the host's resources, then kill a process that uses them.
"""

from pathlib import Path

import psutil
from dask.system import cpu_count

_CGROUP = Path("/sys/fs/cgroup")
_MEMORY_LIMIT_FILES = ("memory.max", "memory/memory.limit_in_bytes")


def usable_cores() -> int:
    """Cores allowed by the affinity mask and the container's quota."""
    return max(1, int(cpu_count()))


def usable_memory(cgroup: Path = _CGROUP) -> int:
    """Bytes that this process can still allocate, within the container's limit."""
    free = int(psutil.virtual_memory().available)
    for name in _MEMORY_LIMIT_FILES:
        try:
            limit = int((cgroup / name).read_text())
        except (OSError, ValueError):  # no such controller, or the limit is "max"
            continue
        free = min(free, limit - int(psutil.Process().memory_info().rss))
    return max(free, 0)
