"""A user's own archive, as the chapter on it reads and vets it."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seisnb import catalog, data
from seisnb._core.doubts import doubts_of
from seisnb.chapters.geometry import find_misplaced
from seisnb.chapters.inputs import Inputs
from seisnb.chapters.vetting import faults_among, summarize_doubts
from seisnb.checking.internal import WRONG_POSITION

_COLUMNS = ["cause", "station", "event", "detail"]


class Survey:
    """An `archive`, less the stations, events and records that its checks find at fault.

    source, stations, events
        As for `seisnb.open_waveforms`. A ``source`` of None gives the built-in records.
    picks
        Anything that `seisnb.read_picks` takes, or None.
    options
        Those of `seisnb.open_waveforms`, and those of `seisnb.read_events`, which apply to every
        table. Under the keys "stations", "events" and "picks" go options for that table alone.
    keep
        Stations and events to use, without their ``doubts``, whatever the checks say.
    """

    archive: data.Archive

    def __init__(
        self,
        source: Any,
        *,
        stations: Any = None,
        events: Any = None,
        picks: Any = None,
        options: Mapping[str, Any] | None = None,
        keep: Iterable[str] | None = None,
    ) -> None:
        self._inputs, self._picks = Inputs(options or {}), picks
        arguments = self._inputs.for_archive(stations, events, has_picks=picks is not None)
        opener: Callable[..., data.Archive] = data.Archive
        if source is None:
            opener, source = catalog.open_archive, "grsn"
        self.archive = opener(source, **arguments)
        self._keep = {keep} if isinstance(keep, str) else set(map(str, keep or ()))
        held = {*self.archive.waveforms["station"].values, *self.archive.waveforms["event"].values}
        if unknown := sorted(self._keep - held):
            example = self.archive.waveforms["station"].values[0]
            raise ValueError(f"There is no {unknown[0]} to keep. Names are such as {example}.")
        self._faults: dict[str, pd.DataFrame] = {}
        self._all_misplaced = pd.DataFrame()

    def check(self, out: str | Path | None = None) -> pd.DataFrame:
        """`seisnb.data.Archive.check`. Prints the doubts, and leaves out what spoils results."""
        doubts = self.archive.check(out)
        print(summarize_doubts(doubts, self.archive.events))
        faults = faults_among(doubts)
        general = (faults["station"] == "") & (faults["event"] == "")
        self._all_misplaced = faults[general & (faults["cause"] == WRONG_POSITION)]
        self._leave_out("check", faults[~general])
        return doubts

    def check_geometry(self) -> None:
        """Leave out events and stations whose waves come too early; refuse if most do."""
        waves, kept = self.archive.waveforms, self._kept
        misplaced, fitting = pd.DataFrame(), 0
        if not kept.all():
            misplaced, fitting = find_misplaced(waves.isel(record=~kept))
            for row in self._all_misplaced.itertuples():
                raise ValueError(f"{row.detail} Correct STATIONS or EVENTS.")
        print(
            f"Distances run from {waves['distance'].min():.0f} to {waves['distance'].max():.0f} km."
            f" The waves' arrival bears them out on {fitting} of {kept.size} records."
        )
        for row in misplaced.itertuples():
            print(f"{row.station or row.event}: {row.detail}")
        self._leave_out("geometry", misplaced)

    @property
    def left_out(self) -> pd.DataFrame:
        """The ``cause``, ``station``, ``event`` and ``detail``. An empty name means all."""
        return pd.concat(
            [pd.DataFrame(columns=_COLUMNS), *self._faults.values()], ignore_index=True
        )

    @property
    def waveforms(self) -> xr.DataArray:
        """The archive's, without what is left out."""
        waves = self.archive.waveforms
        if self._keep:
            waves = waves.assign_coords(
                doubts=("record", np.where(self._kept, "", doubts_of(waves)))
            )
        sound = self._sound(pd.DataFrame({key: waves[key].values for key in ("event", "station")}))
        if not sound.any():
            raise ValueError("The checks left out every record. Mend them, or list some in KEEP.")
        return waves if sound.all() else waves.isel(record=sound)

    def read_picks(self) -> pd.DataFrame:
        """The given picks, without those of what is left out."""
        known = {"events": self.archive.events, "stations": self.archive.stations}
        picks = self._inputs.read("picks", data.read_picks, self._picks, **known)
        if not picks["event"].isin(known["events"].index).any():
            raise ValueError(
                f"No pick belongs to the archive's events, such as {known['events'].index[0]}. "
                "Name the events alike in both, or give no picks."
            )
        return self.without_left_out(picks)

    def without_left_out(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows of a table with ``event`` and ``station`` that are not left out."""
        return table[self._sound(table)].reset_index(drop=True)

    @property
    def _kept(self) -> np.ndarray:
        waves, names = self.archive.waveforms, list(self._keep)
        return np.isin(waves["station"], names) | np.isin(waves["event"], names)

    def _sound(self, table: pd.DataFrame) -> np.ndarray:
        faults = set(zip(self.left_out["event"], self.left_out["station"], strict=True))
        return np.array(
            [
                bool({event, station} & self._keep)
                or not {(event, station), (event, ""), ("", station)} & faults
                for event, station in zip(table["event"], table["station"], strict=True)
            ],
            bool,
        )

    def _leave_out(self, by: str, faults: pd.DataFrame) -> None:
        faults = faults.reindex(columns=_COLUMNS)
        faults = faults[~faults[["station", "event"]].isin(self._keep).any(axis=1)]
        self._faults[by] = faults
        if len(faults):
            print("\nLeft out of the steps below, unless in KEEP:")
            print(summarize_doubts(faults, self.archive.events))
