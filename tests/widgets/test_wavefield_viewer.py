import dask.array as da
import numpy as np
import pytest
import xarray as xr

import seisnb as sn
from seisnb_widgets import WavefieldViewer

# A vertical force in a full space: P goes straight down at 6 km/s, and S sideways at 3 km/s.
VIEWER = """
import seisnb as sn
from seisnb_widgets import WavefieldViewer

medium = sn.earth.LayeredModel([0], 6, 3, 2.7).to_grid(x=(0, 40), z=(0, 24), spacing=0.2)
source = sn.earth.Source(x=20, z=4, force=(0, 0, 1e9), wavelet=sn.earth.Ricker(1, delay=1))
region = sn.fd.Region(quantities=("velocity", "divergence", "curl"), sampling_rate=10)
field = sn.fd.simulate_wavefield(medium, source, region, 6, free_surface=False, store="a.zarr")
viewer = WavefieldViewer(field, medium, time=3.5)
viewer
"""


def box(reads=None):
    """A wavefield whose values spell out their own position and time."""
    coords = {"time": np.arange(6.0), "x": np.arange(9.0), "y": np.arange(7.0), "z": np.arange(5.0)}
    t, x, y, z = np.meshgrid(*coords.values(), indexing="ij")
    values = 1000 * t + 100 * x + 10 * y + z

    def read(block):
        if reads is not None:
            reads.append(int(block.flat[0] // 1000))
        return block

    lazy = da.from_array(values, (1, -1, -1, -1)).map_blocks(read, meta=values[:0])
    return xr.Dataset({"velocity_z": (tuple(coords), lazy)}, coords)


def test_play_scrub_and_click_in_the_browser(notebook):
    notebook.show(VIEWER)
    red, _, blue, _ = notebook.color("field", 20, 4 + 6 * 2.5 - 0.6)
    assert red > blue + 60
    red, _, blue, _ = notebook.color("field", 20 + 3 * 2.5 - 0.3, 4)
    assert blue > red + 60

    notebook.click("field", 32, 4)
    peak = notebook.evaluate("float(abs(viewer.seismogram.velocity_z).idxmax())")
    assert peak == pytest.approx(1 + 12 / 3, abs=0.25)

    notebook.press("ArrowRight", "ArrowRight")
    assert notebook.text("status").startswith("t = 3.7 s")
    notebook.drag("trace", 3.7, 5)
    assert notebook.evaluate("viewer.time") == 5
    notebook.page.locator(".widget-play button").first.click()
    notebook.page.wait_for_selector(".seisnb-status:has-text('t = 6 s')")
    assert notebook.text("error") == ""


def test_only_the_frame_on_show_is_read():
    reads = []
    viewer = WavefieldViewer(box(reads), time=1)
    viewer.time = 4.2
    assert reads == [1, 4]
    xr.testing.assert_equal(viewer.result, box().sel(time=4))


def test_clicks_in_a_box_move_the_slices_and_read_that_point():
    viewer = WavefieldViewer(box())
    viewer._canvas.receive({"type": "click", "panel": "z", "x": 1.2, "y": 6.8})
    viewer._canvas.receive({"type": "click", "panel": "y", "x": 7, "y": 3})
    assert viewer._canvas.error == ""
    np.testing.assert_array_equal(viewer.seismogram.velocity_z, 1000 * np.arange(6) + 713)
    titles = [axes.get_title("left") for axes in viewer.figure().axes]
    assert titles == ["z = 3 km", "y = 1 km", "x = 7 km", "x = 7 km, y = 1 km, z = 3 km"]


def test_snapshots_too_sparse_for_a_seismogram_say_so():
    viewer = WavefieldViewer(box().isel(y=0).assign_attrs(max_frequency=2))
    viewer.probe(x=1, z=1)
    assert "aliased" in viewer.figure().axes[-1].get_title("left")


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="needs a plane"):
        WavefieldViewer(box().isel(y=0, z=0))
    with pytest.raises(ValueError, match="outside 0 to 5"):
        WavefieldViewer(box(), time=9)
    with pytest.raises(TypeError, match="one entry of its dictionary"):
        WavefieldViewer({"snapshots": box()})
    medium = sn.earth.EASTERN_KAZAKH.to_grid(x=(0, 9), z=(0, 5), spacing=0.1, chunks={"x": 50})
    source = sn.earth.Source(x=1, z=1, force=(0, 0, 1), wavelet=sn.earth.Ricker(1, 1))
    with pytest.raises(ValueError, match="yet to be simulated"):
        WavefieldViewer(sn.fd.simulate_wavefield(medium, source, sn.fd.Region(times=[1]), 1))
