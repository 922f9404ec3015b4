"""Saved edits, lined up with the records of a waveform array."""

import numpy as np
import pandas as pd
import xarray as xr

from seisnb.data.edits import Edits


def record_keys(waves: xr.DataArray) -> pd.DataFrame:
    """Each record's event, station and origin time. Unnamed stations go by record number."""
    count = waves.sizes["record"]

    def column(name: str, default: object) -> np.ndarray:
        values = waves[name].values if name in waves.coords else np.asarray(default)
        return np.broadcast_to(values, count)

    return pd.DataFrame(
        {
            "event": column("event", "").astype(str),
            "station": column("station", waves["record"].values).astype(str),
            "origin": column("origin_time", np.datetime64("NaT")).astype("datetime64[ns]"),
        }
    )


def windows_of(edits: Edits, waves: xr.DataArray, name: str) -> np.ndarray:
    """(record, 2): the saved start and end, in s after each record's origin; NaN if none."""
    keys = record_keys(waves)
    rows = _aligned(keys, edits.windows(events=keys["event"]), name)
    revision = (rows["origin"] - keys["origin"]).dt.total_seconds().fillna(0).to_numpy()
    return rows[["start", "end"]].to_numpy(dtype=float) + revision[:, None]


def flags_of(edits: Edits, waves: xr.DataArray, name: str) -> np.ndarray:
    """Each record's saved value of a flag; "" if none."""
    keys = record_keys(waves)
    values = _aligned(keys, edits.flags(events=keys["event"]), name)["value"]
    return values.fillna("").to_numpy(dtype=str)


def _aligned(keys: pd.DataFrame, table: pd.DataFrame, name: str) -> pd.DataFrame:
    return keys[["event", "station"]].merge(table[table["name"] == name], how="left")
