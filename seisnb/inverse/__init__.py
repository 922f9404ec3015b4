"""Least squares under exact constraints, and summaries of bootstrap and Monte Carlo samples."""

from seisnb.inverse.constrained import ConstrainedLeastSquares, RankDeficientError
from seisnb.inverse.ellipses import ellipse_probability, ellipse_radius
from seisnb.inverse.samples import intervals, principal_components

__all__ = [
    "ConstrainedLeastSquares",
    "RankDeficientError",
    "ellipse_probability",
    "ellipse_radius",
    "intervals",
    "principal_components",
]
