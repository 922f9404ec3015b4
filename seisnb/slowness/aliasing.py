"""Warnings for arrays, and grids of slowness, that are too coarse."""

import warnings

import numpy as np
from scipy.ndimage import maximum_filter

from seisnb.slowness.steering import steer

RAYLEIGH_EXCESS = 1.1  # the slowest wave's slowness, over that of S
_WORST_SIDE_LOBE = 0.5


class AliasingWarning(UserWarning):
    """An array's points are too far apart, so energy may appear at a false slowness."""


def check_spacing(
    axis: str, spacing: float, frequency: float, slowness: np.ndarray, slowest: float
) -> None:
    """A wave repeats every 1 / (frequency spacing) in slowness: keep its copies off the grid."""
    needed = slowest + np.abs(slowness).max()
    if frequency * spacing * needed > 1 + 1e-6:
        warnings.warn(
            f"The array is aliased along {axis}. With points {spacing:.3g} km apart, a wave at "
            f"{frequency:.3g} Hz repeats every {1 / (frequency * spacing):.3g} s/km, and "
            f"{needed:.3g} s/km must be clear. Use points at most {1 / (frequency * needed):.3g} "
            f"km apart, or stay below {1 / (spacing * needed):.3g} Hz.",
            AliasingWarning,
            stacklevel=4,
        )


def check_response(delays: np.ndarray, frequencies: np.ndarray, slowness: np.ndarray) -> None:
    """Look for a second peak in a scattered array's response to a vertical wave."""
    count = len(delays)
    flat = np.ones((frequencies.size, 1, count), np.complex64)
    stacks = steer(flat, frequencies, delays, np.full(count, 1 / count))
    response = (np.abs(stacks) ** 2).mean(axis=(0, 1)).reshape(slowness.size, -1)
    offset = np.hypot(*np.meshgrid(slowness, slowness))
    peaks = (response == maximum_filter(response, 3)) & (offset > 1.5 * np.ptp(slowness[:2]))
    lobes = np.where(peaks, response, 0)
    if lobes.max() > _WORST_SIDE_LOBE:
        nearest = offset[lobes > _WORST_SIDE_LOBE].min()
        warnings.warn(
            f"The array is aliased from {frequencies[0]:.3g} to {frequencies[-1]:.3g} Hz: a wave "
            f"makes false peaks of up to {lobes.max():.0%} of its power, the nearest "
            f"{nearest:.3g} s/km away. Widen or lower the band, add stations, or keep "
            f"max_slowness under {nearest / 2:.3g} s/km.",
            AliasingWarning,
            stacklevel=4,
        )
