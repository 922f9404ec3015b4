"""Stochastic accelerograms of a finite fault (Motazedian & Atkinson, 2005; Boore, 2009)."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import fft

from seisnb._core.machine.progress import progress_bar
from seisnb._core.magnitude import moment_of
from seisnb._core.ranges import (
    DENSITY,
    DISTANCE,
    FRACTION,
    IN_METRES,
    IN_MILLISECONDS,
    IN_PERCENT,
    QUALITY,
    SAMPLING_RATE,
    SOURCE_DEPTH,
    WAVE_SPEED,
    Range,
)
from seisnb.amplitudes.path import axis, trilinear
from seisnb.amplitudes.ranges import EXPONENT, KAPPA
from seisnb.amplitudes.source import corner_frequency
from seisnb.inverse.internal import Resampler

_RADIATION = 0.55 * 2 / np.sqrt(2)  # mean S radiation, the free surface, and one of two horizontals
_RUPTURE_SPEED = 0.8  # of the S speed
# Saragoni and Hart's window. The end is in durations.
_PEAK_AT, _END_LEVEL, _END_AT = 0.2, 0.05, 2.0
_MOST_SUBFAULTS = 10_000
_FAULT_SIZE = Range(0, 2000, "km", (IN_METRES,))
_MODEL_RANGES = {
    "q0": QUALITY,
    "eta": Range(-2, 3, "", (IN_PERCENT,)),
    "kappa": KAPPA._replace(low=0),
    "hinges": DISTANCE,
    "exponents": EXPONENT._replace(low=-EXPONENT.high),
    "path_duration": Range(0, 2, "s/km", (IN_MILLISECONDS,)),
    "velocity": WAVE_SPEED,
    "density": DENSITY,
}


@dataclass(frozen=True)
class StochasticModel:
    """A Brune source, a path and a site, for one horizontal component.

    ``stress_drop`` is in MPa, ``velocity`` (S) in km/s and ``density`` in g/cm³. Q is ``q0 f^eta``.
    Spreading follows one more of the ``exponents`` than there are ``hinges`` (km). The site has
    ``kappa`` (s) and a constant ``amplification``. Shaking lasts ``path_duration`` s longer per km.
    """

    magnitude: float
    _: KW_ONLY
    stress_drop: float = 10.0
    q0: float = 99.0
    eta: float = 0.58
    kappa: float = 0.04
    amplification: float = 1.0
    hinges: tuple[float, ...] = ()
    exponents: tuple[float, ...] = (1.0,)
    path_duration: float = 0.05
    velocity: float = 3.5
    density: float = 2.8

    def __post_init__(self) -> None:
        corner_frequency(self.magnitude, self.stress_drop)
        if len(self.exponents) != len(self.hinges) + 1:
            raise ValueError("Give one more exponent than hinges, as in (70,) with (1, 0.5).")
        for name, plausible in _MODEL_RANGES.items():
            plausible.check(name, getattr(self, name))
        EXPONENT.check("The first of exponents", self.exponents[0])
        if np.any(np.diff([0, *self.hinges]) <= 0):
            raise ValueError(f"hinges must be rising distances in km; got {self.hinges}.")
        positive = (self.q0, self.amplification, self.velocity, self.density, 10 - self.magnitude)
        if not (all(value > 0 for value in positive) and min(self.kappa, self.path_duration) >= 0):
            raise ValueError(f"A value is negative, missing or in the wrong unit: {self}.")

    def spectrum(self, distance: ArrayLike, frequency: ArrayLike) -> xr.DataArray:
        """A point source's Fourier acceleration (m/s) over distance (km) and frequency."""
        x, f = axis("distance", distance, "km"), axis("frequency", frequency, "Hz")
        corner = corner_frequency(self.magnitude, self.stress_drop, self.velocity)
        values = _brune(f.values, corner) * _per_moment(self, x.values[:, None], f.values)
        return (x * f).copy(data=moment_of(self.magnitude) * values).assign_attrs(units="m/s")


