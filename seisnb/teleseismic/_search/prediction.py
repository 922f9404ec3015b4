"""What arrays would record of an explosion at each trial site."""

import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import fft

from seisnb._core.machine.blas import serial_blas
from seisnb._core.machine.progress import progress_bar
from seisnb._core.ranges import Range
from seisnb._core.records import sample_interval
from seisnb.earth import BruneStep, Wavelet
from seisnb.signal.internal import Band, butterworth_response
from seisnb.teleseismic._arrays.alignment import Bands, band_of
from seisnb.teleseismic._arrays.excerpts import FILTER_ORDER
from seisnb.teleseismic._arrays.swings import find_swings
from seisnb.teleseismic._greens.ordering import in_order
from seisnb.teleseismic._greens.path import Receiver, attenuation, propagate, t_stars
from seisnb.teleseismic._greens.rays import ray_coordinates

_WATER_LEVEL = 0.05  # of the wavelet's spectrum, where its band ends
_MOST_CUT_OFF = 0.02  # of the spectrum's peak; a/b is then wrong by a few per cent
_LEAD, _TAIL = 1.0, 3.0  # s added to the Green's functions, for filters to ring in
_FADE = 0.4  # s over which they are brought to rest
_PERIOD = 60.0  # s, of Fourier transforms
_OVERSAMPLING = 16
_ROWS_AT_ONCE = 4096
_CORNER = Range(0.001, 1e4, "Hz")


