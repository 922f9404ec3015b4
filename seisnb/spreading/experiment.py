"""What every simulation of spreading shares: its source, and the times that it records."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.ranges import DISTANCE, SOURCE_DEPTH, Range
from seisnb.earth import Ricker, Source, double_couple
from seisnb.spreading.layers import Layers
from seisnb.spreading.times import crossover_distance, travel_time
from seisnb.spreading.windows import window_edges

MOMENT = 1e15  # N m, or N m per metre of a line source
# Far-field velocity is the Ricker wavelet's second derivative, which peaks √2 times higher.
_RICKER_SHARE = 0.72
_LEAD, _TAIL = 5.0, 0.6  # s, beyond the windows


def source_depth(layers: Layers, depth: float | None) -> float:
    SOURCE_DEPTH.check("depth", depth)
    if depth is not None and not layers.model.top[0] <= depth < layers.moho:
        raise ValueError(
            f"depth is {depth:g} km. Put the source in the crust, from {layers.model.top[0]:g} km "
            f"to just above the Moho at {layers.moho:g} km."
        )
    return layers.default_depth if depth is None else float(depth)


def standard_source(layers: Layers, frequency: float, depth: float) -> Source:
    """An explosion for Pn. For Sn, a vertical strike-slip fault, whose SH is strongest along x."""
    if not 0 < frequency < np.inf:
        raise ValueError(f"frequency must be positive, in Hz, not {frequency}.")
    Range(0, 100, "Hz").check("frequency", frequency)
    wavelet = Ricker(_RICKER_SHARE * frequency, delay=1 / (_RICKER_SHARE * frequency))
    tensor = np.eye(3) if layers.phase == "Pn" else double_couple(0, 90, 0)
    buried = depth - float(layers.model.top[0])
    return Source(x=0, depth=buried, moment_tensor=MOMENT * tensor, wavelet=wavelet)


def source_spectrum(frequency: float, f: np.ndarray) -> np.ndarray:
    """Over `stiffness`, the spectrum (m) of that source's velocity 1 km away in unbounded rock."""
    peak = _RICKER_SHARE * frequency
    ricker = 2 / np.sqrt(np.pi) / peak * (f / peak) ** 2 * np.exp(-((f / peak) ** 2))
    return MOMENT * (2 * np.pi * f) ** 2 * ricker / 1e3


def stiffness(layers: Layers, depth: xr.DataArray) -> xr.Variable:
    """4π times density times the cube of the speed, in SI, of the rock at each source."""
    layer = np.maximum(layers.model.top.searchsorted(depth.values, "right") - 1, 0)
    density, speed = 1e3 * layers.model.density[layer], 1e3 * layers.speeds[layer]
    return xr.Variable(depth.dims, 4 * np.pi * density * speed**3)


def source_attrs(layers: Layers, frequency: float, source: str) -> dict[str, Any]:
    """What `measure_spreading` needs to know of a simulation."""
    attrs = {"phase": layers.phase, "dominant_frequency": float(frequency), "source": source}
    return attrs | layers.as_attrs()


def check_distances(distances: ArrayLike, layers: Layers, depth: float) -> np.ndarray:
    values = np.atleast_1d(np.array(distances, float))
    nearest = max(round(crossover_distance(layers, depth), -1), 10)
    ordered = values.ndim == 1 and values.size and (np.diff(values) > 0).all()
    if not (ordered and values[0] >= nearest and np.isfinite(values[-1])):
        raise ValueError(
            f"distances must increase from at least {nearest:g} km, where {layers.phase} overtakes "
            f"the waves of this crust. They are {values}."
        )
    DISTANCE.check("distances", values)
    return values


def record_span(
    distances: np.ndarray, layers: Layers, depth: float
) -> tuple[np.ndarray, np.ndarray]:
    """The first and last times (s) that any window needs."""
    arrival, edges = travel_time(layers, distances, depth), window_edges(layers, distances)
    return arrival + edges.min(axis=(1, 2)) - _LEAD, arrival + edges.max(axis=(1, 2)) + _TAIL
