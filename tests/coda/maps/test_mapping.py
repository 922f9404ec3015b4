"""Kernels, maps and interpolation, against closed forms and separate geodesy."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pyproj import Geod

import seisnb as sn
from seisnb_widgets import BootstrapExplorer

SPHERE = Geod(a=6371e3, f=0)


def records(events=40, stations=15, centre=(32, 52), share=0.7):
    rng = np.random.default_rng(0)
    sources, receivers = (rng.uniform(-2, 2, (n, 2)) + centre for n in (events, stations))
    event, station = np.nonzero(rng.random((events, stations)) < share)
    (y0, x0), (y1, x1) = sources[event].T, receivers[station].T
    start = SPHERE.inv(x0, y0, x1, y1)[2] / 2600
    table = pd.DataFrame(
        {
            "event_latitude": y0,
            "event_longitude": (x0 + 180) % 360 - 180,
            "station_latitude": y1,
            "station_longitude": (x1 + 180) % 360 - 180,
            "window_start": start,
            "window_end": start + 45,
            "noise": rng.normal(size=event.size),
        }
    )
    # A plane's mean over an ellipse, or over its rim, is its value midway between the foci.
    return table.assign(plane=(y0 + y1) / 2 - centre[0], gamma=0.02, qe=1e-3)


@pytest.mark.parametrize("method", ["rim", "interior"])
@pytest.mark.parametrize("centre", [(32, 52), (-70, 180)])
def test_kernels_sum_to_one_and_cover_the_ellipse(method, centre):
    table = records(5, 4, centre)
    kernels = sn.coda.scattering_kernels(table, method=method, spacing=0.05)
    np.testing.assert_allclose(kernels.matrix.sum(axis=1), 1, rtol=1e-12)
    row, weight = table.iloc[0], kernels.image(0)
    north, east = (a.values for a in xr.broadcast(weight.latitude, weight.longitude))
    time = (
        sum(
            SPHERE.inv(
                east, north, 0 * east + row[f"{end}_longitude"], 0 * east + row[f"{end}_latitude"]
            )[2]
            for end in ("event", "station")
        )
        / 3500
    )
    window = row.window_start, row.window_end
    first, last = window if method == "rim" else (0, np.mean(window))
    area = (111.195 * 0.05) ** 2 * np.cos(np.radians(north))

    def ellipse(t):
        return np.pi * 1.75 * t * np.sqrt(max((1.75 * t) ** 2 - (1.3 * window[0]) ** 2, 0))

    inside = (time > first + 2) & (time < last - 2)
    expected = area[inside] / (ellipse(last) - ellipse(first))
    np.testing.assert_allclose(weight.values[inside], expected, rtol=0.01)
    assert not weight.values[(time < first - 2) | (time > last + 2)].any()


@pytest.mark.parametrize("method", ["rim", "interior"])
def test_a_uniform_field_comes_back_and_uncovered_cells_are_masked(method):
    maps = sn.coda.map_decay(records(), method=method)
    assert (maps.gamma.notnull() == (maps.coverage > 0)).all() and maps.gamma.isnull().any()
    np.testing.assert_allclose(maps.gamma.to_series().dropna(), 0.02, rtol=1e-10)


def test_a_plane_is_mapped_the_same_across_the_antimeridian():
    here, there = (sn.coda.map_decay(records(centre=(32, x)), "plane") for x in (52, 180))
    np.testing.assert_allclose(here.plane.values, there.plane.values, atol=1e-6)
    error = (here.plane - (here.latitude - 32)).sel(latitude=slice(30, 34), longitude=slice(50, 54))
    assert abs(error).mean() < 0.2


def test_the_map_converges_to_the_least_squares_fit():
    table = records(4, 4)
    matrix = sn.coda.scattering_kernels(table, spacing=0.5).matrix.toarray()
    maps = sn.coda.map_decay(table, "noise", spacing=0.5, smoothing=0, iterations=4000)
    best = matrix @ np.linalg.lstsq(matrix, table.noise)[0]
    np.testing.assert_allclose(matrix @ maps.noise.fillna(0).values.ravel(), best, atol=1e-3)


@pytest.mark.parametrize("stations", [15, 2, 1])
def test_triangles_return_each_datum(stations):
    table = records(stations=stations)
    found = sn.coda.predict_decay(table, table, "noise", method="delaunay")
    np.testing.assert_array_equal(found.noise, table.noise)


def test_interpolation_between_and_beyond_the_data():
    table = records(share=1)
    new = pd.DataFrame({"event_latitude": [32.4, 50], "station_latitude": 31.8})
    new = new.assign(event_longitude=52.2, station_longitude=52.3)
    found = sn.coda.predict_decay(table, new, "plane", method="delaunay").plane
    np.testing.assert_allclose(found, [0.1, np.nan], atol=0.01)
    weight = 1
    for end in ("event", "station"):
        here, names = new.iloc[[0] * len(table)], [f"{end}_longitude", f"{end}_latitude"]
        metres = SPHERE.inv(*table[names].values.T, *here[names].values.T)[2]
        weight = weight * (1 - metres / 150e3).clip(0)
    found = sn.coda.predict_decay(table, new, "noise", method="cone", smoothing=150).noise
    np.testing.assert_allclose(found, [np.average(table.noise, weights=weight), np.nan], atol=1e-4)


@pytest.mark.parametrize("end", ["source", "receiver"])
def test_predictions_for_a_new_end(end):
    found = sn.coda.map_decay(records(), "plane", spacing=0.4, **{end: (33, 52)}).plane
    np.testing.assert_allclose(found.sel(longitude=52, latitude=[30.8, 32]), [-0.1, 0.5], atol=0.05)


def test_bootstrap_errors_match_the_scatter_of_fresh_noise():
    table = records()
    noise = np.random.default_rng(1).normal(size=(len(table), 40))
    data = xr.Dataset({name: ("record", table[name]) for name in table})
    fresh = sn.coda.map_decay(data.assign(n=(("record", "trial"), noise)), "n", spacing=0.5)
    errors = sn.coda.map_decay(table, "noise", spacing=0.5, bootstrap=40).noise_error
    ratio = (errors / fresh.n.std("trial")).where(fresh.coverage > 30)
    assert ratio.median() == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("hold_out", ["record", "event"])
def test_cross_validation_rewards_structure_and_not_noise(hold_out):
    plane, noise = (
        sn.coda.cross_validate_maps(records(), name, spacing=0.5, hold_out=hold_out)
        for name in ("plane", "noise")
    )
    assert plane.skill[0] > 0.95 and plane.method[0] not in ("mean", "lapse time")
    assert (noise.skill <= 2 * noise.skill_error).all()
    assert noise.set_index("method").rms["mean"] == pytest.approx(records().noise.std(), rel=0.01)


def test_large_checkers_are_resolved_better_than_small():
    boards = [sn.coda.checkerboard_test(records(), cells=n) for n in (13, 2)]
    large, small = (xr.corr(b.checkers.where(b.coverage > 50), b.recovered) for b in boards)
    assert large > 0.7 > 0.3 > small


def test_qc_and_envelopes_follow_from_the_maps():
    table = records(5, 4)
    maps = sn.coda.map_decay(table)
    qc = sn.coda.qc_maps(maps, [1, 10], gamma="gamma").qc.mean(["latitude", "longitude"])
    np.testing.assert_allclose(qc, [135.75, 611.02], rtol=1e-4)
    found = sn.coda.model_envelopes(maps, table, 2, gamma="gamma", drift=1e-5)[:, 0, -1]
    chi = 0.02 + 2e-3 * np.pi + 1e-5 * 2.6 * table.window_start
    np.testing.assert_allclose(found, table.window_start / table.window_end * np.exp(-45 * chi))


def test_netcdf_keeps_everything(tmp_path):
    data = xr.Dataset({name: ("record", column) for name, column in records(5, 4).items()})
    data["gamma"] = data.gamma * xr.DataArray([1, 2], {"component": ["Z", "H2C"]})
    for options in ({"bootstrap": 3}, {"source": (32, 52), "method": "cone"}):
        maps = sn.coda.map_decay(data, **options)
        again = xr.load_dataset(sn.coda.write_maps(maps, tmp_path / "maps.nc"))
        xr.testing.assert_equal(again, maps)
        assert again.attrs["version"] == 1 and again.latitude.units == "degrees_north"


def test_records_with_gaps_are_left_out():
    table = records(8, 5)
    holed = table.copy()
    holed.loc[0, "noise"] = holed.loc[1, "station_latitude"] = holed.loc[2, "window_end"] = np.nan
    xr.testing.assert_equal(*(sn.coda.map_decay(t, "noise") for t in (holed, table[3:])))


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({}, {"method": "ray"}, "'rim', 'interior'"),
        ({}, {"method": "cone"}, "source= or receiver="),
        ({}, {"variables": "q0"}, "choose from"),
        ({}, {"spacing": 1e-3}, "cells"),
        ({}, {"smoothing": -1}, "from 0 to 10000 km"),
        ({}, {"velocity": 3500}, "km/s"),
        ({"event_latitude": 120}, {}, "event_latitude 120"),
        ({"gamma": np.nan, "qe": np.nan}, {}, "None of the"),
        ({"gamma": "low"}, {}, "gamma must hold numbers"),
        ({"window_start": 0, "window_end": 0.01}, {}, "before any wave"),
    ],
)
def test_mistakes_are_named(change, options, message):
    with pytest.raises(ValueError, match=message):
        sn.coda.map_decay(records(5, 4).assign(**change), **options)


def test_figures_are_labelled():
    table = records(8, 5, centre=(-17, 180))
    figure = sn.plot.coda_maps(sn.coda.map_decay(table, "plane"), records=table)
    assert {ax.get_ylabel() for ax in figure.axes} >= {"plane", "Records"}
    ranking = sn.plot.map_ranking(sn.coda.cross_validate_maps(table, "plane", methods="rim"))
    assert ranking.axes[0].get_yticklabels()[0].get_text() == "rim, 44 km"


def test_resampled_maps_have_samples_that_open_in_the_explorer():
    table = records(8, 5)
    maps = sn.coda.map_decay(table, "noise", spacing_degrees=0.5, samples=40, seed=3)
    assert maps.noise_samples.dims == ("sample", "latitude", "longitude")
    xr.testing.assert_allclose(
        maps.noise_samples.std("sample", ddof=1), maps.noise_error, atol=1e-6
    )
    assert (maps.noise_error.isnull() == maps.noise.isnull()).all()
    name = "noise_samples[32, 52]"
    shown = BootstrapExplorer(maps, [name]).result.loc[name, "std"]
    assert shown == pytest.approx(maps.noise_error.sel(latitude=32, longitude=52).item(), rel=1e-5)
    assert len(BootstrapExplorer(maps).result) == 3
    titles = {ax.get_title("left") for ax in sn.plot.coda_maps(maps).axes}
    assert titles - {""} == {"noise", "coverage", "noise_error"}


@pytest.mark.parametrize(
    ("call", "old", "new", "value"),
    [
        (sn.coda.map_decay, "spacing", "spacing_degrees", 0.5),
        (sn.coda.map_decay, "smoothing", "smoothing_length", 90),
        (sn.coda.map_decay, "bootstrap", "samples", 3),
        (sn.coda.checkerboard_test, "spacing", "spacing_degrees", 0.5),
        (sn.coda.checkerboard_test, "smoothing", "smoothing_length", 90),
        (partial(sn.coda.predict_decay, records=records(2, 2)), "spacing", "spacing_degrees", 0.5),
        (sn.coda.cross_validate_maps, "smoothing", "smoothing_length", [0, 90]),
    ],
)
def test_old_and_new_keywords_agree_and_exclude_each_other(call, old, new, value):
    table = records(5, 4)
    found = call(table, **{new: value})
    assert found.equals(call(table, **{old: value})) and not found.equals(call(table))
    with pytest.raises(ValueError, match=f"only {new}"):
        call(table, **{old: value, new: value})
