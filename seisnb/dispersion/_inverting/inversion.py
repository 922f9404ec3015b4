"""From dispersion curves to layered models of Vs and Moho depth."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from seisnb._core.doubts import POOR, first_doubt
from seisnb._core.machine.blas import serial_blas
from seisnb.dispersion._inverting.fitting import Observed, Problem
from seisnb.dispersion._inverting.parameters import CONTINENT, Parameters
from seisnb.dispersion.forward import check_periods, check_wave
from seisnb.earth import LayeredModel
from seisnb.earth.internal import SPEED
from seisnb.inverse.internal import Resampler

Curves = xr.Dataset | Sequence[xr.Dataset]

_FEWEST_PICKS = 3
_INTERVAL = (0.05, 0.95)
_POOR_FIT = 3.0  # times the picks' errors
_FASTEST_S, _DEEPEST_MOHO = 5.3, 100.0  # km/s and km
_UNITS = {"top": "km", "moho": "km", "density": "g/cm3"}


def invert_group_velocity(
    curves: Curves,
    start: LayeredModel = CONTINENT,
    *,
    vs_spread: float = 0.04,
    moho_spread: float = 0.3,
    samples: int = 200,
    seed: int = 0,
) -> xr.Dataset:
    """Fit one layered model to one or more results of `measure_group_velocity`.

    Every record counts, so select one path; pass ``[rayleigh, love]`` to fit both. The unknowns are
    each solid layer's Vs, the thickness of the sediments (the top layers of ``start`` under
    3.1 km/s), and the depth of the Moho (above its first layer of 4.2 km/s or more).
    ``vs_spread`` and ``moho_spread`` are the fractions by which the crust's Vs and thickness are
    expected to differ from ``start``.

    Returns ``top``, ``vp``, ``vs`` and ``density`` by layer, ``moho`` and the crust's ``mean_vs``;
    90% intervals such as ``moho_interval``; the bootstrap, such as ``moho_samples``, over
    ``sample``; ``resolution``; and ``observed``, ``error`` and ``predicted`` over (curve, period).
    ``status`` is "ok", or with a warning "unphysical model", "poor fit" or "not converged".
    """
    paths = single_curves(curves)
    parameters = Parameters(start, vs_spread, moho_spread)
    result = invert_blocks(paths, np.ones((len(paths), 1)), parameters, samples, seed)
    return result.isel(block=0).assign_attrs(vs_spread=vs_spread, moho_spread=moho_spread)


def layered_model(result: xr.Dataset) -> LayeredModel:
    """The best model of an inversion, or of one block of a section."""
    if "block" in result.dims:
        raise ValueError("This is a section. Take .isel(block=0), or use section_models.")
    return LayeredModel(*(result[name].values for name in ("top", "vp", "vs", "density")))


def single_curves(curves: Curves) -> list[xr.Dataset]:
    """Each record's curve, if it has any picks."""
    paths = []
    for given in [curves] if isinstance(curves, xr.Dataset | xr.DataArray) else curves:
        if not (isinstance(given, xr.Dataset) and {"group_velocity", "error"} <= set(given)):
            raise TypeError(
                "Expected a Dataset with group_velocity and error (km/s) over period, as "
                "measure_group_velocity returns."
            )
        if extra := sorted(set(given["group_velocity"].dims) - {"record", "period"}, key=str):
            raise ValueError(f"The curves have a dimension {extra[0]!r}. Select one, with .sel().")
        count = given.sizes.get("record")
        paths += [given] if count is None else [given.isel(record=n) for n in range(count)]
    marked = [first_doubt(path, ())[0] == POOR for path in paths]
    paths = [path for path, poor in zip(paths, marked, strict=True) if not poor]
    picks = [int(path["group_velocity"].count()) for path in paths]
    if sum(picks) < _FEWEST_PICKS:
        raise ValueError(
            f"An inversion needs {_FEWEST_PICKS} or more picks, and there are {sum(picks)}. "
            "The curve's status says why periods were dropped."
        )
    return [path.sortby("period") for path, count in zip(paths, picks, strict=True) if count]


def _observed(path: xr.Dataset, shares: np.ndarray) -> Observed:
    kept = path["group_velocity"].notnull().values
    error = path["error"].broadcast_like(path["group_velocity"]).values[kept]
    periods, velocity = path["period"].values[kept], path["group_velocity"].values[kept]
    check_periods(np.unique(periods))
    SPEED.check("group_velocity", velocity)
    if not (error > 0).all():
        raise ValueError("Every pick needs a velocity and a positive error, both in km/s.")
    SPEED._replace(low=0, high=5).check("error", error[np.isfinite(error)])
    wave = check_wave(path.attrs.get("wave", "rayleigh"))
    return Observed(
        wave, periods.astype(float), velocity, error, float(path.get("alpha", 25)), shares
    )


