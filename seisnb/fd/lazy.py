"""A run over a chunked medium as one Dask task, so that the graph never grows with the steps."""

import threading
from collections.abc import Callable
from typing import Any
from uuid import uuid4

import dask
from dask.callbacks import Callback

from seisnb.fd.cluster import current_worker

Job = Callable[[Any, Callable[[], bool]], Any]  # takes a client, and a test for cancellation

_running: dict[str, threading.Event] = {}


class _StopOnFailure(Callback):
    """Dask's threaded scheduler leaves its tasks running after an interrupt. This ends ours."""

    def _finish(self, graph: Any, _state: Any, failed: bool) -> None:
        for key, stop in list(_running.items()):
            if failed and key in graph:
                stop.set()


_STOP_ON_FAILURE = _StopOnFailure()


class _Task:
    """Also hides the medium from Dask, which would otherwise compute it whole as an input."""

    def __init__(self, job: Job) -> None:
        self.job, self.key = job, f"simulate-{uuid4().hex}"

    def __call__(self) -> Any:
        worker = current_worker()
        if worker is None:
            stop = _running[self.key] = threading.Event()
            try:
                return self.job(None, stop.is_set)
            finally:
                _running.pop(self.key, None)
        from distributed import worker_client

        state = worker.state.tasks[worker.get_current_task()]
        with worker_client() as client:
            return self.job(client, lambda: state.state == "cancelled")


def deferred(job: Job) -> Any:
    """A Dask ``Delayed`` for the job's result."""
    _STOP_ON_FAILURE.register()
    task = _Task(job)
    return dask.delayed(task, name=task.key, traverse=False)(dask_key_name=task.key)
