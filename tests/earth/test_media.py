import dask
import numpy as np
import pytest
import xarray as xr

from seisnb import earth
from seisnb.earth import LayeredModel

MODEL = LayeredModel([0, 10], [6, 8], [3.5, 4.6], [2.7, 3.3], qp=[400, 900], qs=[200, 400])
SEDIMENT = LayeredModel([0, 1], [3, 4], [1.5, 2.2], [2.1, 2.4], qp=100, qs=50)
GRID = {"x": (0, 30), "z": (0, 20), "spacing": 0.25}
RANDOM = {"rms": 0.05, "correlation_length": 1, "seed": 1}


def interface_depth(medium, upper=2.7, lower=3.3):
    """The depth of a single interface, from the mass of each column."""
    z = medium.z.values
    widths = np.where(z == z[0], 0.5, 1) * (z[1] - z[0])
    return z[0] + ((lower - medium.density) / (lower - upper) * widths).sum("z")


def hills(medium):
    return earth.add_relief(medium, 900 * np.sin(medium.x / 3))


CHANGES = {
    "heterogeneity": lambda m: earth.add_heterogeneity(m, **RANDOM, x=(5, 25), taper=1),
    "under hills": lambda m: earth.add_heterogeneity(hills(m), **RANDOM, depth=(0, 2)),
    "perturbation": lambda m: earth.perturb_velocity(m, 0.001 * m.vp * m.z, z=(10, None)),
    "density": earth.scale_density,
    "rough": lambda m: earth.roughen_interface(m, 10, rms=1, correlation_length=3, seed=2),
    "basin": lambda m: earth.add_basin(hills(m), SEDIMENT, depth=3, x=(5, 25), taper=4),
    "flattening": lambda m: earth.flatten_earth(hills(m)),
}


@pytest.mark.parametrize("y", [None, (-2, 2)])
@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_chunked_media_stay_lazy_and_agree(change, y):
    def refuse(*_, **__):
        raise AssertionError("computed")

    medium = MODEL.to_grid(**GRID, y=y)
    before = medium.copy(deep=True)
    with dask.config.set(scheduler=refuse):
        lazy = change(medium.chunk({"x": 17, "z": 30} | ({"y": 5} if y else {})))
    assert lazy.vp.chunksizes["x"][0] == 17
    whole = change(medium)
    xr.testing.assert_identical(lazy.compute(), whole)
    xr.testing.assert_identical(medium, before)
    assert whole.vp.dtype == np.float32
    assert whole.vp.units == "km/s"
    assert whole.attrs["reference_frequency"] == 1


def test_a_medium_larger_than_memory_can_be_changed():
    huge = MODEL.to_grid(
        x=(0, 900), y=(0, 900), z=(0, 100), spacing=0.1, chunks={"x": 900, "y": 900}
    )
    changed = earth.perturb_velocity(earth.add_heterogeneity(huge, **RANDOM), 0.001 * huge.z)
    assert changed.nbytes > 1e12


def test_two_lazy_realisations_do_not_share_tasks():
    lazy = MODEL.to_grid(**GRID, chunks={"x": 50})
    one, two = (earth.add_heterogeneity(lazy, **RANDOM | {"seed": seed}) for seed in (1, 2))
    assert abs(one.vp - two.vp).mean() > 0.2


def test_heterogeneity_has_its_rms_in_the_patch_and_none_outside():
    medium = MODEL.to_grid(x=(0, 400), z=(0, 20), spacing=0.1)
    options = RANDOM | {"correlation_length": 0.3}
    rough = earth.add_heterogeneity(medium, **options, x=(10, 390), z=(0, 8), taper=1)
    change = rough / medium - 1
    assert change.vp.sel(x=slice(11, 389), z=slice(0, 7)).std() == pytest.approx(0.05, rel=0.03)
    assert change.vp.sel(z=0).std() > 0.045
    assert change.vp.sel(z=7.5).std() == pytest.approx(0.025, rel=0.12)
    assert not change.vp.sel(z=slice(8, None)).any()
    assert not change.vp.sel(x=slice(0, 10)).any()
    assert abs(change.vp).max() < 0.1501
    np.testing.assert_allclose(change.vs, change.vp, atol=1e-6)
    np.testing.assert_allclose(change.density, change.vp / 2, atol=1e-6)
    assert not change.qs.any()


