"""A tilted plane surface, whose answer is the flat one turned through the same angle."""

import numpy as np
import xarray as xr
from scipy.spatial.transform import Rotation

import seisnb as sn
from seisnb.earth import LayeredModel, Ricker, Source
from tests.problems import along_axes, misfit

_MODEL = LayeredModel(top=[-99], vp=3.464, vs=2.0, density=2.5)
_WAVELET = Ricker(1, 1.2)
_MOMENT = 1e15 * np.array([[1, 0, 0.4], [0, 1, 0], [0.4, 0, 1.2]])


def tilted_misfits(degrees, points_per_wavelength, dimensions):
    """Misfits up and down the slope (and across it in 3-D), until the Rayleigh wave has passed."""
    spacing = 2.0 / _WAVELET.max_frequency / points_per_wavelength
    reach, depth, margin = (8.0, 0.5, 5.0) if dimensions == 2 else (3.0, 0.5, 2.5)
    duration, axes = reach / 1.84 + 2.4, [0, 2] if dimensions == 2 else [0, 1, 2]
    on_plane = np.array([[reach, 0, 0], [-reach, 0, 0], [0, reach, 0]])[:dimensions]
    # In 3-D the plane dips 30° away from the x axis, so that both slopes take part.
    azimuth = Rotation.from_euler("z", 30 * (dimensions - 2), degrees=True)
    turn = (azimuth * Rotation.from_euler("y", degrees, degrees=True)).as_matrix()

    def run(turn, spacing, margin):
        wide = (-reach - margin, reach + margin)
        normal = turn[:, 2]
        relief = wide[1] * np.abs(normal[:2]).sum() / normal[2] + spacing
        medium = _MODEL.to_grid(
            x=wide, y=wide if dimensions == 3 else None, z=(-relief, relief + 1), spacing=spacing
        )
        across = medium.y if dimensions == 3 else xr.DataArray(0)
        medium["surface"] = -(normal[0] * medium.x + normal[1] * across) / normal[2]
        x, y, z = turn @ [0, 0, depth]
        source = Source(x=x, y=y, z=z, moment_tensor=turn @ _MOMENT @ turn.T, wavelet=_WAVELET)
        x, y, _ = turn @ on_plane.T
        motion = along_axes(sn.fd.simulate(medium, source, {"x": x, "y": y, "depth": 0}, duration))
        if dimensions == 2:
            motion[1, 0] *= -1
        return turn[axes][:, axes].T @ motion

    return misfit(run(turn, spacing, margin), run(np.eye(3), 0.06, 0.3), axis=(1, 2))
