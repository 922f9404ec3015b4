"""Scatterers, from the fluctuations of coda power about its trend (eqs. 7.8 to 7.11)."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from seisnb._core.labels import matching_rows
from seisnb._core.records import over_extra_dims, record_column, require_records, with_all_dims
from seisnb.coda._maps.geometry import Geometry, Values
from seisnb.coda._maps.grid import in_degrees
from seisnb.coda._maps.kernels import shell_matrix
from seisnb.coda._maps.mapper import Mapper, in_km
from seisnb.coda.regression import fit_line
from seisnb.inverse import solve_sirt
from seisnb.signal import band_envelopes

Spreading = Callable[[np.ndarray], np.ndarray]

_HINGES = (90.0, 115.0)  # km
_NU_NEAR, _NU_FAR, _MOHO_GAIN = 1.21, 1.99, 0.89
_FEWEST_INTERVALS = 5


def rigan_spreading(distance: np.ndarray) -> np.ndarray:
    """The power of S waves (7.9). Its power laws blend by a smooth step in log distance."""
    first, second = np.log(distance / _HINGES[0]), np.log(distance / _HINGES[1])
    along = np.clip(first / np.log(_HINGES[1] / _HINGES[0]), 0, 1)
    step = along**2 * (3 - 2 * along)
    return np.exp(2 * (step * (_MOHO_GAIN - _NU_FAR * second) - (1 - step) * _NU_NEAR * first))


def surface_spreading(distance: np.ndarray) -> np.ndarray:
    """The power of surface waves (7.10)."""
    return _HINGES[0] / distance


@over_extra_dims
def image_scatterers(
    waves: xr.DataArray,
    decay: xr.Dataset,
    *,
    interval: float = 2.0,
    normalize: str = "source",
    spacing_degrees: float | None = None,
    smoothing_length: float | None = None,
    iterations: int = 10,
    velocity: float = 3.5,
    source_spreading: Spreading = rigan_spreading,
    receiver_spreading: Spreading = surface_spreading,
    spacing: float = 0.2,
    smoothing: float = 0.0,
) -> xr.Dataset:
    """Migrate the bursts of power in many codas back to where they were scattered.

    Parameters
    ----------
    waves, decay
        Records, and their `measure_decay` for one component. That gives the windows, the records
        to use, and the band: from its lowest frequency to its highest.
    interval
        Power is averaged over this many seconds.
    normalize
        ``"source"`` scales all of an event's records by one factor (7.11). ``"record"`` divides
        each by its own trend, as Nishigami (1997) does, which also removes site amplification.
    spacing_degrees, smoothing_length, iterations, velocity, spacing, smoothing
        As in `map_decay`, but there is no smoothing by default.
    source_spreading, receiver_spreading
        Relative power as functions of distance (km). By default, eqs. 7.9 and 7.10.

    Returns
    -------
    ``intensity``, the relative excess of scattering in each cell, and ``coverage`` in records.
    """
    require_records(waves)
    if normalize not in ("source", "record"):
        raise ValueError(f"normalize must be 'source' or 'record'; got {normalize!r}.")
    spacing, smoothing = in_degrees(spacing, spacing_degrees), in_km(smoothing, smoothing_length, 0)
    values = Values(decay, "gamma", single=True)
    geometry = values.geometry
    longest = np.ptp(geometry.window, axis=1).max()
    if not 0 < interval <= longest / _FEWEST_INTERVALS:
        raise ValueError(
            f"interval must be above 0 and at most {longest / _FEWEST_INTERVALS:g} s, to fit a "
            f"trend in windows of {longest:g} s; got {interval}."
        )
    edges = geometry.window[:, :1] + interval * np.arange(int(longest / interval + 1e-6) + 1)
    middles = edges[:, 1:] - interval / 2
    power = _power(waves, values, middles, interval)
    power[~(power > 0) | (edges[:, 1:] > geometry.window[:, 1:] + 1e-6)] = np.nan
    line = fit_line(middles, np.log(power))
    trend = np.exp(line.intercept[:, None] + line.slope[:, None] * middles)
    # A line through logarithms runs below the mean, which would leave a false excess everywhere.
    trend *= _mean(power / trend)[:, None]

    mapper = Mapper(geometry, "rim", spacing, smoothing, iterations, velocity)
    grid, reach = mapper.grid, np.arange(velocity * edges.max() + 2).clip(1)
    gains = np.array([source_spreading(reach), receiver_spreading(reach)], float)
    matrix, totals = shell_matrix(geometry, grid, edges, velocity, gains)
    uniform = np.where(totals > 0, totals, np.nan).reshape(power.shape)
    if normalize == "record":
        excess = power / trend - 1
    else:
        excess = _source_factors(geometry, power - trend, uniform) * (power - trend) / uniform
    # Dividing each equation by its sum keeps the nearest records from drowning the rest.
    matrix.data /= np.repeat(totals, np.diff(matrix.indptr))
    model = solve_sirt(matrix, excess.ravel(), **mapper.sirt_options)
    coverage = mapper.coverage()
    maps = {"intensity": np.where(coverage > 0, model, np.nan), "coverage": coverage}
    attrs = mapper.attrs | {"interval": interval, "normalize": normalize, "records": len(geometry)}
    return xr.Dataset({name: grid.label(cells) for name, cells in maps.items()}, attrs=attrs)


def _power(waves: xr.DataArray, values: Values, times: np.ndarray, interval: float) -> np.ndarray:
    decay, whole = values.records, with_all_dims(waves)
    usage = "decay must be what measure_decay returned for these waveforms."
    if "frequency" not in decay.coords:
        raise ValueError(usage)
    try:
        whole = whole.isel(record=matching_rows(decay, whole, "waves")[values.measured])
    except ValueError as error:
        raise ValueError(f"{usage} {error}") from None
    lowest, highest = float(decay["frequency"].min()), float(decay["frequency"].max())
    envelopes = band_envelopes(
        whole,
        np.sqrt(lowest * highest),
        component=decay["component"].item() if "component" in decay.coords else None,
        octaves=max(np.log2(highest / lowest), 1),
        smoothing_time=interval,
    )
    axis, rows = envelopes["time"].values, envelopes.values.reshape(len(times), -1)
    times = times - record_column(whole, "time_offset", 0)[:, None]
    sampled = [np.interp(t, axis, row, np.nan, np.nan) for t, row in zip(times, rows, strict=True)]
    return np.square(sampled)


def _source_factors(geometry: Geometry, excess: np.ndarray, uniform: np.ndarray) -> np.ndarray:
    """Eq. 7.11, with the rms of each record's fluctuations, since they have both signs."""
    with np.errstate(divide="ignore"):
        logs = -np.log(_mean((excess / uniform) ** 2)) / 2
    event, known = geometry.groups("event"), np.isfinite(logs)
    means = np.bincount(event, np.where(known, logs, 0)) / np.bincount(event, known).clip(1)
    return np.exp(means)[event, None]


def _mean(rows: np.ndarray) -> np.ndarray:
    return np.ma.masked_invalid(rows).mean(axis=1).filled(np.nan)
