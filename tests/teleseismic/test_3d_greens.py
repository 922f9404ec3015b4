"""The representation theorem and reciprocity, against flat layers, a slope and each other."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import seisnb as sn
from tests.problems import misfit

tp = sn.teleseismic
ROCK = sn.earth.LayeredModel([0], 5.57, 3.36, 2.65)
TENSOR = sn.earth.double_couple(20, 50, 70, 1e15) + 3e14 * np.eye(3)
STEP = sn.earth.GaussianStep(0.4)
QUIET = {"threads": 1, "progress": False}


def grid(model=ROCK, half=5.0, bottom=9.0, spacing=0.5):
    return model.to_grid(x=(-half, half), y=(-half, half), z=(0, bottom), spacing=spacing)


def collect(medium, tensor, place, model=ROCK, duration=4):
    source = sn.earth.Source(**place, moment_tensor=tensor, wavelet=STEP)
    return tp.collect_box(medium, model, source, duration, **QUIET)


@pytest.fixture(scope="module")
def rays():
    return tp.trace_rays([36, 73], [25, 250])


@pytest.fixture(scope="module")
def box():
    return collect(grid(), sn.earth.double_couple(0, 90, 0, 1e15), {"x": 0.3, "y": -0.6, "z": 5})


def test_an_explosion_is_the_same_at_every_azimuth():
    ring = tp.trace_rays(36, np.arange(0, 360, 30), depth=5)
    medium = ROCK.to_grid(x=(-4.2, 6.3), y=(-5.6, 3.9), z=(0, 9), spacing=0.5)
    found = collect(medium, 1e15 * np.eye(3), {"x": 0, "z": 5}, duration=1)
    direct = tp.integrate_box(found, ROCK, ring, sampling_rate=1000)
    assert np.ptp(direct.max("time").values) < 0.003 * direct.max()
    assert np.ptp(direct.idxmax("time").values) < 0.003


def test_a_strike_slip_source_matches_flat_layers_with_no_rescaling(box):
    rays = tp.trace_rays([36, 54, 73], [30, 130, 250], depth=5)
    tensor, place = sn.earth.double_couple(0, 90, 0, 1e15), {"x": 0.3, "y": -0.6, "z": 5}
    flat = tp.layered_greens(ROCK, rays, place, STEP, 4, moment_tensor=tensor)[:, 0]
    found = tp.integrate_box(box, ROCK, rays)
    assert misfit(found, flat, -1).max() < 0.02
    assert misfit(tp.seismograms(found), tp.seismograms(flat), -1).max() < 0.02


def test_a_source_in_a_corner_has_its_near_field_sampled(rays):
    place = {"x": 3.25, "z": 3.25}
    found = tp.integrate_box(collect(grid(bottom=5, spacing=0.25), TENSOR, place), ROCK, rays)
    flat = tp.layered_greens(ROCK, rays, place, STEP, 4, moment_tensor=TENSOR)[:, 0]
    assert misfit(found, flat, -1).max() < 0.02


def test_a_triangle_is_not_aliased(rays):
    wavelet, place = sn.earth.TriangleStep(2), {"x": 0, "z": 5}
    source = sn.earth.Source(**place, moment_tensor=TENSOR, wavelet=wavelet)
    box = tp.collect_box(grid(half=7, bottom=11), ROCK, source, 6, **QUIET)
    flat = tp.layered_greens(ROCK, rays, place, wavelet, 6, moment_tensor=TENSOR)[:, 0]
    assert misfit(tp.integrate_box(box, ROCK, rays), flat, -1).max() < 0.04


def test_a_box_that_is_narrow_or_under_water_warns():
    sea = sn.earth.LayeredModel([0, 1], [1.5, 5.8], [0, 3.4], [1, 2.7])
    source = sn.earth.Source(x=0, z=4, moment_tensor=TENSOR, wavelet=sn.earth.GaussianStep(2))
    with pytest.warns(UserWarning, match="static field"), pytest.warns(match="sea floor"):
        assert tp.collect_box(grid(sea).chunk(), sea, source, 4).velocity_z.chunks


def test_a_stored_box_in_any_chunks_gives_the_same(box, rays, tmp_path):
    box.chunk(node=100).to_zarr(tmp_path / "box.zarr", consolidated=False)
    stored = xr.open_zarr(tmp_path / "box.zarr", consolidated=False)
    assert misfit(tp.integrate_box(stored, ROCK, rays), tp.integrate_box(box, ROCK, rays)) < 1e-6


def test_a_box_of_format_1_still_opens(rays):
    """The sample's fields are rounded to 13 bits, to keep it small."""
    stored = xr.open_zarr(Path(__file__).parent / "samples/box-v1.zarr", consolidated=False)
    flat = tp.layered_greens(ROCK, rays, {"z": 3}, STEP, 1, moment_tensor=1e15 * np.eye(3))[:, 0]
    assert misfit(tp.integrate_box(stored, ROCK, rays), flat, -1).max() < 0.02


