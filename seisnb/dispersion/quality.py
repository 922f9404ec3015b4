"""The Q that a simulation really has, from spectral ratios against an elastic run."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.special import hankel2

from seisnb._core.records import record_column, sample_interval, with_all_dims
from seisnb.earth.internal import SPEED

_STEPS = 400  # frequencies through which the phase is followed


def spectral_ratio_q(
    lossy: xr.DataArray,
    elastic: xr.DataArray,
    frequencies: ArrayLike,
    *,
    velocity: float,
    dimensions: int = 2,
) -> xr.DataArray:
    """Q at ``frequencies`` (Hz), from a force's waves at two distances in a uniform full space.

    ``lossy`` and ``elastic`` are the same two records, on one ray, with and without attenuation:
    of the curl for Qs, or of the divergence for Qp. ``velocity`` is that wave's (km/s). Either
    quantity is exactly a Hankel function of distance, so the records may lie in the near field.
    The ratio to the elastic run takes out the grid's dispersion and its edges' echoes.
    """
    wanted = np.atleast_1d(np.array(frequencies, float))
    runs = [with_all_dims(waves) for waves in (lossy, elastic)]
    if any(run.shape[:2] != (2, 1) for run in runs):
        raise ValueError(
            f"Each run needs two records of one component, but their shapes are {lossy.shape} "
            f"and {elastic.shape}."
        )
    if not ((wanted > 0).all() and velocity > 0 and dimensions in (2, 3)):
        raise ValueError("frequencies and velocity must be positive, and dimensions 2 or 3.")
    SPEED.check("velocity", velocity)
    if wanted.max() > (nyquist := 0.5 / max(map(sample_interval, runs))):
        raise ValueError(
            f"frequencies reach {wanted.max():g} Hz, and the records only {nyquist:g} Hz. They "
            "are in Hz, not periods."
        )
    runs = [run.isel(record=record_column(run, "distance", np.nan).argsort()) for run in runs]
    own, (near, far) = (record_column(run, "distance", np.nan) for run in runs)
    if not near < far or (np.isfinite(own).all() and not np.allclose(own, (near, far))):
        raise ValueError(
            f"Both runs need the same two distances; they have {own.tolist()} and {near:g} and "
            f"{far:g} km."
        )
    frequency = np.union1d(wanted, np.geomspace(wanted.min(), wanted.max(), _STEPS))
    ratio = _transfer(runs[0], frequency) / _transfer(runs[1], frequency)

    def log_hankel_ratio(k: np.ndarray) -> np.ndarray:
        # Without its travel phase, which would wrap.
        order, travel = dimensions / 2, 1j * k * (far - near)
        return np.log(hankel2(order, k * far) / hankel2(order, k * near) * np.exp(travel)) - travel

    k = 2 * np.pi * frequency / velocity + 0j
    target = log_hankel_ratio(k) + np.log(np.abs(ratio)) + 1j * np.unwrap(np.angle(ratio))
    for _ in range(8):
        slope = (log_hankel_ratio(k * 1.0001) - log_hankel_ratio(k)) / (0.0001 * k)
        k = k + (target - log_hankel_ratio(k)) / slope
    modulus = k[np.searchsorted(frequency, wanted)] ** -2
    coords = {"frequency": ("frequency", wanted, {"units": "Hz"})}
    return xr.DataArray(modulus.real / modulus.imag, coords, name="q", attrs={"units": "1"})


def _transfer(run: xr.DataArray, frequency: np.ndarray) -> np.ndarray:
    time = run["time"].values
    taper = np.cos(np.pi / 2 * np.clip(2 * np.linspace(0, 1, time.size) - 1, 0, 1)) ** 2
    near, far = (run.values[:, 0] * taper) @ np.exp(-2j * np.pi * np.outer(time, frequency))
    return far / near
