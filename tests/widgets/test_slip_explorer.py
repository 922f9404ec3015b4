"""The slip explorer, on a rupture whose records include one with the wrong polarity."""

import pytest
import xarray as xr

import seisnb as sn
from seisnb_widgets import SlipExplorer

SETUP = """
import numpy as np
import seisnb as sn
from seisnb_widgets import SlipExplorer

rock = sn.earth.LayeredModel(top=[0], vp=6, vs=3.5, density=2.7)
plane = sn.rupture.Segment(strike=0, dip=40, length=90, width=24, columns=6, rows=2)
fault = sn.rupture.make_fault(plane, hypocentre=(0, 0, 10), along=7.5)
names = ["<b>A</b>", *"BCDEFGHIJ"]
rays = sn.teleseismic.trace_rays(60, np.arange(0, 360, 36), station=names)
greens = sn.rupture.compute_greens(fault, rays, rock, duration=20)
slip = 3 * np.exp(-(((fault.along - 60) / 15) ** 2)) * (fault.row == 0)
truth = sn.rupture.make_rupture(fault, rock, slip=slip, rake=100, rupture_velocity=2.8, rise_time=6)
records = sn.rupture.simulate_records(truth, greens, window=(-5, 60))
records[0] *= -1
explorer = SlipExplorer(records, greens, rakes=(45, 135), smoothing=0.1)
explorer
"""


def test_a_click_and_the_sliders_invert_again(notebook):
    notebook.show(SETUP)
    assert notebook.evaluate("float(explorer.result.variance_reduction)") < 0.8
    notebook.click("fits", 0.5, 0)
    notebook.page.wait_for_selector(".seisnb-status:has-text('9 of 10 stations')")
    assert notebook.evaluate("float(explorer.result.variance_reduction)") > 0.99
    peak, below = (notebook.color("slip", 65, down) for down in (10, 22))
    assert peak[1] < 80 and below[1] > 180  # red above, pale below
    for n, shown in enumerate(["smoothing 0.178", "2.9 km/s"]):
        notebook.page.locator(".noUi-handle").nth(n).press("ArrowRight")
        notebook.page.wait_for_selector(f".seisnb-status:has-text('{shown}')")
    notebook.page.get_by_role("button", name="All on").click()
    notebook.page.wait_for_selector(".seisnb-status:has-text('10 of 10 stations')")
    assert notebook.text("error") == ""


def test_the_result_is_the_batch_inversion_and_outlives_a_mistake():
    scope = {}
    exec(SETUP, scope)
    explorer: SlipExplorer = scope["explorer"]
    explorer.update(smoothing="abic", rupture_velocity=2.55)
    for name in "BCDEFGH":
        explorer.switch(name, False)
    with pytest.raises(ValueError, match="Too few records"):
        explorer.switch("I", False)
    assert explorer.settings["rupture_velocity"] == 2.55 and explorer.result.weight.sum() == 3
    batch = sn.rupture.invert_slip(scope["records"], scope["greens"], **explorer.settings)
    xr.testing.assert_identical(explorer.result, batch)
    assert any("<b>A</b>" in text.get_text() for text in explorer.figure().axes[2].texts)
