"""Pn from a line source in a 2-D section, by finite differences."""

import warnings

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb import fd
from seisnb._core.waveforms import make_waveforms
from seisnb.earth import LayeredModel
from seisnb.spreading import experiment
from seisnb.spreading.layers import Layers, read_layers

_UNLIKE = 0.03  # mean difference in vp; a Moho that is 8 km out gives about this
_LID = 10.0  # km of mantle that are compared
_COLUMNS = 50


def simulate_section(
    medium: xr.Dataset,
    distances: ArrayLike,
    *,
    frequency: float = 1.0,
    model: LayeredModel | None = None,
    moho: float | None = None,
    depth: float | None = None,
    progress: bool = True,
) -> xr.DataArray:
    """Vertical velocity (m/s) around Pn at ``distances`` (km) from an explosion at x = 0.

    ``frequency`` (Hz) is the records' dominant one, and needs a spacing of about a tenth of the
    crust's S wavelength. ``model`` is the layered one that the 2-D ``medium`` was made from, and
    places the windows; it, ``moho`` and ``depth`` are as in `compute_spreading`. Each record lasts
    only as long as its windows, so the solver follows the Pn front. The result is in reduced
    time, ready for `measure_spreading`.
    """
    layers = read_layers(model, moho, "Pn")
    depth = experiment.source_depth(layers, depth)
    distances = experiment.check_distances(distances, layers, depth)
    source = experiment.standard_source(layers, frequency, depth)
    start, end = experiment.record_span(distances, layers, depth)
    _warn_if_unlike(medium, layers)
    waves = fd.simulate(medium, source, {"x": distances, "depth": 0}, end, progress=progress)
    rate = float(waves["sampling_rate"][0])
    first = np.floor(start * rate).astype(int)
    count = int((end * rate - first).max()) + 1
    vertical = np.pad(waves.sel(component="Z").values, ((0, 0), (0, count)), constant_values=np.nan)
    values = np.take_along_axis(vertical, first[:, None] + np.arange(count), axis=1)
    records = {name: waves[name].values for name in ("event", "station", "distance")}
    records |= {"event_depth": np.full(distances.size, depth), "time_offset": first / rate}
    cut = make_waveforms(values[:, None], np.arange(count) / rate, ["Z"], records, "m/s")
    return cut.assign_attrs(experiment.source_attrs(layers, frequency, "line"))


def _warn_if_unlike(medium: xr.Dataset, layers: Layers) -> None:
    if not (isinstance(medium, xr.Dataset) and {"vp", "x", "z"} <= set(medium.variables)):
        return  # the solver says what is wrong with it
    top, step = layers.model.top, max(medium.sizes["x"] // _COLUMNS, 1)
    vp = medium["vp"].isel(x=slice(None, None, step)).sel(z=slice(top[0], layers.moho + _LID))
    expected = layers.model.vp[top.searchsorted(vp["z"].values, "right") - 1]
    if (unlike := float(abs(vp.mean("x") / expected - 1).mean())) > _UNLIKE:
        warnings.warn(
            f"The medium's vp differs by {unlike:.0%} on average from that of the model, whose "
            f"Moho at {layers.moho:g} km places the windows. Pass the medium's layers as model=.",
            stacklevel=3,
        )
