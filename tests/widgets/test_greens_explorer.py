"""The Green's function explorer, on 1-D functions that are doubled in the north."""

import numpy as np
import pytest

import seisnb as sn
from seisnb_widgets import GreensExplorer

SETUP = """
import numpy as np
import xarray as xr
import seisnb as sn
from seisnb_widgets import GreensExplorer

model = sn.earth.LayeredModel([0], 5.6, 3.3, 2.7)
wavelet = sn.earth.GaussianStep(0.1)
rays = sn.teleseismic.trace_rays([40, 70], [30, 200])
medium = model.to_grid(x=(-3, 3), y=(-3, 3), z=(0, 4), spacing=0.5)
x, y, depth = (a.ravel() for a in np.meshgrid([-2.0, 0, 2], [-1.0, 0, 1], [1.0, 2]))
greens = sn.teleseismic.layered_greens(model, rays, {"x": x, "y": y, "depth": depth}, wavelet, 2)
greens = greens.rename(z="depth").set_index(point=["x", "y", "depth"]).unstack()
greens = greens * xr.where(greens.x > 0, 2, 1)
explorer = GreensExplorer(greens, medium, model, wavelet)
"""


@pytest.fixture
def scope():
    names = {}
    exec(SETUP, names)
    return names


def test_a_click_moves_the_source_and_menus_change_it(notebook):
    notebook.show(SETUP + "explorer")
    assert "x = 0.00, y = 0.00" in notebook.text("status") and "by 0%" in notebook.text("status")
    notebook.click("map", -0.9, 1.8)
    assert "x = 2.00, y = -1.00" in notebook.text("status") and "by 100%" in notebook.text("status")
    before = notebook.text("status")
    notebook.page.get_by_label("Source", exact=True).select_option(label="Fault")
    notebook.page.wait_for_selector(f".seisnb-status:not(:has-text('{before}'))")
    assert notebook.evaluate("round(explorer.moment_tensor[0, 1], 6)") == 1
    assert notebook.color("map", 2.5, -2.5)[3] == 255
    assert notebook.text("error") == ""


def test_the_result_is_the_batch_one(scope):
    explorer = scope["explorer"]
    explorer.select(x=-1.7, y=5, depth=1.8, fault=(-30, 40, 200))
    chosen = scope["greens"].sel(x=-2, y=1, depth=2)
    wanted = sn.teleseismic.apply_moment(chosen, sn.earth.double_couple(-30, 40, 200))
    np.testing.assert_allclose(explorer.result, wanted, atol=1e-6 * float(abs(wanted).max()))
    assert "by 0%" in explorer._canvas.status
    assert len(explorer.figure().axes) == 2


def test_mistakes_are_named(scope):
    with pytest.raises(ValueError, match="list of depths"):
        GreensExplorer(
            scope["greens"].isel(depth=0), *map(scope.get, ["medium", "model", "wavelet"])
        )
    with pytest.raises(ValueError, match="dip must be"):
        scope["explorer"].select(fault=(0, 120, 0))
