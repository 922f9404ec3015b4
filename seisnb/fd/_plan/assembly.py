"""Put the parts of a plan together."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from seisnb.earth import Source
from seisnb.fd._handover.outputs import Frames, Traces
from seisnb.fd._handover.plan import Forcing, Plan
from seisnb.fd._handover.request import Medium, Options, ReceiverRequest
from seisnb.fd._handover.setting import Setting
from seisnb.fd._plan.chunks import cut
from seisnb.fd._plan.discretisation import discretise
from seisnb.fd._plan.frames import plan_frames
from seisnb.fd._plan.memory import check_run, size_of_frames, size_of_traces
from seisnb.fd._plan.receivers import plan_traces
from seisnb.fd._plan.sources import make_forcing
from seisnb.fd.regions import Region


def plan_run(
    medium: Medium,
    sources: list[Source],
    options: Options,
    wanted: Sequence[ReceiverRequest | Region],
    duration: Any,
    skip: bool,
    store: Path | None = None,
) -> Plan:
    """Nothing of an output's size is made until there is known to be room for all of them."""
    setting = discretise(medium, [source.wavelet for source in sources], options)
    sizes = [
        size_of_frames(setting, one, duration)
        if isinstance(one, Region)
        else size_of_traces(setting, one)
        for one in wanted
    ]
    check_run(setting, sources, sizes, medium.chunked, store)
    outputs = [
        plan_frames(setting, one, duration)
        if isinstance(one, Region)
        else plan_traces(setting, sources[0], one)
        for one in wanted
    ]
    return make_plan(setting, medium, outputs, partial(make_forcing, setting, sources), skip)


def make_plan(
    setting: Setting,
    medium: Medium,
    outputs: list[Traces | Frames],
    forcing: Callable[[int], Forcing],
    skip: bool,
) -> Plan:
    """``forcing`` is given the number of steps that the outputs need."""
    needs = np.concatenate([output.needs for output in outputs])
    steps, chunks = int(needs[:, 4].max()), cut(setting.grid, medium)
    return Plan(setting, forcing(steps), outputs, needs if skip else None, steps, *chunks)
