"""Spreading laws fitted to curves, and the Q that remains after one is removed."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from seisnb._core.doubts import UNSURE_GAIN, UNSURE_POSITION, first_doubt
from seisnb._core.labels import per_record
from seisnb._core.ranges import DISTANCE, FREQUENCY, WAVE_SPEED
from seisnb._core.statuses import IN_COUNTS, warn_left_out


@dataclass(frozen=True)
class SpreadingLaw:
    """``log G = n1 log²(1/r) + n2 log(1/r) + n3``, each n a quadratic in ``log f``.

    This is the form of Yang et al. (2007), with r in km, f in Hz, G in 1/km and decimal logarithms.
    ``coefficients[i][j]`` is their n_ij: rows for n1 to n3, and columns for log² f, log f and 1. A
    power law has only the last column's n2 and n3. ``misfit`` is the rms of the fit's error in
    log G, and ``distances`` and ``frequencies`` are the ranges that it covered.
    """

    coefficients: tuple[tuple[float, ...], ...]
    misfit: float
    distances: tuple[float, float]
    frequencies: tuple[float, float]

    def __call__(self, distance: Any, frequency: Any = 1.0) -> Any:
        """G (1/km). Arrays broadcast, DataArrays by their dimensions."""
        _check_place(distance, frequency)
        rows = np.array(self.coefficients)
        if rows[0].any():
            _warn_outside("distance", distance, self.distances, "km")
        if rows[0].any() or rows[:, :2].any():
            _warn_outside("frequency", frequency, self.frequencies, "Hz")
        r, f = -np.log10(distance), np.log10(frequency)
        n1, n2, n3 = (a * f**2 + b * f + c for a, b, c in rows)
        return 10 ** (n1 * r**2 + n2 * r + n3)

    def exponent(self, distance: Any = 1000.0, frequency: Any = 1.0) -> Any:
        """The n of the ``r ** -n`` that has the same slope there."""
        _check_place(distance, frequency)
        f = np.log10(frequency)
        n1, n2, _ = (a * f**2 + b * f + c for a, b, c in self.coefficients)
        return n2 - 2 * n1 * np.log10(distance)

    def correct(self, amplitude: Any, distance: Any = None, frequency: Any = None) -> Any:
        """Amplitudes with the spreading removed, as if 1 km from the source.

        A DataArray's own ``distance`` and ``frequency`` serve unless they are given.
        """
        coords = getattr(amplitude, "coords", {})
        distance = coords.get("distance") if distance is None else distance
        frequency = coords.get("frequency") if frequency is None else frequency
        if distance is None or frequency is None:
            raise ValueError("Give the amplitudes' distance (km) and frequency (Hz).")
        if "record" in getattr(amplitude, "dims", ()) and getattr(distance, "dims", 0) == (
            "record",
        ):
            distance = xr.DataArray(per_record(amplitude, distance, "distance"), dims="record")
        return amplitude / self(distance, frequency)


def _check_place(distance: Any, frequency: Any) -> None:
    DISTANCE.check("distance", distance, allow_nan=True)
    FREQUENCY.check("frequency", frequency, allow_nan=True)


def _warn_outside(name: str, values: Any, limits: tuple[float, float], unit: str) -> None:
    values = np.asarray(values, float)
    if ((values < limits[0] * 0.999) | (values > limits[1] * 1.001)).any():
        warnings.warn(
            f"The law was fitted over {limits[0]:g}-{limits[1]:g} {unit}, but {name} runs over "
            f"{np.nanmin(values):g}-{np.nanmax(values):g}. Its quadratics do not extrapolate well.",
            stacklevel=3,
        )


def fit_power_law(spreading: xr.DataArray) -> SpreadingLaw:
    """``G = a r ** -n``, the same at every frequency, by least squares in log G."""
    return _fit(spreading, distance_degree=1, frequency_degree=0)


def fit_yang(spreading: xr.DataArray) -> SpreadingLaw:
    """The form of Yang et al. (2007). With under three frequencies, it has fewer terms in them."""
    return _fit(spreading, distance_degree=2, frequency_degree=2)


def _fit(spreading: xr.DataArray, distance_degree: int, frequency_degree: int) -> SpreadingLaw:
    _check_curves(spreading)
    if spreading.sizes.get("window", 1) > 1:
        raise ValueError('Fit one window at a time, such as spreading.sel(window="fixed").')
    columns = xr.broadcast(spreading, spreading["distance"], spreading["frequency"])
    g, r, f = (column.transpose(*spreading.dims).values.ravel() for column in columns)
    usable = np.isfinite(g + r + f) & (g > 0) & (r > 0) & (f > 0)
    g, r, f = np.log10(g[usable]), r[usable], f[usable]
    if (count := np.unique(r).size) <= distance_degree:
        raise ValueError(
            f"This fit needs positive values at {distance_degree + 1} distances; there are {count}."
        )
    frequency_degree = min(frequency_degree, np.unique(f).size - 1)
    i, j = np.mgrid[: distance_degree + 1, : frequency_degree + 1].reshape(2, -1)
    design = (-np.log10(r[:, None])) ** i * np.log10(f[:, None]) ** j
    solution = np.linalg.lstsq(design, g)[0]
    coefficients = np.zeros((3, 3))
    coefficients[2 - i, 2 - j] = solution
    return SpreadingLaw(
        tuple(map(tuple, coefficients.tolist())),
        float(np.sqrt(np.mean((design @ solution - g) ** 2))),
        (float(r.min()), float(r.max())),
        (float(f.min()), float(f.max())),
    )


def apparent_q(amplitude: xr.DataArray, law: SpreadingLaw, *, velocity: float = 8.1) -> xr.Dataset:
    """The Q that explains the decay that is left when ``law`` is removed.

    At each frequency, a line ``c - pi f r / (Q velocity)`` is fitted to the logarithm of the
    corrected amplitudes, which must share one source. Give as ``velocity`` (km/s) the phase's
    speed below your Moho. ``inverse_q`` has the standard error ``inverse_q_error``, and is
    negative where amplitudes fall more slowly than the law. There ``status`` is "negative q"; it
    is "in counts" for uncorrected amplitudes, and "several events" if they do not share a source.
    All keep the values. Records whose gain or position is in doubt are left out, with a warning.
    """
    WAVE_SPEED.check("velocity", velocity)
    _check_curves(amplitude)
    if "record" in amplitude.dims:
        doubts = first_doubt(amplitude, (UNSURE_GAIN, UNSURE_POSITION))
        warn_left_out(amplitude, doubts)
        amplitude = amplitude.where(xr.DataArray(doubts == "", dims="record"))
    corrected = law.correct(amplitude)
    y = np.log(corrected.where(corrected > 0))
    along = amplitude["distance"].dims
    x = amplitude["distance"].where(y.notnull())
    x, y = x - x.mean(along), y - y.mean(along)
    spread, freedom = (x**2).sum(along), y.count(along) - 2
    slope = (x * y).sum(along) / spread.where(spread > 0)
    error = np.sqrt(((y - slope * x) ** 2).sum(along) / (freedom * spread).where(freedom > 0))
    scale = velocity / (np.pi * amplitude["frequency"])
    found = {
        "q": -1 / (slope * scale),
        "inverse_q": -slope * scale,
        "inverse_q_error": error * scale,
    }
    variables = {
        name: v.drop_attrs(deep=False).assign_attrs(units="1") for name, v in found.items()
    }
    sound = IN_COUNTS if str(amplitude.attrs.get("units")).startswith("counts") else "ok"
    if "event" in amplitude.coords and set(amplitude["event"].dims) & set(along):
        sound = "several events" if np.unique(amplitude["event"]).size > 1 else sound
    inverse = variables["inverse_q"]
    status = np.select([inverse.isnull(), inverse < 0], ["too few distances", "negative q"], sound)
    variables["status"] = inverse.copy(data=status).drop_attrs(deep=False)
    return xr.Dataset(variables, attrs={"velocity": velocity})


def _check_curves(curves: xr.DataArray) -> None:
    if not (isinstance(curves, xr.DataArray) and {"distance", "frequency"} <= set(curves.coords)):
        raise ValueError(
            "Give a DataArray with distance (km) and frequency (Hz) among its coordinates, such as "
            'the result of compute_spreading, or the "amplitude" of measure_head_wave.'
        )
    DISTANCE.check("distance", np.abs(curves["distance"].values), allow_nan=True)
