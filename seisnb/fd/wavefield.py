"""Wavefields by finite differences: snapshots, and histories on lines, planes and boxes."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from seisnb._core.cluster import current_client, current_worker
from seisnb.earth import Source
from seisnb.earth.request import plausible_duration
from seisnb.fd._handover.plan import make_plan
from seisnb.fd._parallel.lazy import deferred
from seisnb.fd._plan.discretisation import Options, make_setting
from seisnb.fd._plan.frames import Frames, plan_frames
from seisnb.fd._plan.memory import check_run, size_of_frames, size_of_traces
from seisnb.fd._plan.receivers import plan_traces
from seisnb.fd._plan.sources import source_list
from seisnb.fd._record.store import (
    StoreSink,
    check_target,
    new_store,
    open_wavefield,
    recover,
    write_waveforms,
)
from seisnb.fd._run import check_threads, run_plan
from seisnb.fd.regions import Region


class _MemorySink:
    def __init__(self, frames: Frames) -> None:
        self.values = np.empty((len(frames.variables), *frames.labelled_shape), np.float32)

    def write(self, frame: int, values: np.ndarray) -> None:
        self.values[:, frame] = values.reshape(self.values[:, frame].shape)


def simulate_wavefield(
    medium: xr.Dataset,
    source: Source | Iterable[Source],
    region: Region | Mapping[str, Any],
    duration: float,
    *,
    store: str | Path | None = None,
    overwrite: bool = False,
    free_surface: bool = True,
    absorbing_cells: int | None = None,
    time_step: float | None = None,
    q_scheme: str = "coarse",
    q_band: tuple[float, float] | None = None,
    skip: bool = True,
    threads: int | None = None,
    progress: bool = True,
) -> Any:
    """Simulate waves, and return them over a `Region` as a Dataset on (time, x, y, z).

    Its variables are named like ``velocity_x``, ``stress_xz``, ``divergence`` and ``curl_y``, with
    z down and in SI units. Points above the surface are NaN.

    To record several things in one run, pass a dictionary whose values are regions, or receivers
    as `simulate` takes them. The result is then a dictionary of Datasets and velocity waveforms.

    With ``store``, frames stream to that Zarr folder as they are made, and the result reads them
    lazily. ``overwrite`` lets it replace an earlier wavefield, and nothing else. Without a store,
    a chunked medium gives a lazy result. The other arguments are those of `simulate`.
    """
    check_threads(threads)
    plausible_duration(duration)
    wanted, names = _named_outputs(region)
    target = None if store is None else Path(store).expanduser().resolve()
    if target is not None:
        recover(target)
        check_target(target, overwrite)
    sources = source_list(source)
    options = Options(free_surface, absorbing_cells, time_step, q_scheme, q_band)
    setting, arrays = make_setting(medium, sources, options)
    chunked = isinstance(arrays["vp"], da.Array)
    sizes = [
        (size_of_frames if isinstance(output, Region) else size_of_traces)(
            setting, output, duration
        )
        for output in wanted
    ]
    check_run(setting, sources, sizes, chunked, target)
    frames, traces = {}, {}
    for number, output in enumerate(wanted):
        if isinstance(output, Region):
            frames[number] = plan_frames(setting, output, duration)
        else:
            traces[number] = plan_traces(setting, sources, output, duration, "velocity", None)
    plan = make_plan(setting, sources, list(traces.values()), list(frames.values()), skip)

    def run(sinks: list[Any], client: Any, cancelled: Any = lambda: False) -> dict[int, Any]:
        values = run_plan(
            plan,
            arrays,
            sinks,
            threads=threads,
            progress=progress and current_worker() is None,
            client=client,
            cancelled=cancelled,
        )
        return dict(zip(traces, values, strict=True))

    if target is not None:
        with new_store(target, names, overwrite) as draft:
            sinks = [StoreSink(draft, number, part, plan.attrs) for number, part in frames.items()]
            for number, values in run(sinks, current_client() if chunked else None).items():
                write_waveforms(
                    draft, number, traces[number].label(values).assign_attrs(plan.attrs)
                )
        return open_wavefield(target)

    def job(client: Any = None, cancelled: Any = lambda: False) -> dict[int, Any]:
        sinks = {number: _MemorySink(part) for number, part in frames.items()}
        recorded = run(list(sinks.values()), client, cancelled)
        return {**recorded, **{number: sink.values for number, sink in sinks.items()}}

    found = deferred(job) if chunked else job()

    def array(values: Any, shape: tuple[int, ...]) -> Any:
        return da.from_delayed(values, shape, np.float32) if chunked else values

    results: dict[int, Any] = {n: t.label(array(found[n], t.shape)) for n, t in traces.items()}
    for number, part in frames.items():
        stacked = array(found[number], (len(part.variables), *part.labelled_shape))
        results[number] = part.label({name: stacked[n] for n, name in enumerate(part.variables)})
    outputs = [results[number].assign_attrs(plan.attrs) for number in range(len(wanted))]
    return outputs[0] if names is None else dict(zip(names, outputs, strict=True))


def _named_outputs(region: Any) -> tuple[list[Any], list[str] | None]:
    if isinstance(region, Region):
        return [region], None
    if isinstance(region, Mapping) and region and all(isinstance(name, str) for name in region):
        outputs = list(region.values())
        if all(isinstance(output, Region) or hasattr(output, "keys") for output in outputs):
            return outputs, list(region)
    raise TypeError(
        "region must be a Region, or a dictionary of named regions and receivers, such as "
        '{"snapshots": Region(times=[1, 2]), "stations": {"x": [50], "z": 0}}.'
    )
