"""Chunks that live on the workers of a dask.distributed cluster, and change there in place."""

from contextlib import suppress
from typing import Any
from uuid import uuid4

from seisnb.fd._build.materials import patch_of
from seisnb.fd._build.state import build_state
from seisnb.fd._handover.plan import Chunk, Plan
from seisnb.fd._handover.request import Medium
from seisnb.fd._handover.state import Halo, Outcome
from seisnb.fd._step.stepper import LostState, Stepper

# Dask reports a lost actor as any of these, depending on when it went.
_LOST = (OSError, RuntimeError, ValueError, KeyError)
_WATCH = 0.5  # s between looks at whether the workers are alive


class ActorTeam:
    """Each worker holds a run of neighbouring chunks. Only halos and records travel."""

    def __init__(self, plan: Plan, medium: Medium, client: Any):
        client.wait_for_workers(1)
        cores = client.nthreads()
        workers = sorted(cores)
        self.homes = [
            workers[index * len(workers) // len(plan.chunks)] for index in range(len(plan.chunks))
        ]
        self.client, self.threads = client, [cores[home] for home in self.homes]
        self.futures: list[Any] = []
        self.steppers: list[Any] = []
        try:
            for chunk, home in zip(plan.chunks, self.homes, strict=True):
                patch = patch_of(plan.setting.grid, medium, chunk.window)
                patch = client.compute(patch, workers=home, allow_other_workers=True)
                # Only at home: Dask would otherwise let an idle worker take a second share.
                options = {"actor": True, "key": f"seisnb-block-{uuid4().hex}", "workers": home}
                self.futures.append(
                    client.submit(_Resident, _Sealed(plan, chunk), patch, cores[home], **options)
                )
            for future in self.futures:
                self.steppers.append(self._result(future, self.homes))
        except BaseException:
            self.close()
            raise

    def _result(self, call: Any, workers: list[str]) -> Any:
        """Dask would wait for ever for a worker that has died."""
        while True:
            try:
                return call.result(timeout=_WATCH)
            except TimeoutError:
                if call.done():  # just now, or with a TimeoutError of its own
                    return call.result()
                if gone := set(workers) - set(self.client.nthreads()):
                    raise LostState(f"The worker {min(gone)} has died.") from None

    def advance(self, steps: range, halos: list[list[Halo]]) -> list[Outcome]:
        try:
            calls = [
                stepper.advance(steps.start, steps.stop, taken, threads)
                for stepper, taken, threads in zip(self.steppers, halos, self.threads, strict=True)
            ]
            return [Outcome(*self._result(call, self.homes)) for call in calls]
        except _LOST as error:
            raise LostState(str(error)) from error

    def close(self) -> None:
        """Free the workers' memory now. Each actor's handle holds a future of its own, in a cycle
        of references, so releasing ours would leave the steppers to the garbage collector."""
        for stepper, home in zip(self.steppers, self.homes, strict=False):
            with suppress(*_LOST):
                self._result(stepper.leave(), [home])
        self.steppers.clear()
        self.client.cancel(self.futures, force=True)


class _Sealed:
    """Keeps Dask from searching the plan for tasks."""

    def __init__(self, plan: Plan, chunk: Chunk) -> None:
        self.plan, self.chunk = plan, chunk


class _Resident:
    def __init__(self, sealed: _Sealed, patch: Any, threads: int) -> None:
        self.stepper = Stepper(sealed.plan, build_state(sealed.plan, sealed.chunk, patch, threads))

    def leave(self) -> None:
        del self.stepper

    def advance(self, start: int, stop: int, halos: list[Halo], threads: int) -> tuple:
        return tuple(vars(self.stepper.advance(range(start, stop), halos, threads)).values())
