"""Green's functions of subfaults, in one form whatever computed them."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.geodesy import KM_PER_DEGREE, great_circle
from seisnb._core.ranges import Range, Slip
from seisnb._core.records import sample_interval
from seisnb.earth import GaussianStep, LayeredModel, double_couple
from seisnb.rupture.faults import fault_of, hypocentre_of
from seisnb.rupture.forward import GREENS_DIMS, PULSE_REACH
from seisnb.rupture.ruptures import rigidity_at
from seisnb.rupture.stations import rays_from, rays_to
from seisnb.teleseismic import direct_delay, layered_greens, propagate
from seisnb.teleseismic.internal import Receiver, apply_mechanisms

RAKES = (0.0, 90.0)
_FADE = 0.1  # of the length
_RECEIVER_CODA = 30.0  # s


def pulse(max_frequency: float) -> tuple[GaussianStep, float]:
    """A moment history that reaches this frequency, and a sampling rate that holds it."""
    if not 0 < max_frequency < np.inf:
        raise ValueError(f"max_frequency must be positive, in Hz, not {max_frequency}.")
    Range(0.001, 20, "Hz", (Slip("a period", np.reciprocal),)).check("max_frequency", max_frequency)
    return GaussianStep(width=PULSE_REACH / max_frequency), 5 * max_frequency


def compute_greens(
    fault: xr.Dataset,
    stations: xr.DataArray | xr.Dataset,
    model: LayeredModel,
    *,
    duration: float = 60.0,
    max_frequency: float = 0.5,
    t_star: ArrayLike = 1.0,
    receiver: Receiver = None,
) -> xr.DataArray:
    """1-D Green's functions: vertical displacement per metre of slip at the centre of a subfault.

    ``stations`` is records, or rays from `seisnb.teleseismic.trace_rays`. ``model`` is the source
    region, and ``duration`` (s) must cover its reverberations. ``t_star`` and ``receiver`` go to
    `seisnb.teleseismic.propagate`. The result is over (record, subfault, rake, time), for rakes of
    0° and 90°, and carries the fault. ``time + delay`` is the time after the hypocentre's P.
    """
    fault = fault_of(fault)
    rigidity_at(model, fault["z"].values)
    rays, (wavelet, rate) = rays_from(hypocentre_of(fault), stations), pulse(max_frequency)
    levels, level = np.unique(fault["z"].values.round(3), return_inverse=True)
    direct = direct_delay(model, rays, {"z": levels}).values
    span = {"start": np.floor(direct.min() - 5 * wavelet.width), "sampling_rate": rate}
    primitive = layered_greens(model, rays, {"z": levels}, wavelet, duration + direct.max(), **span)
    motion = to_stations(primitive, receiver, t_star)
    values = _for_rakes(fault, motion, level)
    return label_greens(fault, model, rays, values, motion["time"], direct[:, level], wavelet.width)


def convert_greens(
    fault: xr.Dataset,
    primitive: xr.DataArray,
    model: LayeredModel,
    wavelet: GaussianStep,
    *,
    t_star: ArrayLike = 1.0,
    receiver: Receiver = None,
) -> xr.DataArray:
    """Green's functions like those of `compute_greens`, from primitive ones of your own.

    ``primitive`` is over (station, point, element, time), as from
    `seisnb.teleseismic.reciprocal_greens` with this ``model`` and ``wavelet``; x = y = 0 is the
    epicentre. Each subfault takes the nearest point at its own depth, so a few points may serve a
    long fault.
    """
    fault = fault_of(fault)
    if set(getattr(primitive, "dims", ())) != {"station", "point", "element", "time"}:
        raise TypeError(
            "primitive must be over (station, point, element, time). Compute it for a list of "
            "points, without a moment_tensor."
        )
    if not isinstance(wavelet, GaussianStep):
        raise TypeError("The primitive functions must be computed with a GaussianStep.")
    points = {name: primitive[name].values for name in "xyz"}
    x, y, z = (fault[name].values[:, None] - points[name] for name in "xyz")
    height = (fault["width"] * np.sin(np.radians(fault["dip"]))).values[:, None]
    aside = np.hypot(x, y)
    # Depth shapes the waveform far more than position does, but a subfault's own point comes first.
    apart = np.hypot(aside, np.where(aside < 0.1, 1e-3, 1e3) * z)
    apart[np.abs(z) > np.maximum(height / 2, 0.5)] = np.inf
    if (alone := np.isinf(apart).all(axis=1)).any():
        depths = np.unique(fault["z"].values[alone].round(1)).tolist()
        raise ValueError(f"No point is as deep as the subfaults at z = {depths} km. Add some.")
    own_rays, nearest = primitive.coords.to_dataset(), apart.argmin(axis=1)
    direct = direct_delay(model, own_rays, points).values[:, nearest] + wavelet.delay
    motion = to_stations(primitive, receiver, t_star)
    rays, values = rays_to(own_rays, hypocentre_of(fault)[2]), _for_rakes(fault, motion, nearest)
    return label_greens(fault, model, rays, values, motion["time"], direct, wavelet.width)


def to_stations(primitive: xr.DataArray, receiver: Receiver, t_star: ArrayLike) -> xr.DataArray:
    """Ground motion, made longer to hold what t* and the receiver's crust add."""
    time, interval = primitive["time"].values, sample_interval(primitive)
    added = int(_RECEIVER_CODA / interval)
    longer = _faded(primitive).pad(time=(0, added), constant_values=0)
    longer["time"] = time[0] + interval * np.arange(time.size + added)
    return _faded(propagate(longer, receiver=receiver, t_star=t_star))


