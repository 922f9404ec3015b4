"""The representation theorem: teleseismic P from the fields on a surface around the source.

With u and t the displacement and traction of the plane wave from a station, and v and T the
simulated velocity and traction, the primitive function is the integral over the surface of
``(v . t / iw - u . T) / (4 pi rho vp²)``.
"""

import warnings
from typing import NamedTuple
from uuid import uuid4

import dask
import numpy as np
import xarray as xr
from scipy import fft

from seisnb.earth import LayeredModel
from seisnb.earth.internal import default_sampling_rate
from seisnb.teleseismic._greens import primitive
from seisnb.teleseismic._greens.collection import FACES, FADING, FORMAT, VERSION, describe_model
from seisnb.teleseismic._greens.plane_wave import PlaneWave

_FIELDS = [f"{quantity}_{axis}" for quantity in ("velocity", "traction") for axis in "xyz"]
_BLOCK_SAMPLES = 2**18  # of one field, in each task
_DAMPING = np.log(1e3)  # over one Fourier period, so that reverberations do not wrap round
_PASSED = 0.7  # of the Nyquist frequency
_TAPERED = 0.3  # of the way from an open plane's edge to its centre


class _Job(NamedTuple):
    omega: np.ndarray
    length: int
    window: np.ndarray  # over time
    waves: list[tuple[PlaneWave, float]]  # with their azimuths


