import numpy as np
import pytest
import xarray as xr
from scipy import linalg, sparse

from seisnb import inverse


def test_the_solution_is_that_of_the_null_space_method_and_of_lapack():
    random = np.random.default_rng(0)
    units = 10 ** random.uniform(-3, 3, 12)
    design, rows = random.normal(size=(40, 12)) * units, random.normal(size=(4, 12)) * units
    data, targets = random.normal(size=(40, 3)), random.normal(size=(4, 3))
    solver = inverse.ConstrainedLeastSquares(sparse.csr_array(design), rows)
    found = solver.solve(data, targets)

    particular, null = np.linalg.pinv(rows / units) @ targets, linalg.null_space(rows / units)
    free = np.linalg.lstsq(design / units @ null, data - design / units @ particular)[0]
    np.testing.assert_allclose(found * units[:, None], particular + null @ free, atol=1e-12)
    by_lapack = linalg.lapack.dgglse(design, rows, data[:, 0], targets[:, 0])[3]
    np.testing.assert_allclose(found[:, 0], by_lapack, rtol=1e-7)
    np.testing.assert_allclose(rows @ found, targets, atol=1e-12)
    assert solver.freedom == 8


def test_repeated_constraints_are_harmless_and_contradictions_are_refused():
    solver = inverse.ConstrainedLeastSquares(np.eye(2), [[1, 1], [2, 2]])
    np.testing.assert_allclose(solver.solve([0, 0], [1, 2]), [0.5, 0.5])
    with pytest.raises(ValueError, match="contradict"):
        solver.solve([0, 0], [1, 3])


def test_a_free_combination_is_named():
    design = np.array([[1, 2, 0], [2, 4, 1], [3, 6, 5.0]])
    with pytest.raises(inverse.RankDeficientError, match=r"trade off: a, b\. Add 1") as caught:
        inverse.ConstrainedLeastSquares(design, names=["a", "b", "c"])
    np.testing.assert_allclose(design @ caught.value.null_space, 0, atol=1e-12)


def test_ellipses_hold_their_share_of_gaussian_points():
    radius = np.hypot(*np.random.default_rng(0).normal(size=(2, 400_000)))
    assert np.mean(radius < 1) == pytest.approx(inverse.ellipse_probability(1), abs=0.003)
    assert np.mean(radius < inverse.ellipse_radius(0.95)) == pytest.approx(0.95, abs=0.002)


def test_summaries_of_a_known_gaussian():
    a, b = np.random.default_rng(0).multivariate_normal([1, 0], [[4, 12], [12, 100]], 50_000).T
    profile = (("depth", "sample"), [b, 0 * b + 3])
    samples = xr.Dataset({"a": ("sample", a), "vs": profile}, {"depth": [2.5, 10.0]})
    table = inverse.intervals(samples)
    assert list(table.index) == ["a", "vs[2.5]", "vs[10]"]
    assert table.loc["a", ["low", "high"]].tolist() == pytest.approx([-2.29, 4.29], abs=0.06)
    modes = inverse.principal_components(samples)
    np.testing.assert_allclose(modes["variance"], [1.6, 0.4], atol=0.01)
    rebuilt = modes["mean"].values + modes["score"].values @ modes["direction"].values
    np.testing.assert_allclose(rebuilt, np.column_stack([a, b]), atol=1e-9)
    with pytest.raises(ValueError, match=r"such as 'vs\[2.5\]'"):
        inverse.intervals(samples, ["vs[3]"])
    with pytest.raises(ValueError, match="sample"):
        inverse.intervals(samples.rename(sample="trial"))
