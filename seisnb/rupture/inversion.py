"""The multi-window inversion of teleseismic P waves for slip."""

import warnings
from typing import Any, Unpack

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from seisnb._core.machine.blas import serial_blas
from seisnb._core.machine.progress import progress_bar
from seisnb._core.records import over_extra_dims, record_coords
from seisnb.rupture.choice import score_smoothing
from seisnb.rupture.problem import Problem
from seisnb.rupture.ruptures import SLIP, label_rupture
from seisnb.rupture.settings import Settings, SlipOptions

_SHIFT_PASSES, _SHIFT_STEP = 6, 0.05  # s
_LEAST_FIT = 0.3  # of the variance; many unknowns explain that much of anything


@over_extra_dims
def invert_slip(
    records: xr.DataArray,
    greens: xr.DataArray,
    *,
    progress: bool = True,
    **options: Unpack[SlipOptions],
) -> xr.Dataset:
    """Find the slip that fits ``records`` from `prepare_records`, on the fault of ``greens``.

    rakes
        Required: two angles in degrees. Slip is a non-negative sum of the two directions.
    rupture_velocity
        The speed (km/s) of the front that opens each subfault's first window. By default 2.8.
    windows, half_duration
        How many triangles each subfault has, and their rise and spacing in s. By default 5 and 2.
    smoothing_weight
        A weight without units, usually 0.01 to 1; or "abic" (the default) or "cross-validation".
        Its earlier name is ``smoothing``.
    time_smoothing
        The weight of smoothing in time, relative to that in space. By default 1.
    weights, normalize
        Each record is divided by its rms unless ``normalize=False``, then multiplied by its weight:
        ``weights={"IU.KOWA": 0}`` leaves a station out, but still predicts it.
    shifts, max_shift
        ``shifts={"IU.KOWA": 1.5}`` says that a record is 1.5 s late. With ``max_shift``, each is
        refined by up to that many s, by correlation with its synthetic.
    moment
        A moment in N m that the slip must have. By default it is free.

    The result is a rupture, as `make_rupture` gives, with ``observed`` and ``synthetic`` records,
    their ``variance_reduction`` together and as ``record_variance_reduction``, each ``weight`` and
    ``shift``, the ``smoothing``, and the ``criterion`` of any smoothings that were tried.
    ``status`` is "ok" or, with a warning, "no slip", "unphysical slip" or "poor fit".
    """
    with serial_blas():
        return fit(Problem(records, greens, Settings.checked(options)), progress)[0]


def fit(problem: Problem, progress: bool) -> tuple[xr.Dataset, np.ndarray]:
    """The result and its vector of unknowns. The problem keeps the refined shifts."""
    settings, given = problem.settings, problem.shifts
    normal, right = problem.equations()
    smoothing, criterion = _smoothing(problem, normal, right, progress)
    model = problem.solve_smoothed(normal, right, smoothing)
    for _ in range(_SHIFT_PASSES if settings.max_shift else 0):
        shifts = _best_shifts(problem, model, given)
        if np.abs(shifts - problem.shifts).max() < 1.5 * _SHIFT_STEP:
            break
        problem.shift(shifts)
        normal, right = problem.equations()
        model = problem.solve_smoothed(normal, right, smoothing, model)
    if criterion is not None and (problem.shifts != given).any():
        smoothing, criterion = _smoothing(problem, normal, right, progress)
        model = problem.solve_smoothed(normal, right, smoothing, model)
    result = describe(problem, model, smoothing)
    _warn_of_misfit(result)
    return (result if criterion is None else result.assign(criterion=criterion)), model


def _judge(result: xr.Dataset) -> str:
    if not result["slip"].any():
        return "no slip"
    if result["slip"].max() > SLIP.high:
        return "unphysical slip"
    return "ok" if result["variance_reduction"] >= _LEAST_FIT else "poor fit"


def _warn_of_misfit(result: xr.Dataset) -> None:
    check = "Check the rakes, the fault's strike and the records' polarity."
    rakes = tuple(result.attrs["rakes"])
    worse = (result["record_variance_reduction"] < 0) & (result["weight"] > 0)
    messages = {
        "no slip": f"No slip between rakes {rakes} fits the records. {check}",
        "unphysical slip": f"Slip reaches {result['slip'].max():.3g} m, which no earthquake's "
        "does. Check the records' units and the fault's size, or smooth more.",
        "poor fit": f"The slip explains only {result['variance_reduction']:.0%} of the records' "
        f"variance. {check}",
        "ok": f"The slip predicts {', '.join(result['station'].values[worse.values])} worse than "
        "silence would. Check the polarity, gain and timing there, or give a weight of 0.",
    }
    if result["status"] != "ok" or worse.any():
        warnings.warn(messages[result["status"].item()], stacklevel=5)


