"""Seismograms of a layered Earth, by wavenumber integration."""

from collections.abc import Iterable, Mapping
from numbers import Integral

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from seisnb._core.machine.limits import check_threads
from seisnb._core.ranges import Range, in_units
from seisnb._core.waveforms import make_waveforms
from seisnb.earth import LayeredModel, Source, flattened_depth
from seisnb.earth.internal import (
    START,
    in_order,
    plausible_duration,
    read_receivers,
    receiver_count,
    record_rate,
    source_list,
    time_axis,
)
from seisnb.layered.execution import compute, defer
from seisnb.layered.integral import Gather, Options, plan_integral
from seisnb.layered.sizing import check_geometry, check_records, check_wavelet, checked_sum
from seisnb.layered.sphere import flat_model, flat_source, unflattening

_QUANTITIES = {"displacement": (0, "m"), "velocity": (1, "m/s")}
_CHUNKS = {"frequency": 64, "record": 128}
_GREATEST_SLOWNESS = Range(1e-3, np.inf, "s/km", (in_units("s/m", 1e3),))


def simulate(
    model: LayeredModel,
    source: Source | Iterable[Source],
    receivers: Mapping[str, ArrayLike],
    duration: ArrayLike,
    *,
    quantity: str = "velocity",
    sampling_rate: float | None = None,
    free_surface: bool = True,
    flatten: bool = False,
    slowness: tuple[float, float] | None = None,
    start: ArrayLike = 0.0,
    chunks: Mapping[str, int] | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> xr.DataArray:
    """Complete seismograms of point sources in solid layers, with components Z (up), N and E.

    Parameters
    ----------
    source
        One source, or several that act together. Distances are measured from the first.
    receivers
        ``x``, ``y``, and ``z`` or ``depth`` below the model's top (km); ``station`` names them.
    duration
        Seconds from ``start``, or one value per receiver. A record is NaN after its own duration.
        A Series or a dictionary, here and in ``start``, is matched to the receivers by its labels.
    quantity
        ``"velocity"`` (m/s) or ``"displacement"`` (m).
    sampling_rate
        In Hz. By default, a round number at least 5 times the wavelet's highest frequency.
    free_surface
        Whether the top is free of traction. If not, the first layer continues upward for ever.
    flatten
        Take the layers as shells of a spherical Earth, and distances as arcs along its surface.
    slowness
        (least, most) in s/km: keep the waves with these horizontal slownesses, and taper off the
        rest. With short, distant records, this is many times faster.
    start
        When the records start, in s, or one value per receiver; it becomes ``time_offset``. For
        reduced time, give distance over a speed.
    chunks
        Makes the result lazy, with Dask tasks of this many frequencies and records, such as
        ``{"frequency": 64}``.
    threads
        By default, every core that this process may use.
    """
    _check(model, quantity, slowness, chunks)
    check_threads(threads)
    sources, seconds = source_list(source), plausible_duration(duration)
    max_frequency = max(item.wavelet.max_frequency for item in sources)
    rate = record_rate(sampling_rate, seconds, max_frequency)
    check_wavelet(max_frequency, rate)
    count = receiver_count(receivers, duration)
    check_records(count, len(sources), seconds * rate + 1, lazy=chunks is not None)
    given = read_receivers(receivers, duration, planar=False)
    offset, top = _offsets(in_order(receivers, "start", start), given.x.size), float(model.top[0])
    z = given.vertical + top * given.is_depth
    source_z = np.array([top + (s.depth or 0) if s.z is None else s.z for s in sources])
    if free_surface and (highest := min(z.min(), source_z.min())) < top:
        raise ValueError(
            f"A source or receiver lies at z = {highest:g} km, above the surface at {top:g} km. "
            "z is positive downward."
        )
    check_geometry(model, sources, source_z, given, z, offset, free_surface)
    counts = (given.durations * rate + 1e-6).astype(int) + 1
    samples = int(counts.max())
    records = given.describe(sources[0], z, source_z[0] - top, rate) | {"time_offset": offset}

    gains = np.ones((len(sources), z.size))
    if flatten:
        distances = np.array([np.hypot(given.x - s.x, given.y - s.y) for s in sources])
        model = flat_model(model, max(z.max(), source_z.max()), distances.max(), max_frequency)
        sources = [flat_source(item, at) for item, at in zip(sources, source_z, strict=True)]
        gains, z, source_z = unflattening(distances, z), *map(flattened_depth, (z, source_z))

    derivative, units = _QUANTITIES[quantity]
    sizes = {**_CHUNKS, **(chunks or {})}
    groups = _group_by_depth(z, sizes["record"])
    options = Options(derivative, rate, free_surface, slowness, len(sources) * len(groups))
    gathers = [Gather(given.x[g], given.y[g], z[g[0]], offset[g], counts[g]) for g in groups]
    total = 0
    for item, at, gain in zip(sources, source_z, gains, strict=True):
        integrals = [
            checked_sum(plan_integral(model, item, at, gather, options), len(gathers) - n, samples)
            for n, gather in enumerate(gathers)
        ]
        if chunks is None:
            parts = compute(integrals, samples, threads, progress)
        else:
            parts = [defer(integral, samples, sizes["frequency"]) for integral in integrals]
        values = np.concatenate(parts)[np.argsort(np.concatenate(groups))]
        total = total + values * gain.astype(np.float32)[:, None, None]
    time = time_axis(given.durations.max(), rate)
    values = np.where(np.arange(samples) < counts[:, None, None], total, np.float32(np.nan))
    waves = make_waveforms(values, time, ["Z", "N", "E"], records, units)
    return waves.assign_attrs(quantity=quantity, max_frequency=max_frequency)


def _group_by_depth(z: np.ndarray, most: int) -> list[np.ndarray]:
    order = np.argsort(z, kind="stable")
    levels = np.split(order, np.flatnonzero(np.diff(z[order])) + 1)
    return [level[n : n + most] for level in levels for n in range(0, level.size, most)]


def _offsets(start: ArrayLike, count: int) -> np.ndarray:
    values = np.array(start, float)
    if values.shape not in ((), (1,), (count,)) or not np.isfinite(values).all():
        raise ValueError(
            f"start must be one finite time in s, or one for each of {count} receivers, "
            f"not {start!r}."
        )
    START.check("start", values)
    return np.broadcast_to(values, count).copy()


def _check(
    model: LayeredModel,
    quantity: str,
    slowness: tuple[float, float] | None,
    chunks: Mapping[str, int] | None,
) -> None:
    if not isinstance(model, LayeredModel):
        raise TypeError(
            f"model is a {type(model).__name__}, not a seisnb.earth.LayeredModel. "
            "A gridded medium goes to seisnb.fd.simulate."
        )
    if (fluid := np.flatnonzero(model.vs == 0)).size:
        raise ValueError(
            f"Layer {fluid[0] + 1} is a fluid, and reflectivity takes only solids. "
            "Leave it out, or use seisnb.fd.simulate."
        )
    if quantity not in _QUANTITIES:
        raise ValueError(f"quantity is {quantity!r}. Choose from {', '.join(_QUANTITIES)}.")
    if slowness is not None and not (np.shape(slowness) == (2,) and 0 <= slowness[0] < slowness[1]):
        raise ValueError(
            f"slowness must be (least, most) in s/km, such as (0.11, 0.14), not {slowness}."
        )
    if slowness is not None:
        _GREATEST_SLOWNESS.check("The greatest slowness", slowness[1])
    if chunks is not None and not (
        isinstance(chunks, Mapping)
        and all(n in _CHUNKS and isinstance(v, Integral) and v >= 1 for n, v in chunks.items())
    ):
        raise ValueError(
            f'chunks must give whole numbers for "frequency" or "record", such as '
            f'{{"frequency": 64}}, not {chunks}.'
        )
