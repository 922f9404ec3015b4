import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import seisnb as sn

tp = sn.teleseismic
ROCK = sn.earth.LayeredModel(top=[0], vp=5.57, vs=3.36, density=2.65)
WAVELET = sn.earth.GaussianStep(width=0.06)
TIMING = {"start": -0.8, "sampling_rate": 25, "moment_tensor": 1e16 * np.eye(3)}
ARRAYS = sn.catalog.table("punggye-ri-arrays")
RAYS = tp.trace_rays(ARRAYS.degrees, ARRAYS.azimuth, station=ARRAYS.index)


def flat_greens(depths, wavelet=WAVELET, duration=2.0, **timing):
    greens = tp.layered_greens(ROCK, RAYS, {"depth": depths}, wavelet, duration, **TIMING | timing)
    return greens.drop_vars(["x", "y"]).rename(z="depth").swap_dims(point="depth")


@pytest.fixture(scope="module")
def predictor():
    return tp.SitePredictor(flat_greens(np.arange(0.1, 1, 0.01)), WAVELET, t_star=0.6)


@pytest.fixture(scope="module")
def stacks(predictor):
    motion = predictor.waveforms(predictor.greens.isel(depth=40), 2.5, filtered=False)
    return tp.stack_arrays(tp.align_arrays(tp.simulate_arrays(motion)))


def test_predictions_equal_seismograms_made_with_the_source_itself_and_then_stacked(predictor):
    direct = flat_greens([0.45], sn.earth.BruneStep(2), 12, start=-10, sampling_rate=100)
    waves = tp.seismograms(direct, t_star=0.6).assign_coords(array=("record", ARRAYS.index))
    here = predictor.greens.sel(depth=0.45, method="nearest")
    motion = predictor.waveforms(here, 2, filtered=False).sel(time=slice(-0.8, 1.5))
    expected = waves.sel(component="Z").interp(time=motion.time).values
    np.testing.assert_allclose(motion, expected, atol=0.01 * abs(expected).max())

    picks = pd.DataFrame({"station": ARRAYS.index, "travel_time": RAYS.travel_time.values - 0.1})
    aligned = tp.align_arrays(waves, picks.assign(event="simulated", phase="P"))
    predicted = predictor.ratios.sel(corner_frequency=2, depth=0.45, method="nearest")
    np.testing.assert_allclose(predicted, tp.stack_arrays(aligned).ratio, rtol=0.005)


def test_without_attenuation_a_deep_shots_ratio_is_that_of_p_to_pp():
    options = {"band": (None, None), "t_star": 0, "quantity": "displacement", "receiver": ROCK}
    source = {"source": lambda f: sn.earth.GaussianStep(0.2 / f), "corner_frequencies": [2]}
    ratios = tp.SitePredictor(flat_greens([3.0]), WAVELET, **options, **source).ratios
    p = RAYS.slowness.values
    shear = (3.36**-2 - 2 * p**2) ** 2
    coupling = 4 * p**2 * np.sqrt(5.57**-2 - p**2) * np.sqrt(3.36**-2 - p**2)
    np.testing.assert_allclose(ratios[:, 0, 0], (shear + coupling) / (shear - coupling), rtol=0.005)


def test_the_scores_are_students_and_pearsons(predictor, stacks):
    ratios = predictor.ratios.sel(corner_frequency=2).rename(depth="site")
    found = tp.search_sites(stacks.isel(stack=[3, 0, 5, 1]), ratios)
    used = stacks.isel(stack=[3, 0, 5, 1])
    predicted = ratios.sel(station=used.array.values).values.T
    z = np.log(used.ratio.values / predicted) * (used.ratio / used.error).values
    likelihood = stats.t.pdf(z, used["count"].values - 1).prod(axis=1)
    np.testing.assert_allclose(found.probability, likelihood / likelihood.sum(), rtol=1e-3)
    np.testing.assert_allclose(found.misfit, np.sqrt((z**2).mean(axis=1)), rtol=1e-4)
    pearson = [stats.pearsonr(row, used.ratio.values)[0] for row in predicted]
    np.testing.assert_allclose(found.correlation[0], pearson, atol=1e-3)
    region = found.probability.where(found.enclosed < 0.9)
    assert region.sum() - region.min() < 0.9 <= region.sum()
    assert tp.search_sites(stacks.isel(stack=[0, 1]), ratios).correlation.isnull().all()


