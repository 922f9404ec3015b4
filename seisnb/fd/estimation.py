"""What a simulation will cost, before it runs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import prod

import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.machine.limits import usable_cores
from seisnb.earth import Source
from seisnb.earth.internal import source_list
from seisnb.fd._check.arguments import check_receivers
from seisnb.fd._check.medium import read_medium
from seisnb.fd._handover.request import Options
from seisnb.fd._plan.discretisation import discretise
from seisnb.fd._plan.memory import run_bytes, size_of_traces

# Cell updates per second on one recent core, without attenuation or topography.
_NOMINAL_RATE = {2: 6e8, 3: 1.4e8}


@dataclass(frozen=True)
class Estimate:
    """``cells`` includes the absorbing layers. ``bytes`` is the most memory that the run adds, its
    records included. ``seconds`` is a rough figure for the usable cores, with no cells skipped."""

    cells: int
    steps: int
    time_step: float
    bytes: int
    seconds: float


def estimate(
    medium: xr.Dataset,
    source: Source | Iterable[Source],
    duration: ArrayLike,
    *,
    receivers: Mapping[str, ArrayLike] | None = None,
    quantity: str = "velocity",
    sampling_rate: float | None = None,
) -> Estimate:
    """The size of `simulate`'s run, whether or not it would fit here.

    The arguments are those of `simulate`, with ``duration`` in s and ``sampling_rate`` in Hz.
    Without ``receivers``, it counts one.
    """
    sources = source_list(source)
    wanted = check_receivers(receivers, duration, sources, quantity, sampling_rate)
    checked = read_medium(medium, Options(), must_fit=False)
    setting = discretise(checked, [one.wavelet for one in sources], Options(), must_fit=False)
    records = size_of_traces(setting, wanted)
    grid, layout = setting.grid, setting.layout
    cells, steps = prod(grid.shape), int(records.steps)
    effort = 1 + 0.5 * layout.mechanisms + grid.mapped_blocks / grid.blocks
    seconds = cells * steps * effort / _NOMINAL_RATE[layout.dimensions] / usable_cores()
    size = int(sum(run_bytes(setting, sources, [records])))
    return Estimate(cells, steps, setting.time_step, size, seconds)
