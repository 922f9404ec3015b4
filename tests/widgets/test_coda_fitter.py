import numpy as np
import pytest
import xarray as xr

import seisnb as sn
from seisnb_widgets import CodaFitter

FITTER = """
import seisnb as sn
from seisnb_widgets import CodaFitter

waves = sn.catalog.open_waveforms("grsn").sortby("distance")
fitter = CodaFitter(waves, edits="coda.sqlite", record=6)
fitter
"""


@pytest.fixture(scope="module")
def waves():
    return sn.coda.synthetic_coda([100, 150, 700], gamma=0.02, qe=1e-3, noise=1e-3)


@pytest.fixture
def fitter(waves, tmp_path):
    return CodaFitter(waves.chunk(record=2), edits=tmp_path / "coda.sqlite")


def press(widget, key, **pointer):
    widget._canvas.receive({"type": "key", "key": key, **pointer})
    return widget._canvas.error


def test_a_window_dragged_in_the_browser_gives_the_batch_gamma(notebook, tmp_path):
    notebook.show(FITTER)
    shown = "[fitter.current[name].item() for name in ('window_start', 'window_end', 'gamma')]"
    start, end, before = notebook.evaluate(shown)

    notebook.drag("envelopes", start + 20, start + 35, release=False)
    during = notebook.evaluate(shown)[2]
    assert f"γ = {during:.4f}" in notebook.text("status")
    assert "Q₀" in notebook.text("status")
    assert "not saved yet" in notebook.text("status")
    assert not (tmp_path / "coda.sqlite").exists()
    notebook.page.mouse.up()
    notebook.settle()

    *window, gamma = notebook.evaluate(shown)
    assert window == pytest.approx([start + 15, end + 15], abs=1)
    assert abs(gamma - before) > 1e-4
    assert "(saved)" in notebook.text("status")
    z = sn.catalog.open_waveforms("grsn").sortby("distance").sel(component="Z")
    given = sn.coda.measure_decay(z, window=tuple(window))
    saved = sn.coda.measure_decay(z, edits=tmp_path / "coda.sqlite")
    assert [given["gamma"][6].item(), saved["gamma"][6].item()] == pytest.approx([gamma] * 2)
    assert notebook.evaluate("fitter.table['gamma'].iloc[6].item()") == pytest.approx(gamma)


def test_keys_and_controls_in_the_browser(notebook):
    notebook.show(FITTER)
    notebook.click("chi", 2)
    notebook.press("a", "r", "ArrowRight")
    assert notebook.evaluate("fitter.record") == 9
    assert sorted(notebook.evaluate("list(fitter.edits.flags().value)")) == ["accepted", "rejected"]
    assert notebook.evaluate("fitter.table['status'].iloc[7]") == "rejected"

    notebook.page.get_by_label("Component").select_option("3C")
    notebook.page.get_by_label("Bands (Hz)").fill("1 2 4")
    notebook.press("Enter")
    notebook.canvas.get_by_text("4 Hz: Qc").wait_for()
    assert notebook.evaluate("fitter.result['component'].item()") == "3C"
    notebook.page.get_by_label("Bands (Hz)").fill("low")
    notebook.press("Enter")
    notebook.canvas.get_by_text("Bands must be numbers").wait_for()
    assert notebook.evaluate("fitter.settings['frequencies']") == [1, 2, 4]


def test_edits_outlive_the_widget_and_feed_the_batch_function(fitter, waves):
    fitter.set_window((60, 110))
    fitter.accept()
    fitter.reject()
    again = CodaFitter(waves, edits=fitter.edits.path)
    assert again.current["window_end"] == 110
    batch = sn.coda.measure_decay(waves, component="Z", edits=fitter.edits.path)
    xr.testing.assert_identical(again.result, batch)
    assert list(again.table["status"]) == ["ok", "rejected", "too short"]


def test_undo_returns_to_the_edited_record(fitter):
    fitter.set_window((60, 110))
    fitter.reject()
    assert press(fitter, "z") == ""
    assert (fitter.record, fitter.table["status"][0]) == (0, "ok")
    press(fitter, "z")
    assert fitter.current["window_start"] == pytest.approx(100 / 2.6)
    assert "nothing to undo" in press(fitter, "z")


def test_a_window_beyond_the_record_is_brought_back_by_key(fitter):
    fitter.record = 2
    assert "too short" in fitter._canvas.status
    assert fitter.figure()._repr_png_()
    assert "Point at" in press(fitter, "w")
    press(fitter, "w", panel="waveform", x=150.0, y=0.0)
    assert (fitter.current["window_start"], fitter.current["window_end"]) == (150, 195)


def test_a_window_that_could_not_be_saved_is_not_shown_as_saved(waves, tmp_path):
    fitter = CodaFitter(waves, edits=tmp_path / "taken" / "coda.sqlite")
    (tmp_path / "taken").write_text("a file, where the folder should be")
    drag = {"type": "drag", "name": "window", "start": 60, "end": 100, "released": True}
    fitter._canvas.receive(drag)
    assert "Could not save" in fitter._canvas.error
    assert "(default)" in fitter._canvas.status


@pytest.mark.parametrize("fill", [0, np.nan])
def test_a_dead_record_is_shown_with_its_reason(waves, tmp_path, fill):
    fitter = CodaFitter(xr.full_like(waves, fill), edits=tmp_path / "coda.sqlite")
    assert "Not measured: no" in fitter._canvas.status
    assert fitter.figure()._repr_png_()


def test_a_single_trace_needs_no_record_or_component_dimension(waves, tmp_path):
    fitter = CodaFitter(waves.isel(record=1, component=0), edits=tmp_path / "coda.sqlite")
    assert fitter.table["gamma"].item() == pytest.approx(fitter.current["gamma"].item())
