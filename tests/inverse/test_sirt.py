"""SIRT against direct least squares."""

import numpy as np
import pytest
from scipy import sparse
from scipy.ndimage import gaussian_filter1d

from seisnb.inverse import solve_sirt


def problem(rows, columns):
    rng = np.random.default_rng(0)
    matrix = rng.random((rows, columns)) * (rng.random((rows, columns)) < 0.3) + np.eye(
        rows, columns
    )
    return matrix[matrix.any(axis=1)], rng.normal(size=matrix.any(axis=1).sum())


@pytest.mark.parametrize(
    "options", [{}, {"damping": 1}, {"smooth": lambda x: gaussian_filter1d(x, 0.5, axis=0)}]
)
def test_it_converges_to_least_squares(options):
    matrix, data = problem(60, 10)
    matrix /= matrix.sum(axis=1, keepdims=True)
    found = solve_sirt(sparse.csr_array(matrix), data, iterations=1500, **options)
    np.testing.assert_allclose(found, np.linalg.lstsq(matrix, data)[0], atol=1e-8)


def test_rows_count_inversely_to_their_sums_and_by_their_weights():
    matrix, data = problem(60, 10)
    weights = np.arange(data.size) % 3
    scale = np.sqrt(weights / matrix.sum(axis=1))
    expected = np.linalg.lstsq(matrix * scale[:, None], data * scale)[0]
    np.testing.assert_allclose(solve_sirt(matrix, data, weights=weights, iterations=1500), expected)


def test_with_too_few_data_it_finds_the_shortest_model():
    matrix, data = problem(5, 20)
    root = np.sqrt(matrix.sum(axis=0)).clip(1e-9)
    expected = np.linalg.pinv(matrix / root) @ data / root
    found = solve_sirt(matrix, data, iterations=500, start=np.zeros(20))
    np.testing.assert_allclose(found, expected, atol=1e-6)


def test_columns_are_separate_problems_and_nan_is_left_out():
    matrix, data = problem(60, 10)
    both = np.column_stack([data, 2 * data])
    both[:9, 1] = np.nan
    found = solve_sirt(matrix, both)
    np.testing.assert_allclose(found[:, 0], solve_sirt(matrix, data))
    np.testing.assert_allclose(found[:, 1], 2 * solve_sirt(matrix[9:], data[9:]))


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="negative"):
        solve_sirt([[1, -1]], [1])
    with pytest.raises(ValueError, match="1 rows"):
        solve_sirt([[1, 1]], [1, 2])
