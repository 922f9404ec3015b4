"""Green's functions of sources in flat layers, in the manner of Kikuchi and Kanamori (1991)."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb.earth import LayeredModel, Wavelet
from seisnb.layered.internal import choose_frequencies, highest_frequency
from seisnb.teleseismic._greens import primitive
from seisnb.teleseismic._greens.plane_wave import PlaneWave
from seisnb.teleseismic._greens.primitive import COLUMNS, COUPLES, ROWS


def layered_greens(
    model: LayeredModel,
    rays: xr.Dataset,
    points: Mapping[str, ArrayLike],
    wavelet: Wavelet,
    duration: float,
    *,
    start: float = -2.0,
    sampling_rate: float | None = None,
    moment_tensor: ArrayLike | None = None,
) -> xr.DataArray:
    """Primitive Green's functions with P, pP, sP and every reverberation of ``model``.

    Parameters
    ----------
    model
        The source region. Its top layers may be water.
    rays
        From `trace_rays`.
    points
        Source positions (km): ``z``, or ``depth`` below the model's top, and any ``x`` and ``y``.
    wavelet
        The history of the moment, such as a `GaussianStep`.
    duration, start
        The last and first times (s). Time 0 is the direct P from the rays' reference point.
    sampling_rate
        In Hz. By default, a round number at least 5 times the wavelet's highest frequency.
    moment_tensor
        3 x 3, in N m. If given, the result is that source's, and has no ``element``.

    Returns
    -------
    Far-field P displacement times distance in the model's half-space, in m² per N m, over
    (station, point, element, time). Element xy is the response to Mxy = Myx = 1. `propagate`
    turns it into ground motion.
    """
    rays = primitive.checked_rays(model, rays)
    rate = primitive.wavelet_rate(wavelet, sampling_rate)
    time = primitive.sample_times(start, duration, rate)
    x, y, z = _positions(model, points)
    weights = np.diag(COUPLES)
    if moment_tensor is not None:
        weights = primitive.tensor_elements(moment_tensor)[None] * COUPLES
    # Whatever came before the first computed sample would wrap round, much amplified.
    earliest = primitive.delays(model, rays, x, y, z).min() + wavelet.onset
    early = max(int(np.ceil((start - earliest) * rate)), 0)
    count = early + time.size
    band = choose_frequencies(wavelet, highest_frequency(wavelet, rate), rate, count, derivative=1)
    levels, level = np.unique(z, return_inverse=True)

    values = np.empty((rays.sizes["station"], z.size, len(weights), time.size), np.float32)
    for n, (p, azimuth) in enumerate(zip(rays.slowness.values, rays.azimuth.values, strict=True)):
        wave = PlaneWave(model, p, band.omega, float(rays["reference_depth"]))
        strain = wave.motion(levels, azimuth).strain[ROWS, COLUMNS] * 1e-3  # per m
        response = np.einsum("we,ezf->zwf", weights * primitive.radiation(model), strain)
        lead = p * primitive.towards(x, y, azimuth) + start - early / rate
        shifted = response[level] * np.exp(1j * band.omega * lead[:, None, None])
        values[n] = band.to_time(shifted, count)[..., early:]
    coords = primitive.point_coordinates(x, y, z)
    if moment_tensor is not None:
        return primitive.label(values[:, :, 0], ("point",), coords, model, rays, time)
    return primitive.label(values, ("point", "element"), coords, model, rays, time)


def direct_delay(
    model: LayeredModel, rays: xr.Dataset, points: Mapping[str, ArrayLike]
) -> xr.DataArray:
    """When (s) each point's direct P arrives, on the time axis of the Green's functions."""
    rays = primitive.checked_rays(model, rays)
    x, y, z = _positions(model, points, buried=False)
    coords = rays.assign_coords(primitive.point_coordinates(x, y, z)).coords
    values = primitive.delays(model, rays, x, y, z)
    return xr.DataArray(values, coords, ("station", "point"), "delay", {"units": "s"})


def _positions(
    model: LayeredModel, points: Mapping[str, ArrayLike], buried: bool = True
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    given = primitive.read_points(points)
    z = given.vertical + model.top[0] * given.is_depth
    if buried and z.min() < model.top[0]:
        raise ValueError(
            f"A point at z = {z.min():g} km is above the model, whose top is at "
            f"{model.top[0]:g} km. z and depth are positive downwards."
        )
    return given.x, given.y, z
