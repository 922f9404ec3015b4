"""Primitive Green's functions: far-field P displacement times distance, under the source region.

Every method labels them alike, so that one can take another's place.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.ranges import IN_METRES, IN_MILLISECONDS, SOURCE_DEPTH, Range
from seisnb.earth import LayeredModel, Wavelet
from seisnb.earth.internal import MOMENT, Receivers, default_sampling_rate, time_axis
from seisnb.teleseismic._greens.plane_wave import check_model, vertical_delay
from seisnb.teleseismic._greens.rays import ray_coordinates

ELEMENTS = {"xx": (0, 0), "yy": (1, 1), "zz": (2, 2), "xy": (0, 1), "xz": (0, 2), "yz": (1, 2)}
ROWS, COLUMNS = np.array(list(ELEMENTS.values())).T
COUPLES = np.where(ROWS == COLUMNS, 1, 2)  # how often each element occurs in a tensor
AROUND_P = Range(-3600, 3600, "s from P", (IN_MILLISECONDS,))
_ASIDE = Range(-2000, 2000, "km", (IN_METRES,))  # no plane wave serves a wider region


def checked_rays(model: LayeredModel, rays: xr.Dataset) -> xr.Dataset:
    rays = ray_coordinates(rays)
    check_model(model, float(rays["slowness"].max()))
    return rays


def radiation(model: LayeredModel) -> float:
    """1 / (4 pi rho vp²) of the half-space, in 1/Pa."""
    return float(1 / (4e9 * np.pi * model.density[-1] * model.vp[-1] ** 2))


def sample_times(start: float, duration: float, rate: float) -> np.ndarray:
    if not -np.inf < start < duration < np.inf:
        raise ValueError(
            f"Time must run from start ({start} s) to a later duration ({duration} s)."
        )
    AROUND_P.check("start", start)
    AROUND_P.check("duration", duration)
    time = np.round(start + time_axis(duration - start, rate), 9)
    if time.size < 2:
        raise ValueError(f"{rate:g} Hz gives one sample. Raise sampling_rate or duration.")
    return time


def wavelet_rate(wavelet: Wavelet, sampling_rate: float | None) -> float:
    if not isinstance(wavelet, Wavelet):
        raise TypeError(
            f"wavelet is a {type(wavelet).__name__}. Pass the moment's history, such as "
            "seisnb.earth.GaussianStep(width=0.1)."
        )
    return default_sampling_rate(wavelet.max_frequency) if sampling_rate is None else sampling_rate


def read_points(points: Mapping[str, ArrayLike]) -> Receivers:
    if not hasattr(points, "keys") or ("z" in points) == ("depth" in points):
        raise ValueError(
            'points must give either z or depth in km, and may give x and y: {"depth": [5, 10]}.'
        )
    given = {name: points[name] for name in ("x", "y", "z", "depth") if name in points}
    with speaking_of_points():
        read = Receivers.read({"x": 0.0, "y": 0.0, **given}, 1.0, planar=False)
    SOURCE_DEPTH._replace(low=-100).check("Each point's depth", read.vertical)
    _ASIDE.check("Each point's x and y", [read.x, read.y])
    return read


@contextmanager
def speaking_of_points() -> Iterator[None]:
    """Source positions are read and recorded as receivers are, but errors should not say so."""
    try:
        yield
    except ValueError as error:
        raise ValueError(str(error).replace("receiver", "point")) from None


def point_coordinates(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> dict[str, Any]:
    return {n: ("point", v, {"units": "km"}) for n, v in (("x", x), ("y", y), ("z", z))}


def towards(x: np.ndarray, y: np.ndarray, azimuth: float) -> np.ndarray:
    """The distance (km) from the reference point, in the direction of a station."""
    return x * np.cos(np.radians(azimuth)) + y * np.sin(np.radians(azimuth))


def delays(
    model: LayeredModel, rays: xr.Dataset, x: np.ndarray, y: np.ndarray, z: np.ndarray
) -> np.ndarray:
    """When (s) the direct P of each point arrives, as (station, point)."""
    reference = float(rays["reference_depth"])
    return np.array(
        [
            vertical_delay(model, p, reference) - vertical_delay(model, p, z) - p * towards(x, y, a)
            for p, a in zip(rays["slowness"].values, rays["azimuth"].values, strict=True)
        ]
    )


def label(
    values: Any,
    dims: tuple[str, ...],
    coords: Mapping[str, Any],
    model: LayeredModel,
    rays: xr.Dataset,
    time: np.ndarray,
) -> xr.DataArray:
    """Name an array over station, ``dims`` and time."""
    per_moment = "element" in dims
    shared = {
        "time": ("time", time, {"units": "s"}),
        "half_space_vp": ((), model.vp[-1], {"units": "km/s"}),
        "half_space_density": ((), model.density[-1], {"units": "g/cm3"}),
        **({"element": list(ELEMENTS)} if per_moment else {}),
    }
    return xr.DataArray(
        values.astype(np.float32, copy=False),
        {**rays.coords, **coords, **shared},
        ("station", *dims, "time"),
        name="primitive",
        attrs={"units": "m2/(N m)" if per_moment else "m2"},
    )


def tensor_elements(moment_tensor: ArrayLike, *, several: bool = False) -> np.ndarray:
    """The six elements (..., 6) of symmetric tensors."""
    tensor = np.asarray(moment_tensor, float)
    if tensor.shape[-2:] != (3, 3) or tensor.ndim > 2 + several or not np.isfinite(tensor).all():
        raise ValueError(
            f"moment_tensor must be 3 x 3 and finite, in N m; its shape is {tensor.shape}."
        )
    if not np.allclose(tensor, tensor.swapaxes(-1, -2), rtol=0, atol=1e-6 * np.abs(tensor).max()):
        raise ValueError("moment_tensor must be symmetric.")
    MOMENT.check("moment_tensor", tensor)
    return tensor[..., ROWS, COLUMNS]


def apply_mechanisms(greens: xr.DataArray, point: np.ndarray, tensors: np.ndarray) -> np.ndarray:
    """(station, source, mechanism, time), for each source's ``point`` and (mechanism, 3, 3)."""
    elements = tensors[..., ROWS, COLUMNS].astype(np.float32)
    ordered = greens.sel(element=list(ELEMENTS)).transpose("station", "point", "element", "time")
    return np.array([elements @ each[point] for each in ordered.values])


def apply_moment(greens: xr.DataArray, moment_tensor: ArrayLike) -> xr.DataArray:
    """The waves of a moment tensor (3 x 3, N m), or of one for each point (point, 3, 3)."""
    if "element" not in getattr(greens, "dims", ()):
        raise ValueError("These are not Green's functions over element: the moment is already in.")
    if all("point" in getattr(each, "indexes", ()) for each in (greens, moment_tensor)):
        moment_tensor = (
            xr.DataArray(moment_tensor).sel(point=greens["point"]).transpose("point", ...)
        )
    elements = tensor_elements(moment_tensor, several=True)
    if elements.ndim == 2 and len(elements) != greens.sizes.get("point"):
        raise ValueError(
            f"There are {len(elements)} moment tensors for {greens.sizes.get('point', 1)} points."
        )
    weights = xr.DataArray(elements, dims=("point", "element")[-elements.ndim :])
    summed = xr.dot(greens.sel(element=list(ELEMENTS)), weights, dim="element")
    units = greens.attrs.get("units", "").replace("/(N m)", "")
    return summed.astype(np.float32).rename(greens.name).assign_attrs(units=units)
