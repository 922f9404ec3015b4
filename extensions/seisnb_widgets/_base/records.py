"""Records loaded on demand, for widgets that step through a lazy array."""

import numpy as np
import xarray as xr

from seisnb._core.records import record_column, sample_interval, with_all_dims
from seisnb.data.internal import record_keys


class Records:
    """Waveforms with their keys. A lazy array is read a block at a time, and the last is kept."""

    def __init__(self, waves: xr.DataArray) -> None:
        self.waves = with_all_dims(waves)
        if not len(self):
            raise ValueError("These waveforms hold no records; widen the selection.")
        self.interval = sample_interval(self.waves)
        self.keys = record_keys(self.waves)
        self.distance = record_column(self.waves, "distance", np.nan)
        self.first_time = self.waves["time"].values[0] + record_column(self.waves, "time_offset", 0)
        self._edges = np.cumsum((0, *self.waves.chunks[0])) if self.waves.chunks else None
        self._block: tuple[int, xr.DataArray] | None = None

    def __len__(self) -> int:
        return self.waves.sizes["record"]

    def load(self, index: int) -> xr.DataArray:
        """One record in memory, still with its record dimension."""
        if self._edges is None:
            return self.waves.isel(record=[index])
        number = int(np.searchsorted(self._edges, index, "right")) - 1
        start, stop = self._edges[number : number + 2]
        if self._block is None or self._block[0] != number:
            self._block = (number, self.waves.isel(record=slice(start, stop)).compute())
        return self._block[1].isel(record=[index - start])

    def key(self, index: int) -> tuple[str, str]:
        """The event and the station."""
        return self.keys["event"].iat[index], self.keys["station"].iat[index]

    def origin(self, index: int) -> object:
        return self.keys["origin"].iat[index]

    def label(self, index: int) -> str:
        distance = self.distance[index]
        parts = [*self.key(index), f"{distance:.0f} km" if np.isfinite(distance) else ""]
        return "  ".join(part for part in parts if part)


def demeaned(rows: np.ndarray) -> np.ndarray:
    """Each row less the mean of the samples that it has."""
    present = np.isfinite(rows)
    total = rows.sum(axis=1, where=present, dtype=float)
    return rows - (total / np.maximum(present.sum(axis=1), 1)).astype(np.float32)[:, None]


def extent(rows: np.ndarray) -> np.ndarray:
    """The first and the last index at which any row has a sample; the ends, if none has."""
    present = np.isfinite(rows).any(axis=0)
    return np.array([present.argmax(), present.size - 1 - present[::-1].argmax()])
