import matplotlib as mpl

import seisnb as sn
from seisnb_widgets import Picker


def test_ticks_stay_plain_under_a_style_that_sets_them_as_mathtext(tmp_path):
    waves = sn.catalog.open_waveforms("grsn").isel(record=[0, 1])
    with mpl.rc_context({"axes.formatter.use_mathtext": True}):
        figure = Picker(waves, edits=tmp_path / "edits.sqlite").figure()
        labels = [label.get_text() for ax in figure.axes for label in ax.get_xticklabels()]
    assert "100" in labels
    assert not any("$" in label for label in labels)
