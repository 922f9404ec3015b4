"""The experiments and figures of the chapters on relocation, Q and the standard model."""

import numpy as np
import pandas as pd
import pytest

import seisnb as sn
from seisnb import amplitudes
from seisnb._studies.regional import relocation_scores, rigan_figures, rigan_methods
from tests.contract.records import accelerations

STUDY = {"constraints": amplitudes.STUDY_CONSTRAINTS}
TABLE, TRUTH = amplitudes.synthetic_amplitudes()
FIT, MULTISTEP = (
    amplitudes.fit_standard_model(TABLE, **STUDY),
    amplitudes.fit_multistep_model(TABLE),
)


def test_only_the_pooled_ellipses_hold_the_truth():
    recipes = {"pooled": {}, "study": {"ellipses": "study"}}
    tables = relocation_scores.on_stand_ins(recipes, 2, events=80, picks=(4, 6))
    pooled, study = (100 * tables[name]["inside"].mean() for name in recipes)
    assert study < 80 < 88 < pooled
    assert len(relocation_scores.coverage_figure(tables).axes[0].lines) == 3


def test_a_common_shift_is_an_absolute_error_and_no_relative_one():
    truth = pd.DataFrame({"latitude": 0.0, "longitude": [1.0, 2, 3]})
    found = relocation_scores.median_errors({"moved": truth + np.array([0, 0.1])}, truth)
    assert found.loc["moved"].tolist() == [11.13, 0]


def test_q_laws_return_the_law_that_made_the_amplitudes():
    x, f = TABLE["distance"], TABLE["frequency"]
    table = TABLE.drop(columns="corner_frequency").assign(
        component="T", amplitude=np.exp(-np.pi * f**0.4 * x / 350) / x
    )
    assert rigan_methods.q_laws(table, [1]).loc["T", 1].tolist() == pytest.approx([100, 0.6])


def test_a_far_fault_is_a_point_source():
    model = amplitudes.StochasticModel(6)
    ratios = rigan_methods.point_source_ratios(model, distance=150, subfaults=[6], samples=200)
    np.testing.assert_allclose(ratios, 1, atol=0.1)
    drawn = rigan_figures.point_source_ratios(ratios).axes[0].patches[0].get_data()
    assert drawn.edges[[0, -1]] == pytest.approx([0.1, 12.8])


def test_the_standard_model_recovers_the_printed_terms():
    assert rigan_methods.recovery_errors("T", 12).max() < 1
    table = rigan_methods.beside_truth(FIT, TRUTH)
    assert table.loc["true"].tolist() == [1.77, 2.52, 1.17, 2.39e-4]
    assert ((table.loc["found"] - table.loc["true"]).abs() < 4 * table.loc["standard error"]).all()


def test_only_a_wrong_spreading_leaves_trends():
    assert rigan_methods.far_trends(FIT).max() < 1 < 2 < rigan_methods.far_trends(MULTISTEP).min()
    lines = rigan_figures.equivalent_models(MULTISTEP, TRUTH, c=[0, 0.01]).axes[0].lines
    difference = lines[0].get_ydata() - lines[1].get_ydata()
    np.testing.assert_allclose(difference, 0.01 / lines[0].get_xdata())


def test_bootstraps_agree_with_the_formal_error_and_their_modes_are_uncorrelated():
    found = rigan_methods.both_bootstraps(FIT, ["inverse_q"], samples=500)
    assert found.loc["residual", "std"].item() == pytest.approx(FIT["q_error"].item(), rel=0.1)
    samples = amplitudes.bootstrap(FIT, samples=200)
    modes = amplitudes.optimal_parameters(samples, 50, 5)
    assert rigan_methods.largest_correlation(modes, samples) < 1e-8


def test_a_record_with_a_wrong_gain_is_left_out():
    table = amplitudes.synthetic_amplitudes("zagros", events=12).table
    record = tuple(table.loc[0, ["event", "station"]])
    own = (table["event"] == record[0]) & (table["station"] == record[1])
    table.loc[own, "amplitude"] /= 1000
    kept, faulty = rigan_methods.without_faulty_records(table, 10)
    assert faulty == [record] and len(kept) == (~own).sum()


def test_accelerograms_are_aligned_on_their_onsets():
    observed = sn.signal.rotate_to_radial(accelerations()[:1])
    receivers = rigan_methods.receivers_of(observed)
    assert [*receivers["x"], *receivers["y"]] == pytest.approx([187.94, 68.40], abs=0.01)
    waves = observed, amplitudes.simulate_accelerograms(amplitudes.StochasticModel(4), receivers)
    spectra = [amplitudes.response_spectra(each, [0.5, 1]) for each in waves]
    figure = rigan_figures.accelerograms(waves, [np.array([200 / 3.5])] * 2, spectra)
    for line in figure.axes[0].lines:
        time, values = line.get_data()
        assert 0 < time[np.abs(values - np.median(values)).argmax()] < 15


def test_the_figure_of_kappa_gives_its_intercept():
    distance = np.array([10.0, 50, 90])
    kappas = pd.DataFrame({"distance": distance, "kappa": 0.03 + 2e-4 * distance, "kappa_error": 0})
    legend = sn.plot.kappa_distance(kappas).axes[0].get_legend()
    assert "All: κ₀ = 30 ms" in [text.get_text() for text in legend.get_texts()]
    with pytest.raises(ValueError, match="No T has a kappa"):
        sn.plot.kappa_distance(kappas, component="T")
