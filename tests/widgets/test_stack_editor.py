import pytest

import seisnb as sn

EDITOR = """
import numpy as np
import pandas as pd
from seisnb._core.waveforms import make_waveforms
from seisnb_widgets import StackEditor

time = np.arange(0, 30, 0.025)
swings = [(0.5, 15.15), (-1, 15.55), (1.6, 15.95), (-0.8, 16.4)]
pulse = sum(height * np.exp(-0.5 * ((time - at) / 0.08) ** 2) for height, at in swings)
rows = pulse + np.random.default_rng(0).normal(0, 0.004, (7, 1, time.size))
names = {"event": list("AAAAABB"), "station": [f"<b>.S{n}" for n in range(7)]}
picks = pd.DataFrame(names).assign(phase="P", travel_time=[15, 15, 16, 15, 15, 15, 15])[:6]
waves = make_waveforms(rows, time, ["Z"], names, "m/s")
editor = StackEditor(waves, picks, band=(None, None), edits="stacks.sqlite")
editor
"""


def test_a_record_is_realigned_and_other_swings_are_chosen_in_the_browser(notebook, tmp_path):
    notebook.show(EDITOR)
    assert "(4 of 5 records)" in notebook.text("status")
    notebook.click("gather", 2, -2)
    assert notebook.evaluate("editor.record") == 2
    late = notebook.evaluate("editor.aligned.time_offset[2].item()") - 15
    notebook.drag("record", 0, -late)
    saved = sn.data.Edits(tmp_path / "stacks.sqlite").windows().iloc[0]
    assert (saved["station"], saved["start"]) == ("<b>.S2", pytest.approx(15, abs=0.02))
    assert "(5 of 5 records)" in notebook.text("status")
    assert notebook.evaluate("editor.result.ratio[0].item()") == pytest.approx(0.5, abs=0.01)

    notebook.drag("stack", 0.15, 0.9)
    assert "a must come before b" in notebook.text("error")
    notebook.drag("stack", 0.55, 1.35)
    notebook.drag("stack", 0.15, 0.9)
    ratio = notebook.evaluate("editor.result.ratio[0].item()")
    assert ratio == pytest.approx(1.6 / 0.8, abs=0.03)
    assert f"a/b = {ratio:.3f}" in notebook.text("status")

    notebook.press("f")
    assert notebook.evaluate("editor.aligned.status[2].item()") == "unlike the others"
    notebook.press("z", "ArrowRight", "r")
    assert notebook.evaluate("editor.aligned.status[2:4].values.tolist()") == ["ok", "rejected"]

    notebook.press("ArrowDown", "ArrowRight")
    assert "(1 of 2 records)" in notebook.text("status")
    notebook.point_at("record", 15)
    notebook.press("p")
    assert "(2 of 2 records)" in notebook.text("status")
    assert notebook.evaluate("len(editor.figure().axes)") == 3
