"""Random fields that are functions of position, so any block of one can be made alone.

A von Kármán correlation is a weighted sum of Gaussian ones, of widths an octave apart. Each of
those is white noise on a lattice fixed in space, smoothed along one axis after another. The noise
is a hash of the seed and the lattice point.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from numbers import Integral

import numpy as np
import xarray as xr
from scipy.sparse import csr_array
from scipy.special import ndtri, softmax

from seisnb._core.machine.jit import kernel
from seisnb.earth._grids.averaging import Arrays
from seisnb.earth._grids.columns import chunks_of, map_blocks

_KINDS = ("exponential", "gaussian", "von_karman")
_LATTICE = 0.6  # spacing in Gaussian widths; the correlation then ripples by under 0.3%
_TAPS = np.arange(-3, 4)
_WHITE = 0.4  # a Gaussian narrower than this many cells leaves neighbours uncorrelated


@dataclass(frozen=True)
class UnitField:
    """A field of zero mean and unit variance. ``lengths`` and ``spacings`` are per axis, in km."""

    lengths: dict[str, float]
    spacings: dict[str, float]
    hurst: float | None  # None for a Gaussian correlation
    seed: int

    def __call__(self, axes: Arrays) -> np.ndarray:
        field = np.zeros([nodes.size for nodes in axes.values()], np.float32)
        for octave, (width, variance) in enumerate(self._octaves()):
            firsts, smoothers = zip(
                *(_smoother(axes[d], width * self.lengths[d], self.spacings[d]) for d in axes),
                strict=True,
            )
            stream = [self.seed, octave, *map(ord, axes)]
            key = np.random.SeedSequence(stream).generate_state(1, np.uint64)[0]
            counts = [matrix.shape[1] for matrix in smoothers]
            padding = 3 - len(axes)
            noise = np.empty([1] * padding + counts, np.float32)
            _fill_noise(noise, np.array([0] * padding + list(firsts)), key, _normal_quantiles())
            values = noise.reshape(counts) * np.float32(np.sqrt(variance))
            for matrix in reversed(smoothers):
                # Each pass smooths the last axis and makes it the first.
                smooth = matrix @ values.reshape(-1, values.shape[-1]).T
                values = smooth.reshape(-1, *values.shape[:-1])
            field += values
        return field

    def _octaves(self) -> Iterator[tuple[float, float]]:
        """Each Gaussian's width in correlation lengths, and its variance."""
        if self.hurst is None:
            yield 1.0, 1.0
            return
        # r^H K_H(r) is the integral of s^H exp(-s) exp(-r^2 / 4s) over ln s.
        log_s = np.log(4) * (1 - np.arange(4000))
        variances = softmax(self.hurst * log_s - np.exp(log_s))
        finest = _WHITE * min(self.spacings[dim] / self.lengths[dim] for dim in self.lengths)
        for octave, width in enumerate(2 * np.exp(log_s / 2)):
            if width < finest:
                yield float(width), float(variances[octave:].sum())
                return
            yield float(width), float(variances[octave])


def _smoother(nodes: np.ndarray, width: float, spacing: float) -> tuple[int, csr_array]:
    """The first lattice point needed, and the matrix that takes noise there to the nodes."""
    if _LATTICE * width >= spacing:
        position = nodes[:, None] / (_LATTICE * width)
        points = np.round(position).astype(np.int64) + _TAPS
        weights = np.exp(-2 * (_LATTICE * (position - points)) ** 2)
    else:
        # The nodes are the lattice. The odd offset keeps common grids off rounding ties.
        taps = _TAPS if width >= _WHITE * spacing else np.zeros(1, int)
        points = np.floor(nodes[:, None] / spacing + 0.2871).astype(np.int64) + taps
        correlation = np.exp(-((np.fft.fftfreq(32, 1 / 32) * spacing / width) ** 2))
        root = np.fft.irfft(np.sqrt(np.fft.rfft(correlation).real))
        weights = np.broadcast_to(root[taps], points.shape)
    weights = weights / np.sqrt((weights**2).sum(axis=1, keepdims=True))
    first = int(points.min())
    rows = np.arange(nodes.size + 1) * points.shape[1]
    return first, csr_array((weights.astype(np.float32).ravel(), (points - first).ravel(), rows))


@cache
def _normal_quantiles() -> np.ndarray:
    return ndtri((np.arange(2**16) + 0.5) / 2**16).astype(np.float32)


