"""Refuse a request that is implausible or too large, before anything of its size is made."""

import warnings

import numpy as np

from seisnb._core.machine.limits import check_room
from seisnb._core.ranges import DISTANCE, SOURCE_DEPTH
from seisnb.earth import LayeredModel, Source
from seisnb.earth.internal import Receivers
from seisnb.layered.integral import Integral

_SAMPLE = 3 * 4 * 5 + 1  # bytes: five copies of three components, and the mask
_MOST_SUMS = 100_000
_SHARPEST = 1000  # periods of the wavelet in one sample


def check_records(receivers: int, sources: int, samples: float, lazy: bool) -> None:
    check_room(
        receivers * (samples * (2 if lazy else _SAMPLE) + 24 * sources) + 16 * samples,
        f"Records of {receivers * samples:,.0f} samples in all",
        "Shorten the duration, or record fewer receivers at a lower sampling_rate.",
    )


def check_wavelet(max_frequency: float, rate: float) -> None:
    if max_frequency > _SHARPEST * rate:
        raise ValueError(
            f"The wavelet reaches {max_frequency:.3g} Hz, far beyond records at {rate:g} Hz, and "
            "would only cost time and memory. Use a slower wavelet, or a higher sampling_rate."
        )


def check_geometry(
    model: LayeredModel,
    sources: list[Source],
    source_z: np.ndarray,
    given: Receivers,
    z: np.ndarray,
    start: np.ndarray,
    free_surface: bool,
) -> None:
    """Name lengths that are in metres, and warn if the records end before any wave comes."""
    if (sums := len(sources) * np.unique(z).size) > _MOST_SUMS:
        raise ValueError(
            f"Each source and each receiver depth is a sum of its own, which makes {sums:,}; a "
            f"run takes {_MOST_SUMS:,}. Use fewer of them, or seisnb.fd.simulate."
        )
    deepest = max(SOURCE_DEPTH.high, 2 * model.top[-1]) if free_surface else DISTANCE.high
    depths = SOURCE_DEPTH._replace(low=-DISTANCE.high, high=deepest)
    depths.check("A receiver's z", z)
    reached = False
    for source, at in zip(sources, source_z, strict=True):
        distance = np.hypot(given.x - source.x, given.y - source.y)
        DISTANCE.check("A receiver's distance from the source", distance)
        first = source.wavelet.onset + np.hypot(distance, z - at) / model.vp.max() / 1.1
        reached |= bool((first < start + given.durations).any())
    if not reached:
        warnings.warn(
            f"Every record ends before the first wave can come, at {first.min():.4g} s. Check that "
            "positions are in km, or lengthen the duration.",
            stacklevel=3,
        )


def checked_sum(integral: Integral, sums: int, samples: int) -> Integral:
    """One of a source's ``sums``, which are all held at once, if there is room for them."""
    frequencies, wavenumbers = integral.frequencies.omega.size, integral.wavenumbers.k.size
    in_time = 150 * frequencies + 48 * integral.frequencies.length + 64 * samples
    check_room(
        sums * (56 * frequencies + 32 * wavenumbers) + integral.distance.size * in_time,
        f"Summing {frequencies:,} frequencies and {wavenumbers:,} wavenumbers",
        "Shorten the duration, lower the sampling_rate, or use fewer receiver depths.",
    )
    return integral
