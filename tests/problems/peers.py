"""Seismograms from other codes: pyprop8, and the stored reference sets."""

import numpy as np
from scipy.interpolate import CubicSpline

import seisnb as sn
from seisnb.earth import GaussianStep, LayeredModel, Ricker, Source
from seisnb.earth._models.layered import average_layers
from tests.problems import along_axes, misfit, synthesize

_TO_EAST_NORTH_UP = np.array([[0, 1, 0], [1, 0, 0], [0, 0, -1]])


def pyprop8_displacement(model, source, x, y, time, highest, wavenumbers):
    """(receiver, x y z, time) in m, on the surface. ``wavenumbers`` is (count, largest in 1/km)."""
    import pyprop8

    thickness = np.r_[np.diff(model.top), np.inf]
    structure = pyprop8.LayeredStructureModel(
        np.column_stack([thickness, model.vp, model.vs, model.density]).tolist()
    )
    # pyprop8 works in km and GPa, in which a moment is 1e18 N m and a force 1e15 N.
    turn = _TO_EAST_NORTH_UP
    moment = np.zeros((3, 3)) if source.moment_tensor is None else source.moment_tensor / 1e18
    force = np.zeros(3) if source.force is None else source.force / 1e15
    point = pyprop8.PointSource(
        source.y, source.x, source.z, turn @ moment @ turn.T, (turn @ force)[:, None], 0
    )
    stations = pyprop8.ListOfReceivers(np.array(y, float), np.array(x, float), depth=0)
    k, weights = np.polynomial.legendre.leggauss(wavenumbers[0])
    stencil = wavenumbers[1] * (k + 1) / 2, wavenumbers[1] * weights / 2

    def response(omega):
        radial, transverse, up = np.moveaxis(
            pyprop8.compute_spectra(
                structure, point, stations, omega, stencil=lambda **_: stencil, show_progress=False
            ).reshape(len(x), 3, -1),
            1,
            0,
        )
        angle = np.arctan2(np.subtract(x, source.x), np.subtract(y, source.y))[:, None]
        east = radial * np.cos(angle) - transverse * np.sin(angle)
        north = radial * np.sin(angle) + transverse * np.cos(angle)
        return 1e3 * np.stack([north, east, -up], axis=1)

    return synthesize(response, source.wavelet, np.asarray(time), highest)


def lamb_misfits(spacing):
    """(receiver, component) against EX2DDIR."""
    folder = sn.catalog.folder("lamb-2d")
    true = [np.loadtxt(folder / f"U{c}_file_ascii").reshape(2, 3000) for c in "zx"]
    model = LayeredModel(top=[0], vp=3.2, vs=1.8475, density=2.0)
    medium = model.to_grid(x=(-0.1, 1.3), z=(0, 0.3), spacing=spacing)
    source = Source(x=0, z=0.05, force=(0, 0, 1), wavelet=Ricker(10, 0.15))
    receivers = {"x": [0.7, 1.2], "z": 0}
    waves = sn.fd.simulate(
        medium, source, receivers, 1.5, quantity="displacement", sampling_rate=2000
    )
    return misfit(waves[..., 1:], np.stack(true, axis=1), axis=-1)


def loh_model(number):
    model = LayeredModel(top=[0, 1], vp=[4, 6], vs=[2, 3.464], density=[2.6, 2.7])
    if number == 1:
        return model
    return model.replace(qp=[120, 155.9], qs=[40, 69.3], reference_frequency=2.5)


def loh_source(width):
    tensor = 1e18 * np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]])
    return Source(x=0, y=0, z=2, moment_tensor=tensor, wavelet=GaussianStep(width, 6 * width))