def test_a_wide_open_plane_gives_direct_p_and_a_small_one_warns(box, rays):
    wavelet = sn.earth.Ricker(0.5)
    source = sn.earth.Source(x=0, z=2, moment_tensor=TENSOR, wavelet=wavelet)
    wide = tp.collect_box(grid(half=16, bottom=5.5), ROCK, source, 0.3, **QUIET)
    steep = rays.isel(station=[1])
    with pytest.warns(UserWarning, match="plane's edge"):
        found = tp.integrate_box(wide, ROCK, steep, sides=False)
    flat = tp.layered_greens(ROCK, steep, {"z": 2}, wavelet, 0.3, moment_tensor=TENSOR)[:, 0]
    assert misfit(found, flat) < 0.02


@pytest.mark.parametrize(
    ("model", "limit"),
    [
        (ROCK, 0.01),
        (sn.earth.LayeredModel([0, 2.2, 14], [5, 6, 8], [2.9, 3.5, 4.5], 2.7, qp=60, qs=30), 0.03),
    ],
    ids=["half-space", "lossy layers, with a Moho under the grid"],
)
def test_reciprocity_matches_flat_layers(model, limit, rays):
    points, ray = {"x": [0, 1.1], "y": [0, -0.8], "z": [4, 5.2]}, rays.isel(station=[0])
    found = tp.reciprocal_greens(grid(model), model, ray, points, STEP, 6, **QUIET)
    flat = tp.layered_greens(model, ray, points, STEP, 6)
    xr.testing.assert_identical(found.coords.to_dataset(), flat.coords.to_dataset())
    assert misfit(found, flat, (2, 3)).max() < limit


@pytest.mark.parametrize("floor", [0.5, 0.625], ids=["on a node", "between nodes"])
def test_reciprocity_under_water(floor, rays):
    sea = sn.earth.LayeredModel([0, floor], [1.5, 5.8], [0, 3.4], [1, 2.7])
    medium = grid(sea, half=2, bottom=4.25, spacing=0.25)
    arguments = (sea, rays.isel(station=[0]), {"z": 2.5}, STEP, 3)
    found = tp.reciprocal_greens(medium, *arguments, **QUIET)
    assert misfit(found, tp.layered_greens(*arguments)) < 0.06


def test_the_two_methods_agree_under_real_relief(mirror, rays):
    relief = sn.earth.read_relief(
        mirror / "data/relief/bigtujunga.tif", x=(-3, 3), y=(-3, 3), spacing=0.05
    )
    rough = sn.earth.add_relief(
        grid(half=3, bottom=2, spacing=0.15), relief, datum=1150, smoothing=0.15
    )
    medium, wavelet = tp.embed(rough, ROCK, margin=0.9), sn.earth.GaussianStep(0.13)
    source = sn.earth.Source(x=0.3, y=-0.2, depth=0.5, moment_tensor=TENSOR, wavelet=wavelet)
    ray, window = rays.isel(station=[0]), {"duration": 1.2, "start": -0.6}
    box = tp.collect_box(medium, ROCK, source, 1.2, **QUIET)
    forward = tp.integrate_box(box, ROCK, ray, **window)
    region = sn.fd.Region(x=[0, 0.3], y=-0.2, depth=[0.5, 0.6])
    greens = tp.reciprocal_greens(medium, ROCK, ray, region, wavelet, **window, **QUIET)
    assert greens.dims == ("station", "x", "depth", "element", "time")
    assert misfit(tp.apply_moment(greens.sel(x=0.3, depth=0.5), TENSOR), forward) < 0.02
    place = {"x": 0.3, "y": -0.2, "z": box.attrs["source"][2]}
    flat = tp.layered_greens(ROCK, ray, place, wavelet, **window, moment_tensor=TENSOR)
    assert misfit(flat[:, 0], forward) > 0.1


