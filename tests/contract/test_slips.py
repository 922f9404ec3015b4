"""Slips of the hand are refused by name, and second inputs are matched by label."""

import numpy as np
import pytest
import xarray as xr

import seisnb as sn
from seisnb import amplitudes, coda, signal, spreading

TABLE = amplitudes.synthetic_amplitudes().table
MODEL = amplitudes.StochasticModel(5)
LAW = spreading.SpreadingLaw(((0, 0, 0), (0, 0, 1), (0, 0, 0)), 0, (200, 1000), (1, 1))
LAYER = {"path_length": 35, "velocity": 3.5, "reflectivity": 0.5}
SITE = {"x": 0, "y": 30}

SLIPS = [
    (lambda w: signal.phase_windows(w, velocities={"Lg": (3600, 3000)}), "m/s.*3.6 km/s"),
    (lambda w: signal.phase_windows(w, velocities={"Lg": (3.0, 3.0)}), "two different speeds"),
    (lambda w: signal.phase_windows(w, crossover=150_000), "metres"),
    (lambda w: signal.phase_windows(w, noise_duration=20_000), "milliseconds"),
    (lambda w: signal.phase_windows(w.assign_coords(distance=w["distance"] * 1e3)), "metres"),
    (lambda w: signal.pick_first_arrivals(w, velocities=(8500, 5000)), "m/s"),
    (lambda w: signal.bandpass(w, (20, 50)), "periods"),
    (lambda w: signal.band_envelopes(w, 1, smoothing=2000), "milliseconds"),
    (lambda w: signal.measure_amplitudes(w, frequencies=[20, 50]), "periods"),
    (lambda w: signal.measure_spectra(w, frequencies=[20, 50]), "periods"),
    (lambda w: signal.measure_ps_ratio(w, frequencies=1, min_snr=-2), "at least 0"),
    (lambda w: signal.measure_hv(w, segment=60_000), "milliseconds"),
    (lambda w: signal.measure_polarization(w, duration=1000), "milliseconds"),
    (lambda w: signal.estimate_misorientation(xr.Dataset(), min_rectilinearity=80), "per cent"),
    (lambda w: coda.lg_window(w, velocity=2600), "m/s"),
    (lambda w: coda.twice_s_window(w, duration=30_000), "milliseconds"),
    (lambda w: coda.measure_decay(w, window=(60_000, 105_000)), "milliseconds"),
    (lambda w: coda.measure_decay(w, spreading=-1), "opposite sign"),
    (lambda w: coda.chi_from_q(1 / 600, 1), "1/Q.*600"),
    (lambda w: coda.q_from_chi(600, 1), "chi must be"),
    (lambda w: coda.linear_from_power_law(0.58, 99, band=(1, 30)), "q0 must be"),
    (lambda w: coda.power_law_from_linear(0.01, 600, band=(1, 30)), "Q, where 1/Q"),
    (lambda w: coda.synthetic_coda(100, gamma=0.01, qe=600), "Q, where 1/Q"),
    (lambda w: coda.synthetic_coda(100, gamma=0.01, qe=0, sampling_rate=0.05), "interval"),
    (lambda w: coda.Reverberation(**LAYER | {"path_length": 35_000}), "metres"),
    (lambda w: coda.Reverberation(**LAYER | {"reflectivity": 50}), "per cent"),
    (lambda w: coda.map_decay(coda.measure_decay(w[:3]), velocity=3500), "m/s"),
    (lambda w: coda.map_decay(coda.measure_decay(w[:3]), smoothing=50_000), "metres"),
    (lambda w: coda.map_decay(coda.measure_decay(w[:3]), spacing=20), "If that is km"),
    (lambda w: amplitudes.measure_kappa(TABLE, q=600), "Q, where 1/Q.*0.001667"),
    (lambda w: amplitudes.fit_q(TABLE, spreading=-0.5), "opposite sign"),
    (lambda w: amplitudes.fit_q(TABLE, velocity=3500), "m/s"),
    (lambda w: amplitudes.fit_q(TABLE.assign(distance=TABLE["distance"] * 1e3)), "metres"),
    (lambda w: amplitudes.fit_standard_model(TABLE, hinges=(90e3, 115e3)), "metres"),
    (lambda w: amplitudes.fit_standard_model(TABLE, fixed={"q": 600}), "Q, where 1/Q"),
    (lambda w: amplitudes.StochasticModel(5, stress_drop=5e6), "Pa.*5 MPa"),
    (lambda w: amplitudes.StochasticModel(5, kappa=40), "milliseconds"),
    (lambda w: amplitudes.StochasticModel(5, q0=0.01), "1/Q"),
    (lambda w: amplitudes.StochasticModel(5, density=2800), "kg/m³"),
    (lambda w: amplitudes.StochasticModel(4e16), "moment"),
    (lambda w: MODEL.spectrum(50_000, 1), "metres"),
    (lambda w: amplitudes.simulate_accelerograms(MODEL, SITE, depth=10_000), "metres"),
    (lambda w: amplitudes.simulate_accelerograms(MODEL, SITE, pulsing=50), "per cent"),
    (lambda w: amplitudes.response_spectra(w.assign_attrs(units="m/s²"), damping=5), "per cent"),
    (lambda w: spreading.predict_travel_time(500, depth=15_000), "metres"),
    (lambda w: spreading.compute_spreading([3e5, 4e5], 1), "metres"),
    (lambda w: spreading.basic_section(spacing=400), "metres"),
    (lambda w: spreading.apparent_q(w, LAW, velocity=8100), "m/s"),
    (lambda w: LAW(500_000), "metres"),
]


