import numpy as np
import pandas as pd
import pytest
import xarray as xr

from seisnb import signal
from seisnb._studies.regional import data_processing as study
from tests.contract.records import regional


def test_the_built_in_archive_is_found():
    assert [path.is_file() for path in study.archive_files("grsn")] == [True] * 3


def test_causes_are_counted():
    report = pd.DataFrame({"action": ["kept"] * 3, "cause": ["gap", "clipped", "gap"]})
    assert study.count_causes(report) == "kept, clipped: 1; kept, gap: 2"
    assert study.count_causes(report[:0]) == "empty"


def test_a_sensor_turned_a_quarter_clockwise_records_east_on_its_north_axis():
    waves = regional()
    turned = study.turn_sensors(waves, 90)
    east = waves.sel(component="E", time=turned["time"])
    np.testing.assert_allclose(turned.sel(component="N"), east, atol=1e-12)


def test_straightness_leaves_out_noisy_spectra():
    f, dims = np.arange(10, 20), ("record", "frequency")
    snr = np.repeat([[5], [1]], f.size, axis=1)
    spectra = xr.Dataset({"amplitude": (dims, np.exp([-f, f])), "snr": (dims, snr)}, {dims[1]: f})
    assert study.straightness(spectra, min_snr=3) == pytest.approx(-1)


def test_the_hv_figure_needs_no_noise():
    (ax,) = study.hv_figure(signal.measure_hv(regional()[:1]), None).axes
    assert ax.get_ylabel() == "H/V of Lg at XX.S0"
