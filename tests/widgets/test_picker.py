import numpy as np
import obspy
import pandas as pd
import pytest

import seisnb as sn
from seisnb._core.waveforms import make_waveforms
from seisnb_widgets import Picker

PICKER = """
import seisnb as sn
from seisnb_widgets import Picker

waves = sn.catalog.open_waveforms("grsn")
picker = Picker(waves, edits="picks.sqlite", record=10)
picker
"""
ORIGIN = pd.Timestamp("2020-01-01")


@pytest.fixture(scope="module")
def waves():
    """Noise from two events at three stations, which are not in order of distance."""
    records = {
        "event": list("aaabbb"),
        "station": ["XX.FAR", "XX.NEAR", "XX.MID"] * 2,
        "distance": [180.0, 60, 120, 170, 50, 110],
        "origin_time": [ORIGIN.to_datetime64()] * 6,
        "event_latitude": [30.0] * 6,
        "event_longitude": [50.0] * 6,
    }
    values = np.random.default_rng(0).normal(size=(6, 3, 6000))
    return make_waveforms(values, np.arange(6000) / 40 - 30, list("ZNE"), records, "m/s")


@pytest.fixture
def picker(waves, tmp_path):
    return Picker(waves.chunk(record=4), edits=tmp_path / "picks.sqlite")


def press(widget, key, x=None, y=0.0, panel="record"):
    pointer = {} if x is None else {"panel": panel, "x": x, "y": y}
    widget._canvas.receive({"type": "key", "key": key, **pointer})
    return widget._canvas.error


def saved(widget):
    return widget.result[["station", "phase", "travel_time", "component"]].values.tolist()


def test_picks_made_in_the_browser_survive_a_restart_exact_to_the_sample(notebook, tmp_path):
    z = sn.catalog.open_waveforms("grsn").isel(record=10, component=0)
    time, onset = z["time"].values, 633
    notebook.show(PICKER)
    notebook.click("record", time[onset], 0)
    notebook.wheel(-2000)
    notebook.point_at("record", time[onset + 6] + 0.01, 0)
    notebook.press("2")
    notebook.drag("record", time[onset + 6], time[onset + 1])
    notebook.press(",", "g", "0")
    notebook.point_at("record", 60, 0)
    notebook.press("c", "s", "z")
    assert f"Pg {time[onset]:.3f} s" in notebook.text("status")

    notebook.restart_kernel()
    with pytest.raises(RuntimeError, match="NameError"):
        notebook.evaluate("picker")
    notebook.evaluate(f"__import__('os').chdir({str(tmp_path)!r})")
    notebook.show(PICKER)
    assert f"good   |   Pg {time[onset]:.3f} s   |   coda" in notebook.text("status")
    (pick,) = sn.data.Edits(tmp_path / "picks.sqlite").picks().itertuples()
    assert (pick.event, pick.station) == (z["event"].item(), z["station"].item())
    assert (pick.phase, pick.component) == ("Pg", "Z")
    assert pick.time == z["origin_time"].values + pd.Timedelta(milliseconds=50 * onset - 10_000)
    assert notebook.evaluate("picker.result['travel_time'].item()") == pytest.approx(time[onset])


def test_the_section_is_picked_in_the_browser_in_reduced_time(notebook):
    notebook.show(PICKER)
    distance = notebook.evaluate("waves['distance'][11].item()")
    notebook.click("section", 30, distance)
    assert notebook.evaluate("picker.record") == 11
    notebook.press("s")
    picked = notebook.evaluate("picker.result['travel_time'].item()")
    assert picked == pytest.approx(30 + distance / 6, abs=0.7)


def test_stepping_follows_distance_within_each_gather(picker, waves):
    def visits(widget, keys):
        return [widget.record for key in keys if not press(widget, key)]

    assert picker.record == 1
    assert visits(picker, ["ArrowRight"] * 6) == [2, 0, 4, 5, 3, 3]
    assert visits(picker, ["ArrowDown", "ArrowUp", "ArrowUp"]) == [3, 1, 1]
    by_station = Picker(waves.chunk(record=4), edits=picker.edits, by="station", component="E")
    assert visits(by_station, ["ArrowRight", "ArrowDown"]) == [0, 4]
    traces = by_station._canvas.scenes["section"][1][-1]
    np.testing.assert_allclose(traces.values, waves[[4, 1], 2], atol=0.05)
    np.testing.assert_allclose(traces.starts, [-30 - 50 / 6, -40])


def test_a_pick_lands_on_a_sample_of_an_aligned_record(waves, tmp_path):
    aligned = waves.assign_coords(time_offset=("record", [0.007] * 6))
    picker = Picker(aligned, edits=tmp_path / "picks.sqlite")
    press(picker, "1", 10.04, y=-1.2)
    press(picker, ".", 10)
    assert saved(picker) == [["XX.NEAR", "Pn", 10.057, "N"]]
    assert "outside this record" in press(picker, "p", 500)
    assert "Point at" in press(picker, "p")
    assert len(picker.result) == 1


