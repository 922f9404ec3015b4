"""Seismograms by finite differences."""

from collections.abc import Iterable, Mapping

import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.machine.limits import check_threads
from seisnb.earth import Source
from seisnb.earth.internal import plausible_duration, source_list
from seisnb.fd._check.arguments import check_options, check_receivers
from seisnb.fd._check.medium import read_medium
from seisnb.fd._handover.request import Options
from seisnb.fd._plan.assembly import plan_run
from seisnb.fd._run import run


def simulate(
    medium: xr.Dataset,
    source: Source | Iterable[Source],
    receivers: Mapping[str, ArrayLike],
    duration: ArrayLike,
    *,
    quantity: str = "velocity",
    sampling_rate: float | None = None,
    free_surface: bool = True,
    absorbing_cells: int | None = None,
    time_step: float | None = None,
    q_scheme: str = "coarse",
    q_band: tuple[float, float] | None = None,
    skip: bool = True,
    threads: int | None = None,
    progress: bool = True,
) -> xr.DataArray:
    """Simulate waves in a 2-D or 3-D medium, and return the waveforms at some receivers.

    Parameters
    ----------
    medium
        ``vp``, ``vs`` and ``density``, with ``qp`` and ``qs`` for attenuation and ``surface`` for
        topography. If it is chunked, the result is lazy and runs over the chunks.
    source
        One source, or several that act together. Distances are measured from the first.
    receivers
        ``x``, ``y`` in 3-D, and ``z`` or ``depth`` below the surface (km); ``station`` names them.
    duration
        Seconds from time 0, or one value per receiver. A record is NaN after its own duration, and
        shorter ones let the solver skip more. A Series or a dictionary is matched by its labels.
    quantity
        ``"velocity"`` (m/s) or ``"displacement"`` (m), with components Z (up), N, E, or in 2-D
        Z and R (away from the source). ``"stress"`` (Pa), ``"strain"``, and the ``"divergence"``
        and ``"curl"`` of velocity (1/s) keep the axes x, y and z, with z down.
    sampling_rate
        In Hz. By default, a round number at least 5 times the wavelet's highest frequency.
    free_surface
        Whether the top is free of traction. If not, it absorbs as the other edges do.
    absorbing_cells
        The thickness of the layers added outside the medium: 20 in 2-D and 8 in 3-D, or twice
        that where S speeds along the sides differ more than twofold.
    time_step
        In s. By default, 95% of the longest stable one.
    q_scheme
        ``"coarse"`` keeps one memory variable per stress component, and ``"conventional"`` four.
    q_band
        The frequencies (Hz) over which Q is met: by default, the wavelet's top two decades.
    skip
        Leave out cells that no wave has reached, and those that can no longer reach a record.
    threads
        By default, every core that this process may use.
    """
    # Check.
    check_threads(threads)
    plausible_duration(duration)
    sources = source_list(source)
    options = check_options(Options(free_surface, absorbing_cells, time_step, q_scheme, q_band))
    wanted = check_receivers(receivers, duration, sources, quantity, sampling_rate)
    checked = read_medium(medium, options)
    # Plan.
    plan = plan_run(checked, sources, options, [wanted], duration, skip)
    # Build, step and record.
    return run(plan, checked, threads, progress)[0]
