"""Plane waves written down from their formulas, with fluxes of ρ c v²."""

import numpy as np
import pytest
import xarray as xr

import seisnb as sn
from seisnb.slowness import AliasingWarning, decompose, integrate, slant_stack, split_trapped

VP, VS, DENSITY = 6.0, 3.5, 2.7
ROCK = sn.earth.LayeredModel([0], VP, VS, DENSITY)
TIME = np.arange(0, 12, 0.05)
FREQUENCY, WIDTH, ARRIVAL = 3.0, 0.4, 6.0
BANDS = [1, 6]
LINE = np.arange(-5, 5.01, 0.2)


def pulse(time):
    """A wave packet and its rate."""
    envelope, phase = np.exp(-0.5 * (time / WIDTH) ** 2), 2 * np.pi * FREQUENCY * time
    rate = -time / WIDTH**2 * np.cos(phase) - 2 * np.pi * FREQUENCY * np.sin(phase)
    return envelope * np.cos(phase), envelope * rate


def plane_wave(kind, incidence, azimuth=0.0, amplitude=1e-3, **axes):
    """The wavefield, the slowness vector (s/km), and the energy that crosses 1 m² of front."""
    axes = axes or {"x": LINE, "z": LINE + 10}
    i, a = np.radians([incidence, azimuth])
    ray = np.array([np.sin(i) * np.cos(a), np.sin(i) * np.sin(a), np.cos(i)])
    across = np.array([-np.sin(a), np.cos(a), 0])
    motion = amplitude * {"P": ray, "SH": across}.get(kind, np.cross(across, ray))
    speed = VP if kind == "P" else VS
    grid = xr.Dataset(coords={"time": TIME, **axes})
    delay = sum(ray["xyz".index(n)] / speed * (grid[n] - grid[n].mean()) for n in axes)
    shape, rate = pulse(grid.time - ARRIVAL - delay)
    p = ray / speed / 1e3
    mu, modulus = DENSITY * VS**2 * 1e9, DENSITY * VP**2 * 1e9
    stress = -(modulus - 2 * mu) * (p @ motion) * np.eye(3)
    stress -= mu * (np.outer(p, motion) + np.outer(motion, p))
    field = {"divergence": -(p @ motion) * rate}
    for name in "xyz" if "y" in axes else "y":
        field[f"curl_{name}"] = -np.cross(p, motion)["xyz".index(name)] * rate
    if "y" not in axes:
        field |= {f"velocity_{n}": motion["xyz".index(n)] * shape for n in "xz"}
        field |= {"stress_xx": stress[0, 0] * shape, "stress_xz": stress[0, 2] * shape}
    energy = DENSITY * speed * 1e6 * amplitude**2 * WIDTH * np.sqrt(np.pi) / 2
    return xr.Dataset(field), ray / speed, energy


def peak(density):
    """The mean slowness of a distribution."""
    dims = [dim for dim in density.dims if dim.startswith("slowness")]
    return [float(density[dim].weighted(density).mean()) for dim in dims]


@pytest.mark.parametrize(
    "waves",
    [
        [("P", 60)],
        [("S", 130)],
        [("P", 70), ("S", 35)],
        [("P", 110), ("S", -50)],
        [("P", 90), ("S", np.degrees(np.arcsin(VS / VP)))],  # the same horizontal slowness
    ],
)
def test_waves_alone_and_crossing_come_out_at_their_slowness_and_flux(waves):
    parts = {kind: plane_wave(kind, incidence) for kind, incidence in waves}
    field = sum(part[0] for part in parts.values())
    plane = decompose(field, ROCK, bands=BANDS, over=("x", "z"))
    line = decompose(field.isel(z=25), ROCK, bands=BANDS)
    for kind, (_, p, energy) in parts.items():
        ray, mine = p / np.linalg.norm(p), plane.sel(wave=kind)
        found = [integrate(mine.flux_x), integrate(mine.flux_z), integrate(line.flux_x).loc[kind]]
        error = np.abs(np.array(found) / energy - ray[[0, 2, 0]]).max()
        slip = np.abs(peak(mine.energy_density) - p[[0, 2]]).max()
        print(f"{kind}: flux within {error:.3%}, slowness within {slip:.5f} s/km")
        assert error < 0.01
        assert slip < 1e-3
        stored = energy * np.linalg.norm(p) / 1e3
        assert float(integrate(mine.energy_density)) == pytest.approx(stored, rel=0.01)
    for absent in {"P", "S"} - set(parts):
        assert plane.energy_density.sel(wave=absent).sum() < 1e-9 * plane.energy_density.sum()
    whole = sum(energy * p[0] / np.linalg.norm(p) for _, p, energy in parts.values())
    assert float(integrate(plane.poynting_x)) == pytest.approx(whole, rel=0.01)


