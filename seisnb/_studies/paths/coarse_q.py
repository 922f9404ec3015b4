"""The tests of coarse-grained Q in the appendix of Bradley & Jones (1999).

Each runs in a full space of one ``rock``, on a grid with 8 cells to its S wave at 1 Hz.
"""

import tracemalloc
import warnings
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seisnb import dispersion, earth, fd, plot
from seisnb.earth import LayeredModel

SCHEMES = ("coarse", "conventional")
_CELLS = 8  # to the S wave at 1 Hz
_RATE = 10  # Hz


def _full_space(
    rock: LayeredModel, scheme: str, coarsening: int = 1, **cells: int
) -> tuple[xr.Dataset, float, dict[str, Any]]:
    """The medium, its spacing (km), and the solver's options. Each axis starts at cell -20."""
    step = coarsening * rock.vs[0] / _CELLS
    extent: dict[str, Any] = {axis: (-20 * step, count * step) for axis, count in cells.items()}
    medium = rock.to_grid(**extent, spacing=step)
    options = {"free_surface": False, "q_band": (0.01, 1), "sampling_rate": _RATE / coarsening}
    if scheme == "elastic":
        return medium.drop_vars(["qp", "qs"]), step, options
    return medium, step, options | {"q_scheme": scheme}


def probe(
    rock: LayeredModel,
    quantity: str,
    scheme: str,
    *,
    coarsening: int = 1,
    width: float = 0.35,
    duration: float = 90,
) -> xr.DataArray:
    """A force's "curl" at 40 and 140 cells, or its "divergence" at 40 and 280.

    ``scheme`` is "elastic" or one of `SCHEMES`. The pulse's ``width`` and the ``duration`` are in
    seconds; ``coarsening`` multiplies them and the spacing.
    """
    far, force = (140, (0, 0, 1e9)) if quantity == "curl" else (280, (1e9, 0, 0))
    medium, step, options = _full_space(rock, scheme, coarsening, x=far + 20, z=20)
    pulse = earth.Gaussian(width * coarsening, 5 * width * coarsening)
    push = earth.Source(x=0, z=0, force=force, wavelet=pulse)
    receivers: dict[str, Any] = {"x": [40 * step, far * step], "z": 0}
    options |= {"quantity": quantity, "absorbing_cells": 40}
    return fd.simulate(medium, push, receivers, duration * coarsening, **options)


def q_errors(rock: LayeredModel, quantity: str) -> xr.DataArray:
    """The error (%) of the Qs ("curl") or Qp ("divergence") of runs, over (scheme, frequency).

    The frequencies are 0.01 to 1 Hz. The lower decade has its own, coarser grid, so that its waves
    fit in the box.
    """
    speed, q = (
        rock.properties[v][0] for v in (("vs", "qs") if quantity == "curl" else ("vp", "qp"))
    )
    decades = []
    for coarsening, band in ((8, np.geomspace(0.01, 0.1, 11)[:-1]), (1, np.geomspace(0.1, 1, 11))):
        elastic, *lossy = (
            probe(rock, quantity, scheme, coarsening=coarsening) for scheme in ("elastic", *SCHEMES)
        )
        found = [dispersion.spectral_ratio_q(run, elastic, band, velocity=speed) for run in lossy]
        decades.append(xr.concat(found, "scheme"))
    return 100 * (xr.concat(decades, "frequency") / q - 1)


def scheme_difference(rock: LayeredModel, *, width: float, duration: float) -> pd.Series:
    """How far (%) the two schemes' complex spectra differ after 140 cells, by cells per wavelength.

    The pulse's ``width`` and the ``duration`` are in seconds.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="The grid has")  # too few points, on purpose
        runs = [probe(rock, "curl", s, width=width, duration=duration)[1, 0] for s in SCHEMES]
    coarse, conventional = np.fft.rfft(runs)[:, 1:]
    cells = _CELLS / np.fft.rfftfreq(runs[0].size, 1 / _RATE)[1:]
    return pd.Series(100 * abs(coarse / conventional - 1), cells).sort_index()


def peak_memory(rock: LayeredModel, *, cells: int) -> pd.Series:
    """The most (MB) that each scheme allocates in a short 3-D run, ``cells`` + 20 cells across."""
    push = earth.Source(x=0, y=0, z=0, force=(0, 0, 1), wavelet=earth.Gaussian(0.4, 2))
    receiver: dict[str, Any] = {"x": [1], "y": 0, "z": 0}
    peaks = {}
    for scheme in ("elastic", *SCHEMES):
        medium, _, options = _full_space(rock, scheme, x=cells, y=cells, z=cells)
        corner = medium.head(x=30, y=30, z=30)
        fd.simulate(corner, push, receiver, 0.2, threads=1, **options)  # loads the kernel first
        tracemalloc.start()
        try:
            fd.simulate(medium, push, receiver, 0.2, threads=1, **options)
            peaks[scheme] = tracemalloc.get_traced_memory()[1] / 1e6
        finally:
            tracemalloc.stop()
    return pd.Series(peaks, name="Peak memory (MB)")


def error_figure(errors: dict[str, xr.DataArray]) -> Any:
    """Named results of `q_errors`, against the study's 3%."""
    figure, ax = plot.subplots(size=(7.5, 3.8))
    for number, (name, (coarse, conventional)) in enumerate(errors.items()):
        ax.semilogx(coarse["frequency"], coarse, color=f"C{number}", label=name)
        ax.semilogx(coarse["frequency"], conventional, ":", color=f"C{number}")
    ax.axhspan(-3, 3, color="0.93", zorder=0)
    ax.set(xlabel="Frequency (Hz)", ylabel="Error of Q (%)")
    ax.set_title("Coarse-grained; conventional is dotted")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def difference_figure(difference: pd.Series) -> Any:
    """The result of `scheme_difference`, with a line at 4 cells per wavelength."""
    figure, ax = plot.subplots(size=(6.5, 3.2))
    ax.loglog(difference.loc[3:40])
    ax.axvline(4, color="gray", linestyle=":")
    ticks = [3, 4, 5, 8, 12, 20, 40]
    ax.set_xticks(ticks, ticks)
    ax.minorticks_off()
    ax.set(xlabel="Cells per wavelength", ylabel="Difference (%)")
    ax.set_title("Coarse-grained against conventional")
    return figure
