"""Ellipses of two-dimensional Gaussians."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def check_confidence(confidence: float) -> float:
    if not 0 < confidence < 1:
        raise ValueError(f"confidence is between 0 and 1, such as 0.95; got {confidence}.")
    return confidence


def ellipse_probability(radius: ArrayLike) -> Any:
    """The share of a 2-D Gaussian inside its standard ellipse enlarged ``radius`` times."""
    return -np.expm1(-np.square(radius) / 2)


def ellipse_radius(confidence: float) -> float:
    """How many standard ellipses hold this share of a 2-D Gaussian: 2.448 for 0.95."""
    return float(np.sqrt(-2 * np.log1p(-check_confidence(confidence))))


def outline(covariance: np.ndarray, points: int = 73) -> np.ndarray:
    """(2, points) round the standard ellipse of a 2 x 2 covariance."""
    variances, axes = np.linalg.eigh(covariance)
    angle = np.linspace(0, 2 * np.pi, points)
    return axes * np.sqrt(variances.clip(0)) @ np.array([np.cos(angle), np.sin(angle)])
