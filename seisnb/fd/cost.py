"""What a simulation will cost, before it runs."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil, prod

import xarray as xr

from seisnb.earth import Source
from seisnb.earth.receivers import check_duration
from seisnb.fd.forcing import source_list
from seisnb.fd.memory import state_bytes
from seisnb.fd.setting import Options, make_setting
from seisnb.fd.time_dispersion import overrun
from seisnb.runtime.limits import usable_cores

# Cell updates per second on one recent core, without attenuation or topography.
_NOMINAL_RATE = {2: 6e8, 3: 1.4e8}


@dataclass(frozen=True)
class Estimate:
    """``cells`` includes the absorbing layers. ``seconds`` is a rough figure for the usable cores,
    with no cells skipped."""

    cells: int
    steps: int
    time_step: float
    bytes: int
    seconds: float


def estimate(medium: xr.Dataset, source: Source | Iterable[Source], duration: float) -> Estimate:
    """The size of `simulate`'s run with its default options, whether or not it would fit here."""
    check_duration(duration)
    setting, _ = make_setting(medium, source_list(source), Options(), must_fit=False)
    grid, layout = setting.grid, setting.layout
    cells, steps = prod(grid.shape), ceil(setting.step_at(duration))
    steps += overrun(steps)
    effort = 1 + 0.5 * layout.mechanisms + grid.mapped_blocks / grid.blocks
    seconds = cells * steps * effort / _NOMINAL_RATE[layout.dimensions] / usable_cores()
    return Estimate(cells, steps, setting.time_step, state_bytes(grid, layout), seconds)
