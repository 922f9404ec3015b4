import numpy as np
import pytest
import xarray as xr

import seisnb as sn
from seisnb_widgets import BootstrapExplorer, StandardModelExplorer

LINES = """
import numpy as np, xarray as xr
from seisnb_widgets import BootstrapExplorer

a, c = np.random.default_rng(0).uniform(-1, 1, (2, 4000))
x = np.linspace(0, 10, 11)
variables = {"a": ("sample", a), "b": ("sample", -a), "c": ("sample", c)}
samples = xr.Dataset(variables | {"line": (("sample", "x"), np.outer(a, x))}, {"x": x})
explorer = BootstrapExplorer(samples)
explorer
"""
RIGAN = """
import seisnb as sn
from seisnb_widgets import StandardModelExplorer

table = sn.amplitudes.synthetic_amplitudes().table
explorer = StandardModelExplorer(table, constraints=sn.amplitudes.STUDY_CONSTRAINTS)
explorer
"""


def is_orange(notebook, panel, x, y):
    red, _, blue, alpha = notebook.color(panel, x, y)
    return alpha > 0 and red > blue + 80


def test_a_brush_marks_the_same_samples_in_other_plots_and_curves(notebook):
    notebook.show(LINES)
    notebook.point_at("p20", 0.5, -1.1)
    notebook.page.mouse.down()
    notebook.page.mouse.move(*notebook.position("p20", 1.1, 0.5), steps=4)
    notebook.page.mouse.up()
    notebook.settle()
    count = notebook.evaluate("explorer.selection.sizes['sample']")
    assert count == pytest.approx(notebook.evaluate("int(((a > 0.5) & (c < 0.5)).sum())"), rel=0.06)
    assert f"{count} of 4000" in notebook.text("status")
    assert is_orange(notebook, "p10", 0.75, -0.75)
    assert not is_orange(notebook, "p10", -0.75, 0.75)
    assert is_orange(notebook, "curves", 1, 0.75)
    assert not is_orange(notebook, "curves", 1, -0.75)
    notebook.drag("p22", -1.2, 0)
    assert notebook.evaluate("explorer.selection.c.max().item()") == pytest.approx(0, abs=0.03)
    notebook.click("p10", 0, 0.5)
    assert not is_orange(notebook, "p10", 0.75, -0.75)


def test_hinges_and_constraints_refit_live_and_errors_show(notebook):
    notebook.show(RIGAN)
    notebook.drag("curves", 115, 160)
    hinges = notebook.evaluate("explorer.settings['hinges']")
    assert hinges == pytest.approx([90, 160], abs=3)
    table, study = sn.amplitudes.synthetic_amplitudes().table, sn.amplitudes.STUDY_CONSTRAINTS
    batch = sn.amplitudes.fit_standard_model(table, hinges=hinges, constraints=study)["q"].item()
    assert notebook.evaluate("explorer.result.q.item()") == pytest.approx(batch)
    notebook.page.get_by_label("site_trends").click()
    notebook.canvas.get_by_text("trade off").wait_for()
    assert notebook.evaluate("explorer.result.q.item()") == pytest.approx(batch)
    notebook.page.get_by_label("site_mean").click()
    notebook.canvas.get_by_text("trade off").wait_for(state="detached")
    assert "site_mean" in notebook.evaluate("explorer.result.attrs['constraints']")


def test_profiles_gaps_and_constants_can_be_explored():
    vs = np.random.default_rng(0).normal(3, 0.1, (6, 50))
    vs[0], vs[2, :5] = 3, np.nan
    samples = xr.Dataset({"vs": (("depth", "sample"), vs), "note": ("sample", ["$x"] * 50)})
    explorer = BootstrapExplorer(samples.assign_coords(depth=np.arange(6.0)))
    assert list(explorer.result.index) == ["vs[1]", "vs[2]", "vs[4]"]
    assert explorer.result.loc["vs[1]", "median"] == np.median(vs[1])
    assert explorer._canvas.scenes["curves"][0].ylim == (5, 0)
    explorer.brush({"vs[1]": (9, 10)})
    assert explorer.selection.sizes["sample"] == 0
    explorer.figure()._repr_png_()
    BootstrapExplorer(samples, ["vs[0]", "vs[1]"]).figure()
    with pytest.raises(ValueError, match="single elements"):
        BootstrapExplorer(samples, ["vs"])


def test_a_dropped_term_is_announced():
    table = sn.amplitudes.synthetic_amplitudes("zagros", events=8).table
    explorer = StandardModelExplorer(table, ["q", "nu_far"], samples=50)
    explorer.refit(hinges=(2000, 3000), by="record")
    assert "dropped: nu_far, r" in explorer._canvas.status
    assert explorer.samples.attrs["by"] == "record"