def test_a_slope_reflects_as_a_tilted_half_space():
    """Until the slope's ends are felt, P and pP are those of level ground for a turned ray."""
    dip, depth, wavelet = np.radians(12), 1.0, sn.earth.GaussianStep(0.11)
    flat = grid(half=4.8, bottom=2.4, spacing=0.15)
    slope = sn.earth.add_relief(flat, 1e3 * np.tan(dip) * (flat.x + 0 * flat.y))
    medium, ray = tp.embed(slope, ROCK, margin=1.4), tp.trace_rays(75, 180, depth=depth)
    blast = {"start": -0.4, "moment_tensor": np.eye(3), "sampling_rate": 40}
    point = {"x": 0, "z": depth}
    found = tp.reciprocal_greens(medium, ROCK, ray, point, wavelet, 0.3, **blast, **QUIET)

    def tilted(angle):
        turned = ray.assign_coords(slowness=np.sin(np.arcsin(ray.slowness * 5.57) + angle) / 5.57)
        turned["reference_depth"] = below = depth * np.cos(angle)
        return tp.layered_greens(ROCK, turned, {"z": below}, wavelet, 0.3, **blast)

    assert misfit(found, tilted(dip)) < 0.01 and misfit(found, tilted(0)) > 0.05


def test_a_region_is_nan_above_the_ground_and_a_chunked_medium_gives_the_same(rays):
    flat = grid()
    pit = sn.earth.add_relief(flat, -300 * np.exp(-(flat.x**2 + flat.y**2) / 2))
    medium, region = tp.embed(pit, ROCK), sn.fd.Region(z=[0, 2])
    arguments = (ROCK, rays.isel(station=[1]), region, STEP, 0.5)
    whole = tp.reciprocal_greens(medium, *arguments, moment_tensor=TENSOR, **QUIET)
    assert whole.sel(x=0, y=0, z=0).isnull().all() and whole.sel(z=2).notnull().all()
    parts = tp.reciprocal_greens(medium.chunk(x=11), *arguments, moment_tensor=TENSOR, **QUIET)
    assert misfit(parts.sel(z=2), whole.sel(z=2)) < 1e-4


def test_embedding_keeps_the_middle_and_makes_the_rim_layered(rays):
    rough = sn.earth.add_heterogeneity(grid(), rms=0.05, correlation_length=2, seed=1)
    medium = tp.embed(rough, ROCK, margin=1)
    middle = {"x": slice(-1.5, 1.5), "y": slice(-1.5, 1.5), "z": slice(5.5)}
    xr.testing.assert_allclose(medium.sel(middle), rough.sel(middle))
    np.testing.assert_allclose(medium.vp.isel(y=[0, 4, -5]), 5.57, rtol=1e-6)
    with pytest.raises(ValueError, match=r"vp is not the model's.*embed"):
        collect(rough, TENSOR, {"x": 0, "z": 3})


def test_mistakes_are_named(box, rays):
    flat = grid()

    def reciprocal(medium=flat, model=ROCK, points=None):
        return tp.reciprocal_greens(medium, model, rays, points or {"z": 3}, STEP, 2)

    raised = sn.earth.add_relief(flat, np.full((21, 21), 400.0))
    for call, reason in [
        (lambda: reciprocal(raised), "ground lies at z = -0.4"),
        (lambda: reciprocal(flat.isel(y=0, drop=True)), "2-D"),
        (lambda: reciprocal(grid(half=2)), "too small"),
        (lambda: reciprocal(model=ROCK.replace(qp=100, qs=50)), "has Q"),
        (lambda: reciprocal(points={"x": 4, "z": 3}), "from -1.5 to 1.5 km"),
        (lambda: reciprocal(points={"z": -1}), "A point at z"),
        (lambda: collect(flat, TENSOR, {"x": 0, "depth": 8}), "above 5.5 km"),
        (lambda: tp.embed(flat, ROCK, margin=4), "does not fit"),
        (lambda: tp.embed(flat, ROCK.replace(top=[-1])), "above the medium's"),
        (lambda: tp.integrate_box(box, ROCK, rays, 30), "only up to"),
        (lambda: tp.integrate_box(box, ROCK.replace(vp=6), rays), "another model"),
        (lambda: tp.integrate_box(flat, ROCK, rays), "collect_box"),
        (lambda: tp.integrate_box(box.assign_attrs(version=2), ROCK, rays), "Upgrade"),
    ]:
        with pytest.raises((ValueError, TypeError), match=reason):
            call()


def test_figures_show_the_values(box, rays):
    found = tp.integrate_box(box, ROCK, rays)
    figure = sn.plot.greens_comparison({"One": found, "Two": found.isel(station=[1, 0])})
    np.testing.assert_array_equal(figure.axes[1].lines[1].get_ydata(), found[1])
    drawn = sn.plot.plane_fields(box, 0.8).axes[2].collections[0].get_array()
    bottom = box.velocity_z[box.face.values == 0].sel(time=0.8, method="nearest")
    np.testing.assert_array_equal(drawn.ravel(), bottom)
    assert len(sn.plot.plane_radiation(ROCK, rays).axes[0].lines[0].get_xdata()) == 2
    with pytest.raises(ValueError, match="different units"):
        sn.plot.greens_comparison({"One": found, "Two": tp.propagate(found)})