def _brune(f: np.ndarray, corner: Any) -> np.ndarray:
    return (2 * np.pi * f) ** 2 / (1 + (f / corner) ** 2)


def _per_moment(model: StochasticModel, distance: np.ndarray, f: np.ndarray) -> np.ndarray:
    medium = 4 * np.pi * 1e3 * model.density * (1e3 * model.velocity) ** 3
    cycles = f.clip(1e-9) ** (1 - model.eta) / model.q0 * distance / model.velocity
    spreading = trilinear(distance, model.hinges, model.exponents) - np.log(1e3)
    return (
        _RADIATION
        * model.amplification
        / medium
        * np.exp(spreading - np.pi * (cycles + model.kappa * f))
    )


def simulate_accelerograms(
    model: StochasticModel,
    receivers: Mapping[str, ArrayLike],
    *,
    depth: float = 10.0,
    strike: float = 0.0,
    dip: float = 90.0,
    size: tuple[float, float] | None = None,
    hypocentre: tuple[float, float] = (0.5, 0.5),
    subfault: float = 3.0,
    pulsing: float = 0.5,
    samples: int = 10,
    sampling_rate: float = 100.0,
    seed: int = 0,
) -> xr.DataArray:
    """Random S-wave accelerograms (m/s²) over ``(sample, record, component, time)``.

    ``receivers`` has ``x`` and ``y``, in km north and east of the epicentre. The fault's ``size``
    is its length and width in km, by default Wells and Coppersmith's. Rupture starts at ``depth``,
    at the fractions ``hypocentre`` along strike and down dip; a fault that would break the surface
    is moved down its dip. Slip is uniform, on cells about ``subfault`` km across.

    Each cell radiates windowed noise. Its corner frequency falls as more cells have ruptured, until
    the share ``pulsing`` of them has, and it shakes for one over that frequency plus the path's
    duration. Its spectrum is scaled so that energy and moment do not depend on ``subfault``.
    """
    north, east = np.broadcast_arrays(*(np.atleast_1d(receivers[name]) for name in "xy"))
    if size is None:
        size = 10 ** (0.59 * model.magnitude - 2.44), 10 ** (0.32 * model.magnitude - 1.01)
    if not (min(*size, subfault, depth, sampling_rate) > 0 and 0 < dip <= 90):
        raise ValueError("size, subfault, depth and sampling_rate must be positive, and dip 0-90°.")
    resampler = Resampler(samples, seed, least=1)
    DISTANCE.check("The receivers' distance", np.hypot(north, east))
    SOURCE_DEPTH.check("depth", depth)
    _FAULT_SIZE.check("size", size)
    _FAULT_SIZE._replace(high=400).check("subfault", subfault)
    SAMPLING_RATE.check("sampling_rate", sampling_rate)
    Range(-360, 360, "degrees").check("strike", strike)
    FRACTION.check("pulsing", pulsing)
    if not (0 < pulsing <= 1 and 0 <= min(hypocentre) <= max(hypocentre) <= 1):
        raise ValueError("pulsing and both parts of hypocentre are fractions, from 0 to 1.")
    cells, rupture = _cells(size, subfault, hypocentre, depth, strike, dip)
    rupture /= _RUPTURE_SPEED * model.velocity
    active = np.minimum(
        np.searchsorted(np.sort(rupture), rupture, "right"), max(pulsing * rupture.size, 1)
    )
    corner = corner_frequency(model.magnitude, model.stress_drop, model.velocity)
    corners = corner * (rupture.size / active) ** (1 / 3)
    distances = np.linalg.norm(np.column_stack([north, east, 0 * east])[:, None] - cells, axis=2)
    onsets = rupture + distances / model.velocity
    durations = 1 / corners + model.path_duration * distances
    lead = 1 + 1.5 / corner  # the filter has no phase, so it spreads both ways
    first = np.round((onsets.min(axis=1) - lead) * sampling_rate) / sampling_rate
    length = ((onsets + _END_AT * durations).max(axis=1) - first).max() + lead
    time = np.arange(fft.next_fast_len(int(length * sampling_rate), real=True)) / sampling_rate
    f = fft.rfftfreq(time.size, 1 / sampling_rate)
    values = np.empty((resampler.samples, north.size, 1, time.size), np.float32)
    with progress_bar(distances.size, "Accelerograms", "cell") as bar:
        for record in range(north.size):
            draws, total = resampler.stream(record), np.zeros((len(values), f.size), complex)
            for cell, own in enumerate(corners):
                window = _window(
                    (time + first[record] - onsets[record, cell]) / durations[record, cell]
                )
                noise = np.zeros((len(values), time.size), np.float32)
                noise[:, window > 0] = draws.normal(int(np.count_nonzero(window)))
                shape = _cell_spectrum(f, corner, own, rupture.size)
                shape *= moment_of(model.magnitude) * _per_moment(model, distances[record, cell], f)
                total += fft.rfft(noise * window.astype(np.float32)) * shape
                bar.update()
            values[:, record, 0] = fft.irfft(total, time.size) * sampling_rate
    coords = {
        "record": np.arange(north.size),
        "component": ["H"],
        "time": ("time", time, {"units": "s"}),
        "time_offset": ("record", first, {"units": "s"}),
        "distance": ("record", np.hypot(north, east), {"units": "km"}),
    }
    dims = ("sample", "record", "component", "time")
    return xr.DataArray(values, coords, dims, name="waveforms", attrs={"units": "m/s**2"})


