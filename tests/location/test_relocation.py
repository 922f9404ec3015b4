import json

import numpy as np
import obspy
import pandas as pd
import pytest
import xarray as xr
from obspy.geodetics import gps2dist_azimuth

import seisnb as sn
from seisnb.location import Relocation, compare_locations, relocate, synthetic_bulletin

SMALL = {"events": 60, "stations": 20, "picks": (6, 14)}


def timed_by(bulletin, law):
    """The bulletin's picks, timed again with ObsPy's geodesics and a law of distance and depth."""
    source = bulletin.truth.loc[bulletin.picks["event"]]
    site = bulletin.stations.loc[bulletin.picks["station"]]
    ends = np.column_stack([table[["latitude", "longitude"]] for table in (source, site)])
    distance = np.array([gps2dist_azimuth(*row)[0] for row in ends]) / 1000
    seconds = pd.to_timedelta(law(distance, source["depth"].to_numpy()), unit="s")
    return bulletin.picks.assign(time=source["time"].to_numpy() + seconds)


def errors(located, truth):
    moved = located.query("status == 'ok'")
    return moved[["picks"]].join(compare_locations(moved, truth))


@pytest.mark.parametrize("centre", [(31, 51), (-17, 180), (80, -179), (88, 0)])
def test_noise_free_picks_relocate_within_100_m(centre):
    bulletin = synthetic_bulletin(**SMALL, centre=centre)
    picks = timed_by(bulletin, lambda d, _: np.minimum(d / 5.8, 7 + d / 8.1))
    located = relocate(picks, bulletin.events, bulletin.stations, samples=0)
    found = errors(located, bulletin.truth)
    print(centre, "worst error (km):", found["absolute"].max())
    assert len(found) > 45
    assert found["absolute"].max() < 0.1
    assert located["longitude"].abs().max() <= 180
    late = (located["time"] - bulletin.truth["time"]).dt.total_seconds()[found.index]
    assert np.ptp(late) < 0.02


@pytest.mark.parametrize("deep", [False, True])
def test_depth_is_used_only_if_the_times_depend_on_it(deep):
    bulletin = synthetic_bulletin(**SMALL)
    bulletin.truth["depth"] = bulletin.events["depth"] = np.linspace(2, 25, 60)
    picks = timed_by(bulletin, lambda d, z: np.hypot(d, z * deep) / 6)
    result = Relocation(picks, bulletin.events, bulletin.stations, samples=0)
    assert result.curve.attrs["use_depth"] == deep
    assert errors(result.events, bulletin.truth)["absolute"].max() < 0.1
    assert np.diff(result.curve.interp(distance=[100, 400])) == pytest.approx(50, abs=0.01)


def test_ellipses_cover_with_few_picks_and_the_studys_do_not():
    bulletin = synthetic_bulletin(events=2000, picks=(4, 7), centre=(78, 170), seed=1)
    ours = errors(relocate(*bulletin[:3], use_depth=False), bulletin.truth)
    assert ours.groupby(ours["picks"].clip(upper=5))["inside"].mean().between(0.92, 0.98).all()
    study = relocate(*bulletin[:3], use_depth=False, ellipses="study", samples=50)
    assert errors(study, bulletin.truth)["inside"].mean() < 0.7


def test_a_symmetric_network_gives_the_closed_form_circle():
    latitude, longitude = sn.earth.to_geographic(
        200 * np.cos(np.arange(8) * np.pi / 4),
        200 * np.sin(np.arange(8) * np.pi / 4),
        origin=(0, 0),
    )
    stations = pd.DataFrame({"station": [*"ABCDEFGH"], "lat": latitude, "lon": longitude})
    origin = pd.Timestamp("2020-01-01")
    events = pd.DataFrame({"event": ["e"], "time": origin, "lat": 0.05, "lon": 0.0})
    picks = stations[["station"]].assign(event="e", phase="P", time=origin + pd.Timedelta("25s"))
    curve = xr.DataArray([0, 50.0], {"distance": [0, 400.0]})
    options = {"curve": curve, "pick_error": 0.1, "station_terms": False, "trials": 8000}
    found = relocate(picks, events, stations, **options).loc["e"]
    radius = 2.4477 * 0.1 * 8 * np.sqrt(2 / 8)
    assert [found["semi_major"], found["semi_minor"]] == pytest.approx([radius] * 2, rel=0.04)
    assert abs(found["latitude"]) < 1e-5
    assert abs(found["time"] - origin) < pd.Timedelta("1ms")
    with pytest.warns(UserWarning, match="pick_error"):
        assert relocate(picks[::3], events, stations, curve=curve)["semi_major"].isna().all()
    assert relocate(picks[::3], events, stations).loc["e", "status"] == "unconstrained"


