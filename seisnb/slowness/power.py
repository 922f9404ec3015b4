"""From the traces of an embedded array to mean squares in cells of slowness, time and frequency."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from seisnb._core.machine.blas import serial_blas
from seisnb.slowness.cells import band_powers, overlap
from seisnb.slowness.embedded import StackedAxis
from seisnb.slowness.steering import padded_length, steer_grid

_BLOCK_VALUES = 3_000_000  # complex numbers held at once
_FEWEST_SAMPLES_PER_CELL = 4
_STEEP = 0.4  # sin² of the incidence, below which the vertical curl needs help to measure SH


@dataclass(frozen=True)
class Analysis:
    axes: Sequence[StackedAxis]
    time: np.ndarray
    time_edges: np.ndarray
    band_edges: np.ndarray
    margin: float  # s that a shift or a filter can carry energy

    @cached_property
    def length(self) -> int:
        return padded_length(self.time.size, self.interval, self.margin)

    @property
    def interval(self) -> float:
        return float(np.ptp(self.time)) / (self.time.size - 1)

    @property
    def shape(self) -> tuple[int, ...]:
        cells = (self.time_edges.size - 1, self.band_edges.size - 1)
        return (*(axis.slowness.size for axis in self.axes), *cells)

    def waves(self, traces: np.ndarray, vs: np.ndarray) -> np.ndarray:
        """The energy density of each wave, from the divergence and then the curl's components."""
        return self._measure(traces, np.broadcast_to(vs, traces.shape[: -2 - len(self.axes)]))

    def products(self, traces: np.ndarray) -> np.ndarray:
        """The mean product of the first half of the variables with the second, summed."""
        return self._measure(traces, None)

    @serial_blas()
    def _measure(self, traces: np.ndarray, vs: np.ndarray | None) -> np.ndarray:
        """From (..., variable, time, points) to (..., wave, slowness, time, band)."""
        batch, core = traces.shape[: -2 - len(self.axes)], traces.shape[-2 - len(self.axes) :]
        rows = traces.reshape(-1, *core)
        frequencies = fft.rfftfreq(self.length, self.interval)[1:]
        powers = band_powers(self.band_edges, frequencies)
        used = _span(powers.sum(axis=0))
        frequencies, powers = frequencies[used], powers[:, used]
        # By Parseval's theorem, these gains make the cells add up to the window's mean square.
        gains = np.sqrt(powers * self._cell_share(frequencies))
        gains = gains if vs is None else gains / (2 * np.pi * frequencies)  # integrates over time
        waves = 1 if vs is None else min(core[0], 3)
        result = np.zeros((len(rows), waves, *self.shape), np.float32)
        delays, weights = [a.delays for a in self.axes], [a.weights for a in self.axes]
        step = max(_BLOCK_VALUES // (core[0] * frequencies.size * np.prod(self.shape[:-2])), 1)
        for first in range(0, len(rows), step):
            block = slice(first, first + step)
            # Squares of weak motion would underflow in single precision.
            scale = float(np.nan_to_num(np.abs(rows[block])).max()) or 1.0
            values = np.moveaxis(rows[block] / scale, 2, 0).astype(np.float32, copy=False)
            spectra = fft.rfft(values, self.length, axis=0)[1:][used]
            stacks = steer_grid(spectra, frequencies, delays, weights)
            for band, gain in enumerate(gains):
                signal = self._analytic(stacks, gain)
                if vs is None:
                    left, right = np.split(signal, 2, axis=2)
                    squares = (left * right.conj()).real.sum(axis=2, keepdims=True)
                elif core[0] == 2:
                    squares = _squared(signal)
                else:
                    squares = self._polarised(signal, vs.ravel()[block])
                means = np.tensordot(squares, self._averages(len(signal)), (0, 0))
                result[block, ..., band] = means * np.float64(scale**2)
        return result.reshape(*batch, *result.shape[1:])

    def _cell_share(self, frequencies: np.ndarray) -> np.ndarray:
        """A cell of slowness, as a share of the area under the window's own squared peak."""
        shares = [
            frequencies * a.spacing * np.ptp(a.slowness[:2]) / (a.weights**2).sum()
            for a in self.axes
        ]
        return np.prod(shares, axis=0)

    def _analytic(self, stacks: np.ndarray, gain: np.ndarray) -> np.ndarray:
        """A band's complex signal, scaled so that its squared size is the running mean square.

        Only its size matters, so the band is moved to zero frequency, where few samples hold it.
        """
        band = _span(gain)
        cells = self.length * self.interval / np.diff(self.time_edges).min()
        wanted = max(band.stop - band.start, min(_FEWEST_SAMPLES_PER_CELL * cells, self.length))
        factors = (np.sqrt(2) / self.length * gain[band]).astype(np.float32)
        filtered = stacks[band] * factors.reshape(-1, *[1] * (stacks.ndim - 1))
        samples = fft.next_fast_len(int(wanted))
        return fft.ifft(filtered, samples, axis=0, norm="forward", overwrite_x=True)

    def _averages(self, samples: int) -> np.ndarray:
        """The matrix that averages samples of the padded, periodic record over each time cell."""
        step = self.length * self.interval / samples
        starts = self.time[0] + step * (np.arange(samples + 1)[:, None] - 0.5)
        shared = overlap(starts, starts + step, self.time_edges[:-1], self.time_edges[1:])
        shared[0] += shared[-1]
        return (shared[:-1] / np.diff(self.time_edges)).astype(np.float32)

    def _polarised(self, signal: np.ndarray, vs: np.ndarray) -> np.ndarray:
        """P, SV and SH, from (time, row, variable, slowness) in 3-D."""
        divergence, curl_x, curl_y, curl_z = np.moveaxis(signal, 2, 0)
        grids = np.meshgrid(*(axis.slowness for axis in self.axes), indexing="ij", sparse=True)
        north, east = grids[:2]
        azimuth = np.arctan2(east, north).astype(np.float32)
        across = _squared(curl_y * np.cos(azimuth) - curl_x * np.sin(azimuth))
        along = _squared(curl_x * np.cos(azimuth) + curl_y * np.sin(azimuth))
        sin2 = (vs.reshape(-1, *[1] * len(grids)) ** 2 * (north**2 + east**2)).astype(np.float32)
        # Only SH has a vertical curl, so a blurred azimuth cannot pass SV off as SH.
        vertical = _squared(curl_z)
        sh = vertical / np.maximum(sin2, _STEEP)
        sh += np.maximum(1 - sin2 / _STEEP, 0) * (vertical + along)
        return np.stack([_squared(divergence), across, sh], axis=2)


def _squared(signal: np.ndarray) -> np.ndarray:
    return signal.real**2 + signal.imag**2


def _span(values: np.ndarray) -> slice:
    found = np.flatnonzero(values > 0)
    return slice(found[0], found[-1] + 1) if found.size else slice(0, 1)
