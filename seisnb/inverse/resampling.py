"""The one way to run a bootstrap or a Monte Carlo experiment."""

from collections.abc import Callable, Collection, Mapping
from numbers import Real
from typing import Any, TypeVar

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.machine.progress import progress_bar

_Result = TypeVar("_Result")


class Resampler:
    """A number of random draws from one seed, the work done on each, and the Dataset of results.

    ``samples`` is ``least`` or more; if ``optional`` it may be 0, and the resampler is then false.
    ``name`` is the caller's keyword for it, for errors. Draws are made before the work on them,
    and each `stream` has its own, so no result depends on chunks, workers or the order of work.

    >>> delay, event = np.array([0.1, 0.3, 0.2, 0.6, 0.5]), ["a", "a", "b", "c", "c"]
    >>> resampler = Resampler(samples=200, seed=0)
    >>> weights = resampler.weights(event)  # (sample, row); whole events are drawn
    >>> means = resampler.map(lambda row: np.average(delay, weights=row), weights)
    >>> dict(resampler.dataset({"delay": ("sample", means, {"units": "s"})}).sizes)
    {'sample': 200}

    Errors of another kind come from ``random``: ``resampler.map(solve, resampler.normal(size))``.
    """

    def __init__(
        self,
        samples: int,
        seed: int,
        *,
        least: int = 2,
        optional: bool = False,
        name: str = "samples",
    ) -> None:
        whole = isinstance(samples, Real) and float(samples).is_integer()
        if not (whole and (samples >= least or (optional and samples == 0))):
            raise ValueError(
                f"{name} must be a whole number, {least} or more"
                f"{', or 0 for none' * optional}; got {samples!r}."
            )
        self.samples, self.seed = int(samples), seed
        self.random = _generator(seed)

    def __bool__(self) -> bool:
        return self.samples > 0

    def stream(self, key: int) -> "Resampler":
        """The draws of one event or stack, which do not depend on what else is drawn."""
        own = Resampler(self.samples, self.seed, least=0)
        own.random = _generator(self.seed, key)
        return own

    def weights(self, groups: int | ArrayLike, *, among: ArrayLike | None = None) -> np.ndarray:
        """(sample, row): how many times each row is drawn, with replacement.

        ``groups`` is the number of rows, or each row's label, such as its event: rows that share
        a label are drawn together. ``among`` is True for the groups that may be drawn.
        """
        labels = np.arange(groups) if isinstance(groups, int | np.integer) else np.asarray(groups)
        names, group = np.unique(labels, return_inverse=True)
        able = np.ones(names.size, bool) if among is None else np.asarray(among, bool)
        if not able.any():
            return np.zeros((self.samples, group.size), int)
        return self.random.multinomial(able.sum(), able / able.sum(), self.samples)[:, group]

    def indices(self, rows: int, samples: int | None = None) -> np.ndarray:
        """(sample, row): row numbers drawn with replacement, for all or the next ``samples``."""
        return self.random.integers(rows, size=(self.samples if samples is None else samples, rows))

    def normal(self, size: int) -> np.ndarray:
        """(sample, size): independent errors with a standard deviation of 1."""
        return self.random.standard_normal((self.samples, size))

    def map(
        self, work: Callable[[Any], _Result], draws: Collection[Any], *, progress: bool = True
    ) -> list[_Result]:
        """``work`` of each sample's row of ``draws``, with a progress bar."""
        rows = iter(draws)
        return self.map_blocks(lambda _: work(next(rows)), 1, progress=progress)

    def map_blocks(
        self, work: Callable[[range], _Result], size: int, *, progress: bool = True
    ) -> list[_Result]:
        """``work`` of each run of up to ``size`` sample numbers, for solvers that take many."""
        results = []
        with progress_bar(self.samples, "Bootstrap", "sample", progress) as bar:
            for start in range(0, self.samples, size):
                block = range(start, min(start + size, self.samples))
                results.append(work(block))
                bar.update(len(block))
        return results

    def dataset(self, variables: Mapping[Any, Any]) -> xr.Dataset:
        """A Dataset, or a mapping of variables over ``sample``, numbered and with its seed."""
        found = variables if isinstance(variables, xr.Dataset) else xr.Dataset(variables)
        return found.assign_coords(sample=np.arange(self.samples)).assign_attrs(seed=self.seed)


def _generator(seed: int, *keys: int) -> np.random.Generator:
    """NumPy's generator for a user's ``seed``; ``keys`` pick one of its independent streams."""
    try:
        return np.random.default_rng([seed, *keys] if keys else seed)
    except (TypeError, ValueError):
        raise ValueError(f"seed must be a whole number, 0 or more; got {seed!r}.") from None