def test_a_bulletin_pick_can_be_moved_later_removed_and_restored(waves, tmp_path):
    times = ORIGIN + pd.to_timedelta([10, 20], unit="s")
    bulletin = pd.DataFrame({"event": "a", "station": ["NEAR", "MID"], "phase": "P", "time": times})
    picker = Picker(waves, picks=bulletin, edits=tmp_path / "picks.sqlite")
    picker._canvas.receive({"type": "drag", "name": "pick:P", "x": 11.0, "released": True})
    assert "P 11.000 s" in picker._canvas.status
    assert len(picker.result) == 2
    press(picker, "x", 12)
    assert list(picker.result["station"]) == ["MID"]
    picker.undo()
    picker.undo()
    assert "P 10.000 s" in picker._canvas.status


def test_the_mean_curve_predicts_an_unpicked_record(picker):
    for record, time in ((1, 10), (0, 30)):
        picker.record = record
        picker.set_pick("P", time)
    picker.record = 2
    (guide,) = [layer for layer in picker._canvas.overlays["record"] if hasattr(layer, "row")]
    assert (guide.label, guide.x) == ("P?", pytest.approx(20))


def test_coda_limits_and_verdicts_reach_the_batch_functions(picker, waves):
    press(picker, "c", 40)
    assert "must start before" in press(picker, "v", 35)
    press(picker, "v", 70)
    spectra = sn.signal.measure_spectra(waves, sn.signal.phase_windows(waves, edits=picker.edits))
    (line,) = [layer for layer in picker._canvas.scenes["spectra"][1] if layer.legend == "coda"]
    expected = spectra["amplitude"].sel(record=1, component="Z", phase="coda")
    np.testing.assert_allclose(line.y, expected)
    press(picker, "ArrowRight")
    press(picker, "b")
    assert picker._canvas.tints_section == ["ink", "red", "ink"]
    decay = sn.coda.measure_decay(waves, component="Z", edits=picker.edits, min_snr=None)
    assert (decay["window_start"][1], decay["window_end"][1]) == (40, 70)
    assert decay["status"][2] == "rejected"


def test_a_pick_that_could_not_be_saved_is_not_drawn(waves, tmp_path):
    picker = Picker(waves, edits=tmp_path / "taken" / "picks.sqlite")
    (tmp_path / "taken").write_text("a file, where the folder should be")
    assert "Could not save" in press(picker, "p", 10)
    assert "P 10" not in picker._canvas.status


def test_two_pickers_see_each_other(picker, waves):
    other = Picker(waves, edits=picker.edits.path)
    other.set_pick("S", 18)
    picker.set_pick("P", 10)
    assert "P 10.000 s   |   S 18.000 s" in picker._canvas.status


def test_the_filter_is_causal_and_a_bad_one_changes_nothing(waves, tmp_path):
    spike = waves * 0 + (waves["time"] == 10)
    picker = Picker(spike, edits=tmp_path / "picks.sqlite")
    control = picker.children[1].children[2]
    control.value = "2-8"
    shown = picker._canvas.scenes["record"][1][-1].values[0]
    assert np.abs(shown[:1600]).max() < 1e-6 and 0.05 < shown.max() < 0.5
    control.value = "2 80"
    assert "Nyquist" in picker._canvas.error
    assert press(picker, "p", 10) == ""


def test_export_writes_csv_and_quakeml_and_asks_before_replacing(picker, tmp_path):
    picker.set_pick("P", 10.025)
    when = ORIGIN + pd.Timedelta(milliseconds=10_025)
    (event,) = obspy.read_events(picker.export(tmp_path / "picks.xml"))
    assert (event.picks[0].time.ns, event.origins[0].latitude) == (when.value, 30)

    name, button = picker.children[0].children[-2:]
    table = tmp_path / "bulletin.csv"
    table.write_text("precious")
    name.value = str(table)
    button.click()
    assert table.read_text() == "precious" and "again" in picker._canvas.error
    button.click()
    assert sn.read_picks(table)["time"].item() == when


def test_simulated_records_need_no_names_origins_or_distances(tmp_path):
    values = np.zeros((3, 2, 500))
    values[2] = np.nan
    bare = make_waveforms(values, np.arange(500) / 50, ["Z", "R"], {}, "m/s")
    picker = Picker(bare, edits=tmp_path / "picks.sqlite")
    assert press(picker, "p", 3, y=2.1, panel="section") == ""
    assert saved(picker) == [["2", "P", 3, "Z"]]
    assert picker.figure()._repr_png_()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "network"}, "'event' or 'station'"),
        ({"component": "T"}, "one of"),
        ({"picks": "picks.csv"}, "read_picks"),
        ({"band": 5}, "low, high"),
        ({"reduction_velocity": -6}, "positive"),
        ({"record": 6}, "from 0 to 5"),
    ],
)
def test_bad_options_are_explained(waves, tmp_path, options, message):
    with pytest.raises(ValueError, match=message):
        Picker(waves, edits=tmp_path / "picks.sqlite", **options)
