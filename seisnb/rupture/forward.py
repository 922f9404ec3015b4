"""Seismograms of slip: Green's functions delayed, convolved with triangles and filtered."""

from typing import Any

import numpy as np
import xarray as xr
from scipy import fft

from seisnb._core.machine.blas import serial_blas
from seisnb._core.ranges import FRACTION
from seisnb._core.records import record_coords, sample_interval
from seisnb.earth.internal import warn_outside
from seisnb.rupture.faults import fault_of
from seisnb.rupture.records import band_response, label_records, time_axis
from seisnb.rupture.ruptures import slip_vectors, triangles

GREENS_DIMS = ("record", "subfault", "rake", "time")
PULSE_REACH = 0.39  # a Gaussian's width times the frequency at which it has fallen to 5%
_WEAKEST_PULSE = 0.02
_WRAPPED = 1e-3  # what is left of a wave that wraps round the transform


def check_greens(greens: Any) -> xr.DataArray:
    if set(getattr(greens, "dims", ())) != set(GREENS_DIMS) or "delay" not in greens.coords:
        raise TypeError("greens must come from compute_greens or simulate_greens.")
    return greens.transpose(*GREENS_DIMS)


class Transform:
    """Damped spectra in which delays are exact, and the way back to the records' ``time``."""

    def __init__(self, greens: xr.DataArray, time: np.ndarray, band: tuple[float, float]) -> None:
        own, self._delay = greens["time"].values, greens["delay"].transpose("record", ...).values
        width, interval = float(greens["pulse_width"]), time[1] - time[0]
        if band[1] > 1.001 * PULSE_REACH / width:
            raise ValueError(
                f"The records reach {band[1]:g} Hz, and the Green's functions only "
                f"{PULSE_REACH / width:.2g} Hz. Lower the band, or raise their max_frequency."
            )
        self._values = greens.values
        lead = max(0, int(np.ceil((time[0] - own[0] - self._delay.min()) / interval)))
        self._kept = slice(lead, lead + time.size)
        self._size = fft.next_fast_len(2 * self._kept.stop, real=True)
        damping = -np.log(_WRAPPED) / (self._size * interval)
        self.s = damping + 2j * np.pi * fft.rfftfreq(self._size, interval)
        self._growth = np.exp(damping * interval * np.arange(self._size)[self._kept])
        pulse = np.exp((width * self.s) ** 2 / 2 + 0j)
        shaping = band_response(band, self.s) * pulse.conj()
        shaping /= np.maximum(np.abs(pulse), _WEAKEST_PULSE) ** 2
        # An abrupt end at the Nyquist frequency would ring, and the growth would magnify that.
        shaping *= np.sin(np.pi / 2 * np.linspace(4, 0, self.s.size).clip(0, 1)) ** 2
        shaping *= sample_interval(greens) / interval
        matrix = np.exp(-np.outer(own - time[0] + lead * interval, self.s)) * shaping
        self._matrix = matrix.astype(np.complex64).view(np.float32)

    def triangle(self, start: Any, half: Any) -> np.ndarray:
        """Spectra of triangles of unit area, along a new last axis."""
        start, half = (np.asarray(x)[..., None] * self.s for x in (start, np.maximum(half, 1e-3)))
        return (np.exp(-start) * (np.expm1(-half) / half) ** 2).astype(np.complex64)

    def spectra(self, record: int, delay: Any = 0.0) -> np.ndarray:
        """(subfault, rake, frequency) at one station, each subfault later by its ``delay``."""
        values = self._values[record]
        flat = (values.reshape(-1, values.shape[-1]).astype(np.float32) @ self._matrix).view("c8")
        late = np.exp(-np.outer(self._delay[record] + delay, self.s).astype(np.complex64))
        return flat.reshape(*values.shape[:2], -1) * late[:, None]

    def series(self, spectra: np.ndarray) -> np.ndarray:
        return fft.irfft(spectra, self._size)[..., self._kept] * self._growth.astype(np.float32)


def predict(rupture: xr.Dataset, greens: xr.DataArray, time: np.ndarray, band: Any) -> np.ndarray:
    """(record, time), in m."""
    vectors, greens = slip_vectors(rupture), check_greens(greens)
    if np.isin(rupture["subfault"], greens["subfault"]).all():
        greens = greens.sel(subfault=rupture["subfault"].values)
    ours, theirs = fault_of(rupture), fault_of(greens)
    shape = ("x", "y", "z", "strike", "dip", "length", "width")
    close = (np.allclose(ours[name], theirs[name], 0, 0.01) for name in shape)
    if ours.sizes != theirs.sizes or not all(close):
        raise ValueError(
            "The Green's functions are those of another fault. Compute them for this rupture: "
            "compute_greens(rupture, stations, model)."
        )
    start, half = triangles(rupture)
    if not np.isfinite(start + half).all():
        raise ValueError("This slip model has no timing. Assign it rupture_time and rise_time (s).")
    transform = Transform(greens, time, band)
    # The rupture's own rigidity counts, so that its moment is kept in any Earth model.
    vectors = vectors * (rupture["rigidity"].values / greens["rigidity"].values)[:, None]
    pulses = transform.triangle(start, half)
    source = np.einsum("rsw,swf->srf", np.array([vectors.real, vectors.imag]), pulses)
    with serial_blas():
        spectra = [(transform.spectra(n) * source).sum(axis=(0, 1)) for n in range(len(greens))]
    return transform.series(np.array(spectra))


def draw_noise(clean: np.ndarray, interval: float, band: Any, level: float, seed: int) -> Any:
    """Noise in the band, whose rms is ``level`` times that of the median record."""
    if not 0 <= level < np.inf:
        raise ValueError(f"noise is a share of the records' rms, such as 0.1, not {level}.")
    warn_outside(FRACTION, "noise", level)
    size = 4 * clean.shape[1]
    white = fft.rfft(np.random.default_rng(seed).standard_normal((len(clean), size)))
    response = band_response(band, 2j * np.pi * fft.rfftfreq(size, interval))
    noise = fft.irfft(white * response, size)[:, : clean.shape[1]]
    return noise * level * np.median(np.sqrt(np.nanmean(clean**2, axis=1))) / noise.std()


def simulate_records(
    rupture: xr.Dataset,
    greens: xr.DataArray,
    *,
    window: tuple[float, float] = (-10.0, 120.0),
    band: tuple[float, float] = (0.005, 0.25),
    sampling_rate: float | None = None,
    noise: float = 0.0,
    seed: int = 0,
) -> xr.DataArray:
    """The P waves of a rupture, as `prepare_records` would give them with the same options.

    ``greens`` are those of the rupture's own fault. ``noise`` adds Gaussian noise in the band,
    as a share of the median record's rms.
    """
    time = time_axis(window, band, sampling_rate)
    values = predict(rupture, greens, time, band)
    values = values + draw_noise(values, time[1] - time[0], band, noise, seed)
    coords: dict[Any, Any] = record_coords(greens)
    coords["time_offset"] = coords.pop("travel_time")
    coords["event"] = ("record", np.full(len(values), "synthetic"))
    return label_records(values, time, coords, band)
