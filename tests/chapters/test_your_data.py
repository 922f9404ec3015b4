"""Chapter 15, given what people really have."""

import shutil
import warnings

import nbformat
import pandas as pd
import pytest

import seisnb as sn
from seisnb.chapters.runner import find

GRSN = sn.catalog.folder("grsn")
STATIONS, EVENTS = GRSN / "example_inventory.xml", GRSN / "example_events.xml"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my archive").mkdir()
    shutil.copyfile(GRSN / "example_data.mseed", tmp_path / "my archive/all.mseed")
    (tmp_path / "my archive/notes.txt").write_text("Nothing but notes\n")

    def run(**paths):
        cells = nbformat.read(find("your-data"), as_version=4).cells
        first, *rest = (cell.source for cell in cells if cell.cell_type == "code")
        names = {"display": lambda _: None}
        exec(first, names)
        names |= paths
        with warnings.catch_warnings():
            for source in rest:
                exec(source, names)
        return names["chapter"].steps

    return run


def test_three_paths_give_every_table_and_a_later_failure_leaves_none(run, tmp_path):
    steps = run(ARCHIVE="my archive", STATIONS=STATIONS, EVENTS=EVENTS)

    assert {name for name, outcome in steps.items() if outcome != "done"} <= {"Relocation"}
    results = tmp_path / "results"
    assert pd.read_csv(results / "report.csv")["file"].str.endswith("notes.txt").any()
    assert len(sn.read_events(results / "relocated.csv")) == 5
    assert len(sn.read_picks(results / "picks.csv")) > 20
    decay = sn.coda.measure_decay(sn.catalog.open_waveforms("grsn"), component="Z")
    saved = pd.read_csv(results / "coda.csv")
    assert saved["gamma"].median() == pytest.approx(decay["gamma"].median().item())
    assert (results / "coda-summary.png").read_bytes().startswith(b"\x89PNG")
    assert "ok" not in set(pd.read_csv(results / "kappa.csv")["status"])  # 20 Hz is too slow

    (results / "mine.csv").write_text("mine")
    run(ARCHIVE="my archvie")
    assert [path.name for path in results.rglob("[!.]*.*")] == ["mine.csv"]


def test_records_marked_poor_are_in_no_result(run, tmp_path):
    results, events = tmp_path / "results", sn.read_events(EVENTS)
    results.mkdir()
    for event in events.index:
        sn.data.Edits(results / "edits.sqlite").set_flag(event, "GR.BFO", "quality", "poor")
    dates = events["time"].dt.strftime("%d/%m/%Y %H:%M:%S.%f")
    events.assign(time=dates)[:2].to_csv("events.csv")

    run(ARCHIVE="my archive", STATIONS=STATIONS, EVENTS="events.csv", OPTIONS={"day_first": True})

    for name in ("picks", "spectra", "kappa", "coda"):
        table = pd.read_csv(results / f"{name}.csv")
        measured = table.dropna(subset=[c for c in ("kappa", "gamma") if c in table])
        assert len(measured) and "GR.BFO" not in set(measured["station"])
    assert "BFO" not in (results / "relocated.xml").read_text()


def test_byron_from_its_raw_files(run, mirror, tmp_path, capsys):
    """Reversing five stations' FIR taps gives 173 f^0.76; as listed, 42 f^0.92."""
    raw = mirror / "data/byron-2019"
    run(ARCHIVE=raw / "waveforms", STATIONS=raw / "stations", EVENTS=raw / "quakes.xml")
    assert "BK.BUCR, BK.OAKV, BK.QRDG, BK.RUSS, BK.WELL" in capsys.readouterr().out
    assert pd.read_csv(tmp_path / "results/spectra.csv")["station"].nunique() == 12
    law = pd.read_csv(tmp_path / "results/q.csv").iloc[0]
    assert (law["q0"], law["eta"]) == pytest.approx((173, 0.76), rel=0.15)


def test_a_wrong_sign_of_longitude_stops_all_that_needs_distances(run, tmp_path):
    events = sn.read_events(EVENTS)[:2]
    west = events.assign(longitude=-events["longitude"])
    steps = run(ARCHIVE="my archive", STATIONS=STATIONS, EVENTS=west)
    assert "sign of longitude" in steps["Geometry"]
    assert not {"relocated", "q", "coda"} & {path.stem for path in tmp_path.glob("results/*")}


def test_without_stations_it_picks_and_asks_for_them(run):
    steps = run(ARCHIVE="my archive", EVENTS=EVENTS)
    assert steps["Quality control"] == steps["Picking"] == "done"
    assert "Fill in STATIONS" in steps["Geometry"]
    assert "Geometry" in steps["Spectra"]


def test_a_wrong_path_is_named_and_nothing_is_written(run, tmp_path):
    steps = run(ARCHIVE="my archvie")
    assert "my archvie" in steps["Archive"]
    assert "done" not in steps.values()
    assert not (tmp_path / "results").exists()
