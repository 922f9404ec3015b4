"""Sweeps of a function over parameters and seeds, which store each member and resume."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from math import ceil
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from seisnb._core.machine.cluster import current_client
from seisnb._core.machine.limits import usable_cores, usable_memory
from seisnb._core.machine.progress import progress_bar
from seisnb.ensemble.members import Member, Sweep, hash_of, make_sweep
from seisnb.ensemble.store import assemble, member_path, prepare, read_record
from seisnb.ensemble.workers import run_alone, run_together

_MEMORY_SHARE = 0.8  # of what is free


@dataclass(frozen=True)
class EnsembleEstimate:
    """``seconds`` is for the ``remaining`` members, and ``bytes`` for ``workers`` at once."""

    members: int
    remaining: int
    workers: int
    seconds: float
    bytes: float

    def __str__(self) -> str:
        time = f"{self.seconds / 60:.0f} min" if self.seconds >= 120 else f"{self.seconds:.0f} s"
        size = f"about {time} and {self.bytes / 1e9:.2g} GB"
        known = f": {size}" if np.isfinite(self.seconds + self.bytes) else ""
        return f"{self.remaining} of {self.members} members, {self.workers} at a time{known}"


def run_ensemble(
    function: Callable[..., Any],
    parameters: Mapping[str, Any] | None = None,
    *,
    seeds: int | Iterable[int] | None = None,
    store: str | os.PathLike[str],
    workers: int | None = None,
    cost: Callable[..., Any] | None = None,
    progress: bool = True,
) -> Any:
    """Call a function with every combination of parameters and seeds; return one lazy array.

    Parameters
    ----------
    function
        Takes each parameter, and ``seed``, by name. If it returns a DataArray, an array or a
        number, the result is a DataArray; if a Dataset or a dictionary, a Dataset.
    parameters
        Each name's values, which label a leading dimension of the result: a list of numbers or
        text, or a dictionary from labels to any other values.
    seeds
        The seeds, or how many to count from 0.
    store
        A folder. Each member is saved as it ends, under a hash of its arguments and of the
        function's code and the values that it uses. Members found there do not run again.
    workers
        How many members run at once. By default, as many as the cores and memory allow, or one
        for each thread of the active ``dask.distributed`` cluster.
    cost
        Takes the function's arguments and returns `estimate`'s answer for that member. Without
        it, a first member runs alone to be measured, unless ``workers`` or a cluster is given.
    """
    sweep, path = make_sweep(function, parameters, seeds), Path(store).expanduser().resolve()
    client = current_client()
    _check_workers(workers)
    prepare(path, sweep, as_latest=True)
    plan = _plan(sweep, path, workers, cost, may_run=workers is None and client is None)
    if remaining := _remaining(sweep, path):
        with progress_bar(len(remaining), str(plan), "member", progress) as bar:
            run_together(function, remaining, path, plan.workers, client, bar)
    if hash_of("the function", function) != sweep.function_key:
        warnings.warn(
            "The function changed a value or file that it uses, so the same call will not find "
            "these members again. Return what it makes, and draw random numbers from seed.",
            stacklevel=2,
        )
    return assemble(path, sweep.axes, [member.key for member in sweep.members])


def estimate_ensemble(
    function: Callable[..., Any],
    parameters: Mapping[str, Any] | None = None,
    *,
    seeds: int | Iterable[int] | None = None,
    store: str | os.PathLike[str],
    workers: int | None = None,
    cost: Callable[..., Any] | None = None,
) -> EnsembleEstimate:
    """The time and memory that `run_ensemble` would take with the same arguments.

    It uses ``cost``, or else the sweep's stored members. If none has been measured, it runs one
    here, and stores it for the sweep.
    """
    sweep, path = make_sweep(function, parameters, seeds), Path(store).expanduser().resolve()
    _check_workers(workers)
    if cost is None:
        prepare(path, sweep, as_latest=False)
    return _plan(sweep, path, workers, cost, may_run=True)


def _check_workers(workers: int | None) -> None:
    if workers is not None and not (isinstance(workers, Integral) and workers >= 1):
        raise ValueError(f"workers must be a whole number from 1, not {workers!r}.")


def _remaining(sweep: Sweep, store: Path) -> list[Member]:
    members = {member.key: member for member in sweep.members}
    return [member for key, member in members.items() if not member_path(store, key).is_dir()]


def _plan(
    sweep: Sweep, store: Path, workers: int | None, cost: Callable[..., Any] | None, may_run: bool
) -> EnsembleEstimate:
    remaining = _remaining(sweep, store)
    if remaining and cost is not None:
        # Seeds change a member's cost very little.
        kinds = {repr(member.labels | {"seed": 0}): member for member in remaining}
        costs = {kind: cost(**member.arguments) for kind, member in kinds.items()}
        each = [costs[repr(member.labels | {"seed": 0})] for member in remaining]
        work = float(np.mean([one.seconds for one in each])) * usable_cores()
        size = max(one.bytes for one in each)
    elif remaining:
        work, size = _measured(sweep, store)
        if np.isnan(size) and may_run:
            run_alone(sweep.function, remaining.pop(0), store)
            work, size = _measured(sweep, store)
    if not remaining:
        return EnsembleEstimate(len(sweep.members), 0, 0, 0.0, 0)
    client = current_client()
    cores = usable_cores() if client is None else max(sum(client.nthreads().values()), 1)
    at_once = min(workers or cores, len(remaining))
    if client is None and size * at_once > (free := usable_memory()) * _MEMORY_SHARE:
        if size * (at_once if workers else 1) > free:
            raise MemoryError(
                f"A member needs {size / 1e9:,.1f} GB, and {free / 1e9:,.1f} GB is free. "
                "Use fewer workers, a smaller medium, or a dask.distributed cluster."
            )
        at_once = at_once if workers else max(int(free * _MEMORY_SHARE / size), 1)
    cores_each = cores / at_once if client is None else min(cores / at_once, 1)
    seconds = ceil(len(remaining) / at_once) * work / cores_each
    return EnsembleEstimate(len(sweep.members), len(remaining), at_once, seconds, size * at_once)


def _measured(sweep: Sweep, store: Path) -> tuple[float, float]:
    """A member's core-seconds and bytes, from those that are stored; NaN if unknown."""
    keys = [member.key for member in sweep.members if member_path(store, member.key).is_dir()]
    records = [read_record(store, key) for key in keys]
    work = [record["seconds"] * record["cores"] for record in records]
    sizes = [record["bytes"] for record in records if "bytes" in record]
    return float(np.median(work or np.nan)), max(sizes, default=np.nan)
