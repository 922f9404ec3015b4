"""A run over a chunked medium as one Dask task, so that the graph never grows with the steps."""

import sys
import threading
from collections.abc import Callable
from typing import Any
from uuid import uuid4

import dask
from dask.callbacks import Callback

from seisnb._core.machine.cluster import current_worker

Job = Callable[[Any, Callable[[], bool]], Any]  # takes a client, and a test for cancellation

_running: set[threading.Event] = set()


class _StopOnInterrupt(Callback):
    """Dask's threaded scheduler leaves its tasks running after an interrupt. This ends ours."""

    def _finish(self, _graph: Any, _state: Any, failed: bool) -> None:
        if failed and isinstance(sys.exception(), KeyboardInterrupt):
            for stop in list(_running):
                stop.set()


_STOP_ON_INTERRUPT = _StopOnInterrupt()


class _Task:
    """Also hides the medium from Dask, which would otherwise compute it whole as an input."""

    def __init__(self, job: Job) -> None:
        self.job = job

    def __call__(self) -> Any:
        worker = current_worker()
        if worker is None:
            _running.add(stop := threading.Event())
            try:
                return self.job(None, stop.is_set)
            finally:
                _running.discard(stop)
        from distributed import worker_client

        state = worker.state.tasks[worker.get_current_task()]
        with worker_client() as client:
            return self.job(client, lambda: state.state == "cancelled")


def deferred(job: Job) -> Any:
    """A Dask ``Delayed`` for the job's result."""
    _STOP_ON_INTERRUPT.register()
    key = f"simulate-{uuid4().hex}"
    return dask.delayed(_Task(job), name=key, traverse=False)(dask_key_name=key)