@pytest.mark.parametrize(("call", "message"), SLIPS)
def test_a_slip_is_named(grsn, call, message):
    with pytest.raises(ValueError, match=message):
        call(grsn)


@pytest.fixture(scope="module", params=["sorted", "subset", "reopened"])
def rearranged(request, grsn):
    """Positions of some records, and those records as a user might come to hold them."""
    rows = np.argsort(grsn["distance"].values)[: None if request.param == "sorted" else 9]
    some = grsn[rows]
    return rows, some.assign_coords(record=range(9)) if request.param == "reopened" else some


def test_coda_windows_follow_their_records(grsn, rearranged):
    rows, some = rearranged
    right = coda.measure_decay(grsn, component="Z")
    start, _ = coda.lg_window(grsn)
    for window in ((start, start + 45), (right["window_start"], right["window_end"])):
        found = coda.measure_decay(some, component="Z", window=window)
        np.testing.assert_allclose(found["q0"], right["q0"][rows], rtol=1e-5)


def test_phase_windows_and_onsets_follow_their_records(grsn, rearranged):
    rows, some = rearranged
    windows = signal.phase_windows(grsn)
    onset = windows["start"].sel(phase="Pg")
    for measure in (
        lambda w: signal.measure_amplitudes(w, windows)["rms"],
        lambda w: spreading.measure_head_wave(w[:, 0], 2, onset=onset)["amplitude"],
        lambda w: LAW.correct(w[:, 0, 1000], grsn["distance"], 1),
    ):
        np.testing.assert_allclose(measure(some), measure(grsn)[rows], rtol=1e-5)


def test_scatterers_are_imaged_from_the_records_that_were_measured(grsn):
    decay = coda.measure_decay(grsn, component="Z")
    reopened = grsn[::-1].assign_coords(record=grsn["record"].values)
    found, right = (coda.image_scatterers(each, decay, spacing=1) for each in (reopened, grsn))
    xr.testing.assert_allclose(found, right)
    with pytest.raises(ValueError, match="same record"):
        sn.plot.coda_fit(reopened[0], decay.isel(record=0))


def test_the_scales_of_mines_and_laboratories_are_no_slip():
    assert coda.q_from_chi(np.pi * 2e5 / 50, 2e5) == pytest.approx(50)
