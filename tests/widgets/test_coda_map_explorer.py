"""The coda map explorer, on a small stand-in."""

import pytest
import xarray as xr

import seisnb as sn
from seisnb_widgets import CodaMapExplorer

SETUP = """
import numpy as np
import seisnb as sn
from seisnb_widgets import CodaMapExplorer

waves = sn.coda.synthetic_survey(120).waves
decay = sn.coda.measure_decay(waves, component=["Z", "3C"])
x = (decay.event_longitude + decay.station_longitude).values / 2
y = (decay.event_latitude + decay.station_latitude).values / 2
lone = int(np.sort(np.hypot(x - x[:, None], y - y[:, None]))[:, 1].argmax())
explorer = CodaMapExplorer(waves, decay, spacing=0.4)
explorer
"""


def test_controls_remake_the_map_and_a_click_shows_a_record(notebook):
    notebook.show(SETUP)
    assert "120 synthetic stand-in records mapped" in notebook.text("status")
    lone, x, y = notebook.evaluate("[lone, x[lone], y[lone]]")
    notebook.click("map", x, y)
    assert notebook.evaluate("explorer.record") == lone
    assert f"Record {lone}," in notebook.text("status") and "γ = " in notebook.text("status")

    page = notebook.page
    page.get_by_label("Method", exact=True).select_option(label="interior")
    page.get_by_label("Component", exact=True).select_option(label="3C")
    gamma = notebook.evaluate("float(decay.gamma[lone, 1])")
    page.wait_for_selector(f".seisnb-status:has-text('gamma = {gamma:.3g}')")
    page.get_by_label("Smoothing (km)").fill("200")
    page.get_by_label("Smoothing (km)").press("Enter")
    notebook.click("map", x, y)
    assert notebook.evaluate(
        "explorer.result.identical(sn.coda.map_decay(decay.sel(component='3C'), 'gamma', "
        "method='interior', spacing=0.4, smoothing=200))"
    )
    assert notebook.color("kernel", x + 0.3, y + 0.3)[3] == 255
    notebook.press("n")
    assert f"Record {(lone + 1) % 120}," in notebook.text("status") and notebook.text("error") == ""


@pytest.fixture(scope="module")
def measured():
    waves = sn.catalog.open_waveforms("grsn")
    return waves, sn.coda.measure_decay(waves, component="Z")


def test_interpolation_follows_the_record_on_show(measured):
    explorer = CodaMapExplorer(*measured, method="cone", spacing=0.5)
    explorer.record = 12
    source = [float(measured[1][f"event_{name}"][12]) for name in ("latitude", "longitude")]
    expected = sn.coda.map_decay(measured[1], "gamma", method="cone", spacing=0.5, source=source)
    xr.testing.assert_identical(explorer.result, expected)
    assert "by cone" in explorer.figure().axes[0].get_title("left")


def test_a_mistake_leaves_the_map_as_it_was(measured):
    explorer = CodaMapExplorer(*measured, method="cone", smoothing=300, spacing=0.5)
    explorer._smoothing.value = 0
    assert "radius" in explorer._canvas.error
    assert explorer._smoothing.value == explorer.result.attrs["smoothing"] == 300
    with pytest.raises(ValueError, match="no method 'ray'"):
        explorer.select(method="ray")
    with pytest.raises(ValueError, match="measure_decay"):
        CodaMapExplorer(measured[0], measured[1]["gamma"])