def _smoothing(
    problem: Problem, normal: np.ndarray, right: np.ndarray, progress: bool
) -> tuple[float, xr.DataArray | None]:
    if not isinstance(asked := problem.settings.smoothing, str):
        return asked, None
    criterion = score_smoothing(problem, normal, right, asked, progress)
    return float(criterion.idxmin()), criterion


def _best_shifts(problem: Problem, model: np.ndarray, given: np.ndarray) -> np.ndarray:
    time, reach = problem.records["time"].values, problem.settings.max_shift
    offsets = np.linspace(-reach, reach, 2 * int(np.ceil(reach / _SHIFT_STEP)) + 1)
    shifts = problem.shifts.copy()
    for n, synthetic in enumerate(problem.synthetics(model)):
        moved = time - (given[n] + offsets - shifts[n])[:, None]
        trials = CubicSpline(time, synthetic)(moved.clip(time[0], time[-1])) * problem.present[n]
        if (norms := np.linalg.norm(trials, axis=1)).all():
            shifts[n] = given[n] + offsets[np.argmax(trials @ problem.data[n] / norms)]
    return shifts


def slip_of(problem: Problem, model: np.ndarray) -> xr.Dataset:
    half, count = problem.settings.half_duration, problem.settings.windows
    return label_rupture(
        problem.fault,
        problem.vectors(model),
        rigidity=problem.greens["rigidity"].values,
        rupture_time=problem.rupture_time,
        rise_time=np.full(problem.rupture_time.size, (count + 1) * half),
        window_step=half,
    )


def describe(problem: Problem, model: np.ndarray, smoothing: float) -> xr.Dataset:
    settings, synthetic = problem.settings, problem.synthetics(model)
    misfit, power = ((problem.data - synthetic) * problem.present) ** 2, problem.data**2
    squared = problem.factors() ** 2
    with np.errstate(invalid="ignore", divide="ignore"):
        each = np.where(power.any(axis=1), 1 - misfit.sum(axis=1) / power.sum(axis=1), np.nan)
    variables: dict[str, Any] = {
        "observed": (("record", "time"), problem.records.values, "m"),
        "synthetic": (("record", "time"), synthetic.astype(np.float32), "m"),
        "variance_reduction": ((), 1 - (squared * misfit).sum() / (squared * power).sum(), "1"),
        "record_variance_reduction": ("record", each, "1"),
        "weight": ("record", problem.weights, "1"),
        "shift": ("record", problem.shifts, "s"),
        "smoothing": ((), float(smoothing), "1"),
        "rupture_velocity": ((), float(settings.rupture_velocity), "km/s"),
    }
    result = slip_of(problem, model)
    result = result.assign({k: (d, v, {"units": u}) for k, (d, v, u) in variables.items()})
    result["status"] = _judge(result)
    # A bulletin's magnitude, for one, must not replace the result's own.
    coords = {k: v for k, v in record_coords(problem.records).items() if k not in result.variables}
    coords["time"] = problem.records["time"].variable
    attrs: dict[str, Any] = {"band": list(problem.band), "rakes": list(settings.rakes)}
    attrs |= {"half_duration": settings.half_duration, "time_smoothing": settings.time_smoothing}
    attrs |= {"normalize": int(settings.normalize), "max_shift": settings.max_shift}
    attrs |= {"imposed_moment": settings.moment} if settings.moment else {}
    return result.assign_coords(coords).assign_attrs(attrs)


@over_extra_dims
def scan_rupture_velocity(
    records: xr.DataArray,
    greens: xr.DataArray,
    velocities: ArrayLike,
    *,
    progress: bool = True,
    **options: Unpack[SlipOptions],
) -> xr.Dataset:
    """The results of `invert_slip` along a ``rupture_velocity`` dimension, in km/s.

    Give a number as ``smoothing_weight``, so that the fits differ by the velocity alone.
    """
    speeds = np.unique(np.asarray(velocities, float))
    if not speeds.size:
        raise ValueError("velocities is empty. Give speeds in km/s, such as [2, 2.5, 3].")
    results = []
    with progress_bar(speeds.size, "Scanning", "velocity", progress) as bar:
        for speed in speeds:
            own: Any = {**options, "rupture_velocity": speed}
            result = invert_slip(records, greens, progress=False, **own)
            results.append(result.set_coords("rupture_velocity"))
            bar.update()
    return stack(results, "rupture_velocity")


def stack(results: list[xr.Dataset], dim: str) -> xr.Dataset:
    same: Any = {"coords": "minimal", "compat": "override", "join": "outer"}
    return xr.concat(results, dim, data_vars="all", fill_value={"moment_rate": 0}, **same)
