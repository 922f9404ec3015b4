"""How far to trust a slip model: the station bootstrap and the checkerboard."""

from typing import Unpack

import numpy as np
import xarray as xr

from seisnb._core.machine.blas import serial_blas
from seisnb._core.records import over_extra_dims
from seisnb.inverse.internal import Resampler
from seisnb.rupture.forward import draw_noise
from seisnb.rupture.inversion import fit, slip_of, stack
from seisnb.rupture.problem import Problem
from seisnb.rupture.settings import Settings, SlipOptions

_SAMPLED = ("slip", "rake", "subfault_moment", "moment", "magnitude", "moment_rate")
_SAMPLED_MEANS = ("mean_", "centroid_")


@over_extra_dims
def bootstrap_slip(
    records: xr.DataArray,
    greens: xr.DataArray,
    *,
    samples: int = 100,
    seed: int = 0,
    progress: bool = True,
    **options: Unpack[SlipOptions],
) -> xr.Dataset:
    """Invert again for stations drawn with replacement: slip and its summaries over ``sample``.

    The options are those of `invert_slip`. Smoothing and shifts are settled once, on all stations.
    `seisnb.inverse.intervals` summarises the result.
    """
    resampler = Resampler(samples, seed)
    with serial_blas():
        problem = Problem(records, greens, Settings.checked(options))
        best, start = fit(problem, progress)
        kept = [n for n in map(str, best) if n in _SAMPLED or n.startswith(_SAMPLED_MEANS)]

        def invert(draws: np.ndarray) -> xr.Dataset:
            normal, right = problem.equations(problem.weights * np.sqrt(draws))
            model = problem.solve_smoothed(normal, right, float(best["smoothing"]), start)
            return slip_of(problem, model)[kept]

        draws = resampler.weights(len(problem.stations), among=problem.weights > 0)
        results = resampler.map(invert, draws, progress=progress)
    return resampler.dataset(stack(results, "sample").assign_attrs(best.attrs))


@over_extra_dims
def recover_checkerboard(
    records: xr.DataArray,
    greens: xr.DataArray,
    *,
    size: tuple[int, int] = (3, 2),
    noise: float = 0.1,
    seed: int = 0,
    progress: bool = True,
    **options: Unpack[SlipOptions],
) -> xr.Dataset:
    """Invert the seismograms of a checkerboard, at the stations and times of ``records``.

    Squares of ``size`` = (columns, rows) subfaults slip 1 m, midway between the rakes and evenly
    over the windows. The result is that of `invert_slip`, with the ``true_slip`` and its
    correlation with the slip found, ``recovery``. The data come from the inversion's own Green's
    functions, so this is the best that the stations can do.
    """
    if np.shape(size) != (2,) or not all(isinstance(n, int | np.integer) and n > 0 for n in size):
        raise ValueError(f"size must be (columns, rows) of subfaults, such as (3, 2), not {size}.")
    settings = Settings.checked({**options, "moment": None, "max_shift": 0.0})
    with serial_blas():
        real = Problem(records, greens, settings)
        squares = real.fault["column"].values // size[0] + real.fault["row"].values // size[1]
        slip = (squares % 2 == 0).astype(float)
        if slip.all():
            raise ValueError(f"One square of {size} covers the whole fault. Choose a smaller size.")
        each = slip / abs(real.directions.sum()) / settings.windows
        clean = real.synthetics(np.repeat(each, 2 * settings.windows))
        interval = float(np.diff(real.records["time"].values).mean())
        data = clean + draw_noise(clean, interval, real.band, noise, seed)
        made = real.records.copy(data=np.where(real.present, data, np.nan))
        del real
        result, _ = fit(Problem(made, greens, settings), progress)
    recovery = np.corrcoef(slip, result["slip"])[0, 1]
    return result.assign(
        true_slip=("subfault", slip, {"units": "m"}), recovery=((), recovery, {"units": "1"})
    )
