"""From under the source region to the ground at a station: spreading, t* and the receiver crust."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import fft

from seisnb._core.geodesy import EARTH_RADIUS, KM_PER_DEGREE
from seisnb._core.ranges import IN_MILLISECONDS, Range
from seisnb._core.waveforms import make_waveforms
from seisnb.earth import LayeredModel
from seisnb.teleseismic._greens.ordering import in_order
from seisnb.teleseismic._greens.plane_wave import PlaneWave, check_model
from seisnb.teleseismic._greens.rays import ray_coordinates

Receiver = LayeredModel | Mapping[str, LayeredModel] | None

# Kennett, Engdahl & Buland (1995).
AK135_CRUST = LayeredModel(
    top=[0, 20, 35], vp=[5.8, 6.5, 8.04], vs=[3.46, 3.85, 4.48], density=[2.72, 2.92, 3.32]
)
_COMPONENTS = ("R", "Z")  # in the order of a plane wave's state
_UNITS = {"displacement": "m", "velocity": "m/s"}
_PADDING = 3  # the Fourier period, in records
_DAMPING = np.log(1e3)  # over one period, so that late reverberations do not wrap round
_SHORTEST_PERIOD = 30.0  # in t*, whose tail is long
_T_STAR = Range(0, 20, "s", (IN_MILLISECONDS,))  # P has about 1, and S about 4


def attenuation(omega: np.ndarray, t_star: float) -> np.ndarray:
    """The causal operator of constant Q (Futterman 1962), for fields that vary as exp(i w t).

    ``omega`` (rad/s) may be complex. Waves of 1 Hz arrive at the ray's travel time.
    """
    s = 1j * np.asarray(omega)
    return np.exp(t_star / np.pi * s * np.log(np.where(s == 0, 1, s) / (2 * np.pi)))


def spreading(ray: xr.Dataset, vp: float, density: float, receiver: LayeredModel) -> float:
    """Amplitude under the receiver's crust per unit of primitive function, in 1/m.

    Energy is conserved along the tube of rays that leaves a half-space of ``vp`` and ``density``.
    """
    parameter = float(ray["ray_parameter"])
    p = np.degrees(parameter) / (EARTH_RADIUS - max(float(ray["reference_depth"]), 0))
    per_radian = np.degrees(abs(float(ray["ray_parameter_slope"]))) * p / parameter
    solid_angle = vp**2 * p * per_radian / np.sqrt(1 - (p * vp) ** 2)
    incidence = np.sqrt(1 - (parameter / KM_PER_DEGREE * receiver.vp[-1]) ** 2)
    area = (1e3 * EARTH_RADIUS) ** 2 * np.sin(np.radians(float(ray["degrees"]))) * incidence
    impedances = density * vp / (receiver.density[-1] * receiver.vp[-1])
    return float(np.sqrt(impedances * solid_angle / area))


def propagate(
    primitive: xr.DataArray,
    *,
    receiver: Receiver = None,
    t_star: ArrayLike = 1.0,
    component: str = "Z",
    quantity: str = "displacement",
) -> xr.DataArray:
    """Ground motion at the stations, from primitive functions of any shape.

    ``receiver`` is the crust under the stations (by default that of ak135), or a dictionary of one
    for each. Under water, a station is on the sea floor. ``t_star`` (s) is one value, or one per
    station: in order, or by name in a dictionary, Series or DataArray. ``component`` is Z (up) or
    R (away from the source), and ``quantity`` is displacement (m) or velocity (m/s). Dimensions and
    times stay as they are.
    """
    rays = ray_coordinates(primitive)
    units = primitive.attrs.get("units", "m2")
    if not units.startswith("m2") or "half_space_vp" not in primitive.coords:
        raise ValueError(f"These are in {units}, so they are not primitive functions (m2).")
    if component not in _COMPONENTS:
        raise ValueError(f"component is {component!r}. P has only Z and R.")
    if quantity not in _UNITS:
        raise ValueError(f"quantity is {quantity!r}. Choose from {', '.join(_UNITS)}.")
    losses, time = t_stars(t_star, rays), primitive["time"].values
    interval = (time[-1] - time[0]) / (time.size - 1)
    samples = max(_PADDING * time.size, int(_SHORTEST_PERIOD * losses.max() / interval))
    length = fft.next_fast_len(samples, real=True)
    damping = _DAMPING / length
    omega = (2 * np.pi * fft.rfftfreq(length) - 1j * damping) / interval
    source = float(primitive["half_space_vp"]), float(primitive["half_space_density"])

    response = np.empty((losses.size, omega.size), complex)
    for n, crust in enumerate(_crusts(receiver, rays)):
        ray = rays.isel(station=n)
        slowness = float(ray["ray_parameter"]) / KM_PER_DEGREE
        check_model(crust, slowness, "receiver")
        ground = crust.top[crust.vs > 0][:1]
        state = PlaneWave(crust, slowness, omega, ground[0]).state(ground)
        path = spreading(ray, *source, crust) * attenuation(omega, losses[n])
        response[n] = state[_COMPONENTS.index(component), 0] * path
    if quantity == "velocity":
        response *= 1j * omega
    spectra = xr.DataArray(response, dims=("station", "frequency"))
    moved = xr.apply_ufunc(
        _filter,
        primitive,
        spectra if "station" in primitive.dims else spectra[0],
        kwargs={"length": length, "damping": damping},
        input_core_dims=[["time"], ["frequency"]],
        output_core_dims=[["time"]],
        dask="parallelized",
        output_dtypes=[np.float32],
        dask_gufunc_kwargs={"allow_rechunk": True},
    )
    moved = moved.transpose(*primitive.dims).assign_coords(primitive.coords).rename(quantity)
    return moved.assign_attrs(units=_UNITS[quantity] + units.removeprefix("m2"))


def seismograms(
    primitive: xr.DataArray,
    *,
    receiver: Receiver = None,
    t_star: ArrayLike = 1.0,
    quantity: str = "velocity",
) -> xr.DataArray:
    """One source's primitive functions as the usual waveforms, with components Z and R.

    ``time_offset`` is each ray's travel time. The options are those of `propagate`.
    """
    rays = ray_coordinates(primitive)
    others = [dim for dim in primitive.dims if dim not in ("station", "time")]
    if extra := [dim for dim in others if primitive.sizes[dim] > 1 or dim == "element"]:
        cure = "Use apply_moment" if "element" in extra else f"Select or sum over {extra[0]}"
        raise ValueError(f"Seismograms are of one source, but these vary over {extra}. {cure}.")
    single = primitive.squeeze(others).transpose(..., "time")
    parts = [
        propagate(single, receiver=receiver, t_star=t_star, component=c, quantity=quantity).data
        for c in "ZR"
    ]
    values = np.stack(parts, axis=-2).reshape(rays.sizes["station"], 2, -1)
    records = {
        "event": np.full(len(values), "simulated"),
        **{name: rays[name].values for name in ("station", "distance", "azimuth")},
        "time_offset": rays["travel_time"].values,
    }
    waves = make_waveforms(values, primitive["time"], ["Z", "R"], records, _UNITS[quantity])
    return waves.assign_attrs(quantity=quantity)


def _filter(values: np.ndarray, response: np.ndarray, length: int, damping: float) -> np.ndarray:
    count = values.shape[-1]
    # A record that ended in a step would ring, so it goes on along its slope and fades.
    mirrored = 2 * values[..., -1:] - values[..., -2 : -min(count, 34) - 1 : -1]
    fade = np.cos(np.linspace(0, np.pi / 2, mirrored.shape[-1])) ** 2
    extended = np.concatenate([values, mirrored * fade], axis=-1)
    decay = np.exp(-damping * np.arange(extended.shape[-1]))
    filtered = fft.irfft(fft.rfft(extended * decay, length) * response, length)
    return (filtered[..., :count] / decay[:count]).astype(np.float32)


def t_stars(t_star: ArrayLike, rays: xr.Dataset) -> np.ndarray:
    values, count = in_order("t_star", t_star, rays["station"], "station"), rays.sizes["station"]
    if values.shape not in ((), (count,)) or not (values >= 0).all():
        raise ValueError(
            f"t_star must be 0 s or more: one value, or one for each of {count} stations. "
            f"It is {values.tolist()}."
        )
    _T_STAR.check("t_star", values)
    return np.broadcast_to(values, count)


def _crusts(receiver: Receiver, rays: xr.Dataset) -> list[LayeredModel]:
    names = rays["station"].values.tolist()
    if not isinstance(receiver, Mapping):
        return [AK135_CRUST if receiver is None else receiver] * len(names)
    if missing := [name for name in names if name not in receiver]:
        raise ValueError(f"receiver has no model for {', '.join(missing)}. Give one for each.")
    return [receiver[name] for name in names]
