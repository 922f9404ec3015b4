"""The experiments of chapters 11 to 13, on inputs whose answers are known."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import seisnb as sn
from seisnb._studies.teleseisms import hudson96, punggye_ri, source_regions, wenchuan

tp = sn.teleseismic
ROCK = sn.earth.LayeredModel(top=[0], vp=5.57, vs=3.36, density=2.65)
ORIGIN = {"hypocentre": (31.0, 103.32, 18.0), "along": 277.5}
COLUMNS = {70: 8, 50: 7, 35: 4}


def test_level_ground_at_a_hills_height_gives_the_closed_form_pulses():
    patch = ROCK.to_grid(x=(-2, 2), y=(-2, 2), z=(0, 4), spacing=0.5)
    medium = sn.earth.add_relief(patch, np.full((9, 9), 300.0))
    wider = source_regions.widened(medium, ROCK, cells=2, depth=5)
    assert wider.x.values[[0, -1]].tolist() == [-3, 3]
    assert wider.surface.sel(x=0, y=[0, 3]).values == pytest.approx([-0.3, 0])

    wavelet, tensor = source_regions.step(2), sn.earth.double_couple(20, 35, 80, 1e15)
    rays = tp.trace_rays(50, 30, depth=2.7)
    source = sn.earth.Source(x=0, y=0, depth=3, moment_tensor=tensor, wavelet=wavelet)
    found = source_regions.under_level_ground(medium, ROCK, rays, source, duration=4)
    exact = source_regions.pulse_train(tp.depth_phases(ROCK, rays, 3, tensor), wavelet, found.time)
    assert source_regions.misfit(found, exact) < 0.01
    assert source_regions.misfit(1.25 * exact, exact) == pytest.approx(0.25)


def test_every_trace_is_like_that_of_hudson96(mirror):
    traces = hudson96.compare(sn.catalog.folder("tele-p-hudson96"), t_star=1.23)
    worst = hudson96.worst(traces)
    assert len(traces) == 24 and worst.index.tolist() == ["10 km", "100 km", "10 km, sea"]
    assert worst.correlation.min() == traces.correlation.min() > 0.98
    assert abs(worst.ratio - 1).max() == abs(traces.ratio - 1).max() < 0.2
    assert len(hudson96.plot(traces).axes) == 6


def test_depth_moves_all_arrays_together_and_topography_does_not():
    nodes = {"station": ["A", "B"], "x": [0.0, 1], "y": [0.0, 1], "depth": [0.2, 0.4]}
    grid = xr.Dataset(coords=nodes)
    flat = np.exp(grid.depth * xr.DataArray([1, 1], {"station": ["A", "B"]}))
    rough = flat * np.exp(grid.x * xr.DataArray([0.1, -0.1], {"station": ["A", "B"]}) + 0 * grid.y)
    sites = pd.DataFrame({"x": [0, 1], "y": 0, "depth": [0.2, 0.4]})
    parts = punggye_ri.split_variance(rough, flat, sites)
    expected = [[10, 5, np.hypot(10, 5), 0.8], [0, 5, 5, 0]]
    np.testing.assert_allclose(parts, expected, atol=1e-9)
    np.testing.assert_allclose(punggye_ri.topographic_scatter(rough, flat), 5)


@pytest.mark.filterwarnings("ignore:The Green's functions end at")
def test_hidden_sites_under_flat_ground_are_found_at_their_depths():
    rays, wavelet = tp.trace_rays([40, 60, 80], [0, 120, 240]), source_regions.step(5)
    timing = {"start": -0.8, "sampling_rate": 20, "moment_tensor": 1e15 * np.eye(3)}
    flat = tp.layered_greens(ROCK, rays, {"z": np.arange(0.2, 1.3, 0.1)}, wavelet, 2, **timing)
    flat = flat.drop_vars(["x", "y"]).rename(z="depth").swap_dims(point="depth")
    volume = flat.expand_dims(x=[0.0, 0.1], y=[0.0, 0.1])
    band = dict.fromkeys(rays.station.values.tolist(), (0.5, 5.0))
    maker = tp.SitePredictor(volume, wavelet, band=band, t_star=0.5)
    trials = punggye_ri.hide_sites(maker, band, 4, {"known": maker.ratios}, seed=0)
    row = punggye_ri.coverage(punggye_ri.by_search(trials)).loc["known"]
    assert row.trials == 4 and row.held >= 0.5 and row.miss < 250  # a blind guess misses by that

    sites = tp.sample_sites(volume, pd.DataFrame({"x": 0, "y": 0, "depth": [0.2, 1.2]}, ["a", "b"]))
    ranks = punggye_ri.rank_sites(sites, wavelet, band=band, t_star=0.5, seed=0)
    assert (ranks.right.sel(ranking="misfit") == 1).all()
    assert (ranks.miss == 1000 * (1 - ranks.right)).all()


def test_the_stand_in_rupture_is_the_one_that_the_study_describes():
    truth = wenchuan.ragged_rupture(COLUMNS, ROCK, np.random.default_rng(0), **ORIGIN)
    assert truth.sizes["subfault"] == 8 * 57
    assert wenchuan.peaks(truth) == pytest.approx([45, 180], abs=15)
    assert 110 < wenchuan.segment_rake(truth, 35) < 120 < 165 < wenchuan.segment_rake(truth, 70)


def test_the_range_front_rises_to_the_north_west():
    profile = wenchuan.mean_profile(wenchuan.range_front(rise=3500, ridges=100, seed=0))
    assert profile.interp(inland=[-58, 12, 118]).values == pytest.approx([0.5, 2.25, 4], abs=0.06)


def test_pulses_start_at_time_zero_and_differ_by_what_their_greens_do():
    plane = sn.rupture.Segment(strike=228, dip=35, length=15, width=24, columns=1, rows=2, top=8)
    fault = sn.rupture.make_fault(plane, hypocentre=(31, 103, 18), along=5)
    rays = wenchuan.stations(np.random.default_rng(0)).isel(station=[0, 20])
    flat = sn.rupture.compute_greens(fault, rays, ROCK, duration=20)
    greens = {"flat": flat, "louder": wenchuan.fill_in(1.5 * flat.isel(subfault=[1]), flat)}
    pulses = wenchuan.pulses(greens, fault, ROCK, (0.005, 0.5))
    assert abs(pulses.sel(time=slice(None, -1))).max() < 0.02 * abs(pulses).max()
    assert wenchuan.difference_by_depth(*pulses) == pytest.approx([0, 0.5], abs=1e-4)