def _cells(
    size: tuple[float, float],
    subfault: float,
    start: tuple[float, float],
    depth: float,
    strike: float,
    dip: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's north, east and depth, and its distance from the hypocentre."""
    counts = [max(1, round(side / subfault)) for side in size]
    if counts[0] * counts[1] > _MOST_SUBFAULTS:
        raise ValueError(
            f"That is {counts[0] * counts[1]} subfaults. Raise subfault, which is in km."
        )
    strike, dip = np.radians(strike), np.radians(dip)
    offsets = start[0] * size[0], min(start[1] * size[1], depth / np.sin(dip))
    sides = [
        (np.arange(n) + 0.5) * side / n - at
        for n, side, at in zip(counts, size, offsets, strict=True)
    ]
    along, down = (each.ravel() for each in np.meshgrid(*sides))
    across = (along + 1j * down * np.cos(dip)) * np.exp(1j * strike)
    cells = np.column_stack([across.real, across.imag, depth + down * np.sin(dip)])
    return cells, np.hypot(along, down).round(9)


def _cell_spectrum(f: np.ndarray, whole: float, own: float, count: int) -> np.ndarray:
    """A cell's source spectrum for a unit total moment.

    The factor H keeps the high frequencies' energy. Restoring the low ones, for cells that add
    incoherently, turns the product into another Brune spectrum, with this corner.
    """
    energy = np.sqrt(count * np.sum(_brune(f, whole) ** 2) / np.sum(_brune(f, own) ** 2))
    return _brune(f, own * np.sqrt(energy / np.sqrt(count))) / np.sqrt(count)


def _window(durations: np.ndarray) -> np.ndarray:
    """Saragoni and Hart's envelope, scaled to give noise a mean square spectrum of 1."""
    x = durations.clip(0) / _END_AT
    power = -_PEAK_AT * np.log(_END_LEVEL) / (1 + _PEAK_AT * (np.log(_PEAK_AT) - 1))
    window = x**power * np.exp(-power * x / _PEAK_AT) * (x <= 1)
    if not window.any():
        raise ValueError("A subfault shakes for less than a sample. Raise sampling_rate.")
    return window / np.linalg.norm(window)
