"""P, pP and sP from a uniform half-space in closed form (Aki & Richards 2002, chapters 4 and 5)."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.ranges import SOURCE_DEPTH
from seisnb.earth import LayeredModel
from seisnb.teleseismic._greens import primitive


def depth_phases(
    model: LayeredModel, rays: xr.Dataset, depth: float, moment_tensor: ArrayLike
) -> xr.Dataset:
    """The ``delay`` after P (s) and the ``amplitude`` of P, pP and sP, over (station, phase).

    ``model`` is a half-space, and ``depth`` is in km below its top. The primitive function is the
    sum of each amplitude (m² s) times the wavelet's rate, delayed.
    """
    rays = primitive.checked_rays(model, rays)
    if model.top.size > 1:
        raise ValueError(f"The closed form is for one layer, not {model.top.size}.")
    if not (np.ndim(depth) == 0 and 0 <= depth < np.inf):
        raise ValueError(f"depth must be one value in km, 0 or more, not {depth}.")
    SOURCE_DEPTH.check("depth", depth)
    primitive.tensor_elements(moment_tensor)
    vp, vs, p = model.vp[0], model.vs[0], rays["slowness"].values
    eta, xi = np.sqrt(vp**-2 - p**2), np.sqrt(vs**-2 - p**2)
    azimuth = np.radians(rays["azimuth"].values)

    def vector(radial: np.ndarray, down: np.ndarray) -> np.ndarray:
        return np.stack([radial * np.cos(azimuth), radial * np.sin(azimuth), down], axis=1)

    def pattern(polarization: np.ndarray, ray: np.ndarray) -> np.ndarray:
        return np.einsum("si,ij,sj->s", polarization, np.asarray(moment_tensor, float), ray)

    down, up = vector(vp * p, vp * eta), vector(vp * p, -vp * eta)
    bend, cross = vs**-2 - 2 * p**2, 4 * p**2 * eta * xi
    p_to_p = (cross - bend**2) / (cross + bend**2)
    s_to_p = 4 * vs / vp * p * xi * bend / (cross + bend**2)
    # S leaves the source (vp/vs)³ times stronger, and its ray tube widens as it converts.
    conversion = s_to_p * (vp / vs) ** 3 * eta / xi
    amplitude = [
        pattern(down, down),
        pattern(up, up) * p_to_p,
        pattern(vector(vs * xi, vs * p), vector(vs * p, -vs * xi)) * conversion,
    ]
    scale = primitive.radiation(model) / (1e3 * vp)
    dims = ("station", "phase")
    return xr.Dataset(
        {
            "delay": (dims, depth * np.array([0 * p, 2 * eta, eta + xi]).T, {"units": "s"}),
            "amplitude": (dims, scale * np.array(amplitude).T, {"units": "m2 s"}),
        },
        {**rays.coords, "phase": ["P", "pP", "sP"]},
    )
