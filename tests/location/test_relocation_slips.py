import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import seisnb as sn
from seisnb.location import Relocation, compare_locations, relocate, synthetic_bulletin
from seisnb.location.kernels import UNSETTLED, locate_all

PICKS, EVENTS, STATIONS, TRUTH = synthetic_bulletin(
    events=30, stations=14, picks=(7, 12), pick_error=0.05
)
QUICK = {"trials": 0, "use_depth": False}


def later(events, by):
    return events.assign(time=events["time"] + pd.Timedelta(by))


def swapped(table):
    return table.assign(latitude=table["longitude"], longitude=table["latitude"])


@pytest.fixture(scope="module")
def clean():
    with warnings.catch_warnings(action="error"):
        return relocate(PICKS, EVENTS, STATIONS, **QUICK)


@pytest.mark.parametrize(
    ("events", "stations", "slip"),
    [
        (later(EVENTS, "-366D"), STATIONS, "year were 1 too early"),
        (later(EVENTS, "1D"), STATIONS, "date were 1 too late"),
        (later(EVENTS, "-1h"), STATIONS, "1 h early: one time zone"),
        (later(EVENTS, "210min"), STATIONS, "3.5 h late: one time zone"),
        (swapped(EVENTS), STATIONS, "swapped for the event"),
        (EVENTS, swapped(STATIONS), "swapped for the .*station"),
        (EVENTS.assign(longitude=-EVENTS["longitude"]), STATIONS, "sign of longitude"),
        (EVENTS, STATIONS.assign(latitude=-STATIONS["latitude"]), "sign of latitude"),
    ],
)
def test_a_whole_table_that_is_off_is_refused(events, stations, slip):
    with pytest.raises(ValueError, match=slip):
        relocate(PICKS, events, stations, **QUICK)


@pytest.mark.parametrize("both", [False, True])
def test_a_swap_that_leaves_every_distance_possible_is_refused(both):
    picks, events, stations, _ = synthetic_bulletin(events=80, stations=20, centre=(38, 36))
    with pytest.raises(ValueError, match="swapped for " + ("both" if both else "the events")):
        relocate(picks, swapped(events), swapped(stations) if both else stations, **QUICK)


def test_a_catalog_a_minute_early_is_warned_of():
    with pytest.warns(UserWarning, match="origin times are at least .* s too early"):
        relocate(PICKS, later(EVENTS, "-1min"), STATIONS, **QUICK)


def test_one_event_that_is_off_is_named_and_the_rest_are_relocated(clean):
    early, west = clean.query("status == 'ok'").index[:2]
    events = EVENTS.copy()
    events.loc[early, "time"] -= pd.Timedelta("1h")
    events.loc[west, "longitude"] *= -1
    located = relocate(PICKS, events, STATIONS, **QUICK)
    assert located.loc[[early, west], "status"].tolist() == ["impossible times", "wrong place"]
    assert "sign of longitude" in located.loc[west, "reason"]
    rest = located.query("status == 'ok'")
    assert len(rest) == (clean["status"] == "ok").sum() - 2
    assert compare_locations(rest, TRUTH)["absolute"].median() < 0.6


def test_a_station_or_a_pick_that_is_off_is_left_out_by_name():
    stations, picks = STATIONS.copy(), PICKS.copy()
    stations.loc["XX.S03", "longitude"] *= -1
    wild = picks.index[picks["station"] == "XX.S05"][0]
    picks.loc[wild, "time"] -= pd.Timedelta("1h")
    with pytest.warns(UserWarning, match="XX.S03.*sign of longitude.*1 at XX.S05"):
        located = relocate(picks, EVENTS, stations, robust=False, **QUICK)
    rest = PICKS.drop(wild).query("station != 'XX.S03'")
    pd.testing.assert_frame_equal(located, relocate(rest, EVENTS, STATIONS, robust=False, **QUICK))


def test_records_and_picks_marked_poor_stay_out(tmp_path, clean):
    event = clean.query("status == 'ok'").index[0]
    first, second = PICKS.index[PICKS["event"] == event][:2]
    edits = sn.data.Edits(tmp_path / "edits.sqlite")
    edits.set_flag(event, PICKS.loc[first, "station"], "quality", "poor")
    marked = PICKS.assign(
        quality=np.where(PICKS.index == second, "Poor", ""), phase=PICKS["phase"].str.upper()
    )
    found = Relocation(marked, EVENTS, STATIONS, edits=edits, **QUICK).events
    pd.testing.assert_frame_equal(
        found, relocate(PICKS.drop([first, second]), EVENTS, STATIONS, **QUICK)
    )


@pytest.mark.parametrize(
    ("options", "slip"),
    [
        ({"max_gap": np.pi}, "radians: did you mean 180"),
        ({"pick_error": 100}, "milliseconds: did you mean 0.1 s"),
        ({"confidence": 95}, "such as 0.95"),
        ({"curve": xr.DataArray([0, 150.0], {"distance": [0, 10.0]})}, "not degrees"),
    ],
)
def test_options_in_other_units_are_refused(options, slip):
    with pytest.raises(ValueError, match=slip):
        relocate(PICKS, EVENTS, STATIONS, **options)


def test_an_iteration_that_does_not_settle_says_so():
    angle = np.arange(5) * 1.2
    sites = 100 * np.column_stack([np.cos(angle), np.sin(angle), 0 * angle])
    times, table = np.hypot(sites[:, 0] - 5, sites[:, 1]) / 6, np.arange(500) / 6
    overshooting = (1.0, 2.0, 1e4, np.inf)
    picks = (np.array([0, 5]), sites, times[None], np.ones(5))
    assert locate_all(*picks, table, overshooting, np.zeros((1, 1, 3))) == UNSETTLED


def test_locations_are_compared_by_name():
    shuffled = TRUTH.iloc[::-1].reset_index()
    assert compare_locations(TRUTH.reset_index(), shuffled)["absolute"].max() == 0
    with pytest.warns(UserWarning, match="different events"):
        compare_locations(TRUTH, TRUTH.set_axis(TRUTH.index[::-1]))
