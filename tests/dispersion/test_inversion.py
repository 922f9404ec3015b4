import numpy as np
import pytest
import xarray as xr

import seisnb as sn
from seisnb.dispersion._inverting.parameters import CONTINENT, Parameters

dispersion = sn.dispersion


def mean_vs(model):
    return np.average(model.vs[:-1], weights=np.diff(model.top))


def test_a_simulated_crust_is_recovered(simulated, crust, tmp_path):
    curve = dispersion.measure_group_velocity(simulated.isel(record=2))
    result = dispersion.invert_group_velocity(curve, samples=40)
    print(f"Moho {result['moho']:.1f} km, mean Vs {result['mean_vs'] / mean_vs(crust) - 1:+.2%}")
    assert result["moho"] == pytest.approx(46, abs=3)
    assert result["mean_vs"] == pytest.approx(mean_vs(crust), rel=0.02)
    assert result["moho_interval"][0] < 46 < result["moho_interval"][1]
    assert result["vs_samples"].dims == ("sample", "layer")
    sharpness = np.diag(result["resolution"])
    assert sharpness[2] > 0.6 > sharpness[6]  # the upper crust, and the mantle below 90 km
    again = dispersion.predict_group_velocity(dispersion.layered_model(result), result["period"])
    np.testing.assert_allclose(again, result["predicted"][0], rtol=1e-4)
    sn.plot.dispersion_inversion(result, truth=crust).savefig(tmp_path / "inversion.png")


def test_two_paths_recover_two_simulated_blocks(crust, explosion):
    thick = crust.replace(top=[0, 2, 32, 62], vs=[2.95, 3.4, 3.7, 4.5])
    medium = sn.earth.blend_models(
        {552: crust, 602: thick}, x=(-30, 1330), z=(0, 180), spacing=1.25
    )
    waves = sn.fd.simulate(
        medium, explosion, {"x": [577, 1300], "z": 0}, [340, 640], progress=False
    )
    section = dispersion.invert_section(dispersion.measure_group_velocity(waves), samples=0)
    truth = [mean_vs(crust), mean_vs(thick)]
    print(
        "Moho", section["moho"].values, "mean Vs, %", 100 * (section["mean_vs"].values / truth - 1)
    )
    assert section["moho"].values == pytest.approx([46, 62], abs=3)
    assert section["mean_vs"].values == pytest.approx(truth, rel=0.02)
    models = dispersion.section_models(section)
    rebuilt = sn.earth.blend_models(models, x=(0, 1300), z=(0, 100), spacing=4)
    deep = sn.earth.extend_to_3d(rebuilt, y=(0, 8))["vs"].sel(y=4, z=52, x=[300, 1000])
    assert deep[0] > 4.3 > 4 > deep[1]


def test_intervals_hold_the_truth_at_about_their_rate():
    """Crusts drawn from the prior, and picks with the errors that they state."""
    parameters, random = Parameters(CONTINENT, 0.04, 0.3), np.random.default_rng(0)
    periods, covered = np.geomspace(6, 50, 7), []
    for seed in range(25):
        truth = parameters.describe(parameters.root @ random.standard_normal(9))
        model = sn.earth.LayeredModel(*(truth[n] for n in ("top", "vp", "vs", "density")))
        speeds = dispersion.predict_group_velocity(model, periods) + random.normal(0, 0.04, 7)
        curve = xr.Dataset({"group_velocity": speeds, "error": 0.04})
        result = dispersion.invert_group_velocity(curve, samples=30, seed=seed)
        for name in ("moho", "mean_vs", "vs"):
            low, high = result[f"{name}_interval"].values
            covered += np.ravel((low < truth[name]) & (truth[name] < high)).tolist()
    assert 0.78 < np.mean(covered) < 0.95


def test_paths_that_are_not_in_line_are_refused(crust):
    curves = dispersion.measure_group_velocity(
        dispersion.synthetic_surface_waves(crust, [500, 900])
    )
    with pytest.raises(ValueError, match="fan out over 30°"):
        dispersion.invert_section(curves.assign_coords(azimuth=("record", [350, 20])))
    with pytest.raises(ValueError, match="share one station or one event"):
        dispersion.invert_section(curves.assign_coords(event=("record", ["a", "b"])))
    with pytest.raises(ValueError, match="longest path's 900 km"):
        dispersion.invert_section(curves, boundaries=[1000])
    with pytest.raises(ValueError, match="3 or more picks"):
        dispersion.invert_group_velocity(curves.isel(record=0, period=[3]))
    with pytest.raises(ValueError, match="crust over a mantle"):
        dispersion.invert_group_velocity(curves, crust.replace(vs=3.4))
