"""Pn from a line source in a 2-D section, by finite differences."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb import fd
from seisnb._core.waveforms import make_waveforms
from seisnb.spreading.experiment import check_distances, record_span, standard_source


def simulate_section(
    medium: xr.Dataset, distances: ArrayLike, *, frequency: float = 1.0, progress: bool = True
) -> xr.DataArray:
    """Vertical velocity around Pn at ``distances`` (km) from an explosion at x = 0, 15 km down.

    ``frequency`` (Hz) is the records' dominant one, and needs a spacing of 0.4 km / frequency.
    Each record lasts only as long as its windows, so the solver follows the Pn front. The result
    is in reduced time, ready for `measure_spreading`.
    """
    distances = check_distances(distances)
    source = standard_source("Pn", frequency)
    start, end = record_span(distances, "Pn", gradient=0.0)
    waves = fd.simulate(medium, source, {"x": distances, "depth": 0}, end, progress=progress)
    rate = float(waves["sampling_rate"][0])
    first = np.floor(start * rate).astype(int)
    count = int((end * rate - first).max()) + 1
    vertical = np.pad(waves.sel(component="Z").values, ((0, 0), (0, count)), constant_values=np.nan)
    values = np.take_along_axis(vertical, first[:, None] + np.arange(count), axis=1)
    records = {name: waves[name].values for name in ("event", "station", "distance", "event_depth")}
    records["time_offset"] = first / rate
    cut = make_waveforms(values[:, None], np.arange(count) / rate, ["Z"], records, "m/s")
    return cut.assign_attrs(phase="Pn", dominant_frequency=float(frequency), source="line")
