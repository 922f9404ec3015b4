"""The one way to resample, against the closed forms for a mean."""

import doctest

import numpy as np
import pytest

from seisnb.inverse import intervals, resampling
from seisnb.inverse.resampling import Resampler

VALUES = np.random.default_rng(3).normal(size=40)
ERROR_OF_MEAN = VALUES.std() / np.sqrt(VALUES.size)


def test_weights_and_indices_give_the_standard_error_of_a_mean():
    resampler = Resampler(4000, 0)
    weighted = resampler.map(lambda w: np.average(VALUES, weights=w), resampler.weights(40))
    indexed = VALUES[resampler.indices(40)].mean(axis=1)
    found = resampler.dataset({"weighted": ("sample", weighted), "indexed": ("sample", indexed)})
    assert intervals(found)["std"].to_numpy() == pytest.approx(ERROR_OF_MEAN, rel=0.04)
    assert found.attrs == {"seed": 0}


def test_copies_of_a_row_add_nothing_when_whole_groups_are_drawn():
    weights = Resampler(4000, 0).weights(np.repeat([f"event {n}" for n in range(40)], 5))
    means = weights @ VALUES.repeat(5) / weights.sum(axis=1)
    assert means.std() == pytest.approx(ERROR_OF_MEAN, rel=0.04)


def test_only_the_allowed_rows_are_drawn():
    weights = Resampler(50, 0).weights(4, among=[True, False, True, True])
    assert (weights.sum(axis=1) == 3).all() and not weights[:, 1].any()
    assert Resampler(50, 0).weights(0).shape == (50, 0)


def test_draws_depend_on_neither_the_blocks_nor_other_streams():
    first, second = Resampler(10, 5), Resampler(10, 5)
    blocks = second.map_blocks(lambda block: second.indices(7, len(block)), 3)
    np.testing.assert_array_equal(np.vstack(blocks), first.indices(7))
    np.testing.assert_array_equal(first.stream(2).normal(3), Resampler(10, 5).stream(2).normal(3))
    assert (first.stream(2).normal(3) != first.stream(1).normal(3)).all()


@pytest.mark.parametrize(
    ("samples", "seed", "words"),
    [
        (0, 0, "samples"),
        (2.5, 0, "samples"),
        (np.nan, 0, "samples"),
        (9, -1, "seed"),
        (9, 0.5, "seed"),
    ],
)
def test_bad_counts_and_seeds_are_named(samples, seed, words):
    with pytest.raises(ValueError, match=f"{words} must be a whole number"):
        Resampler(samples, seed)


def test_an_optional_bootstrap_may_have_no_samples():
    assert not Resampler(0, 0, optional=True)


def test_the_example_runs():
    assert doctest.testmod(resampling) == (0, 5)
