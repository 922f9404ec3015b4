"""What every later stage knows of a run, whatever drives it and whatever it records."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seisnb.fd._scheme.attenuation import Relaxation
from seisnb.fd._scheme.grid import Grid
from seisnb.fd._scheme.layout import Layout

_LATEST_PIVOT = 3  # periods; a run may end before a late source begins


@dataclass(frozen=True)
class Setting:
    """The grid, the physics and the clock."""

    grid: Grid
    layout: Layout
    terrain: np.ndarray
    relaxation: Relaxation | None
    sponge: bool
    extent: dict[int, tuple[float, float]]  # km, of the medium
    fastest: float  # km/s
    max_frequency: float
    time_step: float
    start: float  # s, of step 0
    onset: float  # s, of the first source

    @property
    def pivot(self) -> float:
        """A step near the first pulse, which frames then see as it was given."""
        return self.step_at(
            min(self.onset, _LATEST_PIVOT / self.max_frequency) + 3 / self.max_frequency
        )

    def step_at(self, time: Any) -> Any:
        return (time - self.start) / self.time_step