@kernel
def _scramble(state: np.uint64, index: int) -> np.uint64:
    """Output number ``index`` of the SplitMix64 generator (Steele, Lea & Flood 2014)."""
    bits = state + np.uint64(index) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def _fill_noise(
    noise: np.ndarray, first: np.ndarray, key: np.uint64, quantiles: np.ndarray
) -> None:
    for i in range(noise.shape[0]):
        plane = _scramble(key, first[0] + i)
        for j in range(noise.shape[1]):
            row = _scramble(plane, first[1] + j)
            for k in range(noise.shape[2]):
                noise[i, j, k] = quantiles[_scramble(row, first[2] + k) >> np.uint64(48)]


def unit_field(
    axes: Arrays,
    correlation_length: float,
    vertical_length: float | None,
    kind: str,
    hurst: float | None,
    seed: int,
) -> UnitField:
    """Check a user's description of a field."""
    if kind not in _KINDS:
        raise ValueError(f"kind={kind!r} is not known. Use one of {', '.join(_KINDS)}.")
    if (kind == "von_karman") != (hurst is not None):
        raise ValueError('kind="von_karman" needs hurst, such as 0.3, and no other kind takes it.')
    if hurst is not None and not 0 < hurst <= 1:
        raise ValueError(f"hurst must be above 0 and at most 1, not {hurst}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise ValueError(f"seed must be a whole number, 0 or more, not {seed!r}.")
    vertical = correlation_length if vertical_length is None else vertical_length
    for name, length in (("correlation_length", correlation_length), ("vertical_length", vertical)):
        if np.ndim(length) or not (np.isfinite(length) and length > 0):
            raise ValueError(f"{name} must be one positive length in km, not {length}.")
    spacings = {}
    for dim, nodes in axes.items():
        steps = np.diff(nodes)
        if not steps.size or steps[0] <= 0 or not np.allclose(steps, steps[0], rtol=1e-2, atol=0):
            raise ValueError(f"The grid's {dim} must have 2 or more nodes, rising in even steps.")
        spacings[dim] = float(f"{steps.mean():.10g}")
    lengths = {dim: float(vertical if dim == "z" else correlation_length) for dim in axes}
    return UnitField(lengths, spacings, 0.5 if kind == "exponential" else hurst, int(seed))


def warn_if_uniform(axes: Arrays, correlation_length: float, vertical_length: float | None) -> None:
    """A field that is far smoother than the whole medium only shifts it."""
    extent = max(np.ptp(nodes) for nodes in axes.values())
    if min(correlation_length, vertical_length or np.inf) > 2 * extent:
        warnings.warn(
            f"A correlation length of {correlation_length:g} km hardly varies over a medium "
            f"{extent:g} km wide. It is in km, not metres.",
            stacklevel=3,
        )


def random_field(
    grid: xr.Dataset | xr.DataArray,
    *,
    rms: float,
    correlation_length: float,
    seed: int,
    vertical_length: float | None = None,
    kind: str = "exponential",
    hurst: float | None = None,
) -> xr.DataArray:
    """A zero-mean Gaussian random field on whichever of x, y and z (km) the grid has.

    With r the distance in units of ``correlation_length`` (and of ``vertical_length`` along z), the
    autocorrelation is ``exp(-r)`` for "exponential", ``exp(-r**2)`` for "gaussian", and
    proportional to ``r**hurst K_hurst(r)`` for "von_karman".

    The field is lazy if the grid is. Its value at a node depends on the seed and the spacing, but
    not on the grid's extent or chunks. ``rms`` is that of the endless field, so a grid only a few
    lengths across departs from it. Pass ``medium.isel(z=0)`` for a field over the surface.
    """
    axes = {
        dim: np.asarray(grid[dim].values, float)
        for dim in "xyz"
        if dim in getattr(grid, "dims", ()) and dim in grid.coords
    }
    if not axes:
        raise ValueError("grid must be a medium, or a DataArray with coordinates x, y or z in km.")
    if not (np.isfinite(rms) and rms >= 0):
        raise ValueError(f"rms must be 0 or more, not {rms}.")
    field = unit_field(axes, correlation_length, vertical_length, kind, hurst, seed)

    def block(nodes: Arrays, _: Arrays) -> Arrays:
        return {"field": np.float32(rms) * field(nodes)}

    values = map_blocks(block, axes, {}, ["field"], chunks_of(grid, list(axes)))["field"]
    coords = {dim: grid[dim].variable for dim in axes}
    return xr.DataArray(values, coords, list(axes), name="random_field")
