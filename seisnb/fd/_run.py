"""Carry out a plan: build its chunks, step them leg by leg, and record what they give."""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from math import ceil
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np

from seisnb._core.machine.cluster import current_client, current_worker
from seisnb._core.machine.limits import usable_cores
from seisnb._core.machine.progress import progress_bar
from seisnb._core.storage.zarr_groups import write_group
from seisnb.fd._handover.outputs import Frames, Traces
from seisnb.fd._handover.plan import Plan
from seisnb.fd._handover.request import Medium
from seisnb.fd._handover.state import Halo, Outcome
from seisnb.fd._parallel.actors import ActorTeam
from seisnb.fd._parallel.lazy import deferred
from seisnb.fd._parallel.threads import ThreadTeam
from seisnb.fd._record.recorder import FrameSink, MemorySink, Recorder
from seisnb.fd._record.store import StoreSink
from seisnb.fd._step.stepper import LostState

_LEG_UPDATES = 1e10  # numbers touched between reports of progress: about half a second
_LEG_FRAME_BYTES = 2**26
_RESTARTS = 3


def run(plan: Plan, medium: Medium, threads: int | None, progress: bool) -> list[Any]:
    """Each of the plan's outputs, with its labels. A chunked medium makes them lazy."""

    def job(client: Any = None, cancelled: Callable[[], bool] = lambda: False) -> list[np.ndarray]:
        sinks = [MemorySink(frames) for frames in plan.frames]
        traces = run_into(sinks, plan, medium, threads, progress, client, cancelled)
        return [
            (traces.pop(0) if isinstance(output, Traces) else sinks.pop(0).values)
            for output in plan.outputs
        ]

    found, results = deferred(job) if medium.chunked else job(), []
    for number, output in enumerate(plan.outputs):
        values = found[number]
        if medium.chunked:
            values = da.from_delayed(values, output.values_shape, np.float32)
        results.append(output.label(values).assign_attrs(plan.attrs))
    return results


def run_to_store(
    folder: Path, plan: Plan, medium: Medium, threads: int | None, progress: bool
) -> None:
    """Write each output as a numbered group. Frames go there as they are made."""
    sinks = [
        StoreSink(folder, number, output, plan.attrs)
        for number, output in enumerate(plan.outputs)
        if isinstance(output, Frames)
    ]
    client = current_client() if medium.chunked else None
    traces = run_into(sinks, plan, medium, threads, progress, client)
    for number, output in enumerate(plan.outputs):
        if isinstance(output, Traces):
            waves = output.label(traces.pop(0)).assign_attrs(plan.attrs)
            write_group(waves.to_dataset(name="waveforms"), folder, str(number))


def run_into(
    sinks: Sequence[FrameSink],
    plan: Plan,
    medium: Medium,
    threads: int | None,
    progress: bool,
    client: Any = None,
    cancelled: Callable[[], bool] = lambda: False,
) -> list[np.ndarray]:
    """Write each region's frames to its sink, and return each set of receivers' seismograms."""
    threads, shown = threads or usable_cores(), progress and current_worker() is None
    length = min(_leg_steps(plan, threads), plan.halo_steps or plan.steps)

    def attempt() -> Recorder:
        team: ThreadTeam | ActorTeam = (
            ThreadTeam(plan, medium, threads) if client is None else ActorTeam(plan, medium, client)
        )
        with closing(team), progress_bar(plan.steps, "Simulating", "step", shown) as bar:
            recorder, outcomes = Recorder(plan, sinks), list[Outcome]()
            for start in range(0, plan.steps, length):
                if cancelled():
                    raise InterruptedError("The simulation was cancelled.")
                steps = range(start, min(start + length, plan.steps))
                outcomes = team.advance(steps, _halos(outcomes, len(plan.chunks)))
                recorder.add(outcomes, steps)
                bar.update(len(steps))
        return recorder

    for _ in range(_RESTARTS):
        with suppress(LostState):  # a worker died, and its chunks with it
            return attempt().seismograms()
    return attempt().seismograms()


def _halos(outcomes: list[Outcome], chunks: int) -> list[list[Halo]]:
    """What each chunk takes from its neighbours' last leg."""
    halos: list[list[Halo]] = [[] for _ in range(chunks)]
    for outcome in outcomes:
        for other, halo in outcome.halos.items():
            halos[other].append(halo)
    return halos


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
