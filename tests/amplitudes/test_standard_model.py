import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import linalg

import seisnb as sn
from seisnb.amplitudes import (
    STUDY_CONSTRAINTS,
    bootstrap,
    fit_standard_model,
    residual_table,
    synthetic_amplitudes,
)

PATH = ["nu_near", "nu_far", "r", "q"]
TERMS = ["ln_source", "ln_site", "source_kappa", "site_kappa", *PATH]


def flat(model):
    return np.concatenate([np.atleast_1d(model[name]) for name in TERMS])


def dense_design(table):
    """Eq. 5.9, written out afresh."""
    sources, sites = (pd.get_dummies(table[name]).to_numpy(float) for name in ("event", "station"))
    t, f = table["distance"].to_numpy() / 3.5, table["frequency"].to_numpy()
    u = np.clip(np.log(t * 3.5 / 90) / np.log(115 / 90), 0, 1)
    step, tilt = 3 * u**2 - 2 * u**3, -np.pi * (f[:, None] - 10)
    path = [-(1 - step) * np.log(t * 3.5 / 90), -step * np.log(t * 3.5 / 115), step, -np.pi * f * t]
    data = np.log(table["amplitude"] * (1 + (table["corner_frequency"] / f) ** 2)).to_numpy()
    return np.column_stack([sources, sites, tilt * sources, tilt * sites, *path]), data


@pytest.fixture(scope="module")
def rigan():
    return fit_standard_model(synthetic_amplitudes().table, constraints=STUDY_CONSTRAINTS)


@pytest.mark.parametrize(
    ("network", "options"),
    [("rigan", {"constraints": STUDY_CONSTRAINTS}), ("zagros", {}), ("zagros", {"shaping": True})],
)
def test_noise_free_amplitudes_return_every_parameter(network, options):
    table, truth = synthetic_amplitudes(network, scatter=0, events=40)
    fit = fit_standard_model(table, hinges=(90, 115), **options)
    print("largest error:", np.abs(flat(fit) - flat(truth)).max())
    np.testing.assert_allclose(flat(fit), flat(truth), rtol=1e-7, atol=1e-10)
    design, data = dense_design(table)
    np.testing.assert_allclose(design @ flat(truth), data, atol=1e-12)


def test_the_studys_constraints_hold_and_the_null_space_solution_agrees(rigan):
    table = residual_table(rigan)
    design, data = dense_design(table)
    nearest, x = table.groupby("station")["distance"].min().to_numpy(), table["distance"].to_numpy()
    rows = [np.r_[np.zeros(31), row, np.zeros(4)] for row in np.eye(27)]
    rows.append(np.r_[np.zeros(29), table["corner_frequency"].unique() * [1, -1], np.zeros(31)])
    if table["event"].iloc[0] != "E1":
        rows[-1][29:31] = -rows[-1][29:31][::-1]
    for low, high in [(0, 100), (100, 150), (150, 200), (200, 999)]:
        inside = (nearest > low) & (nearest <= high)
        rows += [np.r_[0, 0, inside * weight, np.zeros(33)] for weight in (1, nearest)]
    sums = np.array([side * weight for side in (x <= 100, x > 100) for weight in (1, x / 100)])
    rows, targets = np.vstack([rows, sums @ design]), np.r_[np.zeros(36), sums @ data]
    particular, null = linalg.lstsq(rows, targets)[0], linalg.null_space(rows)
    expected = particular + null @ linalg.lstsq(design @ null, data - design @ particular)[0]
    broken, apart = np.abs(rows @ flat(rigan) - targets).max(), np.abs(flat(rigan) - expected).max()
    print("constraints:", broken, "null space:", apart)
    assert broken < 1e-10
    assert apart < 1e-8
    curve = np.exp(sn.amplitudes.path_effect(rigan, [45, 90, 115], 0).values[0])
    assert rigan["b21"] == pytest.approx(curve[2] / curve[1])
    assert rigan["b22"] == pytest.approx(curve[2] / (curve[0] * (45 / 115) ** rigan["nu_near"]))


