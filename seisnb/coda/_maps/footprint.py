"""Published maps of Qc(f), read again as maps of gamma and qe."""

import numpy as np
import xarray as xr

from seisnb._core.geodesy import great_circle
from seisnb.coda.conversions import chi_from_q
from seisnb.coda.regression import fit_line


def reinterpret_qc_maps(
    qc: xr.DataArray, station: tuple[float, float], *, common_drift: bool = False
) -> xr.Dataset:
    """Turn single-station maps of Qc into gamma and qe, with the station's footprint removed.

    ``qc`` has a ``frequency`` dimension (Hz), and coordinates ``latitude`` and ``longitude``, or
    ``x`` and ``y`` in km. ``station`` is a position in the same terms. Cells that are NaN or not
    positive are left out.

    Lapse time grows with distance from the station, which draws a cone on each map of
    chi = pi f / Qc. The cone's slope, ``drift`` (1/s/km), is fitted in each band, or once for all
    with ``common_drift``, and removed. Any real structure of that shape goes with it.

    Returns ``chi``, ``drift``, ``chi_detrended``, then ``gamma`` (1/s) and ``qe`` with their
    standard errors from a line through each cell's bands, and the ``residual`` from that line.
    """
    if "frequency" not in qc.dims or "frequency" not in qc.coords or qc.sizes["frequency"] < 2:
        raise ValueError(
            "qc needs a dimension and coordinate named frequency, with two or more bands in Hz; "
            f"it has {dict(qc.sizes)}."
        )
    distance = _distance_from(qc, station)
    chi = chi_from_q(qc.where(qc > 0), qc["frequency"]).transpose(..., "frequency")
    cells = distance.broadcast_like(chi).transpose(*chi.dims).values
    bands = chi.sizes["frequency"]
    slopes = fit_line(cells.reshape(-1, bands).T, chi.values.reshape(-1, bands).T).slope
    if np.isnan(slopes).all():
        raise ValueError("qc must be positive in cells at two or more distances from the station.")
    drift = qc["frequency"].copy(
        data=np.full(bands, np.nanmean(slopes)) if common_drift else slopes
    )
    detrended = chi - drift * distance
    line = fit_line(np.pi * qc["frequency"].values, detrended.transpose(*chi.dims).values)
    one_map = chi.isel(frequency=0, drop=True)
    gamma, qe, gamma_error, qe_error = (one_map.copy(data=values) for values in line)
    maps = {
        "distance": (distance, "km"),
        "chi": (chi, "1/s"),
        "drift": (drift, "1/s/km"),
        "chi_detrended": (detrended, "1/s"),
        "gamma": (gamma, "1/s"),
        "gamma_error": (gamma_error, "1/s"),
        "qe": (qe, "1"),
        "qe_error": (qe_error, "1"),
        "residual": (detrended - gamma - np.pi * qe * qc["frequency"], "1/s"),
    }
    return xr.Dataset(
        {name: a.drop_attrs(deep=False).assign_attrs(units=u) for name, (a, u) in maps.items()},
        attrs={"station": list(station), "common_drift": int(common_drift)},
    ).transpose(*qc.dims)


def _distance_from(qc: xr.DataArray, station: tuple[float, float]) -> xr.DataArray:
    if {"latitude", "longitude"} <= set(qc.coords):
        if not abs(station[0]) <= 90:
            raise ValueError(f"station must be (latitude, longitude) in degrees; got {station}.")
        latitude, longitude = xr.broadcast(qc["latitude"], qc["longitude"])
        return latitude.copy(data=great_circle(*station, latitude, longitude).distance)
    if {"x", "y"} <= set(qc.coords):
        return ((qc["x"] - station[0]) ** 2 + (qc["y"] - station[1]) ** 2) ** 0.5
    raise ValueError(
        "qc needs coordinates named latitude and longitude, or x and y in km; "
        f"it has {', '.join(map(str, qc.coords))}."
    )
