"""What is made from maps of gamma and qe: maps of Qc, envelopes, and files."""

import os
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.ranges import FREQUENCY, Range
from seisnb._core.records import record_coords
from seisnb._core.storage.drafts import write_whole
from seisnb.coda._maps.geometry import Geometry, Records, as_dataset
from seisnb.coda._maps.grid import MAP_DIMS, Grid
from seisnb.coda._maps.kernels import KERNELS, averaging_matrix
from seisnb.coda._maps.mapper import average_over
from seisnb.coda.ranges import SPREADING

_FORMAT = {"format": "seisnb coda maps", "version": 1, "Conventions": "CF-1.8"}
_DRIFT = Range(-0.1, 0.1, "1/s/km")


def qc_maps(
    maps: xr.Dataset, frequencies: ArrayLike, *, gamma: str = "gamma_corrected"
) -> xr.Dataset:
    """``inverse_qc`` = qe + gamma / (pi f) at each frequency (Hz), and ``qc`` where it is positive.

    ``gamma`` names the map from which the reference spreading was removed.
    """
    frequency = _frequencies(frequencies)
    intercept, slope = _pair(maps, gamma)
    inverse = (slope + intercept / (np.pi * frequency)).transpose(..., *MAP_DIMS)
    inverse = inverse.drop_attrs(deep=False).assign_attrs(units="1")
    qc = (1 / inverse.where(inverse > 0)).assign_attrs(units="1")
    return xr.Dataset({"inverse_qc": inverse, "qc": qc}, attrs=maps.attrs)


def model_envelopes(
    maps: xr.Dataset,
    records: Records,
    frequencies: ArrayLike,
    *,
    gamma: str = "gamma_corrected",
    spreading: float = 1.0,
    drift: float = 0.0,
    points: int = 50,
) -> xr.DataArray:
    """The envelopes that maps predict across each record's window (eqs. 6.23 to 6.26).

    A = t^-spreading exp(-(<gamma> + drift d + pi f <qe>) t), where <> is the mean under the
    record's kernel and d its distance. ``spreading`` and ``drift`` (1/s/km) are whatever was
    removed from ``gamma`` before it was mapped. Source and site terms are not mapped, so each
    envelope is 1 at its window's start. The coordinate ``time`` is in seconds after origin.
    """
    frequency, records = _frequencies(frequencies), as_dataset(records)
    if maps.attrs.get("method") not in KERNELS or {"source", "receiver"} & set(maps.attrs):
        raise ValueError("maps must come from map_decay, with no source or receiver.")
    SPREADING.check("spreading", spreading)
    _DRIFT.check("drift", drift)
    geometry = Geometry.of(records)
    grid = Grid(maps["latitude"].values, maps["longitude"].values, maps.attrs["spacing"])
    matrix = averaging_matrix(geometry, grid, maps.attrs["method"], maps.attrs["velocity"])

    def averaged(cells: np.ndarray) -> np.ndarray:
        means = average_over(matrix, cells.reshape(-1, matrix.shape[1]).T)
        return means.T.reshape(*cells.shape[:-2], -1)

    intercept, slope = (
        xr.apply_ufunc(averaged, each, input_core_dims=[MAP_DIMS], output_core_dims=[["record"]])
        for each in _pair(maps, gamma)
    )
    chi = intercept + drift * xr.Variable("record", geometry.distance) + np.pi * frequency * slope
    first, last = geometry.window.T
    time = xr.DataArray(np.linspace(first, last, points, axis=1), dims=("record", "point"))
    envelope = (time / time[:, 0]) ** -spreading * np.exp(-chi * (time - time[:, 0]))
    coords = record_coords(records) | {"time": time.assign_attrs(units="s").variable}
    envelope = envelope.assign_coords(coords)
    return envelope.transpose("record", ..., "point").drop_attrs(deep=False).assign_attrs(units="1")


def write_maps(maps: xr.Dataset, path: str | os.PathLike[str]) -> Path:
    """Write maps as classic NetCDF, for ``xarray.open_dataset``, replacing the file at once."""
    path = Path(path).expanduser()
    if not isinstance(maps, xr.Dataset) or not set(MAP_DIMS) <= set(maps.dims):
        raise ValueError("maps must be a Dataset over latitude and longitude, as from map_decay.")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"There is no folder {path.parent} to write {path.name} in.")
    encoding = {name: {"_FillValue": None} for name in MAP_DIMS}
    content = maps.assign_attrs(_FORMAT).to_netcdf(engine="scipy", encoding=encoding)
    return write_whole(path, bytes(content))


def _pair(maps: xr.Dataset, gamma: str) -> tuple[xr.DataArray, xr.DataArray]:
    if gamma not in maps or "qe" not in maps:
        raise ValueError(
            f"This needs maps of {gamma} and qe, and has {', '.join(map(str, maps))}. "
            f"Make them with map_decay(decay, [{gamma!r}, 'qe'])."
        )
    return maps[gamma], maps["qe"]


def _frequencies(frequencies: ArrayLike) -> xr.DataArray:
    values = np.atleast_1d(np.asarray(frequencies, float))
    if values.ndim > 1 or not (np.isfinite(values) & (values > 0)).all():
        raise ValueError(f"frequencies must be positive numbers, in Hz; got {values}.")
    FREQUENCY.check("frequencies", values)
    return xr.DataArray(values, {"frequency": ("frequency", values, {"units": "Hz"})})
