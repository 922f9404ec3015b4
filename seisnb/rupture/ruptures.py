"""Slip on a fault in space and time, and the numbers that summarise it."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.magnitude import magnitude_of
from seisnb._core.ranges import IN_MILLISECONDS, Range, in_units
from seisnb.earth import LayeredModel, to_geographic
from seisnb.earth.internal import ANGLE, MOMENT, SPEED, warn_of_radians
from seisnb.rupture.faults import fault_axes, fault_of, hypocentre_of
from seisnb.teleseismic.internal import in_order

SLIP = Range(0, 150, "m", (in_units("cm", 0.01),))  # the most that is known is about 60
RISE_TIME = Range(0, 400, "s", (IN_MILLISECONDS,))

_RATE_STEP = 0.25  # s


def moment_magnitude(moment: ArrayLike) -> Any:
    """Mw of a moment in N m, by the IASPEI standard: (log10 M0 - 9.1) / 1.5."""
    MOMENT._replace(low=0).check("moment", moment, allow_nan=True)
    return _magnitude(moment)


_magnitude = np.errstate(divide="ignore")(magnitude_of)  # no slip has a magnitude of -inf


def rigidity_at(model: LayeredModel, depth: np.ndarray) -> np.ndarray:
    """In Pa."""
    layer = (np.searchsorted(model.top, depth, side="right") - 1).clip(0)
    if (fluid := model.vs[layer] == 0).any():
        raise ValueError(
            f"{fluid.sum()} subfaults, down to {depth[fluid].max():g} km, lie in the model's "
            "water. Lower the fault below the sea floor."
        )
    return 1e9 * model.density[layer] * model.vs[layer] ** 2


def make_rupture(
    fault: xr.Dataset,
    model: LayeredModel,
    *,
    slip: ArrayLike,
    rake: ArrayLike,
    rupture_velocity: ArrayLike,
    rise_time: ArrayLike,
) -> xr.Dataset:
    """A rupture of your own, in the form that `invert_slip` and `read_fsp` return.

    Each subfault slips ``slip`` m towards ``rake`` degrees, at a rate that is a triangle of
    ``rise_time`` s. It starts when a front arrives whose mean speed on the way there is
    ``rupture_velocity`` km/s. Each is one number, or one per subfault, which a DataArray gives
    by label. ``model`` sets rigidity.
    """
    fault = fault_of(fault)
    slip = _per_subfault(fault, "slip", slip, SLIP)
    rake = _per_subfault(fault, "rake", rake, ANGLE)
    if np.abs(rake).max() > 0.5:
        warn_of_radians(rake=np.unique(rake))
    angle = np.radians(rake)
    speed = _per_subfault(fault, "rupture_velocity", rupture_velocity, SPEED)
    return label_rupture(
        fault,
        (slip * np.exp(1j * angle))[:, None],
        rigidity=rigidity_at(model, fault["z"].values),
        rupture_time=fault["rupture_distance"].values / speed,
        rise_time=_per_subfault(fault, "rise_time", rise_time, RISE_TIME._replace(low=1e-3)),
    )


def _per_subfault(fault: xr.Dataset, name: str, given: ArrayLike, usual: Range) -> np.ndarray:
    values, count = in_order(name, given, fault["subfault"], "subfault"), fault.sizes["subfault"]
    if values.shape not in ((), (count,)):
        raise ValueError(f"{name} has shape {values.shape}. Give one number, or {count}.")
    if not (np.isfinite(values) & (values >= usual.low)).all():
        raise ValueError(f"{name} must be finite and at least {usual.low:g}, not {values.min():g}.")
    usual.check(name, values)
    return np.broadcast_to(values, count).copy()


def label_rupture(
    fault: xr.Dataset,
    vectors: np.ndarray,
    *,
    rigidity: np.ndarray,
    rupture_time: np.ndarray,
    rise_time: np.ndarray,
    window_step: float = 0.0,
) -> xr.Dataset:
    """``vectors`` is the slip over (subfault, window): along strike, plus 1j times up dip."""
    net = vectors.sum(axis=1)
    potency = 1e6 * (fault["length"] * fault["width"]).values
    moments = rigidity * potency * np.abs(net)
    total = moments.sum()
    share = moments / total if total else np.full(moments.size, np.nan)
    centroid = [share @ fault[name].values for name in "xyz"]
    latitude, longitude = to_geographic(*centroid[:2], origin=hypocentre_of(fault)[:2])
    forward, down, normal = fault_axes(fault["strike"].values, fault["dip"].values)
    motion = (rigidity * potency)[:, None] * (
        net.real[:, None] * forward - net.imag[:, None] * down
    )
    tensor = normal.T @ motion + motion.T @ normal
    strike, dip, rake = _mechanism(tensor, share @ normal) if total else [np.nan] * 3
    # Rakes stay within 180° of their mean, so that 179° and 181° are neighbours.
    middle = np.angle(net @ (rigidity * potency), deg=True)
    rakes = middle + np.angle(net * np.exp(-1j * np.radians(middle)), deg=True)
    variables: dict[str, Any] = {
        "slip": ("subfault", np.abs(net), "m"),
        "rake": ("subfault", np.where(net != 0, rakes, np.nan), "degree"),
        "strike_slip": (("subfault", "window"), vectors.real, "m"),
        "dip_slip": (("subfault", "window"), vectors.imag, "m"),
        "rupture_time": ("subfault", rupture_time, "s"),
        "rise_time": ("subfault", rise_time, "s"),
        "window_step": ((), float(window_step), "s"),
        "rigidity": ("subfault", rigidity, "Pa"),
        "subfault_moment": ("subfault", moments, "N m"),
        "moment": ((), total, "N m"),
        "magnitude": ((), _magnitude(total), "1"),
        "moment_tensor": (("i", "j"), tensor, "N m"),
        "mean_strike": ((), strike, "degree"),
        "mean_dip": ((), dip, "degree"),
        "mean_rake": ((), middle + (rake - middle + 180) % 360 - 180, "degree"),
        "centroid_latitude": ((), latitude if total else np.nan, "degree"),
        "centroid_longitude": ((), longitude if total else np.nan, "degree"),
        "centroid_depth": ((), centroid[2], "km"),
    }
    rupture = fault.assign({k: (d, v, {"units": u}) for k, (d, v, u) in variables.items()})
    if np.isfinite(rupture_time + rise_time).all():
        rupture["moment_rate"] = _moment_rate(rupture)
    return rupture


def slip_vectors(rupture: xr.Dataset) -> np.ndarray:
    if not isinstance(rupture, xr.Dataset) or "strike_slip" not in rupture:
        raise TypeError("This has no slip. Use a result of invert_slip, make_rupture or read_fsp.")
    return (rupture["strike_slip"] + 1j * rupture["dip_slip"]).transpose("subfault", ...).values


def triangles(rupture: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """When each (subfault, window) starts, and half the length of its triangle, in s."""
    lags = np.arange(rupture.sizes["window"]) * float(rupture["window_step"])
    half = (rupture["rise_time"].values[:, None] - lags[-1]) / 2
    return rupture["rupture_time"].values[:, None] + lags, half


def _moment_rate(rupture: xr.Dataset) -> xr.DataArray:
    """Slip along each subfault's final rake, averaged over each sample: it sums to the moment."""
    vectors, (start, half) = slip_vectors(rupture), triangles(rupture)
    net = vectors.sum(axis=1, keepdims=True)
    shares = np.divide(vectors, net, out=np.zeros_like(vectors), where=net != 0).real
    moments = shares * rupture["subfault_moment"].values[:, None]
    time = np.arange(0, (start + 2 * half).max() + 2 * _RATE_STEP, _RATE_STEP)
    slips = moments != 0
    duration = np.broadcast_to(2 * half, slips.shape)[slips].clip(1e-6)
    part = ((time[:, None] + _RATE_STEP / 2 - start[slips]) / duration).clip(0, 1)
    released = np.where(part < 0.5, 2 * part**2, 1 - 2 * (1 - part) ** 2) @ moments[slips]
    coords = {"source_time": ("source_time", time, {"units": "s"})}
    rate = np.diff(released, prepend=0) / _RATE_STEP
    return xr.DataArray(rate, coords, "source_time", attrs={"units": "N m/s"})


def _mechanism(tensor: np.ndarray, near: np.ndarray) -> tuple[float, float, float]:
    """Strike, dip and rake of the best double couple's plane whose normal is closer to ``near``."""
    pressure, _, tension = np.linalg.eigh(tensor)[1].T
    pair = (tension + pressure) / np.sqrt(2), (tension - pressure) / np.sqrt(2)
    normal, slip = sorted(pair, key=lambda vector: -abs(vector @ near))
    if (normal @ near if abs(normal[2]) < 1e-9 else -normal[2]) < 0:
        normal, slip = -normal, -slip
    strike = np.degrees(np.arctan2(-normal[0], normal[1])) % 360
    dip = np.degrees(np.arccos(np.clip(-normal[2], -1, 1)))
    forward, down, _ = fault_axes(strike, dip)
    return strike, dip, np.degrees(np.arctan2(-slip @ down, slip @ forward))
