"""The energy of a reference explosion, which takes the wavelet and the bands out of a result."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import fft

from seisnb._core.ranges import DENSITY, VELOCITY
from seisnb.earth import Wavelet
from seisnb.earth.internal import MOMENT
from seisnb.slowness.cells import band_coords, band_edges, band_powers

_SAMPLES_PER_PERIOD = 40
_PERIODS = 100  # of the lowest band's upper edge
_KILO = 1e3


def explosion_energy(
    wavelet: Wavelet,
    bands: ArrayLike,
    *,
    vp: float,
    density: float,
    dimensions: int,
    moment: float = 1.0,
) -> xr.DataArray:
    """All that an explosion radiates in an unbounded solid, in each of `decompose`'s bands.

    With this as E₀, ``np.sqrt(E / E₀)`` is a normalised amplitude. ``vp`` is in km/s, ``density``
    in g/cm³, and ``moment`` (N m) is each diagonal element of the moment tensor. The result is in
    J; with ``dimensions=2``, it and the moment are per metre of line.
    """
    if dimensions not in (2, 3):
        raise ValueError(f"dimensions must be 2 or 3, not {dimensions}.")
    if not (vp > 0 and density > 0):
        raise ValueError(f"vp ({vp} km/s) and density ({density} g/cm³) must be positive.")
    VELOCITY.check("vp", vp)
    DENSITY.check("density", density)
    MOMENT.check("moment", moment)
    edges = band_edges(bands)
    interval = 1 / (_SAMPLES_PER_PERIOD * max(edges[-1], wavelet.max_frequency))
    samples = fft.next_fast_len(int(_PERIODS / min(edges[1], wavelet.max_frequency) / interval))
    # The rate dies away even if the moment does not.
    changes = np.diff(wavelet(wavelet.onset + interval * np.arange(-1, samples)))
    frequencies = fft.rfftfreq(samples, interval)[1:]
    rate = moment * np.abs(fft.rfft(changes)[1:]) / np.sinc(frequencies * interval)
    omega, rho, speed = 2 * np.pi * frequencies, _KILO * density, _KILO * vp
    if dimensions == 2:
        spectrum = omega * rate**2 / (4 * rho * speed**4)
    else:
        spectrum = omega**2 * rate**2 / (4 * np.pi * rho * speed**5)
    energy = 2 * frequencies[0] * band_powers(edges, frequencies) @ spectrum
    units = "J/m" if dimensions == 2 else "J"
    return xr.DataArray(energy, band_coords(edges), "frequency", attrs={"units": units})
