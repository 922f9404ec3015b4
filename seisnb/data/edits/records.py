"""Saved edits, lined up with the records of a waveform array."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from seisnb._core.doubts import NO_START, POOR, doubts_of, without

if TYPE_CHECKING:
    from seisnb.data.edits.edits import Edits


def record_keys(waves: xr.DataArray | xr.Dataset) -> pd.DataFrame:
    """Each record's event, station and origin time. Unnamed stations go by record number.

    A record with no start time has no origin time here, because its samples have no UTC.
    """
    count = waves.sizes.get("record", 1)

    def column(name: str, default: object) -> np.ndarray:
        values = waves[name].values if name in waves.coords else np.asarray(default)
        return np.broadcast_to(values, count)

    origin = column("origin_time", np.datetime64("NaT")).astype("datetime64[ns]")
    origin[has_doubt(waves, NO_START)] = np.datetime64("NaT")
    return pd.DataFrame(
        {
            "event": column("event", "").astype(str),
            "station": column(
                "station", waves["record"].values if "record" in waves.coords else np.arange(count)
            ).astype(str),
            "origin": origin,
        }
    )


def has_doubt(waves: xr.DataArray | xr.Dataset, doubt: str) -> np.ndarray:
    """Whether each record has this doubt, whatever others it has."""
    return np.char.find(doubts_of(waves), doubt) >= 0


def without_poor_mark(waves: xr.DataArray, rows: np.ndarray | bool = True) -> xr.DataArray:
    """The waveforms with the analyst's mark lifted from the records where ``rows`` is true."""
    if not (lifted := has_doubt(waves, POOR) & rows).any():
        return waves
    texts = doubts_of(waves)
    return waves.assign_coords(doubts=("record", np.where(lifted, without(texts, [POOR]), texts)))


def windows_of(edits: "Edits", waves: xr.DataArray, name: str) -> np.ndarray:
    """(record, 2): the saved start and end, in s after each record's origin; NaN if none."""
    keys = record_keys(waves)
    rows = _aligned(keys, edits.windows(events=keys["event"]), name)
    revision = (rows["origin"] - keys["origin"]).dt.total_seconds().fillna(0).to_numpy()
    return rows[["start", "end"]].to_numpy(dtype=float) + revision[:, None]


def flags_of(edits: "Edits", waves: xr.DataArray, name: str) -> np.ndarray:
    """Each record's saved value of a flag; "" if none."""
    keys = record_keys(waves)
    values = _aligned(keys, edits.flags(events=keys["event"]), name)["value"]
    return values.fillna("").to_numpy(dtype=str)


def _aligned(keys: pd.DataFrame, table: pd.DataFrame, name: str) -> pd.DataFrame:
    return keys[["event", "station"]].merge(table[table["name"] == name], how="left")
