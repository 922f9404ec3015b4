import warnings
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from scipy.optimize import brentq

import seisnb as sn
from seisnb._core.waveforms import make_waveforms

measure = sn.dispersion.measure_group_velocity
PERIODS = np.geomspace(8, 40, 12)


def chirp(arrival, amplitude=lambda period: 1.0):
    """A trace at 1 Hz whose group delay is ``arrival(period)``, with no model behind it."""
    frequency = np.fft.rfftfreq(4096)
    period = 1 / np.maximum(frequency, 1e-3)
    phase = 2 * np.pi * (np.cumsum(arrival(period)) - arrival(period) / 2) * frequency[1]
    hump = np.exp(-0.5 * np.log(period / 14) ** 2)
    return np.fft.irfft(hump * amplitude(period) * np.exp(-1j * phase))[:1200]


def record(*traces):
    names = {"event": ["e"], "station": ["XX.A"], "distance": [1000.0]}
    return make_waveforms(np.array([traces]), np.arange(1200), "ZR"[: len(traces)], names, "m")


def slow(period):
    return 420 - 40 * np.log(period / 5)


@pytest.mark.parametrize("clean", [False, True])
def test_simulated_rayleigh_waves_agree_with_disba(simulated, crust, clean):
    found = measure(simulated.sel(component="Z"), PERIODS, clean=clean)["group_velocity"]
    error = abs(found / sn.dispersion.predict_group_velocity(crust, PERIODS) - 1)
    print("Largest difference from disba by path, %:", 100 * error.max("period").values)
    assert found.dims == ("record", "period")
    assert (error < 0.015).all()


def test_love_waves_agree_with_the_closed_form_of_one_layer():
    model = sn.earth.LayeredModel([0, 35], [6.1, 8.0], [3.5, 4.5], [2.7, 3.3])

    def wavenumber(w):
        def equation(c):
            inside, below = np.sqrt(1 / 3.5**2 - 1 / c**2), np.sqrt(1 / c**2 - 1 / 4.5**2)
            return w * 35 * inside - np.arctan2(3.3 * 4.5**2 * below, 2.7 * 3.5**2 * inside)

        return w / brentq(equation, 3.5 + 1e-9, 4.5 - 1e-9)

    exact = [2e-4 * w / (wavenumber(w * 1.0001) - wavenumber(w * 0.9999)) for w in 6.2832 / PERIODS]
    waves = sn.dispersion.synthetic_surface_waves(model, 900)
    found = measure(waves, PERIODS, wave="love")["group_velocity"][0]
    assert found.values == pytest.approx(exact, rel=0.007)


def test_a_noise_correlation_agrees_with_aftan(mirror):
    with warnings.catch_warnings(action="ignore", category=sn.data.ArchiveWarning):
        both_sides = sn.catalog.open_waveforms("usarray-correlation").compute()
    table = np.loadtxt(next((mirror / "data/usarray-correlation").glob("*_DISP.1")))
    curve = measure(both_sides + both_sides.values[..., ::-1], table[:, 2]).isel(record=0)
    error = abs(curve["group_velocity"] / table[:, 3] - 1)
    print(f"{error.count():d} periods to {error.dropna('period').period.max():.1f} s")
    print(f"Median {error.median():.2%}, largest {error.max():.2%}")
    assert (error.sel(period=slice(0, 24)) < 0.02).all()
    assert (curve["status"].sel(period=slice(25, None)) == "too short").all()


def test_the_ridge_stays_on_its_mode_where_another_is_stronger():
    overtone = chirp(lambda p: 270 + 0 * p, lambda p: 3 * np.exp(-((p / 9) ** 4)))
    found = measure(record(chirp(slow) + overtone)).isel(record=0)
    assert found["group_velocity"].values == pytest.approx(1000 / slow(found.period), rel=0.004)


def test_the_ridge_ends_with_its_mode():
    overtone = chirp(lambda p: 270 + 0 * p, lambda p: np.exp(-((p / 9) ** 4)))
    fundamental = chirp(slow, lambda p: np.exp(-((10 / p) ** 8)))
    found = measure(record(fundamental + overtone), [5, 6, 12, 20, 40]).isel(record=0)
    assert found["status"].values.tolist() == ["no ridge"] * 2 + ["ok"] * 3


