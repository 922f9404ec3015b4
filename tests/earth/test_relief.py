import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pyproj import Geod, Transformer

from seisnb import earth

ORIGIN = (41.3, 129.0)
BOX = {"origin": ORIGIN, "x": (-3, 3), "y": (-3, 3), "spacing": 0.1}
MODEL = earth.LayeredModel([0, 0.5], [4, 6], [2.3, 3.5], [2.4, 2.7])


def hill(x, y):
    """Off-centre and tilted, so that swapped or flipped axes show."""
    return 1000 + 30 * x - 10 * y + 600 * np.exp(-((x - 1) ** 2 + (y + 0.5) ** 2) / 2)


def hill_at(latitude, longitude, origin=ORIGIN):
    places = np.broadcast_arrays(origin[1], origin[0], longitude, latitude)
    azimuth, _, metres = Geod(ellps="WGS84").inv(*places)
    return hill(*(metres / 1e3 * part(np.radians(azimuth)) for part in (np.cos, np.sin)))


def assert_is_hill(relief, metres):
    assert relief.dims == ("x", "y")
    assert abs(relief - hill(relief.x, relief.y)).max() < metres


def write_tile(folder, west, void=False):
    latitude, longitude = np.linspace(42, 41, 1201), np.linspace(west, west + 1, 1201)
    rows, columns = abs(latitude - ORIGIN[0]) < 0.1, abs(longitude - ORIGIN[1]) < 0.1
    values = np.zeros((1201, 1201), ">i2")
    values[np.ix_(rows, columns)] = hill_at(latitude[rows, None], longitude[columns]).round()
    if void:
        values[860:863, 20:23] = -32768
    values.tofile(path := folder / f"N41E{west}.hgt")
    return path


def table(count=61):
    latitude, longitude = np.meshgrid(*(v + np.linspace(-0.04, 0.04, count) for v in ORIGIN))
    columns = {"lon": longitude, "lat": latitude, "elevation": hill_at(latitude, longitude)}
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


def test_srtm_tiles_join_and_voids_are_bridged(tmp_path):
    west, east = write_tile(tmp_path, 128), write_tile(tmp_path, 129, void=True)
    with zipfile.ZipFile(zipped := tmp_path / "n41e128.SRTMGL3.hgt.zip", "w") as archive:
        archive.write(west, west.name)
    with pytest.warns(UserWarning, match="voids were filled"):
        relief = earth.read_relief([east, zipped], **BOX)
    assert_is_hill(relief, 1.5)
    assert relief.attrs == {"units": "m", "origin": ORIGIN}
    with pytest.raises(ValueError, match=r"covers x = -3\d.* add tiles"):
        earth.read_relief(west, **BOX)
    with pytest.raises(ValueError, match=r"N41E129\.hgt: rename"):
        earth.read_relief(west.rename(tmp_path / "mountain.hgt"))
    east.write_bytes(east.read_bytes()[:999])
    with pytest.raises(ValueError, match="999 bytes"):
        earth.read_relief(east)


@pytest.mark.parametrize(
    "saved",
    [
        {"sep": " ", "header": False, "float_format": "%.6f"},
        {"sep": ";", "decimal": ",", "encoding": "utf-16"},
        {"columns": ["elevation", "lat", "lon"]},
    ],
)
def test_xyz_text_however_saved_and_ordered(tmp_path, saved):
    table().sample(frac=1, random_state=0).to_csv(tmp_path / "a.xyz", index=False, **saved)
    assert_is_hill(earth.read_relief(tmp_path / "a.xyz", **BOX), 0.1)


def test_scattered_points_and_labelled_arrays():
    points = table(201).sample(8000, random_state=0)
    points["lat"] += np.random.default_rng(0).normal(0, 1e-7, 8000)
    assert_is_hill(earth.read_relief(points, **BOX), 15)
    array = table().set_index(["lon", "lat"]).elevation.to_xarray()
    assert_is_hill(earth.read_relief(array[:, ::-1]), 0.1)


def test_relief_across_the_date_line():
    points = table().assign(lon=lambda points: (points.lon + 51 + 180) % 360 - 180)
    assert_is_hill(earth.read_relief(points, **BOX | {"origin": (41.3, -180)}), 0.1)


def test_x_and_y_are_never_guessed():
    x, y = (v.ravel() for v in np.meshgrid(np.arange(-20, 21) / 10, np.arange(-30, 31) / 10))
    points = pd.DataFrame({"x": x, "y": y, "z": hill(x, y)})
    with pytest.raises(ValueError, match='crs="local"'):
        earth.read_relief(points)
    relief = earth.read_relief(points, crs="local")
    assert relief.shape == (41, 61)
    assert_is_hill(relief, 1e-6)
    gis = table().set_axis(["X", "Y", "Z"], axis=1)
    assert_is_hill(earth.read_relief(gis, crs="EPSG:4326", **BOX), 0.1)


