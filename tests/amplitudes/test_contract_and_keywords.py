"""What the shared contract cannot ask of a table, and the keywords that have two names."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import seisnb as sn
from seisnb import amplitudes
from seisnb._core.doubts import POOR, with_doubt
from seisnb_widgets import BootstrapExplorer
from tests.contract.records import accelerations, regional

TABLE, TRUTH = amplitudes.synthetic_amplitudes(scatter=0)
STUDY = {"constraints": amplitudes.STUDY_CONSTRAINTS}


def test_keep_all_says_why_each_row_was_left_out_and_changes_no_fit():
    waves = with_doubt(regional(), np.arange(4) == 1, POOR)
    waves[2] = np.nan
    options = {"frequencies": [0.01, 2, 4]}
    whole = amplitudes.s_wave_spectra(waves, keep_all=True, **options)
    status = whole.pivot(index="station", columns="frequency", values="status")
    assert status.loc["XX.S0"].tolist() == ["frequency out of reach", "ok", "ok"]
    assert set(status.loc["XX.S1"]) == {POOR}
    assert "ok" not in set(status.loc["XX.S2"])
    assert (whole["amplitude"].notna() == (whole["status"] == "ok")).all()
    usual = amplitudes.s_wave_spectra(waves, **options)
    pd.testing.assert_frame_equal(whole.query("status == 'ok'").reset_index(drop=True), usual)
    xr.testing.assert_identical(amplitudes.fit_q(whole), amplitudes.fit_q(usual))
    strict = amplitudes.s_wave_spectra(waves[:1], frequencies=[2], min_snr=1e9, keep_all=True)
    assert strict["status"].tolist() == ["low snr"]


def test_each_member_of_an_ensemble_has_its_own_kappa():
    waves = regional()
    other = sn.signal.bandpass(waves, (0.2, 3))
    both = xr.concat([waves, other], pd.Index([7, 3], name="seed"))
    found = amplitudes.measure_kappa(amplitudes.s_wave_spectra(both), band=(1, 6))
    alone = amplitudes.measure_kappa(amplitudes.s_wave_spectra(other), band=(1, 6))
    np.testing.assert_allclose(found.query("seed == 3")["kappa"], alone["kappa"], rtol=1e-5)
    f = 10 ** (np.arange(8) / 10)  # white velocity is an acceleration that grows as f
    rising = -np.polyfit(f, np.log(f), 1)[0] / np.pi
    np.testing.assert_allclose(found.query("seed == 7")["kappa"], rising, atol=0.02)


def test_response_spectra_name_a_gap_and_refuse_other_units():
    waves = accelerations()
    waves[0, 1, 500] = np.nan
    found = amplitudes.response_spectra(waves, [1], damping_ratio=0.1)
    assert found["status"].values[0].tolist() == ["ok", "gap", "ok"]
    xr.testing.assert_identical(found, amplitudes.response_spectra(waves, [1], damping=0.1))
    poor = with_doubt(waves, np.arange(4) == 1, POOR)
    assert set(amplitudes.response_spectra(poor[1], [1])["status"].values) == {POOR}
    with pytest.raises(ValueError, match="acceleration"):
        amplitudes.response_spectra(regional())


def test_inverse_q_is_taken_and_given():
    assert amplitudes.fit_standard_model(TABLE, **STUDY)["inverse_q"] == pytest.approx(2.39e-4)
    held = amplitudes.fit_standard_model(TABLE, fixed={"inverse_q": 1e-3}, **STUDY)
    assert held["inverse_q"] == held["q"] == 1e-3
    with pytest.raises(ValueError, match="Pass only inverse_q"):
        amplitudes.fit_standard_model(TABLE, fixed={"inverse_q": 0, "q": 0}, **STUDY)
    with pytest.raises(ValueError, match="Pass only inverse_q"):
        amplitudes.measure_kappa(TABLE, q=1e-3, inverse_q=1e-3)
    with pytest.raises(ValueError, match=r"inverse_q must be.*0\.001667"):
        amplitudes.measure_kappa(TABLE, inverse_q=600)


def test_a_term_with_two_names_is_summarised_once():
    fit = amplitudes.fit_standard_model(amplitudes.synthetic_amplitudes().table, **STUDY)
    samples = amplitudes.bootstrap(fit, samples=50)
    every, named = sn.inverse.intervals(samples), sn.inverse.intervals(samples, ["inverse_q"])
    assert "inverse_q" not in every.index
    assert named.loc["inverse_q"].tolist() == every.loc["q"].tolist()
    assert len(BootstrapExplorer(samples, ["inverse_q", "kappa"]).result) == 2


def test_simulated_spectra_open_in_the_explorer():
    waves = amplitudes.simulate_accelerograms(amplitudes.StochasticModel(5), {"x": 20, "y": 0})
    spectra = amplitudes.response_spectra(waves, [0.1, 1])
    found = BootstrapExplorer(spectra).result
    np.testing.assert_allclose(found["median"], spectra.median("sample").squeeze())
    assert BootstrapExplorer(waves).selection.sizes["sample"] == 10
