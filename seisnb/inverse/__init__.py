"""Least squares under exact or sign constraints, and summaries of random samples."""

from seisnb.inverse.constrained import ConstrainedLeastSquares, RankDeficientError
from seisnb.inverse.ellipses import ellipse_probability, ellipse_radius
from seisnb.inverse.nonnegative import solve_nonnegative
from seisnb.inverse.samples import intervals, principal_components
from seisnb.inverse.sirt import solve_sirt

__all__ = [
    "ConstrainedLeastSquares",
    "RankDeficientError",
    "ellipse_probability",
    "ellipse_radius",
    "intervals",
    "principal_components",
    "solve_nonnegative",
    "solve_sirt",
]