def test_the_ridge_ends_where_an_overtone_takes_over():
    """A buried fault starves the fundamental below 9 s, where an overtone touches it."""
    model = sn.earth.LayeredModel(
        [0, 5, 48], [5.6, 6.1, 7.7], [2.8, 3.5, 4.7], [2.5, 2.8, 3.3], qp=400, qs=[53, 219, 419]
    )
    tensor, wavelet = sn.earth.double_couple(135, 90, 0, 1e12), sn.earth.GaussianStep(0.85, 0)
    source = sn.earth.Source(x=0, z=5, moment_tensor=tensor, wavelet=wavelet)
    medium = model.to_grid(x=(-20, 600), z=(0, 100), spacing=1.1)
    waves = sn.fd.simulate(medium, source, {"x": [577], "z": 0}, 300, progress=False)
    found = measure(waves.sel(component="Z"), [4, 5, 6, 12, 16, 20]).isel(record=0)
    assert found["status"].values.tolist() == ["no ridge"] * 3 + ["ok"] * 3


def test_cleaning_removes_an_echo():
    waves = record(chirp(slow) + 0.7 * chirp(lambda p: slow(p) + 3.2 * p))
    plain, cleaned = (measure(waves, PERIODS, alpha=100, clean=c) for c in (False, True))
    errors = [abs(c["group_velocity"] * slow(c.period) / 1000 - 1).mean() for c in (plain, cleaned)]
    assert errors[1] < 0.7 * errors[0]


def test_errors_match_the_scatter():
    noise = np.random.default_rng(0).normal(0, 0.018, (60, 1, 1200))
    waves = xr.concat([record(chirp(slow))] * 60, "record") + noise
    found = measure(waves, [10, 15, 22])
    ratio = found["group_velocity"].std("record") / found["error"].median("record")
    print("Scatter over reported error:", ratio.values, "at S/N", found["snr"].median().item())
    assert ((ratio > 0.7) & (ratio < 1.3)).all()


def test_components_that_disagree_are_dropped():
    radial = chirp(lambda p: slow(p) + 12 * np.log(p / 8).clip(0))
    found = measure(record(chirp(slow), radial), [8, 10, 35]).isel(record=0)
    assert found["status"].values.tolist() == ["ok", "ok", "components disagree"]
    assert np.isnan(found["group_velocity"][2])


def test_gaps_noise_and_dead_channels_have_reasons():
    broken = chirp(slow)
    broken[395:400] = np.nan
    statuses = [
        measure(record(trace), [10, 2])["status"].values[0].tolist()
        for trace in (broken, np.zeros(1200), np.random.default_rng(1).normal(size=1200))
    ]
    assert statuses[0] == ["gap", "above Nyquist"]
    assert statuses[1] == ["no data"] * 2
    assert statuses[2][0] in ("noisy", "no ridge")


def test_chunks_offsets_and_rotation_change_nothing(crust):
    waves = sn.dispersion.synthetic_surface_waves(crust, [500, 700, 900], noise=0.01)
    plain = measure(waves, PERIODS)["group_velocity"].values
    shifted = waves.assign_coords(time=waves.time - 50, time_offset=waves.time_offset + 50)
    # Seen from the east, R is west and T is north.
    turned = waves.sel(component=["Z", "T", "R"]) * np.array([1, 1, -1])[:, None]
    turned = turned.assign_coords(component=["Z", "N", "E"], back_azimuth=("record", [90.0] * 3))
    for same in (waves.chunk(record=2), shifted, turned):
        np.testing.assert_allclose(measure(same, PERIODS)["group_velocity"], plain, rtol=1e-5)


def test_the_version_1_sample_moves_and_cuts_picks():
    waves = record(chirp(slow) + 2 * chirp(lambda p: 230 + 0 * p))
    edits = Path(__file__).parent / "samples/picks-v1.sqlite"
    assert measure(waves, [10])["group_velocity"].item() == pytest.approx(1000 / 230, rel=0.005)
    found = measure(waves, [7, 10, 20], edits=edits).isel(record=0)
    assert found["group_velocity"][:2].values == pytest.approx(
        1000 / slow(np.array([7, 10])), rel=0.005
    )
    assert found["status"][2] == "cut"


@pytest.mark.parametrize(
    ("flag", "message"), [('{"version": 2}', "Upgrade seisnb"), ("fine", "cannot be read")]
)
def test_newer_and_foreign_picks_are_refused(tmp_path, flag, message):
    edits = sn.data.Edits(tmp_path / "edits.sqlite")
    edits.set_flag("e", "XX.A", "rayleigh", flag)
    with pytest.raises(ValueError, match=message):
        measure(record(chirp(slow)), edits=edits)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"wave": "love"}, "measured on T"),
        ({"wave": "lg"}, "rayleigh, love"),
        ({"periods": [10, -1]}, "positive"),
        ({"velocities": (1500, 5000)}, "km/s"),
        ({"max_disagreement": 3}, "fraction"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        measure(record(chirp(slow)), **options)