def test_two_s_waves_at_once_are_told_apart_as_trapped_and_leaking():
    steep, p_steep, steep_energy = plane_wave("S", 20)
    flat, p_flat, flat_energy = plane_wave("S", 100, amplitude=5e-4)
    flux = decompose(steep + flat, ROCK, bands=BANDS).flux_x.sel(wave="S")
    found = integrate(split_trapped(flux, 4.57))
    assert found.units == "J/m"
    expected = 10e3 * VS * np.array([flat_energy * p_flat[0], steep_energy * p_steep[0]])
    np.testing.assert_allclose(found.sel(fate=["trapped", "leaking"]), expected, rtol=0.03)


@pytest.mark.parametrize(("kind", "incidence"), [("SV", 65), ("SH", 65), ("SH", 22), ("P", 50)])
def test_in_three_dimensions_sv_is_split_from_sh(kind, incidence):
    wide = np.arange(-8, 8.01, 0.25)
    field, p, energy = plane_wave(kind, incidence, 35, x=wide, y=wide, z=np.array([5.0]))
    result = decompose(field, ROCK, bands=[1, 5], over=("x", "y"))
    found = integrate(result.flux_y).squeeze("z")
    expected = energy * p[1] / np.linalg.norm(p) * (found.wave == kind)
    np.testing.assert_allclose(found, expected, atol=0.03 * float(expected.max()))
    np.testing.assert_allclose(peak(result.energy_density.sel(wave=kind)), p[:2], atol=2e-3)


def test_a_box_gives_the_whole_slowness_vector():
    side = np.arange(-3, 3.01, 0.3)
    field, p, energy = plane_wave("SH", 115, 200, x=side, y=side, z=side + 5)
    grids = {name: p[n] + np.linspace(-0.15, 0.15, 11) for n, name in enumerate("xyz")}
    result = decompose(field, ROCK, bands=[1, 4.5], over=("x", "y", "z"), slowness=grids)
    found = [integrate(result[f"flux_{name}"]).sel(wave=["SV", "SH"]).sum() for name in "xyz"]
    np.testing.assert_allclose(found, energy * p * VS, rtol=0.04)


def test_the_stacked_poynting_flux_holds_for_a_rayleigh_wave_and_p_plus_s_does_not():
    vp, speed, omega = VS * np.sqrt(3), 0.919402 * VS, 2 * np.pi * FREQUENCY
    grid = xr.Dataset(coords={"time": TIME, "x": LINE, "z": np.linspace(0, 1.5, 61)})
    k, mu = omega / speed / 1e3, DENSITY * VS**2 * 1e9
    a, b = (k * np.sqrt(1 - (speed / c) ** 2) for c in (vp, VS))
    # Potentials of displacement, for a wave train long enough to have one frequency.
    lag = grid.time - ARRIVAL - grid.x / speed
    phase = np.exp(-1j * omega * lag - 0.5 * (lag / 1.2) ** 2)
    phi = np.exp(-1e3 * a * grid.z) * phase
    psi = -2j * k * a / (k**2 + b**2) * np.exp(-1e3 * b * grid.z) * phase
    ux, uz = 1j * k * phi + b * psi, -a * phi + 1j * k * psi
    dilatation = (a**2 - k**2) * phi
    field = {
        "velocity_x": -1j * omega * ux,
        "velocity_z": -1j * omega * uz,
        "divergence": -1j * omega * dilatation,
        "curl_y": -1j * omega * (k**2 - b**2) * psi,
        "stress_xx": mu * (dilatation + 2j * k * ux),
        "stress_xz": mu * (-2j * k * a * phi - (k**2 + b**2) * psi),
    }
    field = xr.Dataset(field).real
    result = decompose(field, sn.earth.LayeredModel([0], vp, VS, DENSITY), bands=BANDS)
    squares = (field.velocity_x**2 + field.velocity_z**2).isel(x=25)
    expected = 1e9 * DENSITY * speed * float(squares.integrate(["time", "z"]))
    assert float(integrate(result.poynting_x)) == pytest.approx(expected, rel=0.01)
    assert float(integrate(result.flux_x).sum()) / expected == pytest.approx(2.7, abs=0.05)


