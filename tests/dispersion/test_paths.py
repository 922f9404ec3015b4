import numpy as np
import pytest
from scipy.special import hankel2

import seisnb as sn
from seisnb._core.waveforms import make_waveforms

dispersion = sn.dispersion
TIME = np.arange(0, 400, 0.25)


def packet(centre, period, width):
    return np.exp(-0.5 * ((TIME - centre) / width) ** 2) * np.cos(2 * np.pi * TIME / period)


def record(trace, distance=600.0):
    return make_waveforms(trace[None, None], TIME, "Z", {"distance": [distance]}, "m/s")


def test_a_mode_is_parted_from_an_earlier_arrival(crust):
    mode = dispersion.synthetic_surface_waves(crust, 1000).sel(component=["Z", "R"])
    early = np.exp(-0.5 * ((mode.time - 200) / 8) ** 2) * np.cos(2 * np.pi * mode.time / 8)
    curve = dispersion.predict_group_velocity(crust, np.geomspace(3, 60, 40))
    found = dispersion.isolate_mode(mode + early, curve)
    assert abs(found - mode).max() < 0.02


def test_dominance_starts_where_equal_packets_cross():
    early, late = packet(170, 3, 12), packet(210, 10, 12)
    onset = dispersion.dominance_time(record(early + late), record(late))
    assert onset.item() == pytest.approx(190, abs=1)
    assert onset.attrs["units"] == "s"
    assert dispersion.dominance_time(record(4e-9 * (early + late)), record(4e-9 * late)) == onset
    with pytest.raises(ValueError, match="from these waves"):
        dispersion.dominance_time(record(early + late), record(late).assign_attrs(units="m"))


def test_rayleigh_to_lg_of_two_sines():
    waves = record(3 * packet(200, 12.5, 1e6) + packet(200, 2.8, 1e6))
    bands = {"rayleigh_band": (0.05, 0.125), "lg_band": (0.25, 0.5)}
    assert dispersion.rayleigh_to_lg(waves, **bands).item() == pytest.approx(3, rel=0.01)
    assert np.isnan(dispersion.rayleigh_to_lg(waves.sel(time=slice(0, 230))).item())


def test_lg_runs_between_its_two_speeds_in_either_order():
    """At 600 km, a sine that starts at 3.1 km/s fills 19% of the window from 3.6 to 3.0."""
    waves = record(packet(200, 1, 1e6) * (TIME >= 600 / 3.1))
    bands = {"rayleigh_band": (0.2, 1.8), "lg_band": (0.2, 1.8)}
    share = (1 / 3.0 - 1 / 3.1) / (1 / 3.0 - 1 / 3.6)
    ratio = dispersion.rayleigh_to_lg(waves, lg_velocities=(3.0, 3.6), **bands)
    assert ratio.item() == pytest.approx(share**-0.5, rel=0.03)
    assert dispersion.rayleigh_to_lg(waves, lg_velocities=(3.6, 3.0), **bands) == ratio
    assert dispersion.rayleigh_to_lg(waves, **bands) > 20  # by default the windows do not overlap


def test_a_missing_ratio_or_onset_has_its_reason():
    early, late = packet(170, 3, 12), packet(210, 10, 12)
    whole, holed = record(early + late), record(np.where(abs(TIME - 192) < 4, np.nan, early + late))
    found = {
        "too short": [dispersion.rayleigh_to_lg(whole.sel(time=slice(0, 230)))],
        "no distance": [dispersion.rayleigh_to_lg(record(late, np.nan))],
        "no data": [dispersion.rayleigh_to_lg(0 * whole)],
        "gap": [dispersion.rayleigh_to_lg(holed), dispersion.dominance_time(holed, record(late))],
        "outweighed": [dispersion.dominance_time(whole, 0.1 * whole)],
    }
    for status, results in found.items():
        for result in results:
            assert result["status"].item() == status
            assert np.isnan(result.item())


def test_smoothing_time_is_the_newer_name_of_smoothing():
    whole, late = record(packet(170, 3, 3) + packet(210, 10, 12)), record(packet(210, 10, 12))
    onset = dispersion.dominance_time(whole, late, smoothing_time=30)
    assert onset == dispersion.dominance_time(whole, late, smoothing=30)
    assert onset > dispersion.dominance_time(whole, late)
    with pytest.raises(ValueError, match="both were given"):
        dispersion.dominance_time(whole, late, smoothing=5, smoothing_time=30)


def test_envelopes_of_shifted_packets(tmp_path):
    fit = dispersion.compare_envelopes(
        record(packet(200, 15, 20)), record(-7 * packet(210, 15, 20)), periods=(6, 40)
    )
    assert fit["delay"] == pytest.approx(10, abs=0.4)
    assert fit["variance_reduction"] == pytest.approx(np.exp(-(10**2) / (2 * 20**2)), abs=0.005)
    sn.plot.envelope_fit(fit, title="$x").savefig(tmp_path / "fit.png")


def test_a_line_source_becomes_a_point_source():
    """The scalar Green's functions, exp(-ikx) / 2ik and H0(kr) / 4i, of a guided wave."""
    frequency = np.fft.rfftfreq(TIME.size, 0.25)[1:]
    k, pulse = 2 * np.pi * frequency / 3100, np.exp(-(((frequency - 0.1) / 0.03) ** 2))
    line, point = (
        np.fft.irfft(np.r_[0, pulse * green])
        for green in (np.exp(-6e5j * k) / (2j * k), hankel2(0, 6e5 * k) / 4j)
    )
    found = dispersion.to_point_source(record(line)).values[0, 0]
    assert abs(found - point).max() < 0.005 * abs(point).max()


@pytest.mark.parametrize("scheme", ["coarse", "conventional"])
def test_spectral_ratios_give_the_solvers_q(scheme):
    rock = sn.earth.LayeredModel([0], 5.6, 2.8, 2.5, qp=80, qs=40)
    medium = rock.to_grid(x=(-7, 56), z=(-10, 10), spacing=0.35)
    source = sn.earth.Source(x=0, z=0, force=(0, 0, 1e9), wavelet=sn.earth.Gaussian(0.4, 2))
    options = {"quantity": "curl", "free_surface": False, "q_scheme": scheme, "progress": False}
    runs = [
        sn.fd.simulate(each, source, {"x": [14, 49], "z": 0}, 70, **options)
        for each in (medium, medium.drop_vars(["qp", "qs"]))
    ]
    q = dispersion.spectral_ratio_q(*runs, [0.1, 0.2, 0.4, 0.8], velocity=2.8)
    assert q.values == pytest.approx([40] * 4, rel=0.04)


def test_figures_put_the_picks_on_the_ridge(crust, tmp_path):
    waves = dispersion.synthetic_surface_waves(crust, [500, 900])
    curves = dispersion.measure_group_velocity(waves)
    for shown in (curves, curves.isel(record=0)):
        sn.plot.dispersion_curves(shown, models={"true": crust}).savefig(tmp_path / "curves.png")
    mesh = sn.plot.dispersion_image(waves[1], curves.isel(record=1)).axes[0].collections[0]
    corners = mesh.get_coordinates()
    crest = corners[np.ma.argmax(mesh.get_array(), axis=0), 0, 1]
    found = np.interp(curves.period, corners[0, 1:, 0], crest)
    assert found == pytest.approx(curves["group_velocity"][1].values, abs=0.04)
