"""Phase windows as ranges of samples, and the reasons why one cannot be measured."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from seisnb.signal.blocks import Columns, record_column, sample_interval
from seisnb.signal.phases import phase_windows

OK = "ok"

_FEWEST_SAMPLES = 4
_SHORTEST_NOISE = 1.0  # s


def nyquist(waves: xr.DataArray) -> np.ndarray:
    """Each record's own Nyquist frequency, which resampling upwards does not raise."""
    return np.fmin(record_column(waves, "sampling_rate", np.nan), 1 / sample_interval(waves)) / 2


def first_sample_time(waves: xr.DataArray) -> np.ndarray:
    """Seconds after origin of each record's first sample."""
    return waves["time"].values[0] + record_column(waves, "time_offset", 0)


@dataclass(frozen=True)
class CutRules:
    """What a block of records needs, besides its own rows of `Cuts.columns`, to be cut."""

    interval: float
    noise: int | None  # which phase is the noise

    def spans(
        self, samples: np.ndarray, columns: Columns, groups: list[list[int]]
    ) -> Iterator[tuple[tuple[int, int, int], slice, str]]:
        """For each (record, group of components, phase): the samples to use, and a status."""
        for record, windows in enumerate(columns["samples"]):
            for group, members in enumerate(groups):
                rows = samples[record, members]
                for phase, limits in enumerate(windows):
                    yield (record, group, phase), *self._span(rows, limits, phase == self.noise)

    def _span(self, rows: np.ndarray, limits: np.ndarray, is_noise: bool) -> tuple[slice, str]:
        if np.isnan(limits).any():
            return slice(0), "no window"
        first, last = int(limits[0]), int(limits[1])
        if is_noise:
            # Noise has no arrival to hold, so its last unbroken stretch of samples will do.
            fewest = min(_SHORTEST_NOISE / self.interval, last - first)
            first, last = max(first, 0), max(min(last, rows.shape[1]), 0)
            gaps = np.flatnonzero(np.isnan(rows[:, first:last]).any(axis=0))
            first += gaps[-1] + 1 if gaps.size else 0
            if last - first < fewest:
                return slice(0), "missing samples"
        if last - first < _FEWEST_SAMPLES:
            return slice(0), "window too short"
        if first < 0 or last > rows.shape[1] or np.isnan(rows[:, first:last]).any():
            return slice(0), "missing samples"
        return slice(first, last), OK


class Cuts:
    """The windows of a set of records; by default, those of `phase_windows`."""

    def __init__(self, waves: xr.DataArray, windows: xr.Dataset | None) -> None:
        windows = phase_windows(waves) if windows is None else _for_records(waves, windows)
        self.phases = [str(name) for name in windows["phase"].values]
        self._limits = {name: windows[name].values for name in ("start", "end")}
        noise = self.phases.index("noise") if "noise" in self.phases else None
        self.rules = CutRules(sample_interval(waves), noise)
        seconds = np.stack([*self._limits.values()], -1) - first_sample_time(waves)[:, None, None]
        self.columns = {
            "samples": np.round(seconds / self.rules.interval),
            "nyquist": nyquist(waves),
        }

    def variables(self) -> dict[str, Any]:
        """The windows, for a result to carry."""
        return {n: (("record", "phase"), t, {"units": "s"}) for n, t in self._limits.items()}


def _for_records(waves: xr.DataArray, windows: xr.Dataset) -> xr.Dataset:
    """The windows of these records, which may be some of those that they were made for."""
    if not isinstance(windows, xr.Dataset) or not {"start", "end", "phase"} <= {*windows.variables}:
        raise ValueError("windows must hold start and end by phase, as phase_windows returns.")
    spans = windows[["start", "end"]]
    for dim in ("record", "phase"):
        spans = spans if dim in spans.dims else spans.expand_dims(dim)
    wanted = waves["record"].values
    if not np.array_equal(spans["record"].values, wanted):
        if not np.isin(wanted, spans["record"].values).all():
            raise ValueError("The windows lack some of these records. Make them again from these.")
        spans = spans.sel(record=wanted)
    for name in {"event", "station"} & set(spans.coords) & set(waves.coords):
        if np.any(spans[name].values != waves[name].values):
            raise ValueError(f"The windows are of other {name}s. Make them from these records.")
    return spans.transpose("record", "phase")
