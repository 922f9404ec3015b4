"""Chunks that are built and stepped side by side, on the threads of this process."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import dask

from seisnb.fd._build.materials import patch_of
from seisnb.fd._build.state import build_state
from seisnb.fd._handover.plan import Chunk, Plan
from seisnb.fd._handover.request import Medium
from seisnb.fd._handover.state import Halo, Outcome
from seisnb.fd._step.stepper import Stepper


class ThreadTeam:
    def __init__(self, plan: Plan, medium: Medium, threads: int):
        self.threads, self.busy = threads, len(plan.chunks)
        self.pool = ThreadPoolExecutor(threads, "seisnb-chunk")

        def make(chunk: Chunk) -> Stepper:
            (patch,) = dask.compute(
                patch_of(plan.setting.grid, medium, chunk.window),
                scheduler="synchronous",
                traverse=False,
            )
            return Stepper(plan, build_state(plan, chunk, patch, self._share()))

        try:
            self.steppers = self._map(make, plan.chunks)
        except BaseException:
            self.close()
            raise

    def _share(self) -> int:
        return max(self.threads // max(self.busy, 1), 1)

    def _map(self, function: Callable[..., Any], items: list[Any]) -> list[Any]:
        # A single stepper runs in the caller's thread, where an interrupt reaches it at once.
        return [function(items[0])] if len(items) == 1 else list(self.pool.map(function, items))

    def advance(self, steps: range, halos: list[list[Halo]]) -> list[Outcome]:
        outcomes = self._map(
            lambda pair: pair[0].advance(steps, pair[1], self._share()),
            list(zip(self.steppers, halos, strict=True)),
        )
        self.busy = sum(outcome.busy for outcome in outcomes)
        return outcomes

    def close(self) -> None:
        self.pool.shutdown(cancel_futures=True)