def test_a_patch_by_depth_follows_the_hills_and_water_is_left_alone():
    medium = hills(MODEL.to_grid(**GRID))
    slow = earth.perturb_velocity(medium, -0.1, depth=(0, 2), density_ratio=1)
    lighter = slow.assign(density=slow.density / medium.density)
    np.testing.assert_allclose(interface_depth(lighter, 0.9, 1), medium.surface + 2, atol=1e-4)
    sea = LayeredModel([0, 2], [1.5, 6], [0, 3.5], [1, 2.7]).to_grid(**GRID)
    for changed in (earth.add_heterogeneity(sea, **RANDOM), earth.scale_density(sea)):
        xr.testing.assert_equal(changed.sel(z=1), sea.sel(z=1))


def test_density_laws_give_textbook_values():
    medium = LayeredModel([0, 10], [3.048, 6], 1.5, 2).to_grid(**GRID).sel(z=[5, 15], x=[0, 10])
    assert earth.scale_density(medium).density[0, 1] == pytest.approx(2.717, abs=0.002)
    # 0.23 v^0.25 with v = 10,000 ft/s
    gardner = earth.scale_density(medium, relation="gardner")
    assert gardner.density[0, 0] == pytest.approx(2.3, abs=0.002)


@pytest.mark.parametrize("old", [10, 10.125, 10.07])
@pytest.mark.parametrize("new", [3.33, 10.01, 15.875])
def test_a_moved_interface_equals_the_model_built_there(old, new):
    moved = earth.move_interface(MODEL.replace(top=[0, old]).to_grid(**GRID), old, to=new)
    xr.testing.assert_allclose(moved, MODEL.replace(top=[0, new]).to_grid(**GRID), rtol=1e-6)


def test_roughness_far_below_a_cell_is_kept():
    medium = MODEL.to_grid(x=(0, 4000), z=(0, 20), spacing=0.5)
    options = {"rms": 0.05, "correlation_length": 2, "seed": 3}
    depth = interface_depth(earth.roughen_interface(medium, 10, **options))
    assert depth.std() == pytest.approx(0.05, rel=0.05)
    np.testing.assert_allclose(depth - 10, earth.random_field(medium.x, **options), atol=1e-4)


def test_a_basin_is_its_layers_inside_and_nothing_outside():
    medium = MODEL.to_grid(**GRID)
    basin = earth.add_basin(medium, SEDIMENT, depth=3.1, x=(5, 25), taper=4)
    for x, floor in ((15, 3.1), (7, 1.55)):
        stack = {
            name: [*SEDIMENT.properties[name], *values] for name, values in MODEL.properties.items()
        }
        column = LayeredModel([0, 1, floor, 10], **stack).to_grid(**GRID).sel(x=x)
        xr.testing.assert_allclose(basin.sel(x=x), column, rtol=1e-5)
    xr.testing.assert_equal(basin.sel(x=slice(0, 5)), medium.sel(x=slice(0, 5)))


def test_a_basin_in_hills_leaves_the_air_over_bare_rock_as_rock():
    medium = hills(MODEL.replace(qp=None, qs=None).to_grid(**GRID))
    basin = earth.add_basin(medium, SEDIMENT, depth=3, x=(10, 20), taper=2)
    xr.testing.assert_equal(basin.vp.sel(x=slice(0, 10)), medium.vp.sel(x=slice(0, 10)))
    column = basin.sel(x=14)
    assert column.vs.interp(z=column.surface) == 1.5
    assert column.qs.sel(z=column.surface + 2, method="nearest") == 50
    assert column.qs.sel(z=column.surface + 4, method="nearest") == np.inf


def test_flattened_rays_take_the_time_of_a_straight_chord():
    flat = earth.flatten_earth(LayeredModel([0], 8, 4.5, 3.3), bottom=400, thickness=0.05)
    slowness, thickness = 1 / flat.vp[:-1], np.diff(flat.top)
    angle = np.radians(20)
    p = np.cos(angle / 2) / 8
    crossed = slowness > p
    delay = 2 * np.sum(thickness[crossed] * np.sqrt(slowness[crossed] ** 2 - p**2))
    assert delay + p * 6371 * angle == pytest.approx(2 * 6371 * np.sin(angle / 2) / 8, rel=1e-6)
    np.testing.assert_allclose(flat.vp * flat.density, 8 * 3.3)


