"""The spreading explorer, on curves whose exponents are known."""

import pytest
import xarray as xr

import seisnb as sn
from seisnb_widgets import SpreadingExplorer

CURVES = """
import numpy as np
import xarray as xr

grid = xr.Dataset(
    coords={"percent": [1.0, 2.0], "frequency": [1.0, 2, 4], "distance": np.arange(300.0, 1501, 50)}
)
smooth = grid.distance ** -(1 + 0.25 * grid.frequency)
seeds = xr.DataArray([1, 3], dims="seed")
rough = seeds * grid.distance ** -(0.5 * grid.percent + 0 * grid.frequency)
experiments = {"Smooth": smooth, "<b>Rough</b>": rough}
"""


def experiments():
    scope = {}
    exec(CURVES, scope)
    return scope["experiments"]


def test_menus_choose_the_curve_and_refit_it(notebook):
    notebook.show(
        CURVES + "from seisnb_widgets import SpreadingExplorer\n"
        "explorer = SpreadingExplorer(experiments, reference=smooth)\nexplorer"
    )
    assert "exponent 1.25 and misses by 0%" in notebook.text("status")
    for label, option, exponent in [
        ("Frequency", "4", "2.00"),
        ("Experiment", "<b>Rough</b>", "0.50"),
        ("Percent", "2", "1.00"),
    ]:
        notebook.page.get_by_label(label, exact=True).select_option(label=option)
        notebook.page.wait_for_selector(f".seisnb-status:has-text('exponent {exponent}')")
    assert notebook.evaluate("float(explorer.curve.frequency)") == 4
    assert notebook.color("curve", 800, 2 / 800)[3] == 255
    assert notebook.text("error") == ""


def test_the_result_is_the_batch_fit():
    curves = experiments()
    explorer = SpreadingExplorer(curves)
    explorer.select("<b>Rough</b>", percent=2, frequency=2)
    mean = curves["<b>Rough</b>"].sel(percent=2).mean("seed")
    assert explorer.result == {
        "power_law": sn.spreading.fit_power_law(mean.sel(frequency=2)),
        "yang": sn.spreading.fit_yang(mean),
    }
    assert explorer.figure().axes[0].get_title("left").endswith("2, 2")


def test_a_curve_that_was_not_computed_says_so():
    smooth = experiments()["Smooth"]
    explorer = SpreadingExplorer(smooth.where(smooth.frequency < 4))
    explorer.select(frequency=4)
    assert "no values" in explorer._canvas.status and not explorer._canvas.scenes["curve"][1]


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="arrays over distance"):
        SpreadingExplorer(xr.DataArray([1, 2]))
    with pytest.raises(ValueError, match="no frequency 3"):
        SpreadingExplorer(experiments()).select(frequency=3)
