"""Integrals computed a block of frequencies at a time, on threads or as Dask tasks."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import dask
import dask.array as da
import numpy as np

from seisnb._core.machine.limits import usable_cores
from seisnb._core.machine.progress import progress_bar
from seisnb.layered.integral import Integral

_BLOCK = 4  # frequencies, few enough that an interrupt is answered soon


def _blocks(integral: Integral, size: int) -> list[slice]:
    return [slice(n, n + size) for n in range(0, integral.frequencies.omega.size, size)]


def compute(
    integrals: list[Integral], count: int, threads: int | None, progress: bool
) -> list[np.ndarray]:
    """Each integral's seismograms, of ``count`` samples."""
    # A frequency's cost grows with its number of wavenumbers.
    total = sum(len(_blocks(integral, _BLOCK)) ** 2 for integral in integrals)
    pool, results = ThreadPoolExecutor(threads or usable_cores()), []
    try:
        with progress_bar(total, "Reflectivity", "part", progress) as bar:
            for integral in integrals:
                task, spectra = partial(integral.spectra, integral.table()), []
                for number, block in enumerate(pool.map(task, _blocks(integral, _BLOCK))):
                    spectra.append(block)
                    bar.update(2 * number + 1)
                results.append(integral.seismograms(spectra, count))
    finally:
        pool.shutdown(cancel_futures=True)
    return results


def defer(integral: Integral, count: int, frequencies: int) -> Any:
    """The same seismograms as a Dask array, with one task for this many frequencies."""
    shared = dask.delayed(integral, traverse=False)
    table = dask.delayed(Integral.table)(shared)
    task = dask.delayed(Integral.spectra)
    spectra = [task(shared, table, block) for block in _blocks(integral, frequencies)]
    values = dask.delayed(Integral.seismograms)(shared, spectra, count)
    return da.from_delayed(values, (integral.distance.size, 3, count), np.float32)
