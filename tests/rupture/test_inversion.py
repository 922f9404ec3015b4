"""The inversion recovers ruptures whose slip rate it cannot represent exactly."""

import numpy as np
import pytest
import xarray as xr

import seisnb as sn
from seisnb.rupture import invert_slip, simulate_records
from seisnb_widgets import BootstrapExplorer, SlipExplorer

RAKES = {"rakes": (90, 180)}
FIXED = RAKES | {"smoothing": 0.05}


def test_noise_free_records_give_back_the_slip(truth, greens):
    truth = truth.assign(rise_time=0 * truth.rise_time + 8)  # which three windows make exactly
    result = invert_slip(simulate_records(truth, greens), greens, smoothing=0.003, **RAKES)
    assert result.variance_reduction > 0.999
    assert result.moment == pytest.approx(float(truth.moment), rel=0.01)
    np.testing.assert_allclose(result.slip, truth.slip, atol=0.03)
    assert result.mean_rake == pytest.approx(float(truth.mean_rake), abs=1)
    again = simulate_records(result, greens).squeeze()
    np.testing.assert_allclose(again, result.synthetic, atol=1e-4 * float(abs(again).max()))


def test_noise_free_records_of_a_finer_fault_give_its_moment(stations, rock, greens):
    shape = {"length": 45, "width": 20, "columns": 9, "rows": 6, "top": 1}
    segments = [sn.rupture.Segment(strike=s, dip=d, **shape) for s, d in [(30, 40), (45, 65)]]
    fine = sn.rupture.make_fault(segments, hypocentre=(31, 103, 10), along=7.5)
    slip = 3 * np.exp(-(((fine.along - 45) / 20) ** 2))
    truth = sn.rupture.make_rupture(
        fine, rock, slip=slip, rake=130, rupture_velocity=2.6, rise_time=5
    )
    records = simulate_records(truth, sn.rupture.compute_greens(fine, stations, rock, duration=20))
    result = invert_slip(records, greens, **RAKES)
    assert result.variance_reduction > 0.99
    assert result.moment == pytest.approx(float(truth.moment), rel=0.02)


@pytest.mark.parametrize("method", ["abic", "cross-validation"])
def test_the_chosen_smoothing_grows_with_noise_and_is_near_the_best(truth, greens, method):
    quiet, loud = (simulate_records(truth, greens, window=(-5, 70), noise=n) for n in (0.02, 0.5))
    result = invert_slip(loud, greens, smoothing=method, **RAKES)
    assert result.smoothing > 2 * invert_slip(quiet, greens, smoothing=method, **RAKES).smoothing
    trials = [invert_slip(loud, greens, smoothing=s, **RAKES) for s in (0.003, 0.1, 0.3, 1, 10)]
    errors = [float(np.linalg.norm(each.slip - truth.slip)) for each in (result, *trials)]
    assert errors[0] < 1.5 * min(errors) and errors[0] < min(errors[1], errors[-1])


def test_smoothing_in_time_evens_out_the_windows(records, greens):
    trials = [
        invert_slip(records, greens, time_smoothing=t, smoothing=0.5, **RAKES) for t in (0, 1, 100)
    ]
    padded = [each.dip_slip.pad(window=1, constant_values=0) for each in trials]
    free, both, calm = (float(abs(slip.diff("window", 2)).sum()) for slip in padded)
    assert free > 1.1 * both > 1.2 * calm


@pytest.mark.parametrize("factor", [0.5, 2])
def test_an_imposed_moment_fits_better_than_scaling_to_it(records, greens, factor):
    free = invert_slip(records, greens, **FIXED)
    result = invert_slip(records, greens, moment=factor * float(free.moment), **FIXED)
    assert result.moment == pytest.approx(factor * float(free.moment), rel=1e-6)
    assert result.variance_reduction > 1 - (factor - 1) ** 2 + 0.05


def test_a_station_without_weight_is_predicted_but_has_no_say(records, greens):
    spoiled = records.copy()
    spoiled[3] *= -50
    result = invert_slip(spoiled, greens, weights={"XX.S3": 0}, **FIXED)
    without = invert_slip(records.drop_isel(record=3)[::-1], greens, normalize=True, **FIXED)
    np.testing.assert_allclose(result.slip, without.slip, atol=1e-4)
    assert np.corrcoef(result.synthetic[3], records[3, 0])[0, 1] > 0.98


def test_missing_samples_are_not_zeros(records, greens):
    gapped = records.where((records.record != 2) | (abs(records.time - 20) > 8))
    result = invert_slip(gapped, greens, **FIXED)
    assert np.corrcoef(result.synthetic[2], records[2, 0])[0, 1] > 0.98