class SitePredictor:
    """Turns an explosion's primitive Green's functions into array stacks and their a/b.

    ``greens`` is over station (one for each array), time and any positions, and was computed with
    ``moment_tensor`` and the step ``wavelet``. That wavelet is divided out, up to its highest
    frequency, and ``source(corner_frequency)`` takes its place. ``band`` is that of `align_arrays`.
    ``t_star``, ``receiver`` and ``quantity`` go to `propagate`.
    """

    def __init__(
        self,
        greens: xr.DataArray,
        wavelet: Wavelet,
        *,
        corner_frequencies: ArrayLike = (1, 1.4, 2, 2.8, 4, 5.6, 8),
        source: Callable[[float], Wavelet] = BruneStep,
        band: Bands = (0.5, 5.0),
        t_star: ArrayLike = 1.0,
        receiver: Receiver = None,
        quantity: str = "velocity",
    ) -> None:
        rays = ray_coordinates(greens)
        if "element" in greens.dims or not {"station", "time"} <= set(greens.dims):
            raise ValueError(
                f"greens must be over station and time, for one mechanism; they are over "
                f"{greens.dims}. Compute them with moment_tensor=np.eye(3), or use apply_moment."
            )
        corners = np.unique(np.asarray(corner_frequencies, float))
        if not corners.size or not ((corners > 0) & (corners < np.inf)).all():
            raise ValueError(f"corner_frequencies must be over 0 Hz; got {corners.tolist()}.")
        _CORNER.check("corner_frequencies", corners)
        t_star = t_stars(t_star, rays)
        self.greens = greens.transpose("station", ..., "time").compute()
        self._corners, self._source, self._interval = corners, source, sample_interval(greens)
        self._bands = {name: band_of(band, name) for name in rays["station"].values.tolist()}
        self._length = fft.next_fast_len(round(_PERIOD / self._interval) + greens.sizes["time"])
        self._quantity = quantity

        # All that follows is linear in time, so one matrix for each station does it to every site.
        count, lead = greens.sizes["time"], round(_LEAD / self._interval)
        steps = np.arange(-lead, count + round(_TAIL / self._interval))
        self._time = np.round(greens["time"].values[0] + self._interval * steps, 9)
        self._within = slice(lead, lead + count)
        fade = np.sin(np.pi / 2 * (np.arange(count)[::-1] * self._interval / _FADE).clip(0, 1)) ** 2
        own = self._rate_spectrum(wavelet)
        if abs(own[0] - 1) > 0.01:
            raise ValueError(f"wavelet must be a step to 1, such as GaussianStep, not {wavelet}.")
        inverse = own.conj() / (abs(own) ** 4 + _WATER_LEVEL**4) * abs(own) ** 2
        spikes = self._filter(fade[:, None] * np.eye(count, steps.size, lead), inverse)
        scalars = {
            name: c for name, c in greens.coords.items() if str(name).startswith("half_space")
        }
        impulses = xr.DataArray(
            np.broadcast_to(spikes, (len(self._bands), *spikes.shape)),
            {**rays.coords, **scalars, "time": self._time},
            ("station", "impulse", "time"),
            attrs=greens.attrs,
        )
        moved = propagate(impulses, t_star=t_star, receiver=receiver, quantity=quantity)
        self._paths = dict(zip(self._bands, moved.values.astype(float), strict=True))
        self._units = moved.attrs["units"]
        self._check_bandwidth(wavelet.max_frequency, t_star)

    @cached_property
    def ratios(self) -> xr.DataArray:
        """a/b over station, corner_frequency and the positions; NaN where P has no such swings."""
        count = self.greens.sizes["time"]
        rows = self.greens.values.reshape(len(self._bands), -1, count)
        values = np.empty((len(rows), self._corners.size, rows.shape[1]), np.float32)
        with progress_bar(values[..., 0].size, "Predicting", "map") as bar, serial_blas():
            for n, (name, band) in enumerate(self._bands.items()):
                for c, corner in enumerate(self._corners):
                    matrix = self._filter(self._paths[name], self._response(corner, band))
                    matrix = matrix[:, self._within]
                    for first in range(0, rows.shape[1], _ROWS_AT_ONCE):
                        block = slice(first, first + _ROWS_AT_ONCE)
                        swings = find_swings(rows[n, block] @ matrix)
                        values[n, c, block] = swings[:, 1] / swings[:, 3]
                    bar.update()
        places = self.greens.isel(time=0, drop=True)
        low, high = np.array(list(self._bands.values()), float).T
        coords: dict[Any, Any] = {
            "corner_frequency": ("corner_frequency", self._corners, {"units": "Hz"}),
            "low": ("station", low, {"units": "Hz"}),
            "high": ("station", high, {"units": "Hz"}),
        }
        return xr.DataArray(
            values.reshape(*values.shape[:2], *places.shape[1:]),
            {**places.coords, **coords},
            ("station", "corner_frequency", *places.dims[1:]),
            "ratio",
            {"units": "1", "quantity": self._quantity},
        )

    def waveforms(
        self, greens: xr.DataArray, corner_frequency: ArrayLike, *, filtered: bool = True
    ) -> xr.DataArray:
        """Ground motion from some of the Green's functions, such as those of `sample_sites`.

        ``corner_frequency`` (Hz) is one value, or one for each position. ``filtered`` applies the
        arrays' bands.
        """
        greens = greens.transpose("station", ..., "time")
        names, time = greens["station"].values.tolist(), self.greens["time"].values
        same_times = greens["time"].shape == time.shape and np.allclose(greens["time"], time)
        if not same_times or not set(names) <= set(self._bands):
            raise ValueError(
                "These Green's functions must have the predictor's stations and times."
            )
        if greens.ndim == 3 and (dim := str(greens.dims[1])) in greens.coords:
            corner_frequency = in_order("corner_frequency", corner_frequency, greens[dim], dim)
        _CORNER.check("corner_frequency", corner_frequency)
        corners = np.broadcast_to(np.asarray(corner_frequency, float), greens.shape[1:-1])
        sources = np.array([self._response(corner, (None, None)) for corner in corners.flat])
        values = []
        for name, rows in zip(names, greens.values, strict=True):
            band = self._band_response(self._bands[name] if filtered else (None, None))
            response = (sources * band).reshape(*corners.shape, -1)
            values.append(self._filter(rows @ self._paths[name], response))
        coords = {**greens.drop_vars("time").coords, "time": ("time", self._time, {"units": "s"})}
        motion = np.array(values, np.float32)
        return xr.DataArray(motion, coords, greens.dims, self._quantity, {"units": self._units})

    def _check_bandwidth(self, highest: float, t_star: ArrayLike) -> None:
        f = fft.rfftfreq(self._length, self._interval)
        loss = attenuation(2 * np.pi * f, float(np.min(np.asarray(t_star))))
        loss *= f if self._quantity == "velocity" else 1
        spectra = abs(loss * [self._response(self._corners[-1], b) for b in self._bands.values()])
        share = (spectra[:, f >= min(highest, f[-1])].max(axis=1) / spectra.max(axis=1)).max()
        if share > _MOST_CUT_OFF:
            warnings.warn(
                f"The Green's functions end at {highest:.3g} Hz, where P still has {share:.0%} of "
                "its peak spectrum, so a/b will be off. Use a narrower wavelet, or lower the top "
                "of the band for both records and predictions.",
                stacklevel=3,
            )

    def _filter(self, rows: np.ndarray, response: np.ndarray) -> np.ndarray:
        spectra = fft.rfft(rows, self._length) * response
        return fft.irfft(spectra, self._length)[..., : rows.shape[-1]]

    def _response(self, corner: float, band: Band) -> np.ndarray:
        return self._rate_spectrum(self._source(float(corner))) * self._band_response(band)

    def _rate_spectrum(self, wavelet: Wavelet) -> np.ndarray:
        count, step = self._length * _OVERSAMPLING, self._interval / _OVERSAMPLING
        rise = np.diff(wavelet(step * (np.arange(count + 1) - count // 2 - 0.5)))
        return fft.rfft(fft.ifftshift(rise))[: self._length // 2 + 1]

    def _band_response(self, band: Band) -> np.ndarray:
        """The analogue filter, which the records' digital one follows whatever their sampling."""
        s = 2j * np.pi * fft.rfftfreq(self._length, self._interval)
        return butterworth_response(s, *band, FILTER_ORDER)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{dim}: {size}" for dim, size in self.greens.sizes.items())
        return f"SitePredictor({sizes})"
