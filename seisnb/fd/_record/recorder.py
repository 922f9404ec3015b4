"""Gather what the chunks give in each leg into seismograms and frames."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from seisnb.fd._handover.outputs import TIME_POINTS, Frames, Traces
from seisnb.fd._handover.plan import Plan
from seisnb.fd._handover.state import Outcome
from seisnb.fd._scheme.grid import ROUNDING
from seisnb.fd._scheme.layout import X, Y, Z
from seisnb.fd._scheme.quantities import INTEGRATED
from seisnb.fd._scheme.time_dispersion import restore


class FrameSink(Protocol):
    def write(self, frame: int, values: np.ndarray) -> None:
        """Take the next frame, as (variable, x, y, z)."""


class MemorySink:
    def __init__(self, frames: Frames) -> None:
        self.values = np.empty(frames.values_shape, np.float32)

    def write(self, frame: int, values: np.ndarray) -> None:
        self.values[:, frame] = values.reshape(self.values[:, frame].shape)


class Recorder:
    """Adds up parts, and hands each frame to its sink once no later step can change it."""

    def __init__(self, plan: Plan, sinks: Sequence[FrameSink]) -> None:
        self.traces, self.regions, self.sinks = plan.traces, plan.frames, sinks
        self.scale = plan.forcing.scale
        self.samples = np.zeros((plan.steps, sum(traces.channels for traces in self.traces)))
        self.pending: list[dict[int, np.ndarray]] = [{} for _ in self.regions]
        self.scales = [
            np.where(frames.locate().index[Z] < -ROUNDING, np.nan, self.scale)
            for frames in self.regions
        ]

    def add(self, outcomes: list[Outcome], steps: range) -> None:
        for outcome in outcomes:
            self.samples[steps.start : steps.stop, outcome.channels] += outcome.samples
        for part in (part for outcome in outcomes for part in outcome.frames):
            frames, pending = self.regions[part.region], self.pending[part.region]
            for n, frame in enumerate(part.frames):
                if frame not in pending:
                    pending[frame] = np.zeros((len(frames.variables), *frames.shape), np.float32)
                pending[frame][:, part.points[X], part.points[Y]] += part.values[:, n]
        for region, pending in enumerate(self.pending):
            ends = self.regions[region].first_steps + TIME_POINTS
            for frame in sorted(frame for frame in pending if ends[frame] < steps.stop):
                values = pending.pop(frame)
                values *= self.scales[region]
                self.sinks[region].write(frame, values)

    def seismograms(self) -> list[np.ndarray]:
        ends = np.cumsum([traces.channels for traces in self.traces], dtype=int)
        parts = zip(self.traces, np.split(self.samples, ends, axis=1), strict=False)
        return [_seismograms(traces, samples, self.scale) for traces, samples in parts]


def _seismograms(traces: Traces, samples: np.ndarray, scale: float) -> np.ndarray:
    """From the taps' samples (step, channel)."""
    setting, samples = traces.setting, samples[: traces.steps.max()] * scale
    if traces.quantity in INTEGRATED:
        samples = np.cumsum(samples, axis=0) * setting.time_step
    first_step = 1.5 if traces.quantity in (*INTEGRATED, "stress") else 1.0
    rate = traces.records["sampling_rate"][0]
    values = restore(
        samples,
        first_step,
        traces.fading,
        pivot=setting.pivot,
        start=setting.step_at(0.0),
        interval=1 / rate / setting.time_step,
        count=traces.time.size,
    ).T.reshape(traces.values_shape)
    wanted = traces.time <= traces.durations[:, None, None] + 1e-6 / rate
    return np.where(wanted, values, np.float32(np.nan))
