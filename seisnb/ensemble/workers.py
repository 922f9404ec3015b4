"""Run members here, on threads or on a cluster, and store each as it ends."""

import ctypes
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import xarray as xr

from seisnb._core.machine.limits import cores_limited_to, usable_cores
from seisnb.ensemble.members import Member
from seisnb.ensemble.store import write_member

_POLL = 0.5  # s between refreshes of the progress bar


@dataclass(frozen=True)
class Job:
    """One member's work. It is an object so that Dask leaves lazy arguments to the function."""

    function: Callable[..., Any]
    member: Member
    cores: int

    def __call__(self) -> tuple[Any, dict[str, Any]]:
        start = time.perf_counter()
        with cores_limited_to(self.cores):
            result = _labelled(self.function(**self.member.arguments), self.member).compute()
        return result, {"seconds": round(time.perf_counter() - start, 3), "cores": self.cores}


def _labelled(result: Any, member: Member) -> xr.Dataset | xr.DataArray:
    if isinstance(result, Mapping) and not isinstance(result, xr.Dataset):
        result = xr.Dataset(dict(result))
    elif isinstance(result, int | float | complex | np.generic | np.ndarray):
        result = xr.DataArray(result)
    elif not isinstance(result, xr.Dataset | xr.DataArray):
        raise TypeError(
            f"The function returned {type(result).__name__}. It must return a DataArray, a "
            "Dataset, a number or an array, or a dictionary of numbers and DataArrays."
        )
    taken = {*result.dims, *(name for name, coord in result.coords.items() if coord.ndim)}
    taken |= set(result.data_vars) if isinstance(result, xr.Dataset) else set()
    for name in taken & set(member.labels):
        raise ValueError(f"The function's result has its own {name!r}. Rename that parameter.")
    return result


@contextmanager
def _naming(member: Member) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        error.add_note(f"In the member with {member}. Finished members are stored.")
        raise


def run_alone(function: Callable[..., Any], member: Member, store: Path) -> None:
    """Run a member in this thread, and record how far the process's memory rose."""
    process, done = psutil.Process(), threading.Event()
    before = peak = process.memory_info().rss

    def watch() -> None:
        nonlocal peak
        while not done.wait(0.02):
            peak = max(peak, process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    with _naming(member):
        try:
            result, cost = Job(function, member, usable_cores())()
        finally:
            done.set()
        write_member(store, member, result, cost | {"bytes": max(peak - before, result.nbytes)})


def run_together(
    function: Callable[..., Any],
    members: list[Member],
    store: Path,
    workers: int,
    client: Any,
    bar: Any,
) -> None:
    """After a member fails, those that are running finish, and no more start."""
    share = max(usable_cores() // workers, 1)
    busy, lock = set[int](), threading.Lock()
    remote: dict[str, Any] = {}

    def run(member: Member) -> None:
        with lock:
            busy.add(threading.get_ident())
        try:
            with _naming(member):
                if client is None:
                    outcome = Job(function, member, share)()
                else:  # the result comes back, so the workers need no shared disk
                    remote[member.key] = client.submit(Job(function, member, 1), pure=False)
                    outcome = remote[member.key].result()
                    del remote[member.key]
                write_member(store, member, *outcome)
        finally:
            with lock:
                busy.discard(threading.get_ident())

    waiting, failure = deque(members), None
    running: set[Future[None]] = set()
    pool = ThreadPoolExecutor(workers, "seisnb-ensemble")
    try:
        while running or (waiting and not failure):
            while waiting and not failure and len(running) < workers:
                running.add(pool.submit(run, waiting.popleft()))
            ended, running = wait(running, _POLL, FIRST_COMPLETED)
            bar.update(len(ended))
            for future in ended:
                failure = failure or future.exception()
    except BaseException:
        if client is not None:
            client.cancel(list(remote.values()))
        with lock:  # Python hands an interrupt to the main thread only
            for thread in busy:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(thread), ctypes.py_object(KeyboardInterrupt)
                )
        raise
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    if failure:
        raise failure
