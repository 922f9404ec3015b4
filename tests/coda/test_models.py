import numpy as np
import pytest
import xarray as xr
from scipy import stats

import seisnb as sn
from seisnb.coda.regression import fit_line

FREQUENCY = xr.DataArray([1.0, 2, 4, 8], dims="frequency", coords={"frequency": [1.0, 2, 4, 8]})


def test_the_published_numbers():
    crust = sn.coda.Reverberation(path_length=35, velocity=3.5, reflectivity=0.1)
    assert crust.characteristic_frequency == pytest.approx(0.037, abs=5e-4)
    assert sn.coda.spreading_exponent(0.018, 230) == pytest.approx(5.1, abs=0.05)
    qe = sn.coda.linear_from_power_law(99, 0.58, band=(1, 30)).qe
    assert 1 / qe == pytest.approx(1025, rel=0.005)


def test_apparent_q_is_what_the_reverberation_envelope_shows():
    crust = sn.coda.Reverberation(path_length=38, velocity=3.5, reflectivity=0.6, beta=1.4)
    time = np.array([99.99, 100.01])
    slope = np.diff(np.log(time * crust.amplitude(time))).item() / 0.02
    assert crust.apparent_q(3, 100) == pytest.approx(-np.pi * 3 / slope)
    with pytest.raises(ValueError, match="between 0 and 1"):
        sn.coda.Reverberation(path_length=35, velocity=3.5, reflectivity=1.2)


def test_conversions_meet_at_constant_q_and_at_the_elastic_limit():
    gamma, qe = [0, np.pi / 100], [1 / 500, 0]
    linear = sn.coda.linear_from_power_law([500, 100], [0, 1], band=(1, 10))
    np.testing.assert_allclose(linear, [gamma, qe], atol=1e-12)
    power_law = sn.coda.power_law_from_linear(gamma, qe, band=(1, 10))
    np.testing.assert_allclose(power_law, [[500, 100], [0, 1]], atol=1e-9)
    assert np.isnan(sn.coda.power_law_from_linear(0.01, -1e-3, band=(1, 10))).all()


def test_lines_and_their_errors_match_scipy():
    x, y = np.random.default_rng(0).normal(size=(2, 9))
    peer = stats.linregress(x[1:], y[1:])
    y[0] = np.nan
    expected = [peer.intercept, peer.slope, peer.intercept_stderr, peer.stderr]
    np.testing.assert_allclose(fit_line(x, y), expected)


@pytest.mark.parametrize("common_drift", [False, True])
def test_a_station_footprint_is_removed_from_qc_maps(common_drift):
    grid = xr.Dataset(coords={name: np.linspace(-200, 200, 21) for name in "xy"})
    gamma = 0.018 + 1e-5 * grid.y + 0 * grid.x
    qc = np.pi * FREQUENCY / (gamma + np.pi * 1e-4 * FREQUENCY - 3e-5 * np.hypot(grid.x, grid.y))
    maps = sn.coda.reinterpret_qc_maps(qc, (0, 0), common_drift=common_drift)
    np.testing.assert_allclose(maps["drift"], -3e-5)
    np.testing.assert_allclose(maps["gamma"] - gamma, 0, atol=1e-12)
    np.testing.assert_allclose(maps["qe"], 1e-4)
    assert sn.plot.qc_reinterpretation(maps)._repr_png_()


def test_geographic_maps_may_have_holes():
    grid = xr.Dataset(coords={"latitude": [0.0, 1, 2], "longitude": [85.0, 86]})
    qc = 150 * FREQUENCY + 0 * grid.latitude + 0 * grid.longitude
    qc[:, 2, 1] = -999
    maps = sn.coda.reinterpret_qc_maps(qc, (0, 85))
    assert maps["distance"].sel(latitude=0, longitude=86) == pytest.approx(111.32, abs=0.01)
    assert maps["gamma"].isnull().sum() == 1
    assert maps["gamma"].mean() == pytest.approx(np.pi / 150)
    with pytest.raises(ValueError, match="two or more bands"):
        sn.coda.reinterpret_qc_maps(qc.isel(frequency=0), (0, 85))


def test_the_frequency_scale_is_the_old_spacing():
    convert, band = sn.coda.linear_from_power_law, (1, 30)
    found = convert(99, 0.58, band=band, frequency_scale="log")
    assert found == convert(99, 0.58, band=band, spacing="log") != convert(99, 0.58, band=band)
