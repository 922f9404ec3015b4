"""Runs that a known wave drives through the walls of a box, and that record strain inside it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from seisnb.earth import Source, Wavelet
from seisnb.fd._check.arguments import check_options
from seisnb.fd._check.medium import read_medium
from seisnb.fd._handover.outputs import Frames, Traces, Variable
from seisnb.fd._handover.plan import Forcing
from seisnb.fd._handover.request import Medium, Options, ReceiverRequest
from seisnb.fd._handover.setting import Setting
from seisnb.fd._plan.assembly import make_plan
from seisnb.fd._plan.box import Bounds, IncidentWave, box_forcing
from seisnb.fd._plan.discretisation import discretise
from seisnb.fd._plan.frames import plan_frames
from seisnb.fd._plan.receivers import plan_traces
from seisnb.fd._record.recorder import FrameSink
from seisnb.fd._run import run_into
from seisnb.fd._scheme.quantities import components
from seisnb.fd.regions import Region


@dataclass(frozen=True)
class Injection:
    """A 3-D medium that is checked once, and serves any number of waves."""

    medium: Medium
    setting: Setting

    @classmethod
    def into(cls, medium: xr.Dataset, wavelet: Wavelet, **solver: Any) -> "Injection":
        """``solver`` holds options of `simulate`. The surface is always free."""
        options = check_options(Options(True, **solver))
        checked = read_medium(medium, options)
        return cls(checked, discretise(checked, [wavelet], options))

    def starting(self, start: float, onset: float) -> "Injection":
        """With step 0 at ``start``, for a wave that begins at ``onset`` (s)."""
        return replace(self, setting=replace(self.setting, start=start, onset=onset))

    def strain_at(
        self, points: Mapping[str, np.ndarray], origin: Source, duration: float, rate: float
    ) -> Traces:
        request = ReceiverRequest(points, duration, points["x"].size, "strain", rate)
        return plan_traces(self.setting, origin, request)

    def strain_over(self, region: Region, duration: float, sums: list[dict[str, float]]) -> Frames:
        """Frames with a variable for each sum, which gives weights to components such as "xz"."""
        strain, variables = components("strain", self.setting.layout), {}
        for number, weights in enumerate(sums):
            pairs = [(weight, term) for name, weight in weights.items() for term in strain[name]]
            terms = [term._replace(factor=term.factor * weight) for weight, term in pairs if weight]
            variables[str(number)] = Variable(terms or [pairs[0][1]._replace(factor=0)], True, "")
        return replace(plan_frames(self.setting, region, duration), variables=variables)

    def run(
        self,
        box: Bounds,
        wave: Callable[[Setting, int], IncidentWave],
        output: Traces | Frames,
        sinks: Sequence[FrameSink],
        threads: int | None,
        progress: bool,
    ) -> list[np.ndarray]:
        """As `run_into`. ``wave`` is given the setting and the number of steps."""

        def forcing(steps: int) -> Forcing:
            return box_forcing(self.setting, box, wave(self.setting, steps), steps)

        plan = make_plan(self.setting, self.medium, [output], forcing, skip=True)
        return run_into(sinks, plan, self.medium, threads, progress)
