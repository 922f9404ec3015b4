"""Choosing the smoothing, by ABIC or by cross-validation."""

from collections.abc import Callable

import numpy as np
import xarray as xr
from scipy import fft, linalg

from seisnb._core.machine.progress import progress_bar
from seisnb.rupture.problem import Problem

SMOOTHINGS = np.logspace(1, -2.5, 15)  # the smoothest first: each answer starts the next
_FOLDS = 5


def score_smoothing(
    problem: Problem, normal: np.ndarray, right: np.ndarray, method: str, progress: bool
) -> xr.DataArray:
    """The ``criterion`` of each trial smoothing. The least is the best."""
    rounds = 1 if method == "abic" else min(_FOLDS, int((problem.weights > 0).sum()))
    with progress_bar(rounds * SMOOTHINGS.size, "Smoothing", "trial", progress) as bar:
        if method == "abic":
            scores = _abic(problem, normal, right, bar.update)
        else:
            scores = _cross_validate(problem, normal, right, rounds, bar.update)
    coords = {"trial_smoothing": SMOOTHINGS[::-1]}
    return xr.DataArray(scores[::-1], coords, "trial_smoothing", attrs={"method": method})


def _abic(
    problem: Problem, normal: np.ndarray, right: np.ndarray, tick: Callable[[], object]
) -> np.ndarray:
    """Yabuki and Matsu'ura's (1992) form, with the number of samples that are independent."""
    model, sums, volumes, counts = None, [], [], []
    for smoothing in SMOOTHINGS:
        penalty = problem.penalty(normal, smoothing)
        total = problem.smoothed(normal, penalty)
        model = problem.solve(total, right, model)
        residual = problem.residual(model)
        sums.append((residual**2).sum() + penalty * model @ (problem.roughness @ model))
        factor = linalg.cholesky(total.T, overwrite_a=True, check_finite=False)
        volumes.append(2 * np.log(factor.diagonal()).sum() - problem.count * np.log(penalty))
        counts.append(_independent(residual, int((problem.factors() > 0).sum())))
        tick()
    scores = counts[-1] * np.log(sums) + np.array(volumes)
    return scores - scores.min()


def _independent(residual: np.ndarray, samples: int) -> float:
    """The samples over the sum of their squared autocorrelation (Bretherton et al. 1999)."""
    power = (np.abs(fft.rfft(residual, 2 * residual.shape[1])) ** 2).sum(axis=0)
    correlation = fft.irfft(power)
    return samples * correlation[0] ** 2 / (correlation**2).sum()


def _cross_validate(
    problem: Problem, normal: np.ndarray, right: np.ndarray, folds: int, tick: Callable[[], object]
) -> np.ndarray:
    """The share of the variance left in stations that were held out, a few from each direction."""
    order = np.argsort(problem.greens["azimuth"].values, kind="stable")
    order = order[problem.weights[order] > 0]
    errors = np.zeros(SMOOTHINGS.size)
    for fold in range(folds):
        held = problem.weights * np.isin(np.arange(problem.weights.size), order[fold::folds])
        own_normal, own_right = problem.equations(held)
        rest, model = normal - own_normal, None
        for n, smoothing in enumerate(SMOOTHINGS):
            model = problem.solve_smoothed(rest, right - own_right, smoothing, model)
            errors[n] += (problem.residual(model, held) ** 2).sum()
            tick()
    return errors / ((problem.factors() * problem.data) ** 2).sum()