def test_a_flattened_medium_matches_the_flattened_model():
    model, grid = MODEL.replace(top=[0, 40]), {"x": (0, 1), "z": (0, 200), "spacing": 0.25}
    flat = earth.flatten_earth(model.to_grid(**grid), density_exponent=0)
    assert flat.z[-1] >= earth.flattened_depth(200) > 203
    assert interface_depth(flat)[0] == pytest.approx(6371 * np.log(6371 / 6331), abs=1e-3)
    layers = earth.flatten_earth(model, bottom=210, thickness=0.05, density_exponent=0)
    deep = {"z": slice(41, 200)}
    xr.testing.assert_allclose(flat.sel(deep), layers.to_grid(**grid).sel(deep), rtol=1e-5)
    assert flat.vp[0].differentiate("z").sel(z=60) == pytest.approx(8 / 6371, rel=0.02)
    with pytest.raises(ValueError, match="flattened already"):
        earth.flatten_earth(flat)


def test_blended_interfaces_slope_between_the_models():
    models = {10: MODEL, 20: MODEL.replace(top=[0, 14.3], qp=None, qs=None)}
    medium = earth.blend_models(models, **GRID)
    expected = np.interp(medium.x, [10, 20], [10, 14.3])
    np.testing.assert_allclose(interface_depth(medium), expected, atol=1e-4)
    xr.testing.assert_allclose(medium.sel(x=5), MODEL.to_grid(**GRID).sel(x=5))
    assert medium.qs.sel(x=15, z=5) == 400
    xr.testing.assert_identical(earth.blend_models(models, **GRID, chunks={"x": 9}), medium)


def test_models_of_different_layers_fade():
    models = {0: MODEL, 30: LayeredModel([0], 5, 3, 2.5)}
    with pytest.raises(ValueError, match='interfaces="fade"'):
        earth.blend_models(models, **GRID)
    medium = earth.blend_models(models, **GRID, interfaces="fade")
    np.testing.assert_allclose(medium.vp.sel(x=15, z=[5, 15]), [5.5, 6.5])


@pytest.mark.parametrize("chunks", [None, {"x": 40}])
def test_every_slice_of_an_extended_medium_is_the_section(chunks):
    section = earth.add_heterogeneity(hills(MODEL.to_grid(**GRID, chunks=chunks)), **RANDOM)
    volume = earth.extend_to_3d(section, y=(-1, 1))
    assert volume.vp.dims == ("x", "y", "z")
    assert bool(volume.vp.chunks) == bool(chunks)
    xr.testing.assert_identical(volume.sel(y=0.5, drop=True), section)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: earth.add_heterogeneity(m, **RANDOM | {"rms": 5}), "0.05 for 5%"),
        (lambda m: earth.add_heterogeneity(m, **RANDOM, x=(5000, 9000)), "spans 0 to 30 km"),
        (lambda m: earth.add_heterogeneity(m, **RANDOM, y=(0, 1)), "is 2-D"),
        (lambda m: earth.add_heterogeneity(m, **RANDOM, z=(2, 3), taper=1), "up to 0.5"),
        (lambda m: earth.perturb_velocity(m, -5), "fraction"),
        (lambda m: earth.perturb_velocity(m, np.zeros(4)), "has shape"),
        (lambda m: earth.move_interface(m, 40, to=41), "spans 0 to 20 km"),
        (lambda m: earth.move_interface(m, 10, to=m.x[::2]), r"interp\(x=medium.x\)"),
        (lambda m: earth.add_basin(m, SEDIMENT.replace(q_exponent=0.5), depth=1), "q_exponent"),
        (lambda m: earth.flatten_earth(MODEL), "Give bottom"),
        (lambda m: earth.scale_density(m, relation="birch"), "nafe_drake or gardner"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call(MODEL.to_grid(**GRID))
