"""Phase windows as ranges of samples, and the reasons why one cannot be measured."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from seisnb._core.doubts import first_doubt
from seisnb._core.labels import matching_rows
from seisnb._core.members import selected_member
from seisnb._core.records import Columns, first_sample_time, record_column, sample_interval
from seisnb._core.statuses import OK, PREDICTED_TIME, calibration_doubt, either
from seisnb.signal.phases import phase_windows

_FEWEST_SAMPLES = 4
_SHORTEST_NOISE = 1.0  # s


def nyquist(waves: xr.DataArray) -> np.ndarray:
    """Each record's own Nyquist frequency, which resampling upwards does not raise."""
    return np.fmin(record_column(waves, "sampling_rate", np.nan), 1 / sample_interval(waves)) / 2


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
                    at = record, group, phase
                    if doubt := columns["doubt"][at]:
                        yield at, slice(0), doubt
                    else:
                        yield at, *self._span(rows, limits, phase == self.noise)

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
    """The windows of a set of records; by default, those of `phase_windows`.

    ``doubts`` (record, group of components) are the caller's own reasons to measure nothing.
    """

    def __init__(self, waves: xr.DataArray, windows: xr.Dataset | None, doubts: np.ndarray) -> None:
        windows = phase_windows(waves) if windows is None else _for_records(waves, windows)
        self.phases = [str(name) for name in windows["phase"].values]
        self._limits = {name: windows[name].values for name in ("start", "end")}
        noise = self.phases.index("noise") if "noise" in self.phases else None
        self.rules = CutRules(sample_interval(waves), noise)
        seconds = np.stack([*self._limits.values()], -1) - first_sample_time(waves)[:, None, None]
        self.columns = {
            "samples": np.round(seconds / self.rules.interval),
            "nyquist": nyquist(waves),
            "doubt": either(doubts[:, :, None], _window_doubts(waves, windows)[:, None]),
        }

    def variables(self) -> dict[str, Any]:
        """The windows, for a result to carry."""
        return {n: (("record", "phase"), t, {"units": "s"}) for n, t in self._limits.items()}


def _for_records(waves: xr.DataArray, windows: xr.Dataset) -> xr.Dataset:
    """The windows of these records, which may be some of those that they were made for."""
    if not isinstance(windows, xr.Dataset) or not {"start", "end", "phase"} <= {*windows.variables}:
        raise ValueError("windows must hold start and end by phase, as phase_windows returns.")
    spans = windows[[name for name in ("start", "end", "basis") if name in windows]]
    spans = spans if "phase" in spans.dims else spans.expand_dims("phase")
    spans = selected_member(spans, waves, set(spans.dims) - {"record", "phase"})
    rows = matching_rows(waves, spans, "windows")
    spans = spans if "record" in spans.dims else spans.expand_dims("record")
    spans = spans.isel(record=rows).transpose("record", "phase")
    if rows.size and (spans["end"].values < spans["start"].values).all():
        raise ValueError("Every window ends before it starts. Exchange start and end.")
    return spans


def _window_doubts(waves: xr.DataArray, windows: xr.Dataset) -> np.ndarray:
    """(record, phase): a poor mark that came with the windows, or why one cannot be predicted."""
    start = windows["start"].values
    basis = windows["basis"].values if "basis" in windows else np.full(start.shape, "")
    predicted = (basis == "velocity") | (np.isin(basis, PREDICTED_TIME) & np.isnan(start))
    unsure = np.where(predicted, first_doubt(waves, PREDICTED_TIME)[:, None], "")
    return either(first_doubt(windows, ())[:, None], unsure)


def unless_uncalibrated(status: np.ndarray, waves: xr.DataArray) -> np.ndarray:
    """``status``, with records first, where "ok" gives way to a doubt about the calibration."""
    doubt = either(calibration_doubt(waves), OK).reshape(-1, *[1] * (status.ndim - 1))
    return np.where(status == OK, doubt, status)
