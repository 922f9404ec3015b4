"""model96 and GeoTIFF, read by their own conventions."""

import gzip
import os

import numpy as np
import pytest
import xarray as xr

import seisnb as sn

HEADER = "MODEL.01\n4 layers, 2 of crust\nISOTROPIC\nKGS\nFLAT EARTH\n1-D\nCONSTANT VELOCITY\n"
HEADER += "LINE08\nLINE09\nLINE10\nLINE11\nHR VP VS RHO QP QS ETAP ETAS FREFP FREFS\n"
LAYERS = """\
 -1.5 4.0 2.3 2.4 0.200E-02 0.400E-02 0.3 0.3 2.0 2.0
 30.0 6.1 3.5 2.7 600 300 0.3 0.3 2.0 2.0
  0.0 7.0 4.0 3.0 600 300 0.3 0.3 2.0 2.0
  0.0 8.0 4.5 3.3 0.0 0.0 0.0 0.0 1.0 1.0
"""


def model(tmp_path, text):
    (tmp_path / "crust.mod").write_text(text)
    return sn.earth.read_layered_model(tmp_path / "crust.mod")


def test_model96(tmp_path):
    found = model(tmp_path, HEADER + LAYERS)
    assert found.top.tolist() == [-1.5, 0, 30] and found.vp.tolist() == [4, 6.1, 8]
    assert found.qp.tolist() == [500, 600, np.inf] and found.qs.tolist() == [250, 300, np.inf]
    assert found.q_law == {"reference_frequency": 2, "q_exponent": 0.3}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ISOTROPIC", "TRANSVERSE ISOTROPIC", "must be isotropic"),
        ("KGS", "MKS", "must be in km"),
        ("1-D", "2-D", "must be 1-D"),
        ("CONSTANT", "VARIABLE", "constant velocity"),
        ("-1.5 4.0", "-1.5 four", "line 13: 'four' is not a number"),
        ("6.1 3.5", "6.1", "line 14: this layer has 9 values"),
    ],
)
def test_what_a_layered_model_cannot_hold_is_refused(old, new, message, tmp_path):
    with pytest.raises(ValueError, match=f"crust.mod.*{message}"):
        model(tmp_path, (HEADER + LAYERS).replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("FLAT", "SPHERICAL", "flatten_earth"), ("02 0.3", "02 0.6", "from 0.3 to 0.6")],
)
def test_what_it_holds_only_in_part_is_named(old, new, message, tmp_path):
    with pytest.warns(UserWarning, match=message):
        model(tmp_path, (HEADER + LAYERS).replace(old, new))


def test_a_table_may_be_headed_by_inverse_q(tmp_path):
    found = model(tmp_path, "h,vp,vs,rho,1/Qp,Qs^-1\n30,6,3.5,2.7,0.002,0.004\n0,8,4.5,3.3,0,0")
    assert found.qs.tolist() == [250, np.inf]


def geotiff(path, crs, unit=None, stored=1000, scale=1.0, offset=0.0):
    import rasterio

    values = np.full((20, 20), stored, "i2")
    values[10, 10] = -9999
    place = rasterio.Affine(100, 0, 500_000, 0, -100, 3_800_000)
    options = {"height": 20, "width": 20, "count": 1, "dtype": "int16", "transform": place}
    with rasterio.open(path, "w", driver="GTiff", crs=crs, **options) as file:
        file.write(values, 1)
        file.scales, file.offsets = [scale], [offset]
        if unit:
            file.units = [unit]
    return path


@pytest.mark.filterwarnings("ignore:.*void")
@pytest.mark.parametrize(
    ("crs", "more", "metres"),
    [
        ("EPSG:32611", {"unit": "US survey foot"}, 304.8006),
        ("EPSG:32611", {"unit": "ft", "stored": 9000, "scale": 0.1, "offset": 100}, 304.8),
        ("EPSG:26911+6360", {}, 304.8006),
        ("EPSG:26911+5715", {}, -1000),
        ("EPSG:2229+5703", {}, 1000),
    ],
)
def test_the_unit_of_a_geotiffs_heights(crs, more, metres, tmp_path):
    path = geotiff(tmp_path / "a.tif", crs, **more).rename(tmp_path / os.fsdecode(b"\xe9.tif"))
    np.testing.assert_allclose(sn.earth.read_relief(path), metres, rtol=1e-6)


@pytest.mark.filterwarnings("ignore:.*void")
def test_a_unit_that_is_absent_or_unknown_is_asked_for(tmp_path):
    path = geotiff(tmp_path / "a.tif", "EPSG:2229")
    with pytest.warns(UserWarning, match='positions in feet.*units="ft"'):
        sn.earth.read_relief(path)
    relief = sn.earth.read_relief(path, units="ft")
    np.testing.assert_allclose(relief, 304.8, rtol=1e-6)
    assert np.diff(relief["x"])[0] == pytest.approx(100 * 0.3048e-3, rel=0.02)
    with pytest.raises(ValueError, match="'fathom' is not a known unit"):
        sn.earth.read_relief(geotiff(path, "EPSG:32611", "fathom"))


def test_an_array_in_feet_and_a_gzipped_tile(tmp_path):
    nodes = np.linspace(0, 0.1, 11)
    array = xr.DataArray(np.full((11, 11), 1000), {"lat": nodes, "lon": nodes})
    np.testing.assert_allclose(sn.earth.read_relief(array.assign_attrs(units="feet")), 304.8)
    (tmp_path / "N41E129.hgt.gz").write_bytes(gzip.compress(np.full(1201**2, 7, ">i2").tobytes()))
    relief = sn.earth.read_relief(tmp_path / "N41E129.hgt.gz", x=(-1, 1), y=(-1, 1), spacing=0.5)
    np.testing.assert_allclose(relief, 7)
