"""Seismograms of slip, against point sources that are filtered in the time domain."""

import numpy as np
import pytest
import xarray as xr
from pyproj import Geod
from scipy import signal

import seisnb as sn
from seisnb.rupture import Segment, make_fault, make_rupture, simulate_records

tp = sn.teleseismic
BAND, WINDOW = (0.01, 0.5), (-30, 70)


def point_source(model, rays, rupture, start):
    """One subfault as a point source with its own rays; `start` is each one's time of P."""
    tensor = sn.earth.double_couple(*map(float, (rupture.strike, rupture.dip, rupture.rake)))
    wavelet = sn.earth.TriangleStep(float(rupture.rise_time))
    options = {"sampling_rate": 20, "moment_tensor": float(rupture.subfault_moment) * tensor}
    primitive = tp.layered_greens(model, rays, {"z": [float(rupture.z)]}, wavelet, 110, **options)
    waves = tp.propagate(primitive).isel(point=0)
    high = signal.butter(2, BAND[0], "highpass", fs=20, output="sos")
    filtered = signal.sosfilt(
        np.vstack([high, signal.butter(4, BAND[1], fs=20, output="sos")]), waves
    )
    time = np.arange(WINDOW[0], WINDOW[1] + 0.1, 0.5)
    rows = zip(start, filtered, strict=True)
    return np.array([np.interp(time - late, waves.time, row, left=0) for late, row in rows])


def error(records, expected):
    return np.abs(np.squeeze(records.values) - np.squeeze(expected)).max() / np.abs(expected).max()


def test_one_subfault_is_the_point_source(stations):
    crust = sn.earth.LayeredModel(top=[0, 4, 30], vp=[5, 6, 8], vs=[2.8, 3.5, 4.5], density=2.8)
    segment = Segment(strike=228, dip=30, length=15, width=12, columns=1, rows=1, top=9)
    fault = make_fault(segment, hypocentre=(31, 103, 12), along=7.5)
    rupture = make_rupture(fault, crust, slip=2, rake=125, rupture_velocity=3, rise_time=4)
    assert rupture.moment == pytest.approx(2800 * 3500**2 * 180e6 * 2)
    greens = sn.rupture.compute_greens(fault, stations, crust, max_frequency=1)
    records = simulate_records(rupture, greens, window=WINDOW, band=BAND)
    rays = tp.trace_rays(stations.degrees, stations.azimuth, depth=12)
    assert error(records, point_source(crust, rays, rupture.isel(subfault=0), np.zeros(12))) < 0.01


def test_a_subfault_200_km_away_arrives_when_its_own_rays_do(stations, rock):
    segment = Segment(strike=50, dip=45, length=210, width=20, columns=21, rows=1, depths=[12])
    fault = make_fault(segment, hypocentre=(0, 0, 12), along=5)
    slip = 1.0 * (fault.subfault == 20)
    rupture = make_rupture(fault, rock, slip=slip, rake=90, rupture_velocity=10, rise_time=4)
    greens = sn.rupture.compute_greens(fault, stations, rock)
    records = simulate_records(rupture, greens, window=WINDOW, band=BAND)

    far, sphere, ones = rupture.isel(subfault=20), Geod(a=6371, f=0), np.ones(12)
    places = sphere.fwd(0 * ones, 0 * ones, stations.azimuth.values, stations.distance.values)[:2]
    source = sphere.fwd(0, 0, np.degrees(np.arctan2(far.y, far.x)), np.hypot(far.x, far.y))[:2]
    km = sphere.inv(source[0] * ones, source[1] * ones, *places)[2]
    own = tp.trace_rays(km / 111.19493, stations.azimuth, depth=float(far.z))
    start = own.travel_time.values - records.time_offset.values + float(far.rupture_time)
    rays = tp.trace_rays(stations.degrees, stations.azimuth, depth=float(far.z))
    assert np.ptp(start) > 20
    assert error(records, point_source(rock, rays, far, start)) < 0.05


def test_a_few_points_of_your_own_serve_the_whole_fault(fault, stations, rock, truth, greens):
    depths, wavelet = np.unique(fault.z), sn.earth.GaussianStep(0.5, delay=1)
    points = {"x": [10, 20, 30, 40], "y": 15, "z": depths}
    primitive = tp.layered_greens(rock, stations, points, wavelet, 30, start=-12)
    converted = sn.rupture.convert_greens(fault, primitive, rock, wavelet)
    assert error(simulate_records(truth, converted), simulate_records(truth, greens).values) < 0.01
    with pytest.raises(
        ValueError, match=r"No point is as deep as the subfaults at z = \[10.6, 14.6\]"
    ):
        sn.rupture.convert_greens(fault, primitive.isel(point=[0, 1]), rock, wavelet)


@pytest.fixture(scope="module")
def patch(rock):
    segment = Segment(strike=20, dip=30, length=20, width=8, columns=2, rows=1, top=10)
    fault = make_fault(segment, hypocentre=(0, 0, 12), along=5)
    return make_rupture(fault, rock, slip=1, rake=120, rupture_velocity=3, rise_time=4)


def ground(height):
    nodes = np.arange(-60.0, 61, 2)
    return xr.DataArray(np.full((61, 61), height), {"x": nodes, "y": nodes})


def test_simulations_under_a_plateau_are_the_1d_functions(patch, stations, rock, tmp_path):
    few, options = stations.isel(station=[0, 4, 8]), {"max_frequency": 0.3, "duration": 20}
    simulated = sn.rupture.simulate_greens(
        patch, few, rock, ground(3000.0), reach=12, store=tmp_path, **options
    )
    flat = sn.rupture.compute_greens(patch, few, rock, **options)
    assert error(simulate_records(patch, simulated), simulate_records(patch, flat).values) < 0.04


def test_mistakes_are_named(patch, stations, rock, greens, truth):
    with pytest.raises(ValueError, match="elevation must cover x"):
        sn.rupture.simulate_greens(patch, stations, rock, ground(0.0), reach=80)
    with pytest.raises(ValueError, match="another fault"):
        simulate_records(patch, greens)
    with pytest.raises(ValueError, match=r"Green's functions only 0\.5 Hz"):
        simulate_records(truth, greens, band=(0.01, 1))