def test_a_geotiff_on_a_map_grid(tmp_path):
    import rasterio

    to_map = Transformer.from_crs("EPSG:4326", "EPSG:32651", always_xy=True)  # 4° off true north
    left, top = np.add(to_map.transform(*ORIGIN[::-1]), [-5000, 5000])
    centres = 50 * np.arange(200) + 25
    longitude, latitude = to_map.transform(
        *np.meshgrid(left + centres, top - centres), direction="INVERSE"
    )
    place = {"crs": "EPSG:32651", "transform": rasterio.Affine(50, 0, left, 0, -50, top)}
    with rasterio.open(
        tmp_path / "a.tif", "w", "GTiff", 200, 200, 1, dtype="float32", **place
    ) as file:
        file.write(hill_at(latitude, longitude).astype("f4"), 1)
    assert_is_hill(earth.read_relief(tmp_path / "a.tif", **BOX), 0.5)
    assert_is_hill(earth.read_relief(tmp_path / "a.tif"), 0.05)
    (tmp_path / "cut.tif").write_bytes((tmp_path / "a.tif").read_bytes()[:20000])
    with pytest.raises(ValueError, match=r"cut\.tif is damaged"):
        earth.read_relief(tmp_path / "cut.tif")


def test_the_san_gabriel_mountains(mirror):
    import rasterio

    path = mirror / "data" / "relief" / "bigtujunga.tif"
    relief = earth.read_relief(path)
    x, y = relief.x[::37], relief.y[::41]
    latitude, longitude = earth.to_geographic(x.values[:, None], y, origin=relief.origin)
    with rasterio.open(path) as file:
        to_map = Transformer.from_crs("EPSG:4326", file.crs.to_wkt(), always_xy=True)
        places = zip(*to_map.transform(longitude.ravel(), latitude.ravel()), strict=True)
        nearest = np.array(list(file.sample(places))).reshape(x.size, y.size)
    difference = relief.sel(x=x, y=y) - nearest
    assert abs(difference.mean()) < 1
    assert difference.std() < 6  # what a slope of 25° does within half a 30 m pixel


def test_local_coordinates_keep_distance_and_azimuth():
    longitude, latitude, _ = Geod(ellps="WGS84").fwd(*ORIGIN[::-1], 60, 200e3)
    x, y = earth.to_local(latitude, longitude, origin=ORIGIN)
    np.testing.assert_allclose([x, y], [100, 100 * np.sqrt(3)])
    np.testing.assert_allclose(earth.to_geographic(x, y, origin=ORIGIN), [latitude, longitude])


def test_hills_extend_the_top_material_upwards():
    medium = MODEL.to_grid(x=(-2, 2), y=(-2, 2), z=(0, 3), spacing=0.05)
    raised = earth.add_relief(medium, earth.read_relief(table(), **BOX), datum=1000)
    np.testing.assert_allclose(raised.surface, 1 - hill(medium.x, medium.y) / 1e3, atol=2e-4)
    assert raised.z[0] <= raised.surface.min() < raised.z[1]
    np.testing.assert_allclose(raised.z.diff("z"), 0.05)
    xr.testing.assert_equal(raised.vp.sel(z=medium.z), medium.vp)
    assert (raised.vp.sel(z=slice(None, 0)) == 4).all()


def test_a_profile_gives_a_2d_medium_its_surface():
    relief = earth.read_relief(table(), **BOX)
    medium = MODEL.to_grid(x=(0, 5), z=(0, 3), spacing=0.02)
    with pytest.raises(ValueError, match="relief_profile"):
        earth.add_relief(medium, relief)
    raised = earth.add_relief(medium, earth.relief_profile(relief, (-1, -2), (2, 2)))
    expected = hill(-1 + 0.6 * medium.x, -2 + 0.8 * medium.x)
    np.testing.assert_allclose(raised.surface, -expected / 1e3, atol=2e-4)


def test_a_plane_survives_resampling_and_ripples_do_not_alias():
    medium = MODEL.to_grid(x=(0, 5), z=(0, 3), spacing=0.1)
    x = xr.DataArray(nodes := np.linspace(0, 5, 501), {"x": nodes})
    plane = earth.add_relief(medium, 300 * x, smoothing_length=0.3)
    np.testing.assert_allclose(plane.surface, -0.3 * medium.x, atol=1e-7)
    rippled = earth.add_relief(medium, 300 * x + 50 * np.cos(2 * np.pi * x / 0.1))
    assert abs(rippled.surface - plane.surface)[1:-1].max() < 0.012


def test_mistakes_are_named():
    medium = MODEL.to_grid(x=(0, 5), z=(0, 3), spacing=0.1)
    with pytest.warns(UserWarning, match="in m, not km"):
        earth.add_relief(medium, 0.1 * medium.x.values)
    for elevation, message in (
        (100 * medium.x[:20], "covers x = 0 to 1.9 km"),
        (medium.x.where(medium.x > 0), "1 NaN"),
        (-1000 * medium.x, "Deepen the medium"),
        (np.zeros(7), "has shape"),
    ):
        with pytest.raises(ValueError, match=message):
            earth.add_relief(medium, elevation)