def test_late_records_are_found_and_fitted(records, greens):
    late = records.copy()
    late[1], late[7] = late[1].shift(time=2), late[7].shift(time=-1)
    result = invert_slip(late, greens, max_shift=3, **FIXED)
    expected = np.zeros(12)
    expected[[1, 7]] = 2, -1
    # Moving the whole rupture in time or place would shift the records too.
    angle = np.radians(records.azimuth.values)
    moves = np.stack([np.ones(12), np.cos(angle), np.sin(angle)], 1)
    error = result["shift"].values - expected
    assert abs(error - moves @ np.linalg.lstsq(moves, error)[0]).max() < 0.25
    assert abs(error).max() < 0.6
    assert (
        invert_slip(late, greens, shifts={"XX.S1": 2, "XX.S7": -1}, **FIXED).variance_reduction
        > 0.99
    )
    assert invert_slip(late, greens, **FIXED).variance_reduction < 0.97


def test_the_scan_finds_the_rupture_velocity(records, greens):
    options = {"windows": 1, "half_duration": 3.5, **FIXED}
    scan = sn.rupture.scan_rupture_velocity(records, greens, [3.4, 2.2, 2.6, 2.8, 3], **options)
    assert scan.variance_reduction.idxmax() == 2.8
    assert scan.moment_rate.notnull().all()


def test_the_bootstrap_spread_is_that_of_new_noise(truth, greens):
    def noisy(seed):
        return simulate_records(truth, greens, window=(-5, 70), noise=0.3, seed=seed)

    options = RAKES | {"smoothing": 0.3}
    samples = sn.rupture.bootstrap_slip(noisy(0), greens, samples=20, **options)
    fresh = np.std([invert_slip(noisy(seed), greens, **options).slip for seed in range(10)], axis=0)
    assert 0.6 < samples.slip.std("sample").mean() / fresh.mean() < 1.6
    assert list(sn.inverse.intervals(samples, ["magnitude"]).index) == ["magnitude"]


def test_the_checkerboard_needs_stations_all_round(records, greens):
    options = {"size": (2, 1), "noise": 0.1, **RAKES, "smoothing": 0.03}
    around = sn.rupture.recover_checkerboard(records, greens, **options)
    one_side = sn.rupture.recover_checkerboard(records[3:6], greens, **options)
    assert around.true_slip.sum() == 6 and around.recovery > 0.9 > one_side.recovery


def test_a_result_survives_a_store(records, greens, tmp_path):
    result = invert_slip(records, greens, **RAKES)
    result.to_netcdf(tmp_path / "slip.nc", engine="scipy")
    xr.testing.assert_allclose(xr.load_dataset(tmp_path / "slip.nc"), result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rakes": (0, 180)}, "1° to 179° apart"),
        ({"rupture_velocity": 2800}, "in km/s"),
        ({"smoothing": "best"}, "cross-validation"),
        ({"weights": {"S3": 0}}, "names S3, but the records are of XX.S0"),
        ({"weights": {f"XX.S{n}": 0 for n in range(10)}}, "Too few records: 2"),
        ({"velocity": 3}, "no option 'velocity'"),
    ],
)
def test_bad_options_are_named(records, greens, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        invert_slip(records, greens, **FIXED | options)


def test_bad_records_are_named(records, greens):
    with pytest.raises(ValueError, match="Too few records: 1"):
        invert_slip(records[0], greens, **FIXED)
    with pytest.raises(ValueError, match=r"no Green's functions for XX\.S11"):
        invert_slip(records, greens[:11], **FIXED)
    with pytest.raises(TypeError, match="prepare_records"):
        invert_slip(records.drop_vars("low_corner"), greens, **FIXED)


def test_the_smoothing_has_two_names_and_takes_one_at_a_time(records, greens):
    old, new = (
        sn.rupture.invert_slip(records, greens, rakes=(90, 180), **{name: 0.3})
        for name in ("smoothing", "smoothing_weight")
    )
    assert new.smoothing == 0.3 and new.identical(old)
    with pytest.raises(ValueError, match="both were given"):
        sn.rupture.invert_slip(records, greens, rakes=(90, 180), smoothing=1, smoothing_weight=1)
    explorer = SlipExplorer(records, greens, rakes=(90, 180), smoothing_weight=0.3)
    for name, value in (("smoothing_weight", 0.5), ("smoothing", 0.2), ("smoothing_weight", 1)):
        explorer.update(**{name: value})
        assert explorer.result.smoothing == explorer.settings["smoothing"] == value


def test_the_records_may_be_passed_by_name(records, greens):
    options = {"greens": greens, "rakes": (90, 180), "smoothing_weight": 0.3}
    assert invert_slip(records=records, **options).identical(invert_slip(records, **options))


def test_the_bootstrap_opens_in_the_explorer(records, greens):
    options = {"rakes": (90, 180), "smoothing_weight": 0.3}
    samples = sn.rupture.bootstrap_slip(records, greens, samples=5, **options)
    assert len(BootstrapExplorer(samples).result) == 3
    shown = BootstrapExplorer(samples, ["magnitude"], curve="moment_rate").result
    assert shown.loc["magnitude", "median"] == pytest.approx(np.median(samples.magnitude))
