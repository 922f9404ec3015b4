"""Maps of any per-record value, and predictions for new sources and receivers."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from seisnb._core.keywords import renamed
from seisnb._core.records import record_coords
from seisnb.coda._maps.geometry import Geometry, Records, Values, as_dataset
from seisnb.coda._maps.grid import MAP_DIMS, in_degrees
from seisnb.coda._maps.interpolation import INTERPOLATIONS
from seisnb.coda._maps.mapper import Mapper, in_km
from seisnb.earth.internal import check_position
from seisnb.inverse.internal import Resampler

_COLUMNS_PER_SOLVE = 32


def map_decay(
    decay: Records,
    variables: str | Sequence[str] = ("gamma", "qe"),
    *,
    method: str = "rim",
    spacing_degrees: float | None = None,
    smoothing_length: float | None = None,
    iterations: int = 50,
    velocity: float = 3.5,
    source: tuple[float, float] | None = None,
    receiver: tuple[float, float] | None = None,
    samples: int | None = None,
    seed: int = 0,
    spacing: float = 0.2,
    smoothing: float | None = None,
    bootstrap: int = 0,
) -> xr.Dataset:
    """Map per-record values over latitude and longitude. Cells without coverage are NaN.

    Parameters
    ----------
    decay
        The result of `measure_decay`, or a table with ``event_latitude``, ``event_longitude``,
        ``station_latitude``, ``station_longitude``, ``window_start`` and ``window_end`` (s after
        origin), and perhaps ``event_depth``.
    variables
        What to map. Other dimensions, such as component, frequency and seed, are kept.
    method
        ``"rim"`` or ``"interior"`` inverts `scattering_kernels` by filtered SIRT. ``"delaunay"``
        and ``"cone"`` interpolate, and need ``source`` or ``receiver``.
    spacing_degrees
        The size of the cells, 0.2° by default.
    smoothing_length
        In km: the standard deviation of the filter on each update (2 cells by default), or the
        cone's radius (8 cells). Triangles have none.
    iterations, velocity
        Of SIRT, and of the scattered waves (km/s).
    source, receiver
        A (latitude, longitude). The map then shows what would be measured with that end fixed and
        the other in each cell, out to the longest distance in the data.
    samples, seed
        How many times to resample the events, and the seed of those draws. None by default.
    spacing, smoothing, bootstrap
        Older names of ``spacing_degrees``, ``smoothing_length`` and ``samples``.

    Returns
    -------
    Each variable. A map of the ground also has ``coverage``: how many records sample each cell.
    Resampling adds each ``NAME_samples``, over ``sample``, and its standard deviation
    ``NAME_error``.
    """
    spacing, smoothing = in_degrees(spacing, spacing_degrees), in_km(smoothing, smoothing_length)
    values = Values(decay, variables)
    geometry, columns = values.geometry, values.columns
    mapper = Mapper(geometry, method, spacing, smoothing, iterations, velocity)
    grid, attrs = mapper.grid, mapper.attrs | {"records": len(geometry)}
    count = renamed("bootstrap", bootstrap, "samples", samples, default=0)
    resampler = Resampler(count, seed, optional=True, name="bootstrap" if bootstrap else "samples")

    def labelled(model: np.ndarray, suffix: str = "") -> xr.Dataset:
        dims = ("sample",) * (model.ndim - 2) + MAP_DIMS
        maps = values.label(model.reshape(*model.shape[:-2], *grid.shape, -1), dims, suffix)
        return maps.assign_coords(grid.coords).assign_attrs(attrs)

    if source is not None or receiver is not None:
        if resampler or (source is not None and receiver is not None):
            raise ValueError("Give only one of source, receiver and samples (bootstrap).")
        end = "source" if receiver is None else "receiver"
        attrs[end] = check_position(end, source if receiver is None else receiver)
        ends = {"source": grid.places, "receiver": grid.places, end: np.array(attrs[end])}
        wanted = geometry.between(ends["source"], ends["receiver"])
        within = wanted.distance <= geometry.distance.max()
        model = np.full((len(wanted), columns.shape[1]), np.nan)
        model[within] = mapper.predict(columns, wanted[within])
        return labelled(model)
    if method in INTERPOLATIONS:
        raise ValueError(
            f"method={method!r} predicts records, and has no map of the ground. Fix one end with "
            "source= or receiver=, such as ({:.1f}, {:.1f}).".format(*geometry.centre)
        )

    model = mapper.map(columns)
    maps = labelled(model)
    maps["coverage"] = grid.label(mapper.coverage())
    if not resampler:
        return maps
    models, errors = _resampled(mapper, columns, resampler)
    models[:, np.isnan(model)] = errors[np.isnan(model)] = np.nan
    maps = maps.assign(labelled(errors, "_error")).assign(labelled(models, "_samples"))
    return resampler.dataset(maps.assign_attrs(bootstrap=resampler.samples))


def predict_decay(
    decay: Records,
    records: Records,
    variables: str | Sequence[str] = ("gamma", "qe"),
    *,
    method: str = "rim",
    spacing_degrees: float | None = None,
    smoothing_length: float | None = None,
    iterations: int = 50,
    velocity: float = 3.5,
    spacing: float = 0.2,
    smoothing: float | None = None,
) -> xr.Dataset:
    """What ``records`` would measure, according to ``decay``. The options are `map_decay`'s.

    ``records`` has the four positions. Without windows, it gets ones that follow distance as those
    of ``decay`` do. A prediction is NaN if under half of its kernel is covered, or if no recorded
    pair is near enough to interpolate.
    """
    spacing, smoothing = in_degrees(spacing, spacing_degrees), in_km(smoothing, smoothing_length)
    values, records = Values(decay, variables), as_dataset(records)
    mapper = Mapper(values.geometry, method, spacing, smoothing, iterations, velocity)
    predicted = mapper.predict(values.columns, Geometry.of(records, windows_like=values.geometry))
    result = values.label(predicted, ("record",)).transpose("record", ...)
    return result.assign_coords(record_coords(records)).assign_attrs(mapper.attrs)


def _resampled(
    mapper: Mapper, columns: np.ndarray, resampler: Resampler
) -> tuple[np.ndarray, np.ndarray]:
    """Models over (sample, cell, column), and their standard deviation.

    Whole events are resampled, because the records of one share their errors.
    """
    event = mapper.geometry.groups("event")
    if (count := event.max() + 1) < 3:
        raise ValueError(f"The bootstrap resamples events, and needs 3 or more; there are {count}.")
    draws = resampler.weights(event)
    models = np.empty((resampler.samples, mapper.matrix.shape[1], columns.shape[1]), np.float32)

    def solve(block: range) -> None:
        weights = draws[block].T
        for number, column in enumerate(columns.T):
            data = np.broadcast_to(column[:, None], weights.shape)
            models[block, :, number] = mapper.invert(data, weights).T

    resampler.map_blocks(solve, _COLUMNS_PER_SOLVE)
    errors = [np.ma.masked_invalid(each).std(axis=1, ddof=1, dtype=float) for each in models.T]
    return models, np.ma.column_stack(errors).filled(np.nan)
