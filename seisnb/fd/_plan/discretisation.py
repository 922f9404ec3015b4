"""Everything that follows from the medium and the wavelets: the grid, the physics and the clock."""

import inspect
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from seisnb.earth import Source
from seisnb.earth.internal import check_q_law, grid_dims, grid_spacing
from seisnb.fd._check.medium import Survey, property_arrays, surface_array, survey
from seisnb.fd._scheme.absorbing import DEFAULT_CELLS, FEWEST_CELLS, GUIDING_CONTRAST
from seisnb.fd._scheme.attenuation import (
    CONVENTIONAL_MECHANISMS,
    SCHEMES,
    Relaxation,
    fit_relaxation,
)
from seisnb.fd._scheme.footprint import check_memory, state_bytes
from seisnb.fd._scheme.grid import Grid, build_grid
from seisnb.fd._scheme.layout import AXIS_NAMES, Layout
from seisnb.fd._scheme.stability import SAFETY, stable_step

POINTS_PER_WAVELENGTH = 5.0
_LEAD_STEPS = 16  # a predistorted wavelet begins a little before the true one
_LATEST_PIVOT = 3  # periods; a run may end before a late source begins
_Q_MISFIT = 0.1
_FEWEST_POINTS = 0.1  # per wavelength; not even a low-pass filter leaves anything of such a run
_MOST_CELLS = 2000


@dataclass(frozen=True)
class Options:
    free_surface: bool = True
    absorbing_cells: int | None = None
    time_step: float | None = None
    q_scheme: str = "coarse"
    q_band: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.q_scheme not in SCHEMES:
            raise ValueError(f"q_scheme is {self.q_scheme!r}. Choose from {', '.join(SCHEMES)}.")
        cells, band = self.absorbing_cells, self.q_band
        if cells is not None and not (FEWEST_CELLS <= cells <= _MOST_CELLS and cells == int(cells)):
            raise ValueError(
                f"absorbing_cells is {cells}; give a whole number from {FEWEST_CELLS} to "
                f"{_MOST_CELLS}."
            )
        if band is not None and not (np.shape(band) == (2,) and 0 < band[0] < band[1] < np.inf):
            raise ValueError(f"q_band must be (lowest, highest) in Hz, above zero, not {band}.")


@dataclass(frozen=True)
class Setting:
    grid: Grid
    layout: Layout
    terrain: np.ndarray
    relaxation: Relaxation | None
    sponge: bool
    extent: dict[int, tuple[float, float]]  # km, of the medium
    fastest: float  # km/s
    max_frequency: float
    time_step: float
    start: float  # s, of step 0
    onset: float  # s, of the first source

    @property
    def pivot(self) -> float:
        """A step near the first pulse, which frames then see as it was given."""
        return self.step_at(
            min(self.onset, _LATEST_PIVOT / self.max_frequency) + 3 / self.max_frequency
        )

    def step_at(self, time: Any) -> Any:
        return (time - self.start) / self.time_step


def warn(message: str) -> None:
    """Warn at the line that called into this package."""
    level, frame, here = 1, inspect.currentframe(), Path(__file__).parents[1]
    while frame is not None and Path(frame.f_code.co_filename).is_relative_to(here):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, stacklevel=level)


def make_setting(
    medium: xr.Dataset, sources: list[Source], options: Options, *, must_fit: bool = True
) -> tuple[Setting, dict[str, Any]]:
    """Check the medium and choose how to simulate it. Also returns its property arrays."""
    spacing = grid_spacing(medium)
    axes = {AXIS_NAMES.index(dim): medium[dim].values for dim in grid_dims(medium)}
    surface = surface_array(medium)
    if surface is not None and not options.free_surface:
        raise ValueError('Topography needs a free surface. Use medium.drop_vars("surface").')
    arrays = property_arrays(medium)

    def lay_out(cells: int, lossy: bool) -> tuple[Grid, Layout]:
        cells = int(options.absorbing_cells or cells)
        grid = build_grid(axes, spacing, surface, options.free_surface, cells)
        mechanisms = 1 if options.q_scheme == "coarse" else CONVENTIONAL_MECHANISMS
        layout = Layout(len(axes), mechanisms * lossy, grid.height is not None)
        if must_fit:
            check_memory(grid, state_bytes(grid, layout), chunked=hasattr(arrays["vp"], "dask"))
        return grid, layout

    lay_out(DEFAULT_CELLS[len(axes)], lossy=False)  # refuses a huge medium before reading it
    found = survey(medium, arrays)
    sponge = found.side_contrast > GUIDING_CONTRAST
    grid, layout = lay_out(DEFAULT_CELLS[len(axes)] * (1 + sponge), found.max_loss > 0)
    max_frequency = max(source.wavelet.max_frequency for source in sources)
    _check_sampling(grid, found.slowest, max_frequency)
    fastest, relaxation = found.fastest, None
    if found.max_loss > 0:
        relaxation = _relaxation(medium, found, options, len(axes), max_frequency)
        fastest = fastest * np.sqrt(relaxation.unrelaxed(found.p_loss))
    terrain = grid.terrain()
    limit = stable_step(grid, terrain, found.z, fastest)
    time_step = SAFETY * limit if options.time_step is None else float(options.time_step)
    if not 0 < time_step <= limit:
        raise ValueError(
            f"time_step is {time_step:g} s, but this medium is stable only up to {limit:.4g} s. "
            "Leave it out, and the solver chooses."
        )
    onset = min(source.wavelet.onset for source in sources)
    setting = Setting(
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
    return setting, arrays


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
    medium: xr.Dataset, found: Survey, options: Options, dimensions: int, max_frequency: float
) -> Relaxation:
    reference = float(medium.attrs.get("reference_frequency", 1.0))
    exponent = float(medium.attrs.get("q_exponent", 0.0))
    check_q_law(reference, exponent)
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
    relaxation = fit_relaxation(
        options.q_scheme, dimensions, (low, high), found.max_loss, reference, exponent
    )
    if relaxation.misfit > _Q_MISFIT:
        warn(
            f"Q down to {1 / found.max_loss:.3g} is met only within {relaxation.misfit:.0%} over "
            f'{low:.3g}-{high:.3g} Hz. Pass a narrower q_band, or q_scheme="conventional".'
        )
    return relaxation
