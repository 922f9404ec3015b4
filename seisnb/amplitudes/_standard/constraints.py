"""The families of constraints on a standard model (eqs. 5.13-5.16), and advice on choosing them."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy import linalg

from seisnb.inverse import RankDeficientError

if TYPE_CHECKING:
    from seisnb.amplitudes._standard.problem import Problem

DEFAULT_CONSTRAINTS = ("site_mean", "source_kappa_mean")


def trend_rows(distance: np.ndarray, edges: Sequence[float]) -> np.ndarray:
    """Rows that take the mean and the trend with distance, in each range that holds any."""
    ranges, rows = np.searchsorted(np.sort(edges), distance), []
    for inside in ranges == np.unique(ranges)[:, None]:
        rows.append(inside / inside.sum())
        if (width := np.ptp(distance[inside])) > 0:
            rows.append(rows[-1] * (distance - distance[inside].mean()) / width)
    return np.array(rows)


def _equal(scale: np.ndarray) -> np.ndarray:
    return np.diff(np.diag(scale), axis=0)


def _following_corners(problem: "Problem") -> np.ndarray:
    corners = problem.table.groupby("event")["corner_frequency"].median().to_numpy()
    if np.isnan(corners).any():
        raise ValueError('"kappa_follows_corner" needs a corner_frequency for every event.')
    return _equal(corners)


def _site_trends(problem: "Problem") -> np.ndarray:
    nearest = problem.table.groupby("station")["distance"].min().to_numpy()
    return trend_rows(nearest, problem.settings.site_ranges)


# Each family is the group of parameters that it binds, and its rows; every target is zero.
FAMILIES: dict[str, tuple[str, Callable[["Problem"], np.ndarray]]] = {
    "site_mean": ("ln_site", lambda p: np.ones((1, len(p.stations)))),
    "site_trends": ("ln_site", _site_trends),
    "source_kappa_mean": ("source_kappa", lambda p: np.ones((1, len(p.events)))),
    "no_source_kappa": ("source_kappa", lambda p: np.eye(len(p.events))),
    "equal_source_kappa": ("source_kappa", lambda p: _equal(np.ones(len(p.events)))),
    "kappa_follows_corner": ("source_kappa", _following_corners),
    "no_site_kappa": ("site_kappa", lambda p: np.eye(len(p.stations))),
    "equal_site_kappa": ("site_kappa", lambda p: _equal(np.ones(len(p.stations)))),
}
CHOICES = (*FAMILIES, "residual_trends")


def family_rows(problem: "Problem", name: str) -> np.ndarray:
    group, make = FAMILIES[name]
    own = make(problem)
    rows = np.zeros((len(own), len(problem.names)))
    rows[:, problem.groups[group]] = own
    return rows


def with_advice(error: RankDeficientError, problem: "Problem") -> RankDeficientError:
    """The same error, naming constraints that settle it with the least to spare."""
    involved = np.isin(problem.names, error.parameters)
    null = error.null_space * involved[:, None]
    null /= np.linalg.norm(null, axis=1, keepdims=True).clip(1e-300).max()
    has_corners = problem.table["corner_frequency"].notna().all()
    offers = {
        f'"{name}" in constraints': family_rows(problem, name)
        for name in FAMILIES
        if name not in problem.settings.constraints and (has_corners or "corner" not in name)
    }
    sites = [name for name in error.parameters if "site" in name]
    for name in [name for name in error.parameters if "[" not in name] + sites[:200]:
        offers[f"fixed={{{name!r}: a value}}"] = np.equal(problem.names, name)[None] * 1.0
    effects = {
        offer: rows @ null / (np.abs(rows) @ np.linalg.norm(null, axis=1)).clip(1e-300)[:, None]
        for offer, rows in offers.items()
        if len(rows)
    }
    left = np.eye(null.shape[1])
    cures: list[str] = []
    while left.size and len(cures) < 5:
        gains = {offer: np.linalg.matrix_rank(e @ left, tol=1e-6) for offer, e in effects.items()}
        best = max(gains, key=lambda offer: (gains[offer], -len(effects[offer])))
        if not gains[best]:
            break
        cures.append(best)
        left = left @ linalg.svd(effects[best] @ left)[2][gains[best] :].T
    message = str(error)
    if cures:
        message += f" This would {'help' if left.size else 'settle it'}: {', and '.join(cures)}."
    return RankDeficientError(message, error.parameters, error.null_space)
