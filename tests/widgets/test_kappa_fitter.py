import numpy as np
import pytest

import seisnb as sn

FITTER = """
import seisnb as sn
from seisnb_widgets import KappaFitter

waves = sn.catalog.open_waveforms("grsn").sortby("distance")
fitter = KappaFitter(waves, band=(2, 6), edits="kappa.sqlite", record=2)
fitter
"""


def test_a_band_dragged_in_the_browser_is_saved_and_gives_the_slope_within_it(notebook, tmp_path):
    notebook.show(FITTER)
    notebook.drag("spectrum", 2, 3.5, release=False)
    assert "not saved yet" in notebook.text("status")
    assert not (tmp_path / "kappa.sqlite").exists()
    notebook.page.mouse.up()
    notebook.settle()

    saved = sn.data.Edits(tmp_path / "kappa.sqlite").windows().iloc[0]
    assert [saved["start"], saved["end"]] == pytest.approx([3.5, 6], abs=0.11)
    own = f"query({f'event == {saved.event!r} and station == {saved.station!r}'!r})"
    f, a = np.transpose(
        notebook.evaluate(f"fitter.spectra.{own}[['frequency', 'amplitude']].values.tolist()")
    )
    inside = (f >= saved["start"]) & (f <= saved["end"])
    kappa = -np.polyfit(f[inside], np.log(a[inside]), 1)[0] / np.pi
    assert notebook.evaluate(f"fitter.result.{own}.kappa.item()") == pytest.approx(kappa)
    assert f"κ = {1e3 * kappa:.1f}" in notebook.text("status")

    notebook.press("r")
    assert notebook.evaluate(f"fitter.result.{own}.status.item()") == "rejected"
    notebook.press("z", "z")
    assert "from 2 to 6 Hz (default)" in notebook.text("status")
    assert notebook.evaluate(f"fitter.result.{own}.status.item()") == "ok"
