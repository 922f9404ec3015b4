"""An ensemble's members go through the coda methods together, as each would alone."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import seisnb as sn
from seisnb._studies.codas.coda_study import one_station

GAMMAS = [0.01, 0.04]


@pytest.fixture(scope="module")
def waves():
    members = [one_station((30, 50), 12, gamma=gamma, qe=0, beta=0) for gamma in GAMMAS]
    return xr.concat(members, pd.Index([4, 9], name="seed"))


@pytest.fixture(scope="module")
def decay(waves):
    return sn.coda.measure_decay(waves, component="Z")


def test_means_tables_and_figures_take_the_seeds(decay):
    np.testing.assert_allclose(sn.coda.average_decay(decay).gamma, GAMMAS, atol=0.003)
    assert sn.coda.average_decay(decay, dim=["record", "seed"]).records == 24
    table = sn.coda.decay_table(decay)
    np.testing.assert_array_equal(table["gamma"].xs(9, level="seed"), decay.gamma.sel(seed=9))
    assert sn.plot.coda_summary(decay).axes[0].get_title("left").startswith("24 records")


@pytest.mark.parametrize(
    "call",
    [
        sn.coda.fitted_envelopes,
        sn.coda.remove_lg_spreading,
        sn.coda.remove_noise_trend,
        lambda decay: sn.coda.map_decay(decay, spacing_degrees=0.5, samples=3).gamma_error,
    ],
)
def test_what_follows_the_measurement_keeps_the_seeds(decay, call):
    alone = call(decay.sel(seed=9))
    np.testing.assert_allclose(call(decay).sel(seed=9).transpose(*alone.dims), alone)


def test_windows_follow_each_members_depth(waves):
    deep = waves.assign_coords(event_depth=("seed", [0.0, 40.0]))
    start, end = sn.coda.twice_s_window(deep)
    expected = 2 * np.hypot(waves.distance.values, [[0], [40]]) / 3.5
    np.testing.assert_allclose([start, end - 30], [expected] * 2)
    decay = sn.coda.measure_decay(deep[:, ::-1], window=(start, end))
    np.testing.assert_allclose(decay.window_start, expected[:, ::-1])
    with pytest.raises(ValueError, match="one value per record"):
        sn.coda.map_decay(decay.drop_vars("event_depth"))


def test_smoothing_time_is_the_old_smoothing(waves):
    new = sn.coda.measure_decay(waves[0], smoothing_time=4)
    xr.testing.assert_identical(new, sn.coda.measure_decay(waves[0], smoothing=4))
    assert new.attrs["smoothing"] == 4
    with pytest.raises(ValueError, match="only smoothing_time"):
        sn.coda.measure_decay(waves[0], smoothing=4, smoothing_time=4)
