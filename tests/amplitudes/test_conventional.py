import numpy as np
import pandas as pd
import pytest
import xarray as xr

import seisnb as sn
from seisnb import amplitudes

MODEL = amplitudes.StochasticModel(6.5, stress_drop=7, q0=200, eta=0.5, kappa=0.03)


def made(law):
    levels = [["a", "b"], np.linspace(15, 300, 40), [1.0, 2, 4, 8, 16]]
    table = pd.MultiIndex.from_product(levels, names=["event", "distance", "frequency"]).to_frame(
        index=False
    )
    source = np.where(table["event"] == "a", 5, table["frequency"])
    return table.assign(
        station=table["distance"].astype(str),
        amplitude=source * law(table["distance"], table["frequency"]),
    )


def test_distance_regression_returns_a_power_law_q():
    fit = amplitudes.fit_q(made(lambda x, f: np.exp(-np.pi * f * x / (3.5 * 99 * f**0.58)) / x))
    assert [fit["q0"], fit["eta"]] == pytest.approx([99, 0.58])


def test_the_multistep_method_finds_a_trilinear_spreading():
    def law(x, _):
        return (
            np.minimum(x, 70) ** -1.3
            * (x.clip(70, 140) / 70) ** 0.2
            * np.maximum(x / 140, 1) ** -0.5
        )

    fit = amplitudes.fit_multistep_model(made(law))
    assert [fit[name] for name in ("x1", "x2", "b1", "b2")] == pytest.approx([70, 140, 1.3, -0.2])
    np.testing.assert_allclose(fit["q"], 0, atol=1e-12)


def test_the_multistep_method_turns_a_constant_q_into_trends():
    table = amplitudes.synthetic_amplitudes("zagros", events=16).table
    standard, multistep = (
        amplitudes.fit_standard_model(table),
        amplitudes.fit_multistep_model(table),
    )
    assert multistep["eta"] > 0.5
    checks = [
        amplitudes.residual_checks(fit).loc["residual", "0-100 km"] for fit in (standard, multistep)
    ]
    assert abs(checks[0]["slope"]) < 3 * checks[0]["error"] < abs(checks[1]["slope"])
    held = amplitudes.cross_validate(table, folds=4).median()
    assert 0.18 * np.log(10) < held["standard"] < min(0.48, held["multistep"])


def test_spectra_and_kappa_of_a_pulse_with_a_closed_form(tmp_path):
    """A Lorentzian of half-width kappa / 2 has the spectrum exp(-pi kappa f)."""
    time = np.arange(0, 40, 0.005)
    pulse = 0.02 / np.pi / ((time - 22) ** 2 + 0.02**2)
    noise = 1e-3 * np.random.default_rng(0).standard_normal((3, time.size))
    about = {"event": "e", "station": "XX.A", "distance": 70.0, "back_azimuth": 180.0}
    coords = {"record": [0], "component": [*"ZNE"], "time": time} | {
        k: ("record", [v]) for k, v in about.items()
    }
    values = (np.outer([1, 3, 4], pulse) + noise)[None]
    waves = xr.DataArray(values, coords, ("record", "component", "time"), attrs={"units": "m/s**2"})
    gains = {"Z": 1, "R": 3, "T": 4, "H2C": 5, "3C": np.sqrt(26)}
    options = {
        "component": list(gains),
        "frequencies": np.arange(2, 80.0),
        "bandwidth": 80,
        "duration": 5,
    }
    table = amplitudes.s_wave_spectra(waves, **options)
    clear = table[table["frequency"] < 25]
    exact = clear["component"].map(gains) * np.exp(-np.pi * 0.04 * clear["frequency"])
    np.testing.assert_allclose(clear["amplitude"], exact, rtol=0.02)
    assert 50 < table.query("component == 'Z'")["frequency"].max() < 68  # where it meets the noise
    np.testing.assert_allclose(amplitudes.measure_kappa(table)["kappa"], [0.04] * 5, rtol=0.01)
    for loss in ({"inverse_q": 1e-3}, {"q": 1e-3}):
        np.testing.assert_allclose(
            amplitudes.measure_kappa(table, **loss)["kappa"], 0.02, rtol=0.02
        )
    assert set(amplitudes.measure_kappa(table, band=(70, 99))["status"]) == {"too few frequencies"}
    velocity = amplitudes.s_wave_spectra(waves.assign_attrs(units="m/s"), **options)
    np.testing.assert_allclose(
        velocity["amplitude"] / table["amplitude"], 2 * np.pi * table["frequency"]
    )
    with pytest.raises(ValueError, match="counts"):
        amplitudes.s_wave_spectra(waves.assign_attrs(units="counts"))