def test_windows_of_time_and_frequency_find_the_packet_and_add_up():
    field, p, energy = plane_wave("S", 90, x=LINE, z=np.array([0.0, 1, 3]))
    flux = decompose(field, ROCK, bands=[0.5, 1, 3, 6], times=np.arange(0, 11.1, 0.5)).flux_x
    flux = flux.sel(wave="S") / (3e3 * energy)
    assert float(integrate(flux)) == pytest.approx(1, rel=0.01)
    assert float(integrate(flux, time=(None, ARRIVAL))) == pytest.approx(0.5, abs=0.01)
    assert float(integrate(flux, time=(5, 7), z=(0.7, 2.2))) == pytest.approx(0.5, abs=0.01)
    assert float(integrate(flux, slowness_x=(p[0], None))) == pytest.approx(0.52, abs=0.03)
    by_band = integrate(flux, keep="frequency")
    np.testing.assert_allclose(by_band, [0, 0.5, 0.5], atol=0.02)
    later = integrate(integrate(flux, keep=("time", "z")), z=(0, 1))
    assert float(later) == pytest.approx(1 / 3, rel=0.01)
    depths = xr.DataArray([0, 0, 1.5], {"frequency": flux.frequency})
    sloping = integrate(flux, z=(depths, None), keep="frequency")
    np.testing.assert_allclose(sloping, by_band * [1, 1, 0.5])


def test_the_stack_returns_the_wave_at_its_own_amplitude():
    field, p, _ = plane_wave("P", 50)
    stack = slant_stack(field.velocity_x, {"x": [-0.2, p[0]], "z": p[2]}, over=("x", "z"))
    expected = 1e-3 * np.sin(np.radians(50)) * pulse(TIME - ARRIVAL)[0]
    np.testing.assert_allclose(stack[1, 0], expected, atol=1e-8)
    assert abs(stack[0, 0]).max() < 1e-6
    assert float(stack.z) == pytest.approx(10)


def test_chunks_change_nothing_and_weak_motion_does_not_underflow():
    field = plane_wave("S", 70, amplitude=1e-19)[0].isel(z=slice(6)).astype(np.float32)
    chunked = field.chunk(time=50, x=20, z=2)
    lazy, eager = (decompose(f, ROCK, bands=BANDS).flux_x for f in (chunked, field))
    assert lazy.chunks is not None
    assert eager.max() > 0
    np.testing.assert_allclose(lazy, eager, atol=1e-5 * float(eager.max()))
    lazy, eager = (slant_stack(f.velocity_x, [0.1, 0.27]) for f in (chunked, field))
    assert lazy.chunks is not None
    np.testing.assert_allclose(lazy, eager, atol=1e-25)


def test_a_missing_sample_spoils_only_its_own_depth():
    field = plane_wave("S", 70)[0].isel(z=slice(4))
    field["curl_y"][{"time": 100, "x": 3, "z": 0}] = np.nan
    flux = decompose(field, ROCK, bands=BANDS).flux_x.sel(wave="S")
    assert np.isnan(integrate(flux))
    assert integrate(flux, z=(5.2, None)) > 0


def test_an_aliased_array_is_warned_of_with_numbers():
    field = plane_wave("S", 90)[0].isel(x=slice(None, None, 5), z=0)
    with pytest.warns(AliasingWarning, match=r"1 km apart.* 6 Hz .*0.167 s/km.*0.243 km.*1.46 Hz"):
        flux = decompose(field, ROCK, bands=BANDS).flux_x
    assert integrate(flux, slowness_x=(None, 0)).sel(wave="S") < 0  # the false wave
    with pytest.warns(AliasingWarning, match="along x"):
        slant_stack(field.velocity_z.assign_attrs(max_frequency=5), [0, 0.3])


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda f: f.drop_vars("curl_y"), {}, "lacks curl_y"),
        (lambda f: f.isel(x=[0, 1, 2, 4, 5]), {}, "even steps"),
        (lambda f: f.isel(x=[0, 1]), {}, "2 points along x"),
        (lambda f: f.rename(z="depth"), {}, "z, not depth"),
        (lambda f: f, {"over": "y"}, "has time, x, z"),
        (lambda f: f, {"bands": [2, 1]}, "increasing"),
        (lambda f: f, {"bands": [1, 20]}, "only 10 Hz"),
        (lambda f: f, {"times": [5, 50]}, "within the record"),
        (lambda f: f, {"slowness": [0, 0.1, 0.2]}, "at most 0.0167"),
    ],
)
def test_mistakes_are_named(change, options, message):
    with pytest.raises(ValueError, match=message):
        decompose(change(plane_wave("P", 60)[0]), ROCK, **{"bands": BANDS} | options)


def test_mistaken_windows_are_named():
    flux = decompose(plane_wave("P", 60)[0].isel(z=[0, 1]), ROCK, bands=BANDS).flux_x
    with pytest.raises(ValueError, match="Use z, slowness_x, time, frequency"):
        integrate(flux, slowness=(0, 1))
    with pytest.raises(ValueError, match=r"empty.* 5 to 5.2"):
        integrate(flux, z=(30, 40))
    with pytest.raises(ValueError, match="S speed in km/s"):
        split_trapped(flux, 0.22)
