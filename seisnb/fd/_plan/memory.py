"""The memory that a run takes, counted from its arguments alone."""

import shutil
from dataclasses import dataclass
from math import prod
from pathlib import Path

import numpy as np

from seisnb._core.machine.cluster import current_client
from seisnb._core.machine.limits import check_room, usable_cores
from seisnb.earth import Source
from seisnb.earth.internal import default_sampling_rate, longest
from seisnb.fd._handover.request import ReceiverRequest
from seisnb.fd._handover.setting import Setting
from seisnb.fd._scheme.footprint import state_bytes
from seisnb.fd._scheme.grid import SLAB_CELLS
from seisnb.fd._scheme.quantities import INTEGRATED, components
from seisnb.fd._scheme.time_dispersion import TRACES_AT_ONCE, overrun
from seisnb.fd.regions import Region, count_positions

# Bytes, as traced in runs: for each step while wavelets are prepared and records restored, for
# each column of a point's stencil, and for each point of a region that follows topography.
_WAVELET_STEP, _EACH_WAVELET_STEP = 430, 90
_RESTORED_FREQUENCY, _RESTORED_SAMPLE = 330, 45
_TAP, _TAPS_ACROSS = 450, 8
_BENT_POINT = 120
_FILLING = 45  # for each cell of the slab that a thread fills with materials
_FRAME = 3000  # of the tables that say when to copy it
_SHORTEST_LEG = 6  # steps
_BEST_COMPRESSION = 4
_SHORTER = "Shorten the duration, or record fewer points at a lower sampling_rate."


@dataclass(frozen=True)
class Recording:
    """What one output asks of a run. ``result`` and ``working`` are in bytes."""

    steps: float
    values: float
    result: float
    working: float
    streams: bool = False  # whether a store spares the memory for its result


def size_of_traces(setting: Setting, request: ReceiverRequest) -> Recording:
    count, quantity, rate = request.size, request.quantity, request.rate
    duration, terms = longest(request.duration), components(quantity, setting.layout)
    steps = float(np.ceil(setting.step_at(duration)))
    steps += overrun(int(steps), 1 / rate / setting.time_step)
    channels, samples = count * len(terms), duration * rate + 1
    length = 2.7 * steps * setting.time_step * rate  # of the transform that restores them
    at_once = min(channels, max(TRACES_AT_ONCE // max(length, 2 * steps), 1))
    restoring = _RESTORED_FREQUENCY * min(length / 2, 0.8 * steps) + 12 * length
    restoring += _RESTORED_SAMPLE * at_once * max(length / 2, 2 * steps)
    copies = 3 if quantity in INTEGRATED else 2
    taps = count * sum(map(len, terms.values())) * _tap_bytes(setting)
    working = 8 * copies * steps * channels + 4 * channels * samples + restoring + taps
    return Recording(steps, channels * samples, 4 * channels * samples, working)


def size_of_frames(setting: Setting, region: Region, duration: float) -> Recording:
    grid = setting.grid
    counts = [
        count_positions(region, name, setting.extent.get(axis, (0, 0)), grid.spacing)
        for axis, name in enumerate(("x", "y", "z" if region.depth is None else "depth"))
    ]
    if region.times is None:
        rate = region.sampling_rate or default_sampling_rate(setting.max_frequency)
        frames = duration * rate + 1 if 0 < rate < np.inf else 1  # planning names a bad rate
        in_a_leg = min(frames, _SHORTEST_LEG * setting.time_step * rate + 1)
    else:
        frames, in_a_leg = np.size(region.times), 1
        duration = min(duration, np.nanmax(np.asarray(region.times, float), initial=0))
    variables = sum(len(components(name, setting.layout)) for name in region.quantities)
    frame = 4 * variables * prod(counts)
    working = (2 * in_a_leg + 2) * frame + _FRAME * in_a_leg + 48 * frames + 400 * sum(counts)
    working += _BENT_POINT * prod(counts) * (grid.height is not None)
    return Recording(setting.step_at(duration), frames * frame / 4, frames * frame, working, True)


def _tap_bytes(setting: Setting) -> float:
    return _TAP * _TAPS_ACROSS ** (setting.layout.dimensions - 1)


def run_bytes(
    setting: Setting, sources: list[Source], outputs: list[Recording], *, stored: bool = False
) -> tuple[float, float]:
    """The bytes of the grid, and the most that sources and outputs take besides."""
    steps, layout = max(output.steps for output in outputs), setting.layout
    wavelets = len({source.wavelet for source in sources})
    taps = len(sources) * (len(layout.stresses) + layout.dimensions) * _tap_bytes(setting)
    preparing = steps * (_WAVELET_STEP + _EACH_WAVELET_STEP * wavelets)
    recording = sum(
        part.working + part.result * (not (stored and part.streams)) for part in outputs
    )
    filling = _FILLING * min(prod(setting.grid.shape), SLAB_CELLS * usable_cores())
    running = 16 * steps * wavelets + max(filling, recording)
    return state_bytes(setting.grid, layout), taps + max(preparing, running)


def check_run(
    setting: Setting,
    sources: list[Source],
    outputs: list[Recording],
    chunked: bool,
    store: Path | None = None,
) -> None:
    """Refuse a run whose steps or outputs do not fit in memory, or on the disk."""
    grid, others = run_bytes(setting, sources, outputs, stored=store is not None)
    steps, values = max(part.steps for part in outputs), sum(part.values for part in outputs)
    what = (
        f"A run of {steps:,.0f} steps of {setting.time_step:.3g} s from {setting.start:.3g} s, "
        f"which records {values:,.0f} values,"
    )
    could_stream = store is None and any(part.streams for part in outputs)
    cure = _SHORTER + " Or pass store=PATH to stream frames to disk." * could_stream
    check_room(others + grid * (not (chunked and current_client())), what, cure)
    if store is not None:
        free = shutil.disk_usage(next(folder for folder in store.parents if folder.exists())).free
        if 0 < _BEST_COMPRESSION * free < (size := sum(part.result for part in outputs)):
            raise OSError(
                f"{what} would write up to {size / 1e9:,.1f} GB to {store}, where "
                f"{free / 1e9:,.1f} GB is free. {_SHORTER}"
            )
