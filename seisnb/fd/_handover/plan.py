"""A whole run, decided in advance: what is injected, what is recorded, and for how many steps."""

from dataclasses import dataclass

import numpy as np

from seisnb.earth import Source
from seisnb.fd._plan.discretisation import Setting
from seisnb.fd._plan.frames import Frames
from seisnb.fd._plan.receivers import Traces
from seisnb.fd._plan.sources import Forcing, make_forcing


@dataclass(frozen=True)
class Plan:
    setting: Setting
    forcing: Forcing
    traces: list[Traces]
    frames: list[Frames]
    needs: np.ndarray | None  # as in `Traces.needs`; None if no column may be skipped
    steps: int

    @property
    def attrs(self) -> dict[str, float | int]:
        setting = self.setting
        return {
            "spacing": setting.grid.spacing,
            "time_step": setting.time_step,
            "steps": self.steps,
            "max_frequency": setting.max_frequency,
        }


def make_plan(
    setting: Setting, sources: list[Source], traces: list[Traces], frames: list[Frames], skip: bool
) -> Plan:
    needs = np.concatenate([part.needs for part in traces] + [part.needs for part in frames])
    steps = int(needs[:, 4].max())
    forcing = make_forcing(setting, sources, steps)
    return Plan(setting, forcing, traces, frames, needs if skip else None, steps)
