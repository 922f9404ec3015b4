"""Choose the grid, the relaxation mechanisms and the time step for a medium and its wavelets."""

import inspect
import warnings
from pathlib import Path

import numpy as np

from seisnb.earth import Wavelet
from seisnb.fd._handover.request import Extremes, Medium, Options
from seisnb.fd._handover.setting import Setting
from seisnb.fd._scheme.absorbing import DEFAULT_CELLS, GUIDING_CONTRAST
from seisnb.fd._scheme.attenuation import CONVENTIONAL_MECHANISMS, Relaxation, fit_relaxation
from seisnb.fd._scheme.footprint import check_memory
from seisnb.fd._scheme.grid import Grid, build_grid
from seisnb.fd._scheme.layout import Layout
from seisnb.fd._scheme.stability import SAFETY, stable_step

POINTS_PER_WAVELENGTH = 5.0
_LEAD_STEPS = 16  # a predistorted wavelet begins a little before the true one
_Q_MISFIT = 0.1
_FEWEST_POINTS = 0.1  # per wavelength; not even a low-pass filter leaves anything of such a run


def warn(message: str) -> None:
    """Warn at the line that called into this package."""
    level, frame, here = 1, inspect.currentframe(), Path(__file__).parents[1]
    while frame is not None and Path(frame.f_code.co_filename).is_relative_to(here):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, stacklevel=level)


def discretise(
    medium: Medium, wavelets: list[Wavelet], options: Options, *, must_fit: bool = True
) -> Setting:
    axes, found = medium.axes, medium.extremes
    sponge = found.side_contrast > GUIDING_CONTRAST
    cells = int(options.absorbing_cells or DEFAULT_CELLS[len(axes)] * (1 + sponge))
    grid = build_grid(axes, medium.spacing, medium.surface, options.free_surface, cells)
    mechanisms = 1 if options.q_scheme == "coarse" else CONVENTIONAL_MECHANISMS
    layout = Layout(len(axes), mechanisms if medium.q_law else 0, grid.height is not None)
    if must_fit:
        check_memory(grid, layout, medium.chunked)
    max_frequency = max(wavelet.max_frequency for wavelet in wavelets)
    _check_sampling(grid, found.slowest, max_frequency)
    fastest, relaxation = found.fastest, None
    if medium.q_law:
        relaxation = _relaxation(found, medium.q_law, options, len(axes), max_frequency)
        fastest = fastest * np.sqrt(relaxation.unrelaxed(found.p_loss))
    terrain = grid.terrain()
    limit = stable_step(grid, terrain, found.z, fastest)
    time_step = SAFETY * limit if options.time_step is None else float(options.time_step)
    if not 0 < time_step <= limit:
        raise ValueError(
            f"time_step is {time_step:g} s, but this medium is stable only up to {limit:.4g} s. "
            "Leave it out, and the solver chooses."
        )
    onset = min(wavelet.onset for wavelet in wavelets)
    return Setting(
        grid=grid,
        layout=layout,
        terrain=terrain,
        relaxation=relaxation,
        sponge=sponge,
        extent={axis: (float(nodes[0]), float(nodes[-1])) for axis, nodes in axes.items()},
        fastest=float(fastest.max()),
        max_frequency=max_frequency,
        time_step=time_step,
        start=min(0.0, onset) - _LEAD_STEPS * time_step,
        onset=onset,
    )


def _check_sampling(grid: Grid, slowest: float, max_frequency: float) -> None:
    points = slowest / max_frequency / grid.spacing
    if points < _FEWEST_POINTS:
        raise ValueError(
            f"The wavelet reaches {max_frequency:.3g} Hz, where a wave is "
            f"{slowest / max_frequency:.2g} km long, but the grid's nodes are {grid.spacing:g} km "
            "apart. Check that the medium is in km, not metres, and the wavelet in Hz and s."
        )
    if points < POINTS_PER_WAVELENGTH * 0.999:
        spacing = slowest / max_frequency / POINTS_PER_WAVELENGTH
        digit = 10 ** (np.floor(np.log10(spacing)) - 1)
        warn(
            f"The grid has {points:.1f} points per wavelength ({slowest:.3g} km/s at "
            f"{max_frequency:.3g} Hz, {grid.spacing:g} km apart), and waves disperse below "
            f"{POINTS_PER_WAVELENGTH:g}. Use a spacing of {spacing // digit * digit:g} km or less, "
            "or a slower wavelet."
        )


def _relaxation(
    found: Extremes,
    q_law: tuple[float, float],
    options: Options,
    dimensions: int,
    max_frequency: float,
) -> Relaxation:
    if found.shear_share.max() > 1.05:
        worst = int(found.shear_share.argmax())
        warn(
            f"At z = {found.z[worst]:g} km, qp is {found.shear_share[worst]:.3g} times the most "
            "that qs allows, 0.75 (vp/vs)² qs, so the bulk Q is negative. The run uses it as "
            "given; lower qp to make the medium physical."
        )
    low, high = map(float, options.q_band or (max_frequency / 100, max_frequency))
    if low > max_frequency or high < max_frequency / 1000:
        raise ValueError(
            f"q_band is {low:g} to {high:g} Hz, and misses the wavelet, which reaches "
            f"{max_frequency:.3g} Hz. Give frequencies, not periods."
        )
    relaxation = fit_relaxation(options.q_scheme, dimensions, (low, high), found.max_loss, *q_law)
    if relaxation.misfit > _Q_MISFIT:
        warn(
            f"Q down to {1 / found.max_loss:.3g} is met only within {relaxation.misfit:.0%} over "
            f'{low:.3g}-{high:.3g} Hz. Pass a narrower q_band, or q_scheme="conventional".'
        )
    return relaxation
