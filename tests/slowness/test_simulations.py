"""Simulated explosions, against the Poynting flux and closed forms."""

import numpy as np
import pytest
from scipy.integrate import quad

import seisnb as sn
from seisnb.slowness import decompose, explosion_energy, integrate, split_trapped

EVERYTHING = ("velocity", "stress", "divergence", "curl")
MOMENT = 1e12


def explode(medium, depth, wavelet, region, duration, **options):
    source = sn.earth.Source(x=0, z=depth, moment_tensor=MOMENT * np.eye(3), wavelet=wavelet)
    return sn.fd.simulate_wavefield(
        medium, source, region, duration, threads=1, progress=False, **options
    )


@pytest.mark.parametrize("rms", [0, 0.08])
def test_flux_summed_over_slowness_is_the_poynting_flux(rms):
    medium = sn.earth.EASTERN_KAZAKH.to_grid(x=(-2, 42), z=(0, 30), spacing=0.125)
    medium = sn.earth.add_heterogeneity(
        medium, rms=rms, correlation_length=0.5, seed=1, x=(5, 15), z=(2.5, 10), taper=0.5
    )
    region = sn.fd.Region(
        quantities=EVERYTHING, x=(20, 40), z=(0, 28), spacing=0.25, sampling_rate=12
    )
    field = explode(medium, 3, sn.earth.Ricker(1.4, 1.1), region, 22)
    section = field.sel(x=30).astype(float)
    poynting = -(section.stress_xx * section.velocity_x + section.stress_xz * section.velocity_z)
    across = -(field.stress_xx * field.velocity_x + field.stress_xz * field.velocity_z)
    window = np.hanning(field.x.size + 2)[1:-1] ** 2
    mean = 1e3 * across.integrate(["time", "z"]).values @ window / window.sum()
    expected = 1e3 * float(poynting.integrate(["time", "z"]))

    result = decompose(field, medium, bands=[0, 1, 2, 4.5])
    waves, whole = float(integrate(result.flux_x).sum()), float(integrate(result.poynting_x))
    print(f"P + S: {waves / expected:.4f}; stacked Poynting: {whole / expected:.4f}")
    assert waves == pytest.approx(expected, rel=0.05)
    assert whole == pytest.approx(expected, rel=0.05)
    assert whole == pytest.approx(mean, rel=0.005)


def test_a_section_of_a_full_space_takes_its_angle_of_the_explosion():
    rock = sn.earth.LayeredModel([0], 6, 3.5, 2.7)
    medium = rock.to_grid(x=(-1, 31), z=(0, 20), spacing=0.2)
    wavelet, bands = sn.earth.GaussianStep(0.13, 0.8), [1, 1.5, 2.5]
    region = sn.fd.Region(quantities=EVERYTHING, x=(10, 30), spacing=0.4, sampling_rate=10)
    field = explode(medium, 10, wavelet, region, 9, free_surface=False)
    found = integrate(decompose(field, rock, bands=bands).flux_x, keep="frequency")
    window = np.hanning(field.x.size + 2)[1:-1] ** 2
    share = np.average(np.arctan(10 / field.x) / np.pi, weights=window)
    total = explosion_energy(wavelet, bands, vp=6, density=2.7, dimensions=2, moment=MOMENT)
    print((found.sel(wave="P") / total / share).values)
    np.testing.assert_allclose(found.sel(wave="P") / total, share, rtol=0.02)
    assert found.units == total.units


def test_an_explosion_in_three_dimensions_radiates_its_squared_moment_acceleration():
    width = 0.1  # the integral of the squared second derivative of a Gaussian step is known
    expected = MOMENT**2 / (4 * np.sqrt(np.pi) * width**3) / (4 * np.pi * 2700 * 6000.0**5)
    wavelet = sn.earth.GaussianStep(width, 1)
    found = explosion_energy(wavelet, [0, 1, 20], vp=6, density=2.7, dimensions=3, moment=MOMENT)
    assert float(found.sum()) == pytest.approx(expected, rel=1e-4)


def test_s_star_carries_the_energy_that_the_reflection_coefficient_gives():
    vp, vs, depth, frequency, limits = 6.0, 3.5, 0.4, 1.5, (1 / 4.57, 0.26)
    rock = sn.earth.LayeredModel([0], vp, vs, 2.7)
    medium = rock.to_grid(x=(-2, 52), z=(0, 50), spacing=0.2)
    wavelet, bands = sn.earth.GaussianStep(0.13, 0.8), [1.4, 1.6]
    region = sn.fd.Region(quantities=EVERYTHING[2:], x=(10, 50), spacing=0.4, sampling_rate=8)
    flux = decompose(explode(medium, depth, wavelet, region, 24), rock, bands=bands).flux_x
    found = integrate(flux.sel(wave="S"), slowness_x=limits, z=(3, None))
    total = explosion_energy(wavelet, bands, vp=vp, density=2.7, dimensions=2, moment=MOMENT)

    def radiated(p):
        """The share per unit slowness of evanescent P that the surface turns into S."""
        decay, eta, bend = np.sqrt(p**2 - vp**-2), np.sqrt(vs**-2 - p**2), vs**-2 - 2 * p**2
        conversion = 16 * p**2 * bend**2 / (bend**4 + 16 * p**4 * decay**2 * eta**2)
        return eta * conversion * np.exp(-4 * np.pi * frequency * depth * decay) / (2 * np.pi)

    expected = quad(radiated, *limits)[0]
    print(f"S*: {float(found / total[0]):.5f} against {expected:.5f}")
    assert float(found / total[0]) == pytest.approx(expected, rel=0.05)


def test_flat_layers_give_no_sh_from_an_explosion_but_much_from_a_strike_slip():
    medium = sn.earth.EASTERN_KAZAKH.to_grid(x=(-2, 24), y=(-4, 12), z=(0, 10), spacing=0.4)
    region = sn.fd.Region(quantities=EVERYTHING[2:], x=(10, 24), y=(-3, 11), z=(3, 9), spacing=0.8)
    shares = []
    for tensor in (np.eye(3), sn.earth.double_couple(0, 90, 0)):
        wavelet = sn.earth.GaussianStep(0.3, 1.7)
        source = sn.earth.Source(x=0, z=0.6, moment_tensor=MOMENT * tensor, wavelet=wavelet)
        field = sn.fd.simulate_wavefield(medium, source, region, 12, threads=1)
        flux = decompose(field, medium, bands=[0.6, 1.2], over=("x", "y")).flux_x
        trapped = integrate(split_trapped(flux, 4.57)).sel(fate="trapped", wave=["SV", "SH"])
        shares.append(float(trapped[1] / trapped.sum()))
    print(shares)
    assert shares[0] < 0.01
    assert shares[1] > 0.5