def coverage(network, by, runs, options, **flaws):
    inside = []
    for seed in range(runs):
        table, truth = synthetic_amplitudes(network, seed=seed, **flaws)
        samples = bootstrap(fit_standard_model(table, **options), samples=200, by=by, seed=seed)
        low, high = np.quantile(samples[PATH].to_array(), [0.05, 0.95], axis=1, method="weibull")
        inside.append(
            (low < truth[PATH].to_array().values) & (truth[PATH].to_array().values < high)
        )
    return np.mean(inside)


def test_intervals_cover_nine_times_in_ten():
    assert 0.86 < coverage("rigan", "residual", 80, {"constraints": STUDY_CONSTRAINTS}) < 0.94


def test_only_the_record_bootstrap_sees_errors_that_a_record_shares():
    flaws = {"events": 12, "scatter": 0.1, "record_scatter": 0.15}
    tables = [synthetic_amplitudes("zagros", **flaws | {"record_scatter": 0, "scatter": 0}).table]
    design, _ = dense_design(tables[0])
    record = pd.get_dummies(tables[0]["event"] + tables[0]["station"]).to_numpy(float)
    influence = np.linalg.pinv(design)[-4:] * np.log(10)
    true = np.hypot(
        0.1 * linalg.norm(influence, axis=1), 0.15 * linalg.norm(influence @ record, axis=1)
    )
    fit = fit_standard_model(synthetic_amplitudes("zagros", **flaws).table)
    spread = {
        by: bootstrap(fit, samples=500, by=by)[PATH].std().to_array()
        for by in ("record", "residual")
    }
    np.testing.assert_allclose(spread["record"], true, rtol=0.3)
    assert (spread["residual"][:3] < 0.6 * true[:3]).all()


def test_each_sample_has_its_own_residual_constraint(rigan):
    samples = bootstrap(rigan, samples=20_000)
    for name in PATH:
        assert samples[name].std() == pytest.approx(rigan[f"{name}_error"].item(), rel=0.03)
    table, reruns = residual_table(rigan), []
    for seed in range(60):
        noise = np.random.default_rng(seed).normal(0, 0.18 * np.log(10), len(table))
        exact = table["amplitude"] * np.exp(noise - table["residual"])
        reruns.append(
            fit_standard_model(table.assign(amplitude=exact), constraints=STUDY_CONSTRAINTS)
        )
    assert np.std([fit["nu_near"] for fit in reruns]) == pytest.approx(
        rigan["nu_near_error"].item(), rel=0.25
    )
    assert not samples["site_kappa"].any()


@pytest.mark.parametrize(
    ("span", "dropped"),
    [((9, 90), ["nu_far", "r"]), ((9, 110), ["nu_far"]), ((115, 999), ["nu_near", "r"])],
)
def test_terms_beyond_the_data_are_dropped_aloud(span, dropped):
    table, truth = synthetic_amplitudes("zagros", scatter=0, events=20)
    table["distance"] = np.interp(table["distance"], table["distance"].agg(["min", "max"]), span)
    table["amplitude"] = np.exp(dense_design(table)[0] @ flat(truth))
    with pytest.warns(UserWarning, match=f"dropped: {', '.join(dropped)}"):
        fit = fit_standard_model(table.drop(columns="corner_frequency"))
    assert all(np.isnan(fit[name]) for name in dropped)
    for name in set(PATH) - set(dropped):
        assert fit[name] == pytest.approx(
            truth[name].item(), rel=1e-6 if len(dropped) == 2 else 0.1
        )
    assert np.isfinite(bootstrap(fit, samples=5)["path_effect"]).all()


def test_a_rank_deficient_problem_names_the_trade_off_and_a_cure_that_works():
    table = synthetic_amplitudes().table
    with pytest.raises(
        sn.inverse.RankDeficientError, match=r'source_kappa.*settle it: "source_kappa_mean"'
    ):
        fit_standard_model(table, constraints=["site_mean"])
    alone = table[table["event"] == "E1"]
    with pytest.raises(ValueError, match=r"ln_site.*nu_near.*settle it: .site_trends") as caught:
        fit_standard_model(alone)
    assert {"nu_near", "q"} <= set(caught.value.parameters)
    cured = fit_standard_model(alone, constraints=["site_trends", "no_site_kappa"], fixed={"r": 1})
    assert cured["r"] == 1


