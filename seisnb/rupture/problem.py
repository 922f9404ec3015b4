"""The linear problem behind every inversion, kept so that it can be solved again quickly."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.linalg import blas

from seisnb._core.doubts import first_doubt
from seisnb._core.machine.limits import usable_memory
from seisnb._core.records import require_records, with_all_dims
from seisnb.inverse import solve_nonnegative
from seisnb.rupture.faults import fault_of
from seisnb.rupture.forward import Transform, check_greens
from seisnb.rupture.records import SHAPE_DOUBTS, band_of, doubted
from seisnb.rupture.settings import SHIFT, Settings
from seisnb.rupture.smoothing import roughness

FEWEST_RECORDS = 3
_MOMENT_PASSES, _MOMENT_WEIGHT = 20, 1e4
_ODD_SIZE = 20.0  # times the median record; the depth phases keep even a nodal one above this
_SAME_RAY = {"degrees": 2.0, "azimuth": 5.0}  # degrees


class Problem:
    """Records, and the seismogram of a metre of slip in each (subfault, rake, window)."""

    def __init__(self, records: xr.DataArray, greens: xr.DataArray, settings: Settings) -> None:
        self.band, self.settings = band_of(records), settings
        require_records(records)
        self.records = with_all_dims(records).isel(component=0, drop=True)
        self.stations = [str(name) for name in self.records["station"].values]
        self.greens = _for_stations(check_greens(greens), self.stations)
        self.fault = fault_of(greens)
        _check_same_rays(self.records, self.greens)
        self.present = np.isfinite(self.records.values)
        self.data = np.where(self.present, self.records.values, 0).astype(float)
        self.count = self.fault.sizes["subfault"] * 2 * settings.windows
        needed = 4 * self.count * self.data.size + 24 * self.count**2
        if needed > max(usable_memory(), 2**27):
            raise MemoryError(
                f"{self.count} unknowns need about {needed / 1e9:.1f} GB. Use fewer subfaults or "
                "windows, or a lower band."
            )
        self.weights = self._by_station("weights", 1.0)
        if (self.weights < 0).any():
            raise ValueError(f"weights cannot be negative, as {self.weights.min():g} is.")
        rms = np.sqrt((self.data**2).sum(axis=1) / self.present.sum(axis=1).clip(1))
        self.weights[rms == 0] = 0
        doubts = first_doubt(self.records, SHAPE_DOUBTS)
        if (unsure := (doubts != "") & (self.weights > 0)).any():
            warnings.warn(
                f"Given no weight: {doubted(self.records, doubts, unsure)}.", stacklevel=4
            )
            self.weights[unsure] = 0
        if (used := np.count_nonzero(self.weights)) < FEWEST_RECORDS:
            raise ValueError(
                f"Too few records: {used} with a signal and a weight. Slip needs at least "
                f"{FEWEST_RECORDS}, at different azimuths, and is poorly resolved by under ten."
            )
        _warn_of_odd_sizes(np.array(self.stations)[self.weights > 0], rms[self.weights > 0])
        self._level = np.where(rms > 0, rms, 1) if settings.normalize else rms.mean()
        self.directions = np.exp(1j * np.radians(settings.rakes))
        self.rupture_time = self.fault["rupture_distance"].values / settings.rupture_velocity
        self.roughness = roughness(self.fault, settings.windows, settings.time_smoothing).tocoo()
        self.design = np.empty((len(self.data), self.count, self.data.shape[1]), np.float32)
        SHIFT.check("shifts", shifts := self._by_station("shifts", 0.0))
        self.shift(shifts)

    def _by_station(self, name: str, default: float) -> np.ndarray:
        given = getattr(self.settings, name)
        if given is not None and not isinstance(given, Mapping | pd.Series):
            raise TypeError(f"{name} must map stations to numbers, as {{{self.stations[0]!r}: 1}}.")
        given = {} if given is None else dict(given)
        if unknown := [str(key) for key in given if key not in self.stations]:
            raise ValueError(
                f"{name} names {', '.join(unknown)}, but the records are of "
                f"{', '.join(self.stations)}."
            )
        values = np.array([given.get(station, default) for station in self.stations], float)
        if not np.isfinite(values).all():
            raise ValueError(
                f"{name} must be finite, unlike {self.stations[np.argmax(~np.isfinite(values))]}'s."
            )
        return values

    def shift(self, shifts: np.ndarray) -> None:
        """Make the design, with each station's synthetics later by its shift."""
        self.shifts, half = shifts, self.settings.half_duration
        transform = Transform(self.greens, self.records["time"].values, self.band)
        pulses = transform.triangle(half * np.arange(self.settings.windows), half)
        turn = np.array([self.directions.real, self.directions.imag], np.complex64).T
        for n, shift in enumerate(shifts):
            spectra = turn @ transform.spectra(n, self.rupture_time + shift)
            self.design[n] = transform.series(spectra[:, :, None] * pulses).reshape(self.count, -1)

    def factors(self, weights: np.ndarray | None = None) -> np.ndarray:
        """What each (record, time) is multiplied by in the misfit."""
        weights = self.weights if weights is None else weights
        return (weights / self._level)[:, None] * self.present

    def equations(self, weights: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """G'G and G'd."""
        normal, right = np.zeros((self.count, self.count), order="F"), np.zeros(self.count)
        rows = zip(self.design, self.factors(weights), self.data, strict=True)
        for design, factor, samples in rows:
            if factor.any():
                weighted = design * factor
                normal = blas.dsyrk(1, weighted.T, 1, normal, trans=1, overwrite_c=True)
                right += weighted @ (factor * samples)
        normal += np.triu(normal, 1).T
        return normal.T, right

    def penalty(self, normal: np.ndarray, smoothing: float) -> float:
        """The roughness's weight: at a smoothing of 1, its trace is that of G'G."""
        return smoothing**2 * normal.trace() / self.roughness.trace()

    def smoothed(self, normal: np.ndarray, penalty: float) -> np.ndarray:
        total = normal.copy()
        total[self.roughness.coords] += penalty * self.roughness.data
        return total

    def solve_smoothed(
        self, normal: np.ndarray, right: np.ndarray, smoothing: float, start: Any = None
    ) -> np.ndarray:
        return self.solve(self.smoothed(normal, self.penalty(normal, smoothing)), right, start)

    def solve(self, total: np.ndarray, right: np.ndarray, start: Any = None) -> np.ndarray:
        """The slip for a `smoothed` normal matrix, with any moment that was asked for."""
        model = solve_nonnegative(total, right, start=start)
        return model if self.settings.moment is None else self._hold_moment(total, right, model)

    def _hold_moment(self, total: np.ndarray, right: np.ndarray, model: np.ndarray) -> np.ndarray:
        """Moment is linear in slip at fixed rakes, so solve again until the rakes settle."""
        area = 1e6 * (self.fault["length"] * self.fault["width"]).values
        share = self.greens["rigidity"].values * area / self.settings.moment
        windows, pull = self.settings.windows, 0.0
        heading = np.full(share.size, self.directions.sum() / abs(self.directions.sum()))
        net = self.vectors(model).sum(axis=1)
        for _ in range(_MOMENT_PASSES):
            heading = np.divide(net, np.abs(net), out=heading, where=net != 0)
            parts = np.repeat(self.directions / heading[:, None], windows, axis=1)
            row = (share[:, None] * parts.real).ravel()
            heavy = _MOMENT_WEIGHT * total.trace() / (row @ row)
            held = total + np.outer(heavy * row, row)
            # The moment's curvature: without it, slip would dodge a low moment by turning aside.
            stiffness = max(pull, 0) * share / np.maximum(np.abs(net), 0.02 / share.sum())
            for n, aside in enumerate(parts.imag):
                own = slice(n * aside.size, (n + 1) * aside.size)
                held[own, own] += stiffness[n] * np.outer(aside, aside)
            model = solve_nonnegative(held, right + heavy * row, start=model)
            pull, net = model @ (right - total @ model), self.vectors(model).sum(axis=1)
            if abs(share @ np.abs(net) - 1) < 1e-4:
                break
        return model / (share @ np.abs(net))

    def vectors(self, model: np.ndarray) -> np.ndarray:
        return self.directions @ model.reshape(-1, 2, self.settings.windows)

    def synthetics(self, model: np.ndarray) -> np.ndarray:
        return (model.astype(np.float32) @ self.design).astype(float)

    def residual(self, model: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        return self.factors(weights) * (self.data - self.synthetics(model))


def _warn_of_odd_sizes(stations: np.ndarray, rms: np.ndarray) -> None:
    """Normalised, a record of faint noise would outweigh all the others."""
    size = rms / np.median(rms)
    if (odd := np.flatnonzero(np.maximum(size, 1 / size) > _ODD_SIZE)).size:
        listed = ", ".join(f"{stations[n]} is {size[n]:.2g}" for n in odd)
        warnings.warn(
            f"{listed} times the size of the median record, as with a dead sensor or a wrong gain, "
            "and will distort the slip. Mend it, or give it a weight of 0.",
            stacklevel=5,
        )


def _check_same_rays(records: xr.DataArray, greens: xr.DataArray) -> None:
    for name, slack in _SAME_RAY.items():
        if name in records.coords:
            ours, theirs = records[name].values, greens[name].values
            if (apart := np.abs((ours - theirs + 180) % 360 - 180) > slack).any():
                n = int(apart.argmax())
                raise ValueError(
                    f"{records['station'].values[n]} has {name} = {ours[n]:.0f} in the records, "
                    f"and {theirs[n]:.0f} in the Green's functions. Compute them for these "
                    "records: compute_greens(fault, records, model)."
                )


def _for_stations(greens: xr.DataArray, stations: list[str]) -> xr.DataArray:
    held = {str(name): n for n, name in enumerate(greens["station"].values)}
    if len(set(stations)) < len(stations):
        twice = next(name for name in stations if stations.count(name) > 1)
        raise ValueError(f"There are several records of {twice}. Keep one for each station.")
    if missing := [name for name in stations if name not in held]:
        raise ValueError(
            f"There are no Green's functions for {', '.join(missing)}. Compute them for these "
            "records: compute_greens(fault, records, model)."
        )
    return greens.isel(record=[held[name] for name in stations])
