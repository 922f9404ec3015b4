import numpy as np
import pytest

import seisnb as sn
from seisnb_widgets import DispersionPicker

# A weak true wave, under a stronger one that has come only 0.7 times as far.
WAVES = """
import seisnb as sn
from seisnb_widgets import DispersionPicker

model = sn.earth.LayeredModel([0, 5, 40], [5.2, 6.2, 8.1], [3.0, 3.6, 4.5], [2.5, 2.8, 3.3])
made = sn.dispersion.synthetic_surface_waves(model, [1200, 840], noise=0.002)
waves = made.copy()
waves[0] += 1.5 * made.values[1]
"""
PICKER = "picker = DispersionPicker(waves, [8, 10, 12, 15, 20, 25], model=model)\npicker"


@pytest.fixture(scope="module")
def made():
    names = {}
    exec(WAVES, names)
    return names["waves"], names["model"]


def test_picking_cutting_and_dragging_in_the_browser(notebook, tmp_path, made):
    waves, model = made
    true = sn.dispersion.predict_group_velocity(model, [10, 15]).values
    picks = "picker.current['group_velocity'].sel(period=[10, 15]).values.tolist()"
    notebook.show(WAVES + PICKER)
    assert notebook.evaluate(picks) == pytest.approx(true / 0.7, rel=0.01)

    notebook.click("image", 12, true[0] + 0.1)
    assert notebook.evaluate(picks) == pytest.approx(true, rel=0.005)
    notebook.point_at("image", 20, 3)
    notebook.press("]")
    assert "cut: 2" in notebook.text("status")
    saved = sn.dispersion.measure_group_velocity(
        waves, [10, 15, 22], edits=tmp_path / "edits.sqlite"
    )
    assert saved["group_velocity"].values[0, :2] == pytest.approx(true, rel=0.005)
    assert saved["status"].values[:, 2].tolist() == ["cut", "ok"]

    before, mouse = notebook.text("status"), notebook.page.mouse
    for start, end in (((4.05, 40), (4.05, 30)), ((3.6, 17.5), (3.3, 17.5))):
        notebook.point_at("model", *start)
        mouse.down()
        mouse.move(*notebook.position("model", *end), steps=4)
        notebook.settle()
        assert notebook.text("status") != before  # the curve follows before the button is let go
        before = notebook.text("status")
        mouse.up()
        notebook.settle()
    dragged = notebook.evaluate("[picker.model.top[2].item(), picker.model.vs[1].item()]")
    assert dragged == pytest.approx([30, 3.3], rel=0.02)

    notebook.show(WAVES + PICKER)
    assert notebook.evaluate(picks) == pytest.approx(true, rel=0.005)


def test_edits_can_be_undone_and_belong_to_one_wave(made, tmp_path):
    picker = DispersionPicker(made[0].chunk(record=1), record=1, edits=tmp_path / "edits.sqlite")
    picker.cut(9, 16)
    picker.pick(12, 3)
    status = picker.result["status"][1].sel(period=[9.8, 11.9, 14.4])
    assert status.values.tolist() == ["cut", "ok", "cut"]
    love = sn.dispersion.measure_group_velocity(made[0], wave="love", edits=picker.edits)
    assert "cut" not in love["status"]
    picker.undo()
    assert picker.current["status"].sel(period=11.9) == "cut"
    picker.reset()
    assert picker.edits.flags().empty
    picker.invert()
    assert picker.model.top[-2] == pytest.approx(40, abs=5)
    picker.figure().savefig(tmp_path / "picker.png")


def test_mistakes_appear_in_the_widget(made, tmp_path):
    picker = DispersionPicker(made[0].sel(component=["Z"]), edits=tmp_path / "edits.sqlite")
    wave = picker.children[0].children[-2]
    wave.value = "love"
    assert "measured on T" in picker._canvas.error
    assert wave.value == picker.settings["wave"] == "rayleigh"
    picker._canvas.receive({"type": "key", "key": "x"})
    assert "Point at a pick" in picker._canvas.error
    picker._canvas.receive({"type": "drag", "name": "top 2", "y": 500, "released": True})
    assert np.all(np.diff(picker.model.top) > 0)
