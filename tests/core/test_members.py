"""Methods over the members of an ensemble. The contract suite tries each real method."""

import inspect

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from seisnb._core.keywords import renamed
from seisnb._core.records import over_extra_dims
from seisnb._core.statuses import warn_left_out
from seisnb._core.waveforms import make_waveforms


@pytest.fixture
def members():
    """Two records, whose samples all equal their member's seed."""
    ones = make_waveforms(np.ones((2, 1, 4)), range(4), "Z", {"station": ["A", "B"]}, "m")
    seed = xr.DataArray([5, 2], {"seed": [5, 2]})
    return (ones * seed).assign_coords(
        distance=(("seed", "record"), [[1.0, 2], [3, 4]]), rms=("seed", [0.1, 0.2])
    )


@over_extra_dims
def scaled(waves, factor=1.0):
    assert waves.dims == ("record", "component", "time")
    return waves * factor


def test_the_signature_is_kept_and_waves_may_be_named(members):
    assert str(inspect.signature(scaled)) == "(waves, factor=1.0)"
    xr.testing.assert_equal(scaled(waves=members), members.transpose(*members.dims))


def test_second_inputs_are_matched_by_label(members):
    factor = xr.DataArray([100, 0, 10], {"seed": [2, 9, 5]})
    assert scaled(members, factor=factor)[0, 0, 0].values.tolist() == [50, 200]
    with pytest.raises(ValueError, match=r"seed = \[5 2\].*\[2 9\]"):
        scaled(members, factor[:2])


def test_members_without_labels_are_matched_by_position(members):
    found = scaled(members.drop_vars("seed"), xr.DataArray([10, 100], dims="seed"))
    assert found[0, 0, 0].values.tolist() == [50, 200]


def test_axes_and_attributes_may_differ_between_members(members):
    @over_extra_dims
    def ragged(waves):
        count = int(waves.max())
        variables = {"value": np.ones(count), "status": ["ok"] * count, "used": [True] * count}
        return xr.Dataset({n: ("mode", v) for n, v in variables.items()}, attrs={"count": count})

    found = ragged(members)
    assert found["count"].values.tolist() == [5, 2]
    assert found["value"].count("mode").values.tolist() == [5, 2]
    assert found["used"].dtype == bool and found["used"].sum() == 7
    assert found["status"].sel(seed=2).values.tolist() == ["ok"] * 2 + ["not measured"] * 3


def test_tables_gain_a_column_and_are_sliced_by_it(members):
    @over_extra_dims
    def table(waves, earlier=None):
        added = 0 if earlier is None else earlier["size"].sum()
        return pd.DataFrame({"size": waves.max(["component", "time"]).values + added})

    found = table(members, table(members))
    assert found.to_dict("list") == {"seed": [5, 5, 2, 2], "size": [15, 15, 6, 6]}


def test_an_empty_ensemble_and_a_clash_of_dimensions_are_refused(members):
    with pytest.raises(ValueError, match="no seed"):
        scaled(members.isel(seed=[]))
    with pytest.raises(ValueError, match="so has this result"):
        over_extra_dims(lambda _: xr.DataArray([1], dims="seed"))(members)


def test_a_warning_points_at_the_caller(members):
    with pytest.warns(UserWarning, match="1 of 2 records.*at B") as caught:
        warn_left_out(members, np.array(["", "unsure gain"]))
    assert caught[0].filename == __file__


def test_a_keyword_is_taken_under_one_of_its_names():
    assert renamed("old", 3.0, "new", None, default=2.0) == 3.0
    assert renamed("old", [1, 2], "new", 0, default=(1, 2)) == 0
    with pytest.raises(ValueError, match="Pass only new"):
        renamed("old", np.ones(3), "new", 1.0)
