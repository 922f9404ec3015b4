"""Sources as taps into the fields, and the signals that drive them."""

import numpy as np

from seisnb.earth import Source
from seisnb.fd._handover.plan import Forcing
from seisnb.fd._handover.setting import Setting
from seisnb.fd._plan.discretisation import warn
from seisnb.fd._plan.positions import place
from seisnb.fd._scheme import closure
from seisnb.fd._scheme.grid import Points
from seisnb.fd._scheme.layout import X, Y, Z
from seisnb.fd._scheme.taps import Sampler, Taps
from seisnb.fd._scheme.time_dispersion import overrun, predistort


def locate_sources(setting: Setting, sources: list[Source]) -> Points:
    x, y, z, depth = (
        np.array([getattr(source, name) for source in sources], float)
        for name in ("x", "y", "z", "depth")
    )
    by_depth = setting.grid.locate(x, y, np.nan_to_num(depth), from_surface=True).z
    return place(setting, "A source", x, y, np.where(np.isnan(z), by_depth, z), is_depth=False)


def make_forcing(setting: Setting, sources: list[Source], steps: int) -> Forcing:
    grid, layout = setting.grid, setting.layout
    points, sampler = locate_sources(setting, sources), Sampler(grid, layout)
    forces = np.array([np.zeros(3) if s.force is None else s.force for s in sources])
    moments = np.array(
        [np.zeros((3, 3)) if s.moment_tensor is None else s.moment_tensor for s in sources]
    )
    if layout.dimensions == 2:
        _check_in_plane(forces, moments)
    wavelets = {wavelet: n for n, wavelet in enumerate(dict.fromkeys(s.wavelet for s in sources))}
    channel = 2 * np.array([wavelets[source.wavelet] for source in sources])

    # The solver works in m/s, MPa and km. Buoyancy holds the factor NEAR * dt / spacing.
    volume = (1e3 * grid.spacing) ** layout.dimensions
    forces = forces * grid.spacing / closure.NEAR / volume / 1e3
    moments = -moments / volume / 1e6
    parts = [sampler.spreading(points, (a,), forces[:, a], channel) for a in layout.axes]
    for a, b in layout.stresses:
        amount = moments[:, a, b] * points.level_gradient[Z]
        parts.append(sampler.spreading(points, (a, b), amount, channel + 1))
    taps = Taps.joined(parts)

    spare = overrun(steps)
    time = setting.start + setting.time_step * np.arange(steps + 2 * spare)
    samples = np.stack([wavelet(time) for wavelet in wavelets], axis=1)
    history = predistort(samples, spare, setting.pivot)
    # A force acts during a step; stress takes up the change of moment over one.
    signals = np.stack([history[:steps], np.diff(history, axis=0)[:steps]], axis=2)
    scale = float(np.abs(taps.weights).max(initial=0) * np.abs(history).max()) or 1.0
    strongest = float(np.abs(history).max()) or 1.0
    taps.weights[:] *= strongest / scale
    return Forcing(taps, signals.reshape(steps, -1) / strongest, scale)


def _check_in_plane(forces: np.ndarray, moments: np.ndarray) -> None:
    for values, across in ((forces, forces[:, Y]), (moments, moments[:, Y, [X, Z]])):
        if np.abs(across).max() > 1e-9 * np.abs(values).max():
            warn(
                "A 2-D medium carries P-SV waves only, so fy, Mxy and Myz radiate nothing in it. "
                "Set them to zero, or give the medium a y axis."
            )
