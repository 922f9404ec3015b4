"""Window amplitudes of known pulses and real records, and laws fitted to known curves."""

import numpy as np
import pytest
import xarray as xr

import seisnb as sn
from seisnb import spreading
from seisnb._core.waveforms import make_waveforms

X = np.array([400.0, 800, 1400])
GRID = xr.Dataset(coords={"frequency": [1.0, 2, 4, 8], "distance": np.arange(300.0, 1501, 100)})


def spikes(delays):
    """Unit impulses after Pn, whose spectra are flat."""
    time, values = np.arange(0, 220, 0.05), np.zeros((3, 1, 4400))
    for delay in delays:
        values[range(3), 0, time.searchsorted(spreading.predict_travel_time(X) + delay)] = 20
    return make_waveforms(values, time, ["Z"], {"distance": X}, "m/s")


def test_each_window_has_the_studys_length_and_sees_what_is_in_it():
    found = spreading.measure_head_wave(spikes([0.5]), [1, 4]).squeeze()
    np.testing.assert_allclose(found.amplitude, 1, rtol=1e-6)
    lengths = np.column_stack([9 + 0 * X, X / 7.6 - X / 8.2, 3 + 0 * X])
    np.testing.assert_allclose(found.end - found.start, lengths)
    np.testing.assert_allclose(found.rms, np.sqrt(20 / lengths), rtol=0.02)
    later = spreading.measure_head_wave(spikes([0.5, 4.5]), 4).amplitude.squeeze()[-1]
    np.testing.assert_allclose(later, [np.sqrt(2), np.sqrt(2), 1], rtol=0.02)


def test_picks_move_all_three_windows():
    picks = spreading.predict_travel_time(X) + 12
    found = spreading.measure_head_wave(spikes([12.5]), 2, onset=picks)
    np.testing.assert_allclose(found.amplitude, 1, rtol=1e-6)
    missing = spreading.measure_head_wave(spikes([12.5]), 2, onset=[picks[0], np.nan, picks[2]])
    assert missing.amplitude.isnull().all(["component", "window", "frequency"]).values[1]


def test_gaps_and_bands_past_nyquist_are_nan_with_a_reason():
    waves = spikes([0.5])
    waves[2, 0, waves.time.searchsorted(spreading.predict_travel_time(1400) + 8)] = np.nan
    waves["sampling_rate"] = ("record", [5, 20, 20])
    found = spreading.measure_head_wave(waves.chunk(record=2), [1, 4]).compute().squeeze()
    assert (found.amplitude.isnull() == (found.reason != "")).all()
    assert "Nyquist" in found.reason[0, 0, 1].item() and "recorded" in found.reason[2, 1, 0].item()
    assert int(found.amplitude.isnull().sum()) == 3 + 2


def test_real_pn_stands_above_the_noise_before_it():
    waves = sn.catalog.open_waveforms("grsn").sel(component="Z")
    waves = waves.isel(record=waves.distance > 300).compute()
    signal = spreading.measure_head_wave(waves, 2).amplitude.sel(window="fixed")
    early = spreading.predict_travel_time(waves.distance) - 15
    noise = spreading.measure_head_wave(waves, 2, onset=early).amplitude.sel(window="fixed")
    assert signal.units == "m/s s" and (signal / noise).median() > 5


def known_curves():
    f, r = np.log10(GRID.frequency), GRID.distance
    n1, n2, n3 = -0.2 * f**2 + f + 2, -(f**2) + 5 * f + 12, 0.5 * f**2 + 6 * f + 13
    return 10**n3 * (1 / r) ** (n1 * np.log10(1 / r) + n2)


def test_yangs_form_is_recovered_and_removed():
    law = spreading.fit_yang(known_curves())
    np.testing.assert_allclose(
        law.coefficients, [[-0.2, 1, 2], [-1, 5, 12], [0.5, 6, 13]], atol=1e-8
    )
    np.testing.assert_allclose(law.correct(7 * known_curves()), 7)
    assert law.exponent(1000, 1) == pytest.approx(0, abs=1e-8)
    assert spreading.fit_yang(known_curves().sel(frequency=2)).misfit < 1e-10
    with pytest.warns(UserWarning, match="fitted over 300-1500 km"):
        law.correct(np.ones(2), [100, 500], 2)


def test_the_wrong_exponent_gives_the_q_that_algebra_predicts():
    r, f = GRID.distance, GRID.frequency
    law = spreading.fit_power_law((3 * r**-1.3 + 0 * f).where(r != 500))
    assert law.exponent() == pytest.approx(1.3) and law(100) == pytest.approx(3 * 100**-1.3)
    loss = np.exp(-np.pi * f * r / (300 * 8.1))
    np.testing.assert_allclose(spreading.apparent_q(r**-1.3 * loss, law).q, 300)
    excess = 0.7 * np.polyfit(r, np.log(r), 1)[0] * 8.1 / (np.pi * f)
    np.testing.assert_allclose(
        spreading.apparent_q(r**-2.0 * loss, law).inverse_q, 1 / 300 + excess
    )


def test_q_from_measured_records():
    waves = spikes([0.5]) * xr.DataArray(np.exp(-np.pi * 2 * X / (500 * 8.1)) / X, dims="record")
    law = spreading.fit_power_law(1 / GRID.distance + 0 * GRID.frequency)
    found = spreading.apparent_q(spreading.measure_head_wave(waves, 2).amplitude, law)
    np.testing.assert_allclose(found.q, 500, rtol=1e-5)


def test_the_figure_has_a_panel_and_a_line_for_each_label():
    curves = known_curves().expand_dims(percent=[1, 2], seed=3)
    figure = sn.plot.spreading_curves(
        curves, hue="percent", column="frequency", reference=curves[0, 0]
    )
    assert [len(ax.lines) for ax in figure.axes] == [3] * 4
    np.testing.assert_allclose(figure.axes[1].lines[0].get_ydata(), known_curves().sel(frequency=2))
    with pytest.raises(ValueError, match="Select one percent"):
        sn.plot.spreading_curves(curves, hue="frequency")


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="one window at a time"):
        spreading.fit_yang(known_curves().expand_dims(window=2))
    with pytest.raises(ValueError, match="at 3 distances; there are 2"):
        spreading.fit_yang(known_curves().isel(distance=[0, 1]))
    with pytest.raises(ValueError, match="use measure_head_wave"):
        spreading.measure_spreading(spikes([0]))
    with pytest.raises(ValueError, match="2 times for 3 records"):
        spreading.measure_head_wave(spikes([0]), 1, onset=[1, 2])
