"""Q and phase speed, measured from plane P and S waves in the solver's own kernel.

A few columns from the middle of a grid are made periodic, which the public calls cannot do.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from seisnb.earth import Gaussian, LayeredModel, Source
from seisnb.fd._build.materials import patch_of
from seisnb.fd._build.state import build_state
from seisnb.fd._check.arguments import check_receivers
from seisnb.fd._check.medium import read_medium
from seisnb.fd._handover.plan import Chunk
from seisnb.fd._handover.request import Options
from seisnb.fd._kernel.sweep import Leg, Tile, compiled_sweep
from seisnb.fd._plan.assembly import make_plan
from seisnb.fd._plan.discretisation import discretise
from seisnb.fd._plan.receivers import plan_traces
from seisnb.fd._plan.sources import make_forcing
from seisnb.fd._scheme.taps import Taps
from seisnb.fd._step.sampling import FrameSampler
from tests.problems.full_space import complex_speed

BAND = (0.1, 10.0)
_SPEEDS = {"p": 3.464, "s": 2.0}
_SPACING = 0.025  # 8 points per S wavelength at the top of the band
_FREQUENCIES = np.geomspace(*BAND, 21)


def plane_wave_errors(wave, dimensions, qp, qs, exponent=0.0, scheme="coarse", along=2):
    """For "p" or "s", the relative errors of Q and of phase speed at 21 frequencies over BAND.

    The waves travel along z, and axis ``along`` of the Q pattern is turned to lie there.
    """
    model = LayeredModel([0], *_SPEEDS.values(), 2.5, qp=qp, qs=qs, q_exponent=exponent)
    side = (0, 15 * _SPACING)
    medium = model.to_grid(x=side, y=side if dimensions == 3 else None, z=(0, 8), spacing=_SPACING)
    sources = [Source(x=0, z=0.2, force=(1, 0, 1), wavelet=Gaussian(0.05, 0.3))]
    options = Options(free_surface=False, absorbing_cells=40, q_scheme=scheme, q_band=BAND)
    medium = read_medium(medium, options)
    setting = discretise(medium, [sources[0].wavelet], options)
    pattern = np.swapaxes(setting.relaxation.pattern, along, 2)
    relaxation = replace(setting.relaxation, pattern=pattern)
    traces = plan_traces(
        setting, sources[0], check_receivers({"x": 0, "y": 0, "z": 0}, 24, sources)
    )
    # Absorbing layers tuned to a low frequency let the longest waves out.
    setting = replace(setting, relaxation=relaxation, max_frequency=0.02)
    plan = make_plan(setting, medium, [traces], partial(make_forcing, setting, sources), skip=False)
    plan = replace(plan, forcing=replace(plan.forcing, taps=Taps.joined([])))
    window = (range(44, 54), range(44, 54) if dimensions == 3 else range(1))
    chunk = Chunk(window, window, {})
    state = build_state(plan, chunk, patch_of(setting.grid, medium, window), 1)

    velocity = state.groups[0]
    levels = np.arange(setting.grid.inner[2].start + 32, setting.grid.inner[2].stop - 9)
    middle = (slice(4, 6), slice(4, 6) if dimensions == 3 else slice(1))
    tiled = np.ix_(4 + np.arange(10) % 2, 4 + np.arange(10) % 2 if dimensions == 3 else [0])
    periodic = [*state.groups[:3], state.arrays.convolution.reshape(*velocity.shape[:2], -1)]
    copies, sweep = FrameSampler([], window, window).begin(range(1)), compiled_sweep(setting.layout)
    leg = Leg(state.first.ravel(), state.last.ravel(), state.sources, state.receivers, copies)
    history = np.zeros((plan.steps, levels.size))
    component = -1 if wave == "p" else 0
    for step in range(plan.steps):
        velocity[:, :, 3, component, 4:6] += plan.forcing.signals[step, 0]
        sweep(state.arrays, leg, Tile(16, 16), 0, 1, (0, 14, 0, 14))
        for group in periodic:
            group[...] = group[tiled]
        mean = velocity[middle].mean(axis=(0, 1), dtype=float)
        history[step] = mean[levels // 16, component, levels % 16]

    return _errors(history, setting.time_step, _SPEEDS[wave], qp if wave == "p" else qs, exponent)


def _errors(history, dt, speed, q, exponent):
    omega = 2 * np.pi * _FREQUENCIES
    pairs = history.reshape(len(history), -1, 2).mean(axis=2)
    stepped = 2 * np.arcsin(omega * dt / 2)
    steps = np.arange(len(history))
    taper = np.cos(np.pi / 2 * np.clip(2 * steps / steps.size - 1, 0, 1)) ** 2
    spectra = np.exp(-1j * np.outer(stepped, steps)) * taper @ pairs
    found = []
    for spectrum, w in zip(spectra, omega, strict=True):
        # u(z - d) + u(z + d) = 2 cos(k d) u(z), whatever comes back from the ends.
        lag = int(np.clip(speed / w / (2 * _SPACING), 1, spectrum.size // 2 - 4))
        here, around = spectrum[lag:-lag], spectrum[: -2 * lag] + spectrum[2 * lag :]
        found.append(
            np.arccos(np.vdot(here, around) / np.vdot(here, here) / 2) / (2 * lag * _SPACING)
        )
    measured, true = omega / np.array(found), complex_speed(speed, q, omega, 1.0, exponent)

    def quality(c):
        return (c**2).real / (c**2).imag

    target = q * _FREQUENCIES**exponent
    return quality(measured) / target - 1, (1 / true).real / (1 / measured).real - 1
