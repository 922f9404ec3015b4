"""Source and site spectra from what a standard model leaves (eqs. 5.17-5.18)."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, lsqr

from seisnb.amplitudes._standard.problem import Settings
from seisnb.amplitudes.table import residual_table

_ENDS = ["source", "site"]


def source_and_site_spectra(fit: xr.Dataset) -> xr.Dataset:
    """``source`` and ``site`` spectra (ln A, without Brune's), in four attributions.

    No data can tell which end holds the mean kappa, or the spectral shape that all records share.
    The dimensions ``kappa_in`` and ``shape_in`` give each to the ``"source"`` or to the ``"site"``;
    the sum of a source and a site is the same in all four. Both at the site is the convention.

    ``source_detail`` and ``site_detail`` are what the spectra add to the model's terms, and have no
    mean and no slope (eq. 5.4). A frequency at which an event or station has no data is NaN.
    """
    reference, table = Settings.of(fit).reference_frequency, residual_table(fit)
    frequencies, band = np.unique(table["frequency"], return_inverse=True)
    if frequencies.size > 2000:
        raise ValueError(f"The table has {frequencies.size} frequencies. Measure on a common set.")
    events, stations = fit.indexes["event"], fit.indexes["station"]
    owners = (
        events.get_indexer(table["event"]),
        len(events) + stations.get_indexer(table["station"]),
    )
    shape = (len(events) + len(stations), frequencies.size)
    cells = np.column_stack([owner * frequencies.size + band for owner in owners])
    details = _details(cells, table["residual"].to_numpy(), shape, len(events), frequencies)

    axis = {"frequency": ("frequency", frequencies, {"units": "Hz"})}
    source_detail = xr.DataArray(details[: len(events)], {"event": fit["event"]} | axis)
    site_detail = xr.DataArray(details[len(events) :], {"station": fit["station"]} | axis)
    source_shape = source_detail - fit.get("shaping", 0)
    tilt = np.pi * (reference - source_detail["frequency"])
    source = fit["ln_source"] + tilt * fit["source_kappa"] + source_shape
    site = fit["ln_site"] + tilt * fit["site_kappa"] + site_detail

    def to_site(dim: str, of_sources: xr.DataArray, of_sites: xr.DataArray) -> xr.DataArray:
        moves = [-of_sites.mean("station"), of_sources.mean("event")]
        return xr.concat(moves, pd.Index(_ENDS, name=dim, dtype=object))

    moved = to_site("kappa_in", tilt * fit["source_kappa"], tilt * fit["site_kappa"])
    moved = moved + to_site("shape_in", source_shape, site_detail)
    parts = {"source": source - moved, "site": site + moved}
    parts |= {"source_detail": source_detail, "site_detail": site_detail}
    spectra = xr.Dataset(parts).transpose(..., "frequency")
    for values in spectra.data_vars.values():
        values.attrs = {"units": "ln"}
    return spectra


def _details(
    cells: np.ndarray,
    data: np.ndarray,
    shape: tuple[int, int],
    sources: int,
    frequencies: np.ndarray,
) -> np.ndarray:
    """Least squares among the spectra with no mean or slope. Sites average to zero in each band."""
    size, bands = shape[0] * shape[1], shape[1]
    starts = np.arange(0, cells.size + 1, 2)
    design = sparse.csr_array((np.ones(cells.size), cells.ravel(), starts), (data.size, size))
    known = np.bincount(cells.ravel(), minlength=size).reshape(shape) > 0
    gauge = sparse.kron((np.arange(shape[0]) >= sources)[None] * 1.0, sparse.eye_array(bands))
    design = sparse.vstack([design, gauge], format="csr")
    level = known / np.sqrt(known.sum(axis=1, keepdims=True))
    slope = known * frequencies - level * (level @ frequencies)[:, None]
    length = np.linalg.norm(slope, axis=1, keepdims=True)
    slope /= np.where(length > 1e-9, length, np.inf)

    def allowed(values: np.ndarray) -> np.ndarray:
        values = values.reshape(shape) * known
        for line in (level, slope):
            values = values - line * np.sum(line * values, axis=1, keepdims=True)
        return values.ravel()

    operator = LinearOperator(
        design.shape, lambda x: design @ allowed(x), lambda y: allowed(design.T @ y), dtype=float
    )
    found = lsqr(operator, np.r_[data, np.zeros(bands)], atol=1e-10, btol=1e-10)[0]
    return np.where(known, allowed(found).reshape(shape), np.nan)