def test_a_resonance_and_a_source_bump_are_found_at_their_own_ends():
    table = synthetic_amplitudes("zagros", scatter=0, events=30).table
    f = np.unique(table["frequency"])
    bump = np.exp(-(((f - 8) / 3) ** 2))
    bump -= np.polyval(np.polyfit(f, bump, 1), f)
    bumped = (table["station"] == "XX.S07") * 1.0 - 0.5 * (table["event"] == "E03")
    table["amplitude"] *= np.exp(bumped * np.interp(table["frequency"], f, bump))
    fit = fit_standard_model(table, shaping=True)
    np.testing.assert_allclose(fit["shaping"].sel(event="E03"), 0.5 * bump, atol=0.01)
    spectra = sn.amplitudes.source_and_site_spectra(fit)
    detail = spectra["site_detail"]
    np.testing.assert_allclose(detail[6] - detail[0], bump, atol=1e-6)
    np.testing.assert_allclose(detail.values @ np.vander(f, 2), 0, atol=1e-10)
    record = table[
        (table["event"] == "E03")
        & (table["station"] == table.query("event == 'E03'")["station"].iloc[0])
    ]
    total = spectra["source"].sel(event="E03") + spectra["site"].sel(
        station=record["station"].iloc[0]
    )
    total = total + sn.amplitudes.path_effect(fit, record["distance"].iloc[0], f).squeeze(drop=True)
    np.testing.assert_allclose(
        total.transpose(..., "frequency") - dense_design(record)[1], 0, atol=1e-6
    )
    slopes = (
        spectra["site"].mean("station").polyfit("frequency", 1).polyfit_coefficients.sel(degree=1)
    )
    assert slopes.sel(kappa_in="site", shape_in="site") == pytest.approx(
        -np.pi * fit["kappa"].item()
    )
    assert slopes.sel(kappa_in="source", shape_in="site") == pytest.approx(0, abs=1e-9)


def test_optimal_parameters_are_uncorrelated_and_rebuild_each_sample(rigan):
    samples = bootstrap(rigan, samples=500)
    modes = sn.amplitudes.optimal_parameters(samples, [30, 100, 250], [2, 17])
    np.testing.assert_allclose(np.corrcoef(modes["score"].T), np.eye(5), atol=1e-10)
    curves = sn.amplitudes.path_effect(samples, [30, 100, 250], [2, 17])
    curves = curves - np.pi * samples["kappa"] * (curves["frequency"] - 10)
    rebuilt = -xr.dot(modes["score"], modes["basis"])
    np.testing.assert_allclose(rebuilt, curves - curves.mean("sample"), atol=1e-10)


def test_equivalent_models_predict_the_same(rigan):
    def predicted(m):
        loss = m["q"] * m["distance"] / 3.5 + m["kappa"]
        return m["spreading"] - np.pi * m["frequency"] * loss

    same, other = (sn.amplitudes.equivalent_model(rigan, c=c, d=c) for c in (0, 0.01))
    xr.testing.assert_allclose(predicted(same), predicted(other))
    assert np.abs(other["q"] - same["q"]).min() > 1e-4


def test_files_and_stored_fits_give_the_same_and_bad_tables_are_explained(rigan, tmp_path):
    table = synthetic_amplitudes().table
    table.to_csv(tmp_path / "a.csv", sep=";", decimal=",", index=False)
    again = fit_standard_model(tmp_path / "a.csv", constraints=STUDY_CONSTRAINTS)
    np.testing.assert_allclose(flat(again), flat(rigan), atol=1e-9)
    rigan.to_netcdf(tmp_path / "fit.nc", engine="scipy")
    stored = xr.load_dataset(tmp_path / "fit.nc", engine="scipy")
    xr.testing.assert_allclose(bootstrap(stored, samples=9)["q"], bootstrap(rigan, samples=9)["q"])
    for bad, message in [
        (table.assign(amplitude=np.log(table["amplitude"] / 100)), "not a logarithm"),
        (table.drop(columns="distance"), "no column distance"),
        (table.assign(component=["T", "Z"] * 101), "one at a time"),
    ]:
        with pytest.raises(ValueError, match=message):
            fit_standard_model(bad)