def integrate_box(
    box: xr.Dataset,
    model: LayeredModel,
    rays: xr.Dataset,
    duration: float | None = None,
    *,
    start: float = -2.0,
    sampling_rate: float | None = None,
    sides: bool = True,
) -> xr.DataArray:
    """Primitive functions (station, time), in m², of the source that `collect_box` simulated.

    Times are those of `layered_greens`, and ``duration`` is by default the one collected. The
    integral is mapped over Dask chunks of nodes, so ``box`` may be lazy or on disk.

    ``sides=False`` integrates the bottom plane alone, tapered, with the far-field P of an
    unbounded medium. Its edges diffract, and a warning says if that comes within ``duration``.
    """
    rays = primitive.checked_rays(model, rays)
    _check_box(box, model)
    duration = box.attrs["duration"] if duration is None else duration
    highest = box.attrs["max_frequency"]
    rate = default_sampling_rate(highest) if sampling_rate is None else sampling_rate
    time, given = primitive.sample_times(start, duration, rate), box["time"].values
    if not sides:
        box = _open_plane(box, model, rays, duration)
    corners = np.meshgrid(*np.reshape(box.attrs["bounds"], (3, 2)))
    delays = primitive.delays(model, rays, *(corner.ravel() for corner in corners))
    if time[-1] > (reach := given[-FADING] + delays.min()):
        raise ValueError(
            f"The box holds these stations' P only up to {reach:.3g} s, not {duration:g} s. "
            "Shorten duration, or collect a longer one."
        )

    interval = (given[-1] - given[0]) / (given.size - 1)
    first = min(start, given[0] + delays.min())
    length = fft.next_fast_len(int(2 * (given[-1] + max(delays.max(), 0) - first) / interval), True)
    omega = (2 * np.pi * np.arange(length // 2) - 1j * _DAMPING) / (length * interval)
    fade = np.sin(np.pi / 2 * np.minimum(np.arange(given.size, 0, -1) / FADING, 1)) ** 2
    reference = float(rays["reference_depth"])
    waves = [
        (PlaneWave(model, p, omega, reference, reflections=sides), azimuth)
        for p, azimuth in zip(rays["slowness"].values, rays["azimuth"].values, strict=True)
    ]
    window = (fade * np.exp(omega[0].imag * (given - given[0]))).astype(np.float32)
    spectra = _integrate(box, _Job(omega, length, window, waves)) * primitive.radiation(model)

    share = omega.real / (np.pi * min(1 / interval, rate))
    spectra *= np.cos(np.pi / 2 * np.clip((share - _PASSED) / (1 - _PASSED), 0, 1)) ** 2
    spectra[:, 1:] *= 2  # for the negative frequencies
    values = (spectra @ np.exp(1j * omega[:, None] * (time - given[0]))).real / length
    return primitive.label(values, (), {}, model, rays, time)


def _integrate(box: xr.Dataset, job: _Job) -> np.ndarray:
    size = max(_BLOCK_SAMPLES // job.length, 1)
    faces, z = box["face"].values, box["z"].values
    tasks, shared = [], dask.delayed(job, traverse=False, name=f"plane-waves-{uuid4().hex}")
    for number, (axis, sign) in enumerate(FACES.values()):
        # Nodes at one depth share the plane wave's profile, so each block takes few depths.
        nodes = np.flatnonzero(faces == number)
        nodes = nodes[np.argsort(z[nodes], kind="stable")]
        for first in range(0, nodes.size, size):
            block = box.isel(node=nodes[first : first + size])
            fields = [block[field].transpose("node", "time").data for field in _FIELDS]
            places = [block[coordinate].values for coordinate in ("x", "y", "z", "area")]
            tasks.append(dask.delayed(_block_integral)(shared, axis, sign, fields, *places))
    return np.sum(dask.compute(*tasks), axis=0)


def _block_integral(
    job: _Job,
    axis: int,
    sign: int,
    fields: list[np.ndarray],
    x: np.ndarray,
    y: np.ndarray,
    z: np.ndarray,
    area: np.ndarray,
) -> np.ndarray:
    """Some nodes' share of each station's spectrum, in N."""
    weighted = np.array(fields) * job.window * (1e6 * area[:, None]).astype(np.float32)
    spectra = fft.rfft(weighted, job.length)[..., : job.omega.size]
    levels, starts = np.unique(z, return_index=True)
    axes = [np.unique(places, return_inverse=True) for places in (x, y)]
    found = np.empty((len(job.waves), job.omega.size), complex)
    for n, (wave, azimuth) in enumerate(job.waves):
        slowness = wave.slowness * np.array(
            [np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))]
        )
        north, east = (
            np.exp(1j * job.omega * p * places[:, None]).astype(np.complex64)[which]
            for p, (places, which) in zip(slowness, axes, strict=True)
        )
        stacked = np.add.reduceat(spectra * (north * east), starts, axis=1)
        motion = wave.motion(levels, azimuth)
        kernel = np.concatenate([1e6 * sign * motion.stress[:, axis], -motion.displacement])
        found[n] = (stacked * kernel).sum(axis=(0, 1))
    return found


def _check_box(box: xr.Dataset, model: LayeredModel) -> None:
    attrs = getattr(box, "attrs", {})
    if attrs.get("format") != FORMAT:
        raise TypeError("box must be the Dataset that collect_box returns, with its attributes.")
    if attrs["version"] > VERSION:
        raise ValueError(f"This box has format version {attrs['version']}. Upgrade seisnb.")
    if list(attrs["model"]) != describe_model(model):
        raise ValueError("The box was collected in another model. Pass the same one to both.")


def _open_plane(
    box: xr.Dataset, model: LayeredModel, rays: xr.Dataset, duration: float
) -> xr.Dataset:
    """The bottom alone, with its areas tapered towards the edges."""
    bounds, source = np.reshape(box.attrs["bounds"], (3, 2)), np.array(box.attrs["source"])
    if bounds[2, 1] < model.top[-1]:
        raise ValueError(
            f"A plane without sides must lie in the half-space, below {model.top[-1]:g} km; it is "
            f"at {bounds[2, 1]:g} km. Deepen the medium, or keep the sides."
        )
    plane = box.isel(node=np.flatnonzero(box["face"].values == 0))
    taper = np.ones(plane.sizes["node"])
    for name, ends in zip("xy", bounds, strict=False):
        inwards = 1 - np.abs(plane[name].values - ends.mean()) / (np.ptp(ends) / 2)
        taper *= np.sin(np.pi / 2 * np.minimum(inwards / _TAPERED, 1)) ** 2
    edge = [plane[name].values[taper < 0.5] for name in "xyz"]
    outwards = np.linalg.norm(np.transpose(edge) - source, axis=1) / model.vp.max()
    clean = (primitive.delays(model, rays, *edge) + outwards).min() + float(box["time"][0])
    if clean < duration:
        warnings.warn(
            f"Waves from the plane's edge arrive from {clean:.2g} s, before the {duration:g} s "
            "asked for. Widen the medium, or keep the sides.",
            stacklevel=3,
        )
    return plane.assign_coords(area=plane["area"] * taper)