def _faded(waves: xr.DataArray) -> xr.DataArray:
    left = np.linspace(1 / _FADE, 0, waves.sizes["time"], dtype=np.float32).clip(0, 1)
    fade = xr.DataArray(np.sin(np.pi / 2 * left) ** 2, dims="time")
    return (waves * fade).assign_attrs(waves.attrs)


def _for_rakes(fault: xr.Dataset, motion: xr.DataArray, point: np.ndarray) -> np.ndarray:
    planes = zip(fault["strike"].values, fault["dip"].values, strict=True)
    tensors = np.array([[double_couple(*plane, rake) for rake in RAKES] for plane in planes])
    return apply_mechanisms(motion, point, tensors)


def label_greens(
    fault: xr.Dataset,
    model: LayeredModel,
    rays: xr.Dataset,
    per_moment: np.ndarray,
    time: ArrayLike,
    direct: np.ndarray,
    pulse_width: float,
) -> xr.DataArray:
    """``direct`` is when each (record, subfault) has its direct P on the axis ``time``."""
    rigidity = rigidity_at(model, fault["z"].values)
    moment = 1e6 * rigidity * (fault["length"] * fault["width"]).values
    values = per_moment * moment[:, None, None].astype(np.float32)
    vertical = direct_delay(model, rays, {"z": fault["z"].values}).values
    coords: dict[Any, Any] = {
        name: ("record", rays[name].values, rays[name].attrs)
        for name in ("station", "distance", "degrees", "azimuth", "travel_time")
    }
    coords |= dict(fault.coords) | {
        "record": np.arange(rays.sizes["station"]),
        "rake": ("rake", list(RAKES), {"units": "degree"}),
        "time": ("time", np.asarray(time), {"units": "s"}),
        "delay": (GREENS_DIMS[:2], _lateral_delay(fault, rays) + vertical - direct, {"units": "s"}),
        "rigidity": ("subfault", rigidity, {"units": "Pa"}),
        "pulse_width": ((), pulse_width, {"units": "s"}),
    }
    return xr.DataArray(values, coords, GREENS_DIMS, "greens", {"units": "m/m"})


def _lateral_delay(fault: xr.Dataset, rays: xr.Dataset) -> np.ndarray:
    """To second order in distance on the sphere: a plane wave errs by up to 1 s over 300 km."""
    x, y = fault["x"].values, fault["y"].values
    far, azimuth = (rays[name].values[:, None] for name in ("degrees", "azimuth"))
    # With the epicentre at a pole, distances from it are colatitudes and azimuths are longitudes.
    subfaults = 90 - np.hypot(x, y) / KM_PER_DEGREE, np.degrees(np.arctan2(y, x))
    change = great_circle(90 - far, azimuth, *subfaults, sphere=True).distance / KM_PER_DEGREE - far
    slope = rays["ray_parameter_slope"].values[:, None]
    return change * (rays["ray_parameter"].values[:, None] + slope * change / 2)