def test_a_corner_between_those_predicted_is_found_and_other_dimensions_are_summed(
    predictor, stacks
):
    ratios = predictor.ratios.isel(corner_frequency=[0, -1], depth=[40])
    ratios = (
        0 * ratios
        + stacks.ratio.values[:, None, None] * (ratios.corner_frequency / 3).values[:, None]
    )
    assert tp.search_sites(stacks, ratios).best_corner_frequency.item() == pytest.approx(
        3, rel=0.02
    )

    alone = tp.search_sites(stacks, predictor.ratios)
    summed = tp.search_sites(stacks, xr.concat([predictor.ratios, 9 * predictor.ratios], "t_star"))
    np.testing.assert_allclose(summed.probability, alone.probability, atol=1e-4)
    wider = tp.search_sites(stacks, predictor.ratios, model_error=0.1)
    assert (wider.enclosed < 0.9).sum() > 2 * (alone.enclosed < 0.9).sum()


def test_a_coarse_cell_gets_the_probability_of_all_the_points_in_it(predictor, stacks):
    ratios = predictor.ratios.sel(corner_frequency=2)
    points = tp.search_sites(stacks, ratios.rename(depth="site")).probability
    cells = tp.search_sites(stacks, ratios[:, 7::15]).probability
    np.testing.assert_allclose(cells, points.values.reshape(6, 15).sum(axis=1), atol=0.05)


def test_regions_hold_hidden_depths_as_often_as_they_say(predictor):
    rng, count = np.random.default_rng(0), 60
    hidden = rng.integers(predictor.greens.sizes["depth"], size=count)
    greens = predictor.greens.isel(depth=xr.DataArray(hidden, dims="site"), station=[0, 2, 5])
    motion = predictor.waveforms(greens, 2 ** rng.uniform(0, 3, count), filtered=False)
    stacks = tp.stack_arrays(tp.align_arrays(tp.simulate_arrays(motion)), samples=100)
    needed = [
        tp.search_sites(stacks.sel(stack=stacks.event == str(n)), predictor.ratios).enclosed[at]
        for n, at in enumerate(hidden)
    ]
    assert stats.kstest(needed, "uniform").pvalue > 0.01


def test_a_search_that_would_compare_unlike_things_is_refused(predictor, stacks):
    ratios = predictor.ratios
    refusals = {
        "Nothing is predicted for YKA": (stacks, ratios[:5]),
        "give both the same": (stacks.assign(low=stacks.low / 2), ratios),
        "records are displacement": (stacks.assign_attrs(record_units="m"), ratios),
        "one at a time": (stacks.assign_coords(event=("stack", list("AAABBB"))), ratios),
        "Give a model_error": (stacks.assign(error=stacks.error * np.nan), ratios),
    }
    for message, arguments in refusals.items():
        with pytest.raises(ValueError, match=message):
            tp.search_sites(*arguments)
    with pytest.warns(UserWarning, match="end at 6.5 Hz"):
        tp.SitePredictor(predictor.greens, WAVELET, t_star=0.1)
    with pytest.raises(ValueError, match="step to 1"):
        tp.SitePredictor(predictor.greens, sn.earth.Ricker(2))


