"""Green's functions of subfaults under topography, by 3-D finite differences."""

import os
from contextlib import nullcontext
from functools import partial
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.ranges import IN_METRES, Range
from seisnb.earth import LayeredModel, Source, add_relief, double_couple
from seisnb.earth.internal import ELEVATION
from seisnb.fd import run_ensemble
from seisnb.rupture.faults import fault_of, hypocentre_of
from seisnb.rupture.greens import RAKES, label_greens, pulse, to_stations
from seisnb.rupture.stations import rays_from
from seisnb.teleseismic import collect_box, embed, integrate_box
from seisnb.teleseismic.internal import CLEARANCE, RIM, Receiver, t_stars

_POINTS_PER_WAVELENGTH = 6
_MOMENT = 1e18  # N m; a unit moment's fields would underflow


def simulate_greens(
    fault: xr.Dataset,
    stations: xr.DataArray | xr.Dataset,
    model: LayeredModel,
    elevation: xr.DataArray,
    *,
    reach: float = 40.0,
    duration: float = 30.0,
    max_frequency: float = 0.5,
    t_star: ArrayLike = 1.0,
    receiver: Receiver = None,
    store: str | os.PathLike[str] | None = None,
    progress: bool = True,
) -> xr.DataArray:
    """3-D Green's functions, in the form and with the options of `compute_greens`.

    The middle subfault of each row of each segment is simulated with two rakes, and serves its
    whole row. ``elevation`` is in m over x and y, km north and east of the epicentre, as from
    `seisnb.earth.read_relief`; the ground within ``reach`` km of a source is used. Depths, of the
    subfault and of ``model``, count from the ground above that source. With a folder as ``store``,
    the same call resumes.
    """
    fault = fault_of(fault)
    if set(getattr(elevation, "dims", ())) != {"x", "y"}:
        raise TypeError("elevation must be a DataArray over x and y, such as read_relief gives.")
    if model.vs[0] == 0:
        raise ValueError(
            "The model has water. Under the sea, compute seisnb.teleseismic.reciprocal_greens and "
            "pass them to convert_greens."
        )
    if not 0 < reach < np.inf:
        raise ValueError(f"reach must be positive, in km, not {reach}.")
    rays, (wavelet, _) = rays_from(hypocentre_of(fault), stations), pulse(max_frequency)
    Range(0, 1000, "km", (IN_METRES,)).check("reach", reach)
    ELEVATION.check("elevation", elevation, allow_nan=True)
    t_star = t_stars(t_star, rays)  # refused now, and not after the simulations
    spacing = float(model.vs.min()) / (_POINTS_PER_WAVELENGTH * max_frequency)
    half_width = spacing * (np.ceil(reach / spacing) + RIM)
    rows, row = np.unique([fault["segment"], fault["row"]], axis=1, return_inverse=True)
    sites = {}
    for n, (segment, level) in enumerate(rows.T):
        members = np.flatnonzero(row == n)
        middle = fault.isel(subfault=members[members.size // 2])
        site: dict[str, Any] = {name: float(middle[name]) for name in ("z", "strike", "dip")}
        site["ground"] = _ground(elevation, middle, half_width, spacing)
        sites[f"segment {segment}, row {level}"] = site
    member = partial(_simulate, model, rays, half_width, spacing, max_frequency, duration)
    with TemporaryDirectory() if store is None else nullcontext(store) as folder:
        sweep = {"site": sites, "rake": list(RAKES)}
        primitive = run_ensemble(member, sweep, store=folder, progress=progress).compute()
    motion = to_stations(primitive, receiver, t_star)
    values = motion.transpose("station", "site", "rake", "time").values[:, row] / _MOMENT
    direct = np.zeros(values.shape[:2])
    return label_greens(fault, model, rays, values, motion["time"], direct, wavelet.width)


def _ground(
    elevation: xr.DataArray, source: xr.Dataset, half_width: float, spacing: float
) -> xr.DataArray:
    """The elevations around a source, measured from the point above it."""
    ground = elevation.sortby(["x", "y"]).astype(float)
    ground = ground.assign_coords({dim: ground[dim].values - float(source[dim]) for dim in "xy"})
    for dim in "xy":
        nodes, centre = ground[dim].values, float(source[dim])
        if nodes[0] > -half_width or nodes[-1] < half_width:
            raise ValueError(
                f"elevation must cover {dim} = {centre - half_width:.0f} to "
                f"{centre + half_width:.0f} km, but covers {centre + nodes[0]:.0f} to "
                f"{centre + nodes[-1]:.0f} km. Read a larger area, or lower reach."
            )
        extra = half_width + 2 * max(spacing, np.diff(nodes).max())
        ground = ground.sel({dim: slice(-extra, extra)})
    return ground - float(ground.interp(x=0.0, y=0.0))


def _simulate(
    model: LayeredModel,
    rays: xr.Dataset,
    half: float,
    spacing: float,
    max_frequency: float,
    duration: float,
    *,
    site: dict[str, Any],
    rake: float,
) -> xr.DataArray:
    """The primitive functions of one source, with its direct P at time 0."""
    ground, (wavelet, rate) = site["ground"], pulse(max_frequency)
    rim = ground.where(np.maximum(abs(ground["x"]), abs(ground["y"])) > 0.8 * half)
    level = min(-1e-3 * float(rim.mean()), *(model.top[1:2] - spacing), np.inf)
    outer = model.replace(top=[level, *model.top[1:]])
    bottom = max(site["z"], -1e-3 * float(ground.min())) + (CLEARANCE + 1) * spacing
    top = spacing * np.floor(level / spacing)
    flat = outer.to_grid(x=(-half, half), y=(-half, half), z=(top, bottom), spacing=spacing)
    medium = embed(add_relief(flat, ground, smoothing_length=spacing / 2), outer)
    tensor = double_couple(site["strike"], site["dip"], rake, _MOMENT)
    source = Source(x=0, y=0, z=site["z"], moment_tensor=tensor, wavelet=wavelet)
    box = collect_box(medium, outer, source, duration, progress=False)
    # The rays keep the hypocentre's slowness, and take their time from this source.
    own = rays.assign_coords(reference_depth=site["z"])
    start = np.floor(-5 * wavelet.width)
    found = integrate_box(box, outer, own, start=start, sampling_rate=rate)
    return found.assign_coords(reference_depth=rays["reference_depth"])
