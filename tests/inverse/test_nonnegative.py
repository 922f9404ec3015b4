"""Non-negative least squares, against SciPy's Lawson and Hanson."""

import numpy as np
import pytest
from scipy.optimize import nnls

from seisnb.inverse import solve_nonnegative


def blurred(rng, rows, columns, width):
    places = np.linspace(0, 1, rows)[:, None] - np.linspace(0, 1, columns)
    design = np.exp(-((places / width) ** 2)) * 10 ** rng.uniform(-6, 6, columns)
    return design, np.sin(9 * np.linspace(0, 1, rows)) + 0.1 * rng.standard_normal(rows)


@pytest.mark.parametrize("seed", range(5))
def test_the_model_is_lawson_and_hansons_from_any_start(seed):
    rng = np.random.default_rng(seed)
    design, data = rng.standard_normal((90, 60)), rng.standard_normal(90)
    for start in (None, np.zeros(60), rng.random(60)):
        model = solve_nonnegative(design.T @ design, design.T @ data, start=start)
        np.testing.assert_allclose(model, nnls(design, data)[0], atol=1e-8)


@pytest.mark.parametrize(("rows", "width"), [(200, 0.01), (200, 0.1), (30, 0.05), (30, 0.5)])
def test_singular_and_badly_scaled_problems_reach_the_least_misfit(rows, width):
    design, data = blurred(np.random.default_rng(rows), rows, 80, width)
    design[:, 7] = 0
    model = solve_nonnegative(design.T @ design, design.T @ data)
    assert model.min() >= 0 and model[7] == 0
    least = nnls(design, data, maxiter=10_000)[1]
    assert np.linalg.norm(design @ model - data) == pytest.approx(least, rel=1e-6)


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="n x n"):
        solve_nonnegative(np.ones((3, 2)), np.ones(3))
    with pytest.raises(ValueError, match="NaN"):
        solve_nonnegative(np.eye(2), [1, np.nan])
    with pytest.raises(ValueError, match="not positive semi-definite"):
        solve_nonnegative([[1, 2], [2, 1]], [1, 1])
