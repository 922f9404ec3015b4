"""A second input finds its records by label."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from seisnb._core.labels import RecordValues, matching_rows, per_record
from seisnb._core.waveforms import make_waveforms


def records(events="aabb", stations="XYXY"):
    columns = {"event": list(events), "station": list(stations)}
    return make_waveforms(np.zeros((len(events), 1, 2)), [0, 1], ["Z"], columns, "m")


def test_names_outrank_the_numbers_of_another_opening():
    assert matching_rows(records("bba", "YXY"), records(), "x").tolist() == [3, 2, 1]
    assert matching_rows(records()[2], records(), "x").tolist() == [2]
    with pytest.raises(ValueError, match="x lacks 1 of these 2 records, such as event c, station"):
        matching_rows(records("ac", "XX"), records(), "x")


def test_numbers_decide_where_names_do_not():
    same = records("aaa", "XXX")
    assert matching_rows(same[[2, 0]], same, "x").tolist() == [2, 0]
    bare = records().drop_vars(["event", "station"])
    assert matching_rows(bare[::-1], records(), "x").tolist() == [3, 2, 1, 0]
    with pytest.raises(ValueError, match="more than one entry"):
        matching_rows(same, same[[0, 0, 1, 2]], "x")


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (5, [5, 5]),
        ([1, 2], [1, 2]),
        (records()["time_offset"] + np.arange(4), [3, 0]),
        (pd.Series([1, 2], pd.Index(["X", "Y"], name="station")), [2, 1]),
        (pd.Series({"X": 1, "Y": 2}), [2, 1]),
        (pd.Series({("a", "X"): 1, ("b", "Y"): 2}), [2, 1]),
        (pd.Series([1, 2]), [1, 2]),
        (xr.DataArray([1, 2], {"event": ["a", "b"]}), [2, 1]),
    ],
)
def test_values_of_every_form(values, expected):
    assert per_record(records()[[3, 0]], values, "x").tolist() == expected


def test_the_wrong_number_of_plain_values_is_refused():
    with pytest.raises(ValueError, match=r"one per record \(4 here\)"):
        per_record(records(), [1, 2, 3], "x")


def test_record_values_are_arrays_that_keep_their_labels():
    values = RecordValues.of(records(), np.arange(4.0))
    assert values[:, None].shape == (4, 1)
    assert isinstance(values.max(), float)
    shifted = values.copy()
    shifted += 0
    kept = (values + 0, np.maximum(0, values), values[::-1], values[values != 1], shifted)
    kept += (np.sort(values[::-1]), values.astype(int), np.round(values, 1), values.clip(0))
    for same in (*kept, copy.deepcopy(values), pickle.loads(pickle.dumps(values))):
        assert per_record(records()[[3, 0]], same, "x").tolist() == [3, 0]
