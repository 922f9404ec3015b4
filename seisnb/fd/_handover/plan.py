"""A whole run, decided in advance: what is injected, what is recorded, and for how many steps."""

from dataclasses import dataclass

import numpy as np

from seisnb.fd._handover.outputs import Frames, Traces
from seisnb.fd._handover.setting import Setting
from seisnb.fd._scheme.grid import Window
from seisnb.fd._scheme.taps import Taps

REACH = 3  # columns that a value can influence in one step


@dataclass(frozen=True)
class DelayedSignals:
    """Columns differ only by a delay, so their signals are cut from a few finely sampled tables."""

    groups: list[tuple[np.ndarray, np.ndarray]]  # a table (sample, level), and each column's first
    samples_per_step: int
    shape: tuple[int, int]

    def __getitem__(self, steps: slice) -> np.ndarray:
        samples = np.arange(*steps.indices(self.shape[0]))[:, None] * self.samples_per_step
        signals, channel = np.empty((samples.size, self.shape[1])), 0
        for table, firsts in self.groups:
            width = firsts.size * table.shape[1]
            signals[:, channel : channel + width] = table[samples + firsts].reshape(-1, width)
            channel += width
        return signals


@dataclass(frozen=True)
class Forcing:
    """A tap into a velocity still has to be multiplied by the buoyancy where it lands."""

    taps: Taps
    signals: np.ndarray | DelayedSignals  # (step, channel)
    scale: float  # the solver's fields are the true ones over this, which keeps them near 1


@dataclass(frozen=True)
class Chunk:
    own: Window
    window: Window  # with the halo
    exports: dict[int, Window]  # what each other chunk's halo takes from this one


@dataclass(frozen=True)
class Plan:
    setting: Setting
    forcing: Forcing
    outputs: list[Traces | Frames]
    needs: np.ndarray | None  # as in `Traces.needs`; None if no column may be skipped
    steps: int
    chunks: list[Chunk]
    halo_steps: int | None  # for which the halos last; None if there is only one chunk

    @property
    def traces(self) -> list[Traces]:
        return [output for output in self.outputs if isinstance(output, Traces)]

    @property
    def frames(self) -> list[Frames]:
        return [output for output in self.outputs if isinstance(output, Frames)]

    @property
    def attrs(self) -> dict[str, float | int]:
        setting = self.setting
        return {
            "spacing": setting.grid.spacing,
            "time_step": setting.time_step,
            "steps": self.steps,
            "max_frequency": setting.max_frequency,
        }
