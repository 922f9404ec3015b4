"""Choose the points and the times at which a region is recorded."""

import numpy as np

from seisnb._core.ranges import IN_METRES, Range
from seisnb.earth.internal import check_duration, default_sampling_rate, time_axis
from seisnb.fd._handover.outputs import Frames, Variable
from seisnb.fd._handover.setting import Setting
from seisnb.fd._plan.positions import check_within
from seisnb.fd._scheme.layout import Z
from seisnb.fd._scheme.quantities import INTEGRATED, UNITS, components
from seisnb.fd.regions import Region, increasing, positions


def plan_frames(setting: Setting, region: Region, duration: float) -> Frames:
    check_duration(duration)
    grid, extent, planar = setting.grid, setting.extent, setting.layout.dimensions == 2
    if planar and region.y is not None:
        raise ValueError("The medium is 2-D, so the region can have no y.")
    vertical = "z" if region.depth is None else "depth"
    if region.spacing is not None:
        widest = max(high - low for low, high in extent.values())
        Range(0, widest, "km", (IN_METRES,)).check("The region's spacing", region.spacing)
    axes = {}
    for axis, name in enumerate(("x", "y", vertical)):
        axes[name] = positions(region, name, extent.get(axis, (0, 0)), grid.spacing)
        if axis in setting.layout.horizontal:
            check_within(setting, "A point of the region", axis, axes[name])
    dropped = [
        n for n in axes if getattr(region, n) is not None and not np.ndim(getattr(region, n))
    ]
    if region.times is None:
        rate = region.sampling_rate
        times = time_axis(
            duration, default_sampling_rate(setting.max_frequency) if rate is None else rate
        )
    else:
        times = increasing("times", region.times)
    if times[0] < 0 or times[-1] > duration * (1 + 1e-6):
        raise ValueError(
            f"The region's times run from {times[0]:g} to {times[-1]:g} s. Keep them between 0 and "
            f"the duration, {duration:g} s."
        )
    variables = {
        f"{quantity}_{name}".rstrip("_"): Variable(terms, quantity in INTEGRATED, UNITS[quantity])
        for quantity in region.quantities
        for name, terms in components(quantity, setting.layout).items()
    }
    frames = Frames(setting, axes, (*dropped, *["y"] * planar), times, variables)
    check_within(setting, "A point of the region", Z, frames.locate().z)
    return frames
