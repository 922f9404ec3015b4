"""Run a plan leg by leg: advance every chunk, pass the halos on, and gather what was recorded."""

from collections.abc import Callable
from contextlib import closing
from math import ceil
from typing import Any

import numpy as np

from seisnb._core.limits import usable_cores
from seisnb._core.progress import progress_bar
from seisnb.fd._handover.plan import Plan
from seisnb.fd._parallel.actors import ActorTeam
from seisnb.fd._parallel.threads import ThreadTeam, cut
from seisnb.fd._plan.frames import FrameAssembler, FrameSink
from seisnb.fd._step.stepper import Halo, LostState

_LEG_UPDATES = 1e10  # numbers touched between reports of progress: about half a second
_LEG_FRAME_BYTES = 2**26
_RESTARTS = 3


def check_threads(threads: int | None) -> None:
    if threads is not None and not (isinstance(threads, int | np.integer) and threads >= 1):
        raise ValueError(f"threads must be a whole number from 1, not {threads!r}.")


def run_plan(
    plan: Plan,
    arrays: dict[str, Any],
    sinks: list[FrameSink],
    *,
    threads: int | None,
    progress: bool,
    client: Any = None,
    cancelled: Callable[[], bool] = lambda: False,
) -> list[np.ndarray]:
    """Return each set of receivers' seismograms, and write each region's frames to its sink."""
    threads = threads or usable_cores()
    chunks, halo_steps = cut(plan.setting.grid, arrays)
    length = min(_leg_steps(plan, threads), halo_steps or plan.steps)

    def attempt() -> np.ndarray:
        samples = np.zeros((plan.steps, sum(traces.channels for traces in plan.traces)))
        assembler = FrameAssembler(plan.frames, sinks, plan.forcing.scale)
        halos: list[list[Halo]] = [[] for _ in chunks]
        team: ThreadTeam | ActorTeam = (
            ActorTeam(plan, arrays, chunks, client)
            if client is not None
            else ThreadTeam(plan, arrays, chunks, threads)
        )
        with closing(team), progress_bar(plan.steps, "Simulating", "step", progress) as bar:
            for start in range(0, plan.steps, length):
                if cancelled():
                    raise InterruptedError("The simulation was cancelled.")
                steps = range(start, min(start + length, plan.steps))
                outcomes, halos = team.advance(steps, halos), [[] for _ in chunks]
                for outcome in outcomes:
                    samples[steps.start : steps.stop, outcome.channels] += outcome.samples
                    for other, halo in outcome.halos.items():
                        halos[other].append(halo)
                assembler.add([part for outcome in outcomes for part in outcome.frames], steps.stop)
                bar.update(len(steps))
        return samples

    for restarts in range(_RESTARTS + 1):
        try:
            samples = attempt()
            break
        except LostState:  # a worker died, and its chunks with it
            if restarts == _RESTARTS:
                raise
    ends = np.cumsum([traces.channels for traces in plan.traces], dtype=int)
    parts = np.split(samples, ends, axis=1)
    return [t.values(part, plan.forcing.scale) for t, part in zip(plan.traces, parts, strict=False)]


def _leg_steps(plan: Plan, threads: int) -> int:
    numbers = np.prod(plan.setting.grid.shape, dtype=float) * len(plan.setting.layout.slots)
    whole = (48 if plan.setting.layout.dimensions == 2 else 30) * threads  # bands for each
    steps = min(ceil(_LEG_UPDATES / numbers / whole) * whole, 4096)
    # Many sources' signals may be made a leg at a time.
    steps = min(steps, max(_LEG_FRAME_BYTES // (8 * plan.forcing.signals.shape[1]), 6))
    while steps > 6 and sum(frames.bytes_in(steps) for frames in plan.frames) > _LEG_FRAME_BYTES:
        shorter = max(steps // 2, 6)
        if all(frames.bytes_in(shorter) == frames.bytes_in(steps) for frames in plan.frames):
            break
        steps = shorter
    return steps