@serial_blas()
def invert_blocks(
    paths: list[xr.Dataset], shares: np.ndarray, parameters: Parameters, samples: int, seed: int
) -> xr.Dataset:
    resampler = Resampler(samples, seed, least=1, optional=True)
    problem = Problem([_observed(*pair) for pair in zip(paths, shares, strict=True)], parameters)
    best, cost = problem.solve()
    # The least cost should be about the number of picks. If it is more, the errors were too small.
    scale = float(np.sqrt(max(cost / problem.observed.size, 1)))
    if scale > 1:
        problem.inflate_errors(scale)
        best, _ = problem.descend(best)
    jacobian = problem.jacobian(best)

    def refit(errors: np.ndarray) -> np.ndarray:
        # Redrawing the start as well as the picks lets what the data cannot see vary too.
        centre, noise = np.split(errors, [best.size])
        return problem.descend(best, centre=centre, noise=noise, jacobian=jacobian)[0]

    draws = resampler.map(refit, resampler.normal(best.size + problem.observed.size))
    models = [[parameters.describe(block) for block in problem.values(x)] for x in [best, *draws]]
    variables: dict[str, Any] = {}
    for name in models[0][0]:
        values = np.array([[block[name] for block in model] for model in models])
        dims, units = ("block", "layer")[: values.ndim - 1], {"units": _UNITS.get(name, "km/s")}
        variables[name] = (dims, values[0], units)
        if draws and name not in ("vp", "density"):
            interval = np.quantile(values[1:], _INTERVAL, axis=0)
            variables[f"{name}_interval"] = (("quantile", *dims), interval, units)
            variables[f"{name}_samples"] = (("sample", *dims), values[1:], units)
    resolution = problem.resolution(jacobian)
    variables["resolution"] = (("block", "parameter", "true_parameter"), resolution, {"units": "1"})
    coords: dict[str, Any] = dict.fromkeys(("parameter", "true_parameter"), parameters.names)
    coords["layer"] = np.arange(models[0][0]["top"].size)
    result = xr.Dataset(variables, coords).merge(_fit(problem, best))
    if draws:
        result = resampler.dataset(result).assign_coords(quantile=list(_INTERVAL))
    status = _judge(result, parameters, scale, problem.has_settled(best, jacobian))
    return result.assign(error_scale=scale, status=status).assign_attrs(seed=seed)


def _judge(result: xr.Dataset, parameters: Parameters, scale: float, settled: bool) -> str:
    moho = float(result["moho"].max())
    vs = float(result["vs"].isel(layer=slice(parameters.mantle + 1)).max())
    faults = {
        "unphysical model": (
            moho > _DEEPEST_MOHO or vs > _FASTEST_S,
            f"the Moho is at {moho:.0f} km, and Vs down to it reaches {vs:.2f} km/s",
        ),
        "poor fit": (scale > _POOR_FIT, f"the model misses by {scale:.1f} times the picks' errors"),
        "not converged": (not settled, "the steps stopped short of the least misfit"),
    }
    for status, (holds, reason) in faults.items():
        if holds:
            warnings.warn(
                f'The inversion\'s status is "{status}": {reason}. Check the curves against their '
                "images, invert one path at a time, or give a start that suits the path.",
                stacklevel=5,
            )
            return status
    return "ok"


def _fit(problem: Problem, best: np.ndarray) -> xr.Dataset:
    curves, predicted = problem.curves, problem.predict(best)
    periods, column = np.unique(np.concatenate([c.periods for c in curves]), return_inverse=True)
    row = np.repeat(np.arange(len(curves)), [curve.periods.size for curve in curves])
    table = np.full((3, len(curves), periods.size), np.nan)
    table[:, row, column] = problem.observed, np.concatenate([c.error for c in curves]), predicted
    names, units = ("observed", "error", "predicted"), {"units": "km/s"}
    fit = xr.Dataset(
        {name: (("curve", "period"), table[n], units) for n, name in enumerate(names)},
        {
            "period": ("period", periods, {"units": "s"}),
            "wave": ("curve", [c.wave for c in curves]),
        },
    )
    return fit.assign(misfit=((), np.sqrt(np.mean((predicted - problem.observed) ** 2)), units))
