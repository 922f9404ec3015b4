"""Wavefields by finite differences: snapshots, and histories on lines, planes and boxes."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from seisnb._core.machine.limits import check_threads
from seisnb.earth import Source
from seisnb.earth.internal import plausible_duration, source_list
from seisnb.fd._check.arguments import check_options, check_receivers, named_outputs
from seisnb.fd._check.medium import read_medium
from seisnb.fd._handover.request import Options
from seisnb.fd._plan.assembly import plan_run
from seisnb.fd._record.store import check_target, new_store, open_wavefield, recover
from seisnb.fd._run import run, run_to_store
from seisnb.fd.regions import Region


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
    # Check.
    check_threads(threads)
    plausible_duration(duration)
    outputs, names = named_outputs(region)
    target = None if store is None else Path(store).expanduser().resolve()
    if target is not None:
        recover(target)
        check_target(target, overwrite)
    sources = source_list(source)
    options = check_options(Options(free_surface, absorbing_cells, time_step, q_scheme, q_band))
    wanted = [
        o if isinstance(o, Region) else check_receivers(o, duration, sources) for o in outputs
    ]
    checked = read_medium(medium, options)
    # Plan.
    plan = plan_run(checked, sources, options, wanted, duration, skip, target)
    # Build, step and record.
    if target is not None:
        with new_store(target, names, overwrite) as draft:
            run_to_store(draft, plan, checked, threads, progress)
        return open_wavefield(target)
    results = run(plan, checked, threads, progress)
    return results[0] if names is None else dict(zip(names, results, strict=True))
