import pytest

# Flat ground, but each array sees the source deeper the farther it lies in its direction.
EXPLORER = """
import numpy as np
import xarray as xr
import seisnb as sn
from seisnb_widgets import SiteExplorer

tp = sn.teleseismic
rays = tp.trace_rays(60, [0, 90, 180, 270], station=list("NESW"))
rock = sn.earth.LayeredModel(top=[0], vp=5.57, vs=3.36, density=2.65)
wavelet, depths = sn.earth.GaussianStep(0.08), np.arange(0.02, 1.6, 0.02)
flat = tp.layered_greens(
    rock, rays, {"depth": depths}, wavelet, 2, start=-1, sampling_rate=20, moment_tensor=np.eye(3)
)
axis = np.linspace(-1, 1, 11).round(1)
grid = xr.Dataset(coords={"x": axis, "y": axis, "depth": [0.5, 0.6, 0.7, 0.8, 0.9]})
angle = np.radians(rays.azimuth)
seen = grid.depth + 0.4 * (grid.x * np.cos(angle) + grid.y * np.sin(angle))
index = (seen / 0.02 - 1).round().astype(int).reset_coords(drop=True)
greens = flat.drop_vars(["x", "y", "z"]).isel(point=index, station=xr.Variable("station", range(4)))
predictor = tp.SitePredictor(greens, wavelet, t_star=0.5, corner_frequencies=[2])
motion = predictor.waveforms(greens.sel(x=0.4, y=-0.6, depth=0.7), 2, filtered=False)
stacks = tp.stack_arrays(tp.align_arrays(tp.simulate_arrays(motion, snr=150, scattering=0.02)))
relief = 2000 + 250 * grid.x + 0 * grid.y
explorer = SiteExplorer(stacks, predictor, relief=relief, level=1500)
explorer
"""


def test_the_map_the_depths_and_the_controls_are_linked_to_the_stacks(notebook):
    notebook.show(EXPLORER)
    assert "0.40 km north, -0.60 km east, 700 m deep" in notebook.text("status")
    assert "inside the 90% region" in notebook.text("status")
    assert notebook.color("map", -0.6, 0.4)[2] < 100 < notebook.color("map", 0.8, -0.2)[2]
    predicted = "explorer._canvas.scenes['ratios'][1][-1].x.tolist()"
    assert notebook.evaluate(predicted) == pytest.approx(
        notebook.evaluate("stacks.ratio.values.tolist()"), rel=0.01
    )

    notebook.click("map", 0.8, -0.2)
    notebook.click("depth", 0.9)
    assert "-0.20 km north, 0.80 km east, 900 m deep" in notebook.text("status")
    assert "outside the 90% region" in notebook.text("status")
    there = "predictor.ratios.sel(x=-0.2, y=0.8, depth=0.9)[:, 0].values.tolist()"
    assert notebook.evaluate(predicted) == pytest.approx(notebook.evaluate(there), rel=1e-3)
    notebook.press("b")
    assert "0.40 km north" in notebook.text("status")

    notebook.page.get_by_label("E", exact=True).click()
    notebook.page.get_by_label("On the tunnel's level").click()
    level = "tp.sample_level(predictor.ratios, relief, 1500)"
    batch = f"tp.search_sites(stacks.isel(stack=[0, 2, 3]), {level})"
    least = notebook.evaluate(f"float((r := {batch}).misfit[r.probability.argmax(...)])")
    notebook.canvas.get_by_text(f"misfit {least:.2f}").wait_for()
    assert notebook.evaluate(f"explorer.result.identical({batch})")
    notebook.click("map", 0, -0.8)
    assert "Nothing is predicted there" in notebook.text("error")
    for shown in ("Misfit", "Correlation"):
        notebook.evaluate(f"setattr(explorer._shown, 'value', {shown!r})")
        assert shown in notebook.evaluate("explorer.figure().axes[0].get_title('left')")
