import numpy as np
import pytest
import xarray as xr

import seisnb as sn
from seisnb_widgets import SlownessExplorer

# A vertical force in a full space: P travels at 6 km/s and S at 3 km/s, straight from (0, 2).
SETUP = """
import seisnb as sn
from seisnb_widgets import SlownessExplorer

medium = sn.earth.LayeredModel([0], 6, 3, 2.7).to_grid(x=(-2, 26), z=(0, 20), spacing=0.125)
source = sn.earth.Source(x=0, z=2, force=(0, 0, 1e9), wavelet=sn.earth.Ricker(1.5, delay=0))
region = sn.fd.Region(quantities=("divergence", "curl"), spacing=0.25, sampling_rate=10)
field = sn.fd.simulate_wavefield(medium, source, region, 9, free_surface=False, progress=False)
options = {"band": (1.5, 3.5), "mantle_velocity": 4.57}
explorer = SlownessExplorer(field, medium, x=(13, 19), z=(11, 17), time=(2.8, 3.8), **options)
explorer
"""


@pytest.fixture(scope="module")
def made():
    names = {}
    exec(SETUP, names)
    return names


def test_move_scrub_and_read_a_box_in_the_browser(notebook):
    def drag(panel, start, end):
        notebook.point_at(panel, *start)
        notebook.page.mouse.down()
        notebook.page.mouse.move(*notebook.position(panel, *end), steps=3)
        notebook.page.mouse.up()
        notebook.settle()

    def peak():
        density = "explorer.result.energy_density.sel(wave='S').squeeze()"
        return notebook.evaluate(
            f"[float({density}[d].weighted({density}).mean()) for d in {density}.dims]"
        )

    notebook.show(SETUP)
    red, _, blue, _ = notebook.color("plane", 0.8 / 6 + 0.02, 0.6 / 6 + 0.02)
    assert red > blue + 60

    drag("trace", (3.3, 0), (6.7, 0))
    assert notebook.text("status").startswith("6.20 to 7.20 s")
    assert peak() == pytest.approx([0.8 / 3, 0.6 / 3], abs=0.01)
    red, _, blue, _ = notebook.color("plane", 0.8 / 3 + 0.02, 0.6 / 3 + 0.02)
    assert blue > red + 60

    drag("field", (16, 14), (20, 4))
    assert peak() == pytest.approx([0.995 / 3, 0.1 / 3], abs=0.01)

    whole = notebook.evaluate("float(explorer.energy.sel(wave='S'))")
    drag("depth", (0.3, 19.95), (0.3, 2))  # the lower edge, up to the source's depth
    upper = notebook.evaluate("float(explorer.energy.sel(wave='S'))")
    assert 0.05 * whole < upper < 0.4 * whole
    assert notebook.text("status").endswith(f"S {upper:.3g} J/m")
    drag("depth", (1 / 4.57, 2), (0.1, 9.95))  # a corner
    assert "0.100 to 0.433 s/km, 0.0 to 10.0 km" in notebook.text("status")
    notebook.press("ArrowLeft")
    assert notebook.text("status").startswith("5.70 to 6.70 s")
    assert notebook.text("error") == ""


def test_the_result_is_the_batch_function(made):
    explorer, field = made["explorer"], made["field"]
    explorer.move(x=(22, 30), z=(4, 9), time=(7, 8))  # overhangs the edge
    options = {"bands": (1.5, 3.5), "times": (7, 8), "slowness": explorer.result.slowness_x}
    array = field.sel(x=slice(18, 26), z=slice(4, 9))
    expected = sn.slowness.decompose(array, made["medium"], over=("x", "z"), **options)
    xr.testing.assert_allclose(explorer.result, expected)
    explorer.set_box(slowness=(0.25, 0.4), z=(0, 10))
    section = sn.slowness.decompose(field.sel(x=slice(18, 26)), made["medium"], **options)
    energy = sn.slowness.integrate(section.flux_x, slowness_x=(0.25, 0.4), z=(0, 10))
    np.testing.assert_allclose(explorer.energy, energy)
    assert len(explorer.figure().axes) == 4


def test_a_bad_band_shows_in_the_widget_and_loses_nothing(made):
    explorer = SlownessExplorer(made["field"].thin(x=2), made["medium"], **made["options"])
    assert "aliased along x" in explorer._canvas.error
    before, band = explorer.result, explorer.children[0].children[0]
    for text, message in (("2 50", "only 5 Hz"), ("2", "two frequencies"), ("a b", "numbers")):
        band.value = text
        assert message in explorer._canvas.error
        assert explorer.result is before
    band.value = "0,5 2"
    assert explorer._canvas.error == ""
    assert float(explorer.result.frequency[0]) == 1


def test_a_wavefield_without_divergence_is_refused(made):
    with pytest.raises(ValueError, match="divergence"):
        SlownessExplorer(made["field"][["curl_y"]], made["medium"], **made["options"])
