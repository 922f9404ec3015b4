"""What seisnb asks of dask.distributed. Importing that is slow, so it waits until in use."""

import sys
from typing import Any


def current_client() -> Any:
    if "distributed" not in sys.modules:
        return None
    try:
        return sys.modules["distributed"].default_client()
    except ValueError:
        return None


def current_worker() -> Any:
    if "distributed" not in sys.modules:
        return None
    try:
        return sys.modules["distributed"].get_worker()
    except ValueError:
        return None


def cluster_memory() -> float | None:
    """The bytes that the workers may use together, or None if there is no cluster."""
    client = current_client()
    if client is None:
        return None
    limits = client.run(lambda dask_worker: dask_worker.memory_manager.memory_limit).values()
    return float(sum(limit or float("inf") for limit in limits)) or float("inf")
