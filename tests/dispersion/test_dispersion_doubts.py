import numpy as np
import pytest
import xarray as xr

import seisnb as sn
from seisnb import dispersion
from seisnb._core import doubts
from seisnb.dispersion._inverting.parameters import CONTINENT
from seisnb.dispersion._measuring.bank import filter_periods
from seisnb.dispersion._measuring.noise import noise_level
from seisnb_widgets import BootstrapExplorer

PERIODS = [8, 12, 20, 30]


@pytest.fixture(scope="module")
def waves():
    return dispersion.synthetic_surface_waves(CONTINENT, [500, 900], noise=0.002)


@pytest.fixture(scope="module")
def curves(waves):
    return dispersion.measure_group_velocity(waves, PERIODS)


def doubted(waves, doubt):
    return doubts.with_doubt(waves, np.arange(len(waves)) == 0, doubt)


@pytest.mark.parametrize(
    "doubt", [*doubts.LAPSE_TIME, doubts.UNSURE_POSITION, doubts.UNSURE_ORIENTATION, doubts.POOR]
)
def test_a_doubt_about_the_path_or_its_time_is_the_status(waves, curves, doubt):
    found = dispersion.measure_group_velocity(doubted(waves, doubt), PERIODS)
    assert (found["status"][0] == doubt).all()
    assert found["group_velocity"][0].isnull().all()
    np.testing.assert_array_equal(found["group_velocity"][1], curves["group_velocity"][1])


def test_a_velocity_needs_no_gain_and_a_folded_correlation_no_origin(waves):
    sure = dispersion.measure_group_velocity(doubted(waves, doubts.UNSURE_GAIN), PERIODS)
    assert (sure["status"] == "ok").all()
    lags = doubted(waves, doubts.NO_ORIGIN)[:1].sel(time=slice(-300, 300))
    folded = dispersion.measure_group_velocity(lags + lags.values[..., ::-1], PERIODS)
    true = dispersion.predict_group_velocity(CONTINENT, PERIODS)
    np.testing.assert_allclose(folded["group_velocity"][0], true, rtol=0.02)


def test_windows_of_velocity_are_not_placed_on_doubtful_records(waves):
    unsure = doubted(waves, doubts.NO_ORIGIN)
    with pytest.warns(UserWarning, match='"no origin time", at S500'):
        assert dispersion.rayleigh_to_lg(unsure).isnull().values.tolist() == [True, False]
    with pytest.raises(ValueError, match="no origin time"):
        dispersion.compare_envelopes(unsure[0], waves[0], periods=(8, 30))


@pytest.mark.parametrize("lead", [60, 600])
def test_noise_has_its_true_level_beside_a_wave_a_million_times_larger(lead):
    centres, alpha, time = filter_periods(np.array([5.0, 20])), 25, np.arange(-lead, 200.0)
    wave = 1e6 * np.exp(-(((time - 60) / 12) ** 2)) * np.cos(time / 2) * (time > 0)
    random = np.random.default_rng(0)
    traces = wave + random.standard_normal((40, time.size))
    found = [noise_level(trace, -lead, 1.0, (0, 200), centres, alpha) for trace in traces]
    true = np.sqrt(4 * np.sqrt(np.pi / (2 * alpha)) / centres)  # of white noise's analytic signal
    np.testing.assert_allclose(np.sqrt(np.mean(np.square(found), axis=0)), true, rtol=0.25)


def test_a_record_cut_to_its_window_does_not_pass_for_want_of_noise(waves):
    cut = waves[1:].sel(component=["Z"], time=slice(110, 595))
    noise = cut.copy(data=np.random.default_rng(1).standard_normal(cut.shape))
    status = dispersion.measure_group_velocity(noise, np.geomspace(5, 30, 20))["status"]
    assert "noise unknown" in status
    assert "ok" not in status
    assert (dispersion.measure_group_velocity(cut, [8, 12, 20])["status"] == "ok").all()


def test_curves_and_modes_go_with_their_records_by_name(waves, curves):
    speeds = curves["group_velocity"] * xr.DataArray([1, 0.8], dims="record")
    mode = dispersion.isolate_mode(waves, speeds)
    reopened = speeds[::-1].assign_coords(record=[0, 1])
    xr.testing.assert_equal(dispersion.isolate_mode(waves, reopened), mode)
    xr.testing.assert_equal(dispersion.isolate_mode(waves[1:], speeds), mode[1:])
    onsets = dispersion.dominance_time(waves, mode)
    xr.testing.assert_equal(dispersion.dominance_time(waves, mode[::-1]), onsets)
    with pytest.raises(ValueError, match=r"lacks.*S500"):
        sn.plot.dispersion_image(waves[0], curves.isel(record=1))


@pytest.mark.parametrize(
    ("call", "slip"),
    [
        (lambda w: dispersion.measure_group_velocity(w, [0.05, 0.1]), "did you mean 10 to 20 s"),
        (lambda w: dispersion.measure_group_velocity(w, velocities=(2000, 4000)), "m/s"),
        (lambda w: dispersion.rayleigh_to_lg(w, lg_velocities=(3100, 3600)), "m/s"),
        (lambda w: dispersion.to_point_source(w, velocity=3100), "m/s"),
        (lambda w: dispersion.compare_envelopes(w[0], w[0], periods=(0.02, 0.1)), "not Hz"),
        (lambda w: dispersion.predict_group_velocity(CONTINENT, [20_000]), "in milliseconds"),
        (lambda w: sn.plot.record_section(w, reduction_velocity=8000), "m/s"),
    ],
)
def test_a_slip_is_refused_by_name(waves, call, slip):
    with pytest.raises(ValueError, match=slip):
        call(waves)


def test_velocities_come_in_either_order(waves, curves):
    found = dispersion.measure_group_velocity(waves, PERIODS, velocities=(5.0, 1.5))
    xr.testing.assert_identical(found, curves)


def test_an_ensemble_of_curves_is_not_inverted_as_one(curves):
    with pytest.raises(ValueError, match="dimension 'seed'"):
        dispersion.invert_group_velocity(curves.expand_dims(seed=2))


@pytest.mark.parametrize("invert", [dispersion.invert_group_velocity, dispersion.invert_section])
def test_an_inversion_opens_in_the_bootstrap_explorer(curves, invert):
    result = invert(curves, samples=5)
    explorer = BootstrapExplorer(result)
    assert explorer.selection["sample"].values.tolist() == [0, 1, 2, 3, 4]
    assert explorer.result["median"].iloc[0] == pytest.approx(
        np.median(result["moho_samples"].values.reshape(5, -1)[:, 0])
    )


def test_an_inversion_that_cannot_fit_does_not_say_ok(curves):
    assert dispersion.invert_group_velocity(curves, samples=0)["status"] == "ok"
    mixed = curves.assign(group_velocity=curves["group_velocity"] * [[1], [0.8]])
    with pytest.warns(UserWarning, match="poor fit"):
        assert dispersion.invert_group_velocity(mixed, samples=0)["status"] == "poor fit"
