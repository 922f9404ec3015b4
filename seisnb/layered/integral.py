"""One source and some receivers at one depth: the integral over wavenumber and frequency."""

from dataclasses import dataclass

import numpy as np

from seisnb._core.machine.limits import usable_memory
from seisnb.earth import LayeredModel, Source
from seisnb.layered.frequencies import Frequencies, choose_frequencies, highest_frequency
from seisnb.layered.harmonics import Radiation, cylinder_functions, sum_terms
from seisnb.layered.recursion import jump_response
from seisnb.layered.stack import Side, complex_speeds, layer_at, materials_at, split
from seisnb.layered.wavenumbers import Wavenumbers, outgoing_waves, standing_waves

_SLOWEST_WAVE = 1.2  # a surface wave's slowness, over that of the slowest S wave
_MOST_WORK = 1e12  # layers x frequencies x wavenumbers: days of one core


@dataclass(frozen=True)
class Options:
    derivative: int
    sampling_rate: float
    free_surface: bool
    slowness: tuple[float, float] | None
    sums: int = 1  # how many like this one the request holds


@dataclass(frozen=True)
class Gather:
    """Receivers at one depth. Each wants ``counts`` samples from its ``offset`` (s)."""

    north: np.ndarray
    east: np.ndarray
    z: float
    offset: np.ndarray
    counts: np.ndarray


@dataclass(frozen=True)
class Integral:
    model: LayeredModel
    sides: tuple[Side, Side]
    source_layer: int
    radiation: Radiation
    frequencies: Frequencies
    wavenumbers: Wavenumbers
    distance: np.ndarray
    first: np.ndarray  # each record's sample at which the Fourier period starts
    start: np.ndarray  # the same in s after origin
    span: int  # samples that are kept

    def table(self) -> np.ndarray:
        orders = int(self.radiation.orders.max()) + 1
        return cylinder_functions(self.wavenumbers.k, self.distance, orders)

    def spectra(self, table: np.ndarray, block: slice) -> np.ndarray:
        """The impulse response (receiver, component, frequency) for a block of frequencies."""
        omegas, radiation = self.frequencies.omega[block], self.radiation
        sums = []
        for omega in omegas:
            band, weight = self.wavenumbers.band(omega)
            k, materials = self.wavenumbers.k[band] + 0j, materials_at(self.model, omega)
            response = jump_response(k, materials, *self.sides)
            jumps = radiation.jumps(materials[self.source_layer])
            terms = sum_terms(response, k, weight, jumps, radiation.orders, table[band].view(float))
            if np.iscomplexobj(table):
                terms = terms[..., ::2] + 1j * terms[..., 1::2]
            sums.append(terms)
        left_out = self.wavenumbers.k[0].imag * self.distance[:, None]
        shift = np.exp(1j * omegas * self.start[:, None] + left_out)
        return np.einsum("fptr,ptcr->rcf", sums, radiation.weights) * shift[:, None]

    def seismograms(self, blocks: list[np.ndarray], count: int) -> np.ndarray:
        """(receiver, component, time), from the `spectra` of every block in order."""
        computed = self.frequencies.to_time(np.concatenate(blocks, axis=-1), self.span)
        index = np.arange(count) - self.first[:, None, None]
        values = np.take_along_axis(computed, np.clip(index, 0, self.span - 1), axis=-1)
        return np.where(index >= 0, values, 0).astype(np.float32)


def plan_integral(
    model: LayeredModel, source: Source, source_z: float, gather: Gather, options: Options
) -> Integral:
    north, east = gather.north - source.x, gather.east - source.y
    distance, rate = np.hypot(north, east), options.sampling_rate
    nearest = float(np.hypot(distance.min(), gather.z - source_z))
    if nearest == 0:
        raise ValueError("A receiver lies on a source, where the motion is infinite. Move one.")
    highest = highest_frequency(source.wavelet, rate)
    vp = complex_speeds(model, 2 * np.pi * highest)[0]
    fastest = 1.01 / float((1 / vp).real.min())
    vs = complex_speeds(model, 2 * np.pi * highest / 30)[1]
    slowest = _SLOWEST_WAVE * float((1 / vs).real.max())
    least, most = options.slowness or (0.0, slowest)
    if least >= slowest:
        raise ValueError(
            f"No wave in this model is slower than {slowest:.3g} s/km, but the slowness window "
            f"starts at {least:g}. It is in s/km, not km/s or s/degree: 0.125 for 8 km/s."
        )
    slowness = least, min(most, slowest)

    def period_from(earliest: np.ndarray | float) -> tuple[np.ndarray, int]:
        first = np.floor((earliest + source.wavelet.onset - gather.offset) * rate).astype(int)
        return first, max(int((gather.counts - first).max()), 1)

    first, span = period_from(distance / fastest)
    outgoing = least > 0 and distance.min() > 0.25 * fastest * span / rate
    if not outgoing:
        first, span = period_from(0.0)
    run = fastest * span / rate
    _check_size(nearest, max(distance.max(), run), slowness[1] * 2 * np.pi * highest, distance.size)
    _check_work(model, options, highest, span / rate, slowness, max(distance.max(), run))
    frequencies = choose_frequencies(source.wavelet, highest, rate, span, options.derivative)
    reach = slowness, frequencies.omega, nearest, float(distance.max()), run
    return Integral(
        model=model,
        sides=split(model, source_z, gather.z, options.free_surface),
        source_layer=int(layer_at(model, source_z)),
        radiation=Radiation.of(source, np.arctan2(east, north)),
        frequencies=frequencies,
        wavenumbers=outgoing_waves(*reach, fastest) if outgoing else standing_waves(*reach),
        distance=distance,
        first=first,
        start=gather.offset + first / rate,
        span=span,
    )


def _check_work(
    model: LayeredModel,
    options: Options,
    highest: float,
    seconds: float,
    slowness: tuple[float, float],
    run: float,
) -> None:
    frequencies = 1.5 * highest * seconds
    wavenumbers = 1.15 * (slowness[1] - slowness[0]) * highest * run  # at the middle frequency
    if options.sums * frequencies * wavenumbers * (model.top.size + 1) > _MOST_WORK:
        raise ValueError(
            f"This would take days: {frequencies:,.0f} frequencies and {wavenumbers:,.0f} "
            f"wavenumbers for each source and receiver depth, for "
            f"{seconds:.3g} s up to {highest:.3g} Hz. "
            "Shorten the duration, use a slower wavelet, or pass a slowness window."
        )


def _check_size(nearest: float, run: float, largest: float, receivers: int) -> None:
    count = (largest + 70 / nearest) * run / np.pi
    if (size := count * (160 * receivers + 300)) > usable_memory():
        raise MemoryError(
            f"This needs about {count:.2g} wavenumbers and {size / 1e9:.2g} GB, for waves that run "
            f"{run:.3g} km and a receiver {nearest:.3g} km from the source. Check that lengths are "
            "in km; shorten the duration, or simulate very near receivers separately."
        )