def test_the_point_source_is_boores_in_cgs():
    f, moment = 3.0, 10 ** (1.5 * 6.5 + 16.1)
    corner = 4.9e6 * 3.5 * (70 / moment) ** (1 / 3)
    source = (
        0.55 * 2 * 0.7071 / (4 * np.pi * 2.8 * 3.5**3) * 1e-20 * moment / (1 + (f / corner) ** 2)
    )
    path = np.exp(-np.pi * f * 50 / (200 * f**0.5 * 3.5) - np.pi * 0.03 * f) / 50
    assert MODEL.spectrum(50, f).item() == pytest.approx(
        (2 * np.pi * f) ** 2 * source * path / 100, rel=0.005
    )


@pytest.mark.parametrize("subfault", [30, 6, 2.5])
def test_the_mean_spectrum_is_the_point_sources_whatever_the_subfault(subfault):
    waves = amplitudes.simulate_accelerograms(
        MODEL, {"x": 0, "y": 200}, subfault=subfault, samples=200, sampling_rate=40
    )
    f = np.fft.rfftfreq(waves.sizes["time"], 1 / 40)
    power = np.mean(np.abs(np.fft.rfft(waves.values[:, 0, 0]) / 40) ** 2, axis=0)
    point = MODEL.spectrum(np.hypot(200, 10), f).values[0] ** 2
    bands = [(f >= low) & (f < 2 * low) for low in 0.06 * 2 ** np.arange(8)]
    ratios = [np.sqrt(power[band].sum() / point[band].sum()) for band in bands]
    print(subfault, np.round(ratios, 3))
    np.testing.assert_allclose(ratios, 1, atol=0.1)
    energy = (waves**2).mean("sample").squeeze().cumsum("time")
    start = waves["time"][(energy > 0.01 * energy[-1]).argmax("time")] + waves["time_offset"]
    assert 200 / 3.5 < start.item() < 200 / 3.5 + 6


def test_response_spectra_of_a_sine_and_a_step():
    time = np.arange(0, 60, 0.01)
    rows = np.array(
        [np.sin(2 * np.pi * time / 0.5), np.sin(2 * np.pi * time / 0.05), 1 + 0 * time, time]
    )
    rows[0, -300:] = rows[3, 100] = np.nan
    waves = xr.DataArray(rows, {"time": time}, ("record", "time"), attrs={"units": "m/s**2"})
    found = amplitudes.response_spectra(waves.chunk(record=2), [0.5, 0.05, 2]).values
    overshoot = 1 + np.exp(-np.pi * 0.05 / np.sqrt(1 - 0.05**2))
    np.testing.assert_allclose(np.diag(found), [10, 10, overshoot], rtol=0.015)
    assert np.isnan(found[3]).all()


@pytest.mark.filterwarnings("ignore")
def test_italian_waveforms_give_a_standard_model_that_predicts_other_events(mirror):
    waves = sn.catalog.open_waveforms("ne-italy-2019", event=["1", "3", "7", "9", "12"])
    picks = sn.read_picks(mirror / "data/ne-italy-2019/OGS2019_assoc_all.txt")
    table = amplitudes.s_wave_spectra(
        waves, picks, frequencies=[2, 4, 8, 12, 16, 20], stress_drop=3
    )
    table = table.query("event != '12' or station != 'OX.PRED'")  # a hundred times too weak
    # These events lie close together, so site terms trade off against spreading unless bound.
    options = {
        "hinges": None,
        "constraints": ["site_trends", "source_kappa_mean"],
        "site_ranges": [],
    }
    fit = amplitudes.fit_standard_model(table, **options)
    peak = np.log(abs(waves.sel(time=slice(0, 60))).max(["component", "time"])).compute()
    far = np.log(np.hypot(waves["distance"], waves["event_depth"]))
    far, peak = ((v.groupby("event") - v.groupby("event").mean()) for v in (far, peak))
    elastic = amplitudes.fit_standard_model(table, fixed={"q": 0}, **options)
    assert elastic["nu_near"].item() == pytest.approx(
        -float((far * peak).sum() / (far**2).sum()), abs=0.4
    )
    assert 0.01 < fit["kappa"] < 0.07
    held = amplitudes.cross_validate(table, **options).median()
    assert held["standard"] < 0.75 * held["standard_path"]