def loh_misfits(number, width, time, velocity):
    """Misfits of velocity (x y z, time) against PROSE: radial, transverse, vertical, and all."""
    name = {1: "LOH.1_prose3", 3: "LOH.3_prose_corrected"}[number]
    steps, down, radial, transverse = np.loadtxt(sn.catalog.folder("scec-loh") / name).T
    rate = np.exp(-((steps - 6 * width) ** 2) / (2 * width**2)) / (width * np.sqrt(2 * np.pi))
    true = [0.008e5 * np.convolve(c, rate)[: steps.size] for c in (radial, transverse, -down)]
    kept = steps <= 8.9
    rotated = np.array([[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]]) @ velocity
    ours, true = CubicSpline(time, rotated, axis=1)(steps[kept]), np.array(true)[:, kept]
    return np.r_[misfit(ours, true, axis=1), misfit(ours, true)]


def loh_simulated(number, width, spacing, **options):
    medium = loh_model(number).to_grid(x=(-0.3, 6.3), y=(-0.3, 8.3), z=(0, 2.6), spacing=spacing)
    receivers = {"x": 6, "y": 8, "z": 0}
    waves = sn.fd.simulate(medium, loh_source(width), receivers, 9, sampling_rate=125, **options)
    return loh_misfits(number, width, waves.time, along_axes(waves)[0])


def loh_sw4(number):
    rows = np.loadtxt(sn.catalog.folder("scec-loh") / f"sw4_h50_loh{number}_sta10.txt")
    return loh_misfits(number, {1: 0.06, 3: 0.05}[number], rows[:, 0], rows[:, 1:].T)


def _interface(x, points):
    at, height = np.reshape(points, (-1, 2)).T / 1e3
    chords = np.diff(height) / np.diff(at)
    return -CubicSpline(at, height, bc_type=((1, chords[0]), (1, chords[-1])))(x)


def hill_waves(spacing):
    """Ours and SPECFEM2D's, as (receiver, Z R, time), for a hill over solid and fluid layers."""
    uniform = LayeredModel(top=[0], vp=2.5, vs=1.443375, density=2.2)
    medium = uniform.to_grid(x=(0.15, 3.85), z=(-3.36, -0.15), spacing=spacing)
    x = medium.x.values
    surface = [0, 3000, 500, 3000, 1000, 3100, 1500, 3350, 2000, 3250, 2500, 3180, 3000, 3090]
    upper = [0, 2000, 500, 2000, 1000, 1900, 1500, 1847, 2000, 1900, 2500, 2000, 3000, 2090]
    lower = [0, 1000, 1500, 1100, 2000, 1180, 2500, 1200, 3000, 1220, 3500, 1170, 5000, 1100]
    upper = _interface(x, [*upper, 3500, 2020, 5000, 2000])
    top = np.column_stack([0 * x - 4, upper, _interface(x, lower)])
    plug = ((x >= 2.95) & (x <= 3.5))[:, None]
    layers = {
        "vp": np.where(plug, [2.5, 2.2, 3.0], [2.5, 2.7, 3.0]),
        "vs": np.where(plug, [1.443375, 1.343375, 1.732051], [1.443375, 0, 1.732051]),
        "density": np.where(plug, [2.2, 2.2, 2.7], [2.2, 2.5, 2.7]),
    }
    for name, values in average_layers(top, layers, medium.z.values).items():
        medium[name].values = values
    medium["surface"] = ("x", _interface(x, [*surface, 5000, 3000]))
    source = Source(x=2.5, z=-2.5, force=(0, 0, -1e10), wavelet=Ricker(10, 0.12))
    stations = 0.3 + 0.34 * np.arange(11)
    receivers = {"x": stations, "depth": 0}
    waves = sn.fd.simulate(
        medium, source, receivers, 1599 * 0.0011, quantity="displacement", sampling_rate=1 / 0.0011
    )
    folder = sn.catalog.folder("topo-2d")
    true = np.array(
        [[np.loadtxt(folder / f"AA.S{n:04d}.BX{c}.semd")[:, 1] for c in "ZX"] for n in range(1, 12)]
    )
    true[stations < source.x, 1] *= -1
    return waves.values, true
