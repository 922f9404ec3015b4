"""Straight lines through a few bands, for many records at once."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Line(NamedTuple):
    intercept: np.ndarray
    slope: np.ndarray
    intercept_error: np.ndarray
    slope_error: np.ndarray


def fit_line(x: np.ndarray, y: np.ndarray, y_error: np.ndarray | None = None) -> Line:
    """Unweighted least squares along the last axis, leaving out NaN. It needs two points.

    The weights are equal because the scatter of chi about a line is mostly the site's, not the
    measurement's. Standard errors carry ``y_error`` through the fit, and are scaled up when the
    points scatter more than it allows. Without ``y_error`` they come from the scatter alone.
    """
    used = np.isfinite(x + y)
    count = used.sum(axis=-1, keepdims=True)
    x, y = np.where(used, x, 0), np.where(used, y, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = x.sum(axis=-1, keepdims=True) / count
        centred = np.where(used, x - mean, 0)
        to_slope = centred / (centred**2).sum(axis=-1, keepdims=True)
        to_intercept = used / count - mean * to_slope
        intercept, slope = (to_intercept * y).sum(axis=-1), (to_slope * y).sum(axis=-1)
        scatter = ((used * (y - intercept[..., None] - slope[..., None] * x)) ** 2).sum(axis=-1)
        variance = np.where(used, 1.0 if y_error is None else y_error**2, 0)
        expected = (variance * (1 - to_intercept - to_slope * x)).sum(axis=-1)
        scale = np.where(count[..., 0] > 2, scatter / expected, np.nan)
        if y_error is not None:
            scale = np.fmax(scale, 1)
        errors = [np.sqrt(scale * (w**2 * variance).sum(axis=-1)) for w in (to_intercept, to_slope)]
    return Line(intercept, slope, *errors)


def fitted_slope(derivative: Callable[[Any], Any], start: Any, end: Any) -> Any:
    """A curve's least-squares slope in a window: its mean derivative, weighted by a parabola."""
    nodes = zip(*np.polynomial.legendre.leggauss(16), strict=True)
    middle, half = (start + end) / 2, (end - start) / 2
    return sum(0.75 * w * (1 - x**2) * derivative(middle + half * x) for x, w in nodes)
