"""Blocks that live on the workers of a dask.distributed cluster, and change there in place."""

from typing import Any
from uuid import uuid4

from seisnb.fd.block import Block, Chunk, Halo, LostState, Outcome
from seisnb.fd.chunks import patch_of
from seisnb.fd.plan import Plan


class ActorTeam:
    """Each worker holds a run of neighbouring chunks. Only halos and records travel."""

    def __init__(self, plan: Plan, arrays: dict[str, Any], chunks: list[Chunk], client: Any):
        client.wait_for_workers(1)
        cores = client.nthreads()
        workers = sorted(cores)
        homes = [workers[index * len(workers) // len(chunks)] for index in range(len(chunks))]
        self.threads = [cores[home] for home in homes]
        self.futures = []
        for chunk, home in zip(chunks, homes, strict=True):
            nearby = {"workers": home, "allow_other_workers": True}
            patch = client.compute(patch_of(plan.setting, arrays, chunk), **nearby)
            self.futures.append(
                client.submit(
                    _Resident,
                    _Sealed(plan, chunk),
                    patch,
                    cores[home],
                    actor=True,
                    key=f"seisnb-block-{uuid4().hex}",
                    **nearby,
                )
            )
        self.blocks = [future.result() for future in self.futures]

    def advance(self, steps: range, halos: list[list[Halo]]) -> list[Outcome]:
        try:
            calls = [
                block.advance(steps.start, steps.stop, taken, threads)
                for block, taken, threads in zip(self.blocks, halos, self.threads, strict=True)
            ]
            return [Outcome(*call.result()) for call in calls]
        except (OSError, RuntimeError, ValueError, KeyError) as error:
            # Dask reports a lost actor as any of these, depending on when it went.
            raise LostState(str(error)) from error

    def close(self) -> None:
        self.blocks.clear()
        for future in self.futures:
            future.release()


class _Sealed:
    """Keeps Dask from searching the plan for tasks."""

    def __init__(self, plan: Plan, chunk: Chunk) -> None:
        self.plan, self.chunk = plan, chunk


class _Resident:
    def __init__(self, sealed: _Sealed, patch: Any, threads: int) -> None:
        self.block = Block(sealed.plan, sealed.chunk, patch, threads)

    def advance(self, start: int, stop: int, halos: list[Halo], threads: int) -> tuple:
        return tuple(vars(self.block.advance(range(start, stop), halos, threads)).values())
