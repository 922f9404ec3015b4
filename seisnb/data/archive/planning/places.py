"""Where each record's event and station are, and whether the sources of that agree."""

import numpy as np
import pandas as pd

from seisnb.data.archive.channels.metadata import Metadata
from seisnb.data.archive.files.index import Index
from seisnb.data.archive.planning import selection
from seisnb.data.archive.planning.matching import arc
from seisnb.data.archive.report import KEPT, Remarks

_PLACE = ("latitude", "longitude", "elevation")
_SAME_PLACE = 2.0  # km; headers often round to 0.01°
_FAR, _HIGHEST = 1000.0, 9.0  # km


class Places:
    """A station's position comes from a table, else the metadata, else the file's header."""

    events: pd.DataFrame

    def __init__(self, index: Index, metadata: Metadata) -> None:
        self.index, self.metadata = index, metadata
        positions = [metadata.position(channel) for channel in index.channels]
        self.latest, self.listed = (np.array(column) for column in zip(*positions, strict=True))

    def _stated(self, pieces: np.ndarray) -> np.ndarray:
        """(source, piece, `_PLACE`), with the sources in order of rank."""
        epochs = [[getattr(epoch, name) for name in _PLACE] for epoch in self.metadata.epochs]
        by_epoch = np.array([*epochs, [np.nan] * 3])
        header = self.index.extents["header"][pieces["extent"]]
        latest = self.latest[pieces["channel"]]
        then = by_epoch[pieces["epoch"].clip(-1)]
        for fallback in (by_epoch[pieces["oriented"]], latest):
            then = np.where(np.isnan(then), fallback, then)
        stated = np.array(
            [
                np.where(self.listed[pieces["channel"], None], latest, np.nan),
                then,
                np.column_stack([self.index.headers[name][header] for name in _PLACE]),
            ]
        )
        stated[np.abs(stated[..., 0]) > 90] = np.nan
        return stated

    def coordinates(self, pieces: np.ndarray) -> dict[str, np.ndarray]:
        """The coordinates of each piece's record."""
        event, events = pieces["event"], self.events
        sensors = np.array([name.split(".", 2)[2][:-1].lstrip(".") for name in self.index.channels])
        records = {
            "event": events.index.to_numpy(str)[event],
            "sensor": sensors[pieces["channel"]],
            "origin_time": events["time"].to_numpy("datetime64[ns]")[event],
            "magnitude": events["magnitude"].to_numpy(float)[event],
        }
        for name in ("latitude", "longitude", "depth"):
            records[f"event_{name}"] = events[name].to_numpy(float)[event]
        place, *fallbacks = self._stated(pieces)
        for fallback in fallbacks:
            place = np.where(np.isnan(place), fallback, place)
        records |= {
            f"station_{n}": column.copy() for n, column in zip(_PLACE, place.T, strict=True)
        }
        records["station_longitude"] -= 360 * (records["station_longitude"] > 180)
        return records | selection.geometry(records)

    def remark(self, heads: np.ndarray, records: dict[str, np.ndarray], remarks: Remarks) -> None:
        """``heads`` is the first piece of each record."""

        def add(rows: np.ndarray, cause: str, detail: str) -> None:
            remarks.add(heads["extent"][rows], heads["event"][rows], KEPT, cause, detail)

        used, epicentre = (
            np.column_stack([records[f"{end}_latitude"], records[f"{end}_longitude"]])
            for end in ("station", "event")
        )
        unplaced = np.isnan(used[:, 0]) & np.isfinite(epicentre[:, 0])
        add(unplaced, "no position", "The station's position is unknown: pass stations.")
        blank = (used == 0).all(axis=1) & (records["distance"] > _FAR)
        add(blank, "unsure position", "The station is at 0°, 0°. Pass its position in stations.")
        stated = self._stated(heads)
        heights = np.where(np.isnan(stated[:2, :, 2]).all(axis=0), stated[2, :, 2], np.nan)
        known = np.unique(heights[np.isfinite(heights)])
        if np.count_nonzero(known % 1) > 2 and np.abs(known).max() < _HIGHEST:
            detail = (
                "Every header's elevation is under 9, and was taken for metres. If they are in "
                "km, pass stations."
            )
            add(np.isfinite(heights), "elevation may be in km", detail)
        for other in stated[1:, :, :2]:
            rows = np.flatnonzero((np.abs(other - used) > 1e-3).any(axis=1) & other.any(axis=1))
            rows = rows[arc(used[rows], other[rows]) > _SAME_PLACE]
            here, there = used[rows], other[rows]
            slips = (here * [1, -1], here * [-1, 1], -here, here[:, ::-1])
            slipped = np.any([arc(slip, there) < _SAME_PLACE for slip in slips], axis=0)
            slipped &= arc(there, epicentre[rows]) < records["distance"][rows]
            detail = (
                "The position that was used has a sign or the order of its two angles changed "
                "from that in the metadata or the header, which is nearer the event. Correct it."
            )
            add(rows[slipped], "unsure position", detail)
            detail = (
                "The table, the metadata and the header put the station over 2 km apart. The "
                "first of them that lists it was used."
            )
            add(rows[~slipped], "positions differ", detail)
