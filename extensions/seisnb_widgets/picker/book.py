"""The picker's picks: a given table, as amended by the saved edits."""

from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from seisnb.data import Edits
from seisnb.data.internal import respell_events
from seisnb.signal import mean_travel_times
from seisnb_widgets._base.records import Records

_EVENT_COORDS = {
    "origin_time": "time",
    "event_latitude": "latitude",
    "event_longitude": "longitude",
    "event_depth": "depth",
    "magnitude": "magnitude",
}


class PickBook:
    """Every answer is read from the file, so another kernel's picks appear too."""

    def __init__(self, records: Records, edits: Edits, given: pd.DataFrame | None) -> None:
        if given is not None and not {"event", "station", "phase", "time"} <= set(
            getattr(given, "columns", ())
        ):
            raise ValueError(
                "picks must be a table with event, station, phase and time. "
                "Read a file with seisnb.read_picks."
            )
        self._records, self._edits, self._given = records, edits, given

    def everything(self) -> pd.DataFrame:
        return self._edits.picks(amending=self._given)

    def of(self, members: np.ndarray) -> pd.DataFrame:
        """The picks of some records' events."""
        events = self._records.keys["event"].iloc[members].unique()
        given = None if self._given is None else self._given[self._given_events.isin(events)]
        return self._edits.picks(amending=given, events=events)

    def component(self, index: int, phase: str) -> str | None:
        """The component on which a saved pick was made."""
        event, station = self._records.key(index)
        saved = self._edits.picks(events=[event])
        found = saved["component"][(saved["station"] == station) & (saved["phase"] == phase)]
        return next(iter(found.dropna()), None)

    def mean_curves(self) -> xr.DataArray | None:
        """Travel time over (phase, distance); None for records without distances."""
        if not np.isfinite(self._records.distance).any():
            return None
        return mean_travel_times(self._records.waves, self.everything())["travel_time"]

    def events(self) -> pd.DataFrame | None:
        """The events that the records locate, for QuakeML."""
        waves = self._records.waves
        columns = {
            name: np.broadcast_to(waves[coord].values, len(self._records))
            for coord, name in _EVENT_COORDS.items()
            if coord in waves.coords
        }
        needed = ["time", "latitude", "longitude"]
        if not set(needed) <= set(columns):
            return None
        table = pd.DataFrame(columns, index=self._records.keys["event"]).dropna(subset=needed)
        return table[~table.index.duplicated()]

    @cached_property
    def _given_events(self) -> pd.Series:
        assert self._given is not None
        return respell_events(self._given["event"].astype(str), self._records.keys["event"])
