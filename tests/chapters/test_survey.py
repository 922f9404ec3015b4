"""Reading and vetting a user's archive for chapter 15."""

import pandas as pd
import pytest

import seisnb as sn
from seisnb import cli
from seisnb.chapters import Survey
from seisnb.chapters.vetting import faults_among

GRSN = sn.catalog.folder("grsn")


@pytest.fixture(scope="module")
def tables():
    stations, events = GRSN / "example_inventory.xml", GRSN / "example_events.xml"
    return {"stations": sn.read_stations(stations), "events": sn.read_events(events)}


def survey(options=None, **arguments):
    options = {"output": "counts"} | (options or {})
    return Survey(GRSN / "example_data.mseed", options=options, **arguments)


def west(table):
    return table.assign(longitude=-table["longitude"])


def swapped(table):
    return table.assign(longitude=table["latitude"], latitude=table["longitude"])


@pytest.mark.parametrize("which", ["stations", "events"])
@pytest.mark.parametrize(("slip", "said"), [(west, "sign of longitude"), (swapped, "swapped")])
def test_a_table_of_wrong_positions_is_refused_with_its_slip(tables, which, slip, said):
    with pytest.raises(ValueError, match=f"do not fit the waveforms.*{said}"):
        survey(**tables | {which: slip(tables[which])}).check_geometry()


@pytest.mark.parametrize("kind", ["station", "event"])
def test_one_wrong_position_is_named_and_left_out(tables, kind, capsys):
    table = tables[f"{kind}s"]
    name, wrong = table.index[1], pd.concat([table[:1], west(table[1:2]), table[2:]])
    mine = survey(**tables | {f"{kind}s": wrong})
    mine.check_geometry()
    assert mine.left_out[kind].tolist() == [name]
    assert f"sign of longitude for the {kind}" in capsys.readouterr().out
    assert set(mine.waveforms[kind].values) == set(table.index) - {name}

    trusting = survey(**tables | {f"{kind}s": wrong}, keep=[name])
    trusting.check_geometry()
    assert trusting.waveforms.sizes["record"] == 24


def test_the_command_names_a_doubt_with_its_station(tables, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    tables["stations"].drop("GR.BUG").to_csv("stations.csv")
    tables["events"][:2].to_csv("events.csv")
    options = "--stations stations.csv --events events.csv --output counts --orientation letters"
    assert cli.main(["check", str(GRSN / "example_data.mseed"), *options.split()]) == 0
    printed = capsys.readouterr().out
    assert "no position: GR.BUG" in printed
    assert printed.endswith("Page: check/index.html\n")
    assert "GR.BUG" in (tmp_path / "check/index.html").read_text()


def test_only_doubts_that_spoil_the_chapters_results_leave_a_station_out():
    rows = [
        ("wrong gain", "data", 10, True),
        ("clock error", "data", 2, True),
        ("wrong response", "data", 0.04, True),  # a 1 Hz geophone
        ("wrong response", "data", 0.3, False),
        ("turned sensor", "data", 30, False),
        ("response repaired", "files", None, False),
    ]
    doubts = pd.DataFrame(rows, columns=["cause", "kind", "value", "spoils"])
    assert faults_among(doubts).equals(doubts[doubts["spoils"]])


def test_right_positions_pass(tables, capsys):
    mine = survey(**tables)
    mine.check_geometry()
    assert "24 of 24 records" in capsys.readouterr().out
    assert mine.left_out.empty


def test_the_advice_of_table_errors_can_be_followed(tables, tmp_path):
    events, stations = tmp_path / "events.csv", tmp_path / "stations.csv"
    events.write_text("name,when it was,lat,lon\nBâle,05/12/2004 01:52:36.9,48.12,8.04\n", "cp850")
    tables["stations"].to_csv(stations)
    options = {"encoding": "cp850", "day_first": True, "columns": {"time": "when it was"}}
    for given in (options, {"events": options}):
        for metadata in (stations, [GRSN / "example_inventory.xml"]):
            found = survey(given, events=events, stations=metadata).archive.events
            assert found["time"].to_dict() == {"Bâle": pd.Timestamp("2004-12-05 01:52:36.9")}
    with pytest.raises(ValueError, match=r"cannot take 'dayfirst'.*day_first"):
        survey({"dayfirst": True})
    with pytest.raises(ValueError, match="nowhere"):
        survey({"columns": {"latitude": "nowhere"}}, stations=stations)


def test_two_mislocated_events_of_toba_are_found_and_a_foreshock_is_not(mirror):
    # Their S follows P by 5-14 s at a stated 100-200 km. The third has a small event before its P.
    names = ["20080508T221928.99", "20080604T084330.00", "20080822T153838.91", "200805[12]*"]
    mine = Survey(mirror / "data/toba-2008", options={"event": names, "output": "counts"})
    mine.check_geometry()
    assert mine.left_out["event"].tolist() == names[:2]