def test_sites_and_levels_interpolate_a_cubic_exactly():
    def cubic(x, y, depth):
        return x**3 - 2 * x * y**2 + depth**3 * y

    axes = {
        "x": np.linspace(-1, 1, 6),
        "y": np.linspace(0, 2, 5),
        "depth": [0.1, 0.2, 0.4, 0.5, 0.8],
    }
    grid = xr.Dataset(coords=axes)
    volume = cubic(grid.x, grid.y, grid.depth)
    sites = pd.DataFrame({"x": [-0.93, 0.31], "y": [1.97, 0.5], "depth": [0.33, 0.8]}, ["A", "B"])
    np.testing.assert_allclose(tp.sample_sites(volume, sites), cubic(**sites))
    relief = 1450 + 400 * grid.x + 0 * grid.y
    depth = (relief - 1200) / 1e3
    expected = cubic(grid.x, grid.y, depth).where(depth >= 0.1)
    np.testing.assert_allclose(tp.sample_level(volume, relief, 1200), expected, atol=1e-12)
    with pytest.raises(ValueError, match="Site A has depth = 330 km"):
        tp.sample_sites(volume, sites.assign(depth=1e3 * sites.depth))
    with pytest.raises(ValueError, match="an elevation, in m"):
        tp.sample_level(volume, relief, 1.2)


def test_invented_terrain_passes_through_the_27_tabulated_heights():
    table = sn.catalog.table("punggye-ri-sites")
    table["x"], table["y"] = sn.earth.to_local(
        table.latitude, table.longitude, origin=(41.29, 129.09)
    )
    first, second = (tp.invent_terrain(table, x=(-2, 2), y=(-3, 3), seed=seed) for seed in (0, 1))
    places = {dim: xr.DataArray(table[dim]) for dim in "xy"}
    assert len(table) == 27
    np.testing.assert_allclose(first.interp(places), table.elevation, atol=3)
    assert (first - second).std() > 100
    with pytest.raises(ValueError, match="punggye-ri-sites"):
        sn.catalog.table("sites")


def test_ratios_that_no_position_explains_are_not_ok(predictor, stacks):
    assert tp.search_sites(stacks, predictor.ratios).status == "ok"
    odd = stacks.assign(ratio=stacks.ratio * np.resize([2, 0.5], stacks.sizes["stack"]))
    with pytest.warns(UserWarning, match="No position fits"):
        assert tp.search_sites(odd, predictor.ratios).status == "poor fit"


def test_values_for_each_station_go_by_name():
    rays = tp.trace_rays(ARRAYS.degrees, ARRAYS.azimuth[::-1], station=ARRAYS.index[::-1])
    xr.testing.assert_identical(rays.sel(station=RAYS.station), RAYS)
    greens, losses = flat_greens([0.5]), pd.Series(np.linspace(0.3, 1, len(ARRAYS)), ARRAYS.index)
    expected = tp.propagate(greens, t_star=losses.to_numpy())
    backwards = xr.DataArray(losses.to_numpy(), {"station": RAYS.station.values})[::-1]
    for given in (losses[::-1], dict(losses), backwards):
        xr.testing.assert_equal(tp.propagate(greens, t_star=given), expected)
    with pytest.raises(ValueError, match=f"no value for station {ARRAYS.index[0]}"):
        tp.propagate(greens, t_star=losses[1:])


@pytest.mark.parametrize(
    ("call", "slip"),
    [
        (lambda: tp.trace_rays(np.radians([40, 60]), 0), "not radians"),
        (lambda: flat_greens([5000]), "did you mean 5 km"),
        (lambda: flat_greens([5], duration=20_000), "in milliseconds"),
        (lambda: flat_greens([5], moment_tensor=1e26 * np.eye(3)), "dyne cm"),
        (lambda: tp.propagate(flat_greens([5]), t_star=50), "in milliseconds"),
        (lambda: tp.depth_phases(ROCK, RAYS, 10_000, np.eye(3)), "metres"),
    ],
)
def test_a_slip_is_refused_by_name(call, slip):
    with pytest.raises(ValueError, match=slip):
        call()