def test_weights_and_station_terms_undo_wild_picks_and_delays():
    common = {"events": 300, "stations": 20, "picks": (8, 16), "pick_error": 0.1}
    clean = synthetic_bulletin(**common)
    dirty = synthetic_bulletin(**common, station_delay=0.5, outliers=0.04)

    def median(bulletin, **options):
        return errors(relocate(*bulletin[:3], samples=0, **options), clean.truth)[
            "absolute"
        ].median()

    best = median(dirty)
    assert best < 1.5 * median(clean)
    assert best < 0.6 * min(median(dirty, robust=False), median(dirty, station_terms=False))


def test_each_rejection_keeps_its_place_and_gives_its_reason():
    picks, events, stations, truth = synthetic_bulletin(**SMALL, pick_error=0.1)
    good = relocate(picks, events, stations, samples=0).query("gap < 120").index
    picks = picks[(picks["event"] != good[0]) | (picks.groupby("event").cumcount() < 2)]
    events.loc[good[1], "latitude"] += 0.4
    events.loc[good[2], "longitude"] += 25
    located = relocate(picks, events, stations, samples=0, max_step=15, max_distance=9000)
    rejected = located.loc[good[:3]]
    assert rejected["status"].tolist() == ["too few picks", "step too long", "gap too wide"]
    assert "2 first arrivals" in rejected["reason"].iloc[0]
    np.testing.assert_allclose(rejected["latitude"], events.loc[good[:3], "latitude"])
    assert errors(located, truth)["absolute"].median() < 1
    with pytest.raises(ValueError, match="phases Pg, Pn"):
        relocate(picks, events, stations, phases="S")
    with pytest.warns(UserWarning, match="No event"):
        assert (relocate(picks, events, stations, min_picks=99)["status"] != "ok").all()


def test_saved_picks_go_in_and_valid_quakeml_comes_out(tmp_path):
    picks, events, stations, _ = synthetic_bulletin(**SMALL)
    edits = sn.data.Edits(tmp_path / "edits.sqlite")
    edits.set_pick("E01", "XX.S01", "Sg", 31.25, origin=events.loc["E01", "time"])
    result = Relocation(edits.picks(amending=picks), events, stations)
    path = result.write(tmp_path / "out.xml")
    assert obspy.io.quakeml.core._validate(str(path))
    number = int(np.argmax(result.events["status"] == "ok"))
    origin, row = obspy.read_events(path)[number].origins[0], result.events.iloc[number]
    assert origin.origin_uncertainty.max_horizontal_uncertainty == 1000 * row["semi_major"]
    assert (origin.latitude, len(origin.arrivals)) == (row["latitude"], row["picks"])
    for name in ("out.xml", "out.csv"):
        again = sn.read_events(result.write(tmp_path / name))
        np.testing.assert_allclose(again["longitude"], result.events["longitude"])
    assert result.trials(row.name).sizes == {"sample": 250}


def test_fault_files_of_each_kind_agree(tmp_path):
    import shapefile

    traces = [[[50.5, 30.0], [51.0, 31.25]], [[52.0, 29.0], [52.5, 29.5], [53.0, 29.0]]]
    geometry = {"type": "MultiLineString", "coordinates": traces}
    (tmp_path / "a.json").write_text(json.dumps({"features": [{"geometry": geometry}]}))
    (tmp_path / "a.gmt").write_text("# x\n> one\n50,5\t30\n51 31.25\n>\n52,29\n52.5, 29.5\n53;29")
    with shapefile.Writer(str(tmp_path / "a")) as shapes:
        shapes.field("name")
        shapes.line(traces)
        shapes.record("x")
    for name in ("a.json", "a.gmt", "a.shp"):
        assert [trace.tolist() for trace in sn.location.read_faults(tmp_path / name)] == traces
    (tmp_path / "utm.txt").write_text("500000 3400000\n510000 3410000")
    with pytest.raises(ValueError, match="in degrees"):
        sn.location.read_faults(tmp_path / "utm.txt")


@pytest.mark.filterwarnings("ignore:Picks name")
def test_wells_moves_towards_its_calibrated_epicentres(mirror):
    wells = sn.location.read_mloc(mirror / "data/wells-2008")
    assert [len(wells.events), len(wells.picks), len(wells.calibrated)] == [53, 10171, 49]
    located = relocate(*wells[:3], max_distance=300, samples=0)
    before, after = (
        compare_locations(t, wells.calibrated).median() for t in (wells.events, located)
    )
    assert after["absolute"] < 0.75 * before["absolute"]
    assert after["relative"] < 0.5 * before["relative"]


def test_picks_of_no_weight_are_left_out():
    picks, events, stations, _ = sn.location.synthetic_bulletin(events=30, picks=(8, 10))
    late = picks.groupby("event").cumcount() == 0
    weighted = picks.assign(
        weight=1.0 - late, time=picks["time"] + 3 * late * np.timedelta64(1, "s")
    )
    with pytest.warns(UserWarning, match="30 picks have a weight of 0"):
        located = sn.location.relocate(weighted, events, stations, trials=20)
    without = sn.location.relocate(picks[~late], events, stations, trials=20)
    assert located["latitude"].values == pytest.approx(without["latitude"].values)
