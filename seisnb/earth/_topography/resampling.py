"""Resampling of elevation grids."""

import warnings
from collections.abc import Sequence

import numpy as np
from scipy import ndimage
from scipy.interpolate import griddata
from scipy.spatial import QhullError

_MOST_VOIDS = 0.25  # share of the wanted area


def resample(values: np.ndarray, index: Sequence[np.ndarray], step: Sequence[float]) -> np.ndarray:
    """A cubic spline at fractional indices that lie ``step`` samples apart along each axis.

    Where they are coarser than the samples, a Gaussian as wide as the new cell first takes out
    what would alias. Sloping ground is continued past the edges, so a plane stays a plane.
    """
    sigma = np.sqrt(np.maximum(np.square(step) - 1, 0) / 12)
    return ndimage.map_coordinates(
        smooth(_continued(values, 12), sigma), [i + 12 for i in index], order=3, mode="nearest"
    )


def smooth(values: np.ndarray, sigma: Sequence[float] | np.ndarray) -> np.ndarray:
    """Smooth with a Gaussian whose standard deviation is in samples along each axis."""
    reach = int(4 * max(sigma)) + 1
    smoothed = ndimage.gaussian_filter(_continued(values, reach), sigma)
    return smoothed[(slice(reach, -reach),) * values.ndim]


def _continued(values: np.ndarray, samples: int) -> np.ndarray:
    return np.pad(np.asarray(values, float), samples, mode="reflect", reflect_type="odd")


def fill_voids(values: np.ndarray, index: Sequence[np.ndarray], name: str) -> np.ndarray:
    """Bridge NaNs from their rims, and warn of those at the fractional indices that are wanted."""
    void = np.isnan(values)
    if not void.any():
        return values
    share = ndimage.map_coordinates(void.view(np.uint8), index, order=0, mode="nearest").mean()
    if share > _MOST_VOIDS:
        raise ValueError(
            f"{name} has no elevation over {share:.0%} of the area. Add the missing data, or "
            "choose a part that it covers with origin, x and y."
        )
    if share:
        warnings.warn(
            f"{name} has no elevation over {100 * share:.2g}% of the area. The voids were filled "
            "from their rims.",
            stacklevel=4,
        )
    rim, holes = np.nonzero(ndimage.binary_dilation(void) & ~void), np.nonzero(void)
    nearest = griddata(rim, values[rim], holes, method="nearest")
    try:
        bridged = griddata(rim, values[rim], holes, method="linear")
    except QhullError:  # the rim is a straight line
        bridged = nearest
    filled = values.copy()
    filled[holes] = np.where(np.isnan(bridged), nearest, bridged)
    return filled
