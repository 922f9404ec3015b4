"""Maps of any per-record value, and predictions for new sources and receivers."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np
import xarray as xr

from seisnb.coda.geometry import Geometry, Records, Values, as_dataset
from seisnb.coda.grid import MAP_DIMS
from seisnb.coda.interpolation import INTERPOLATIONS
from seisnb.coda.mapper import Mapper
from seisnb.earth.internal import check_position

_COLUMNS_PER_SOLVE = 32


def map_decay(
    decay: Records,
    variables: str | Sequence[str] = ("gamma", "qe"),
    *,
    method: str = "rim",
    spacing: float = 0.2,
    smoothing: float | None = None,
    iterations: int = 50,
    velocity: float = 3.5,
    source: tuple[float, float] | None = None,
    receiver: tuple[float, float] | None = None,
    bootstrap: int = 0,
    seed: int = 0,
) -> xr.Dataset:
    """Map per-record values over latitude and longitude. Cells without coverage are NaN.

    Parameters
    ----------
    decay
        The result of `measure_decay`, or a table with ``event_latitude``, ``event_longitude``,
        ``station_latitude``, ``station_longitude``, ``window_start`` and ``window_end`` (s after
        origin), and perhaps ``event_depth``.
    variables
        What to map. Other dimensions, such as component and frequency, are kept.
    method
        ``"rim"`` or ``"interior"`` inverts `scattering_kernels` by filtered SIRT. ``"delaunay"``
        and ``"cone"`` interpolate, and need ``source`` or ``receiver``.
    spacing
        Of the cells, in degrees.
    smoothing
        In km: the standard deviation of the filter on each update (2 cells by default), or the
        cone's radius (8 cells). Triangles have none.
    iterations, velocity
        Of SIRT, and of the scattered waves (km/s).
    source, receiver
        A (latitude, longitude). The map then shows what would be measured with that end fixed and
        the other in each cell, out to the longest distance in the data.
    bootstrap
        How many times to resample the events, for each ``NAME_error`` (one standard deviation).

    Returns
    -------
    Each variable. A map of the ground also has ``coverage``: how many records sample each cell.
    """
    values = Values(decay, variables)
    geometry, columns = values.geometry[values.measured], values.columns[values.measured]
    mapper = Mapper(geometry, method, spacing, smoothing, iterations, velocity)
    grid, attrs = mapper.grid, mapper.attrs | {"records": len(geometry)}
    if not (isinstance(bootstrap, Integral) and (bootstrap == 0 or bootstrap > 1)):
        raise ValueError(f"bootstrap is a number of samples, 2 or more, or 0; got {bootstrap}.")

    def labelled(model: np.ndarray, suffix: str = "") -> xr.Dataset:
        maps = values.label(model.reshape(*grid.shape, -1), MAP_DIMS, suffix)
        return maps.assign_coords(grid.coords).assign_attrs(attrs)

    if source is not None or receiver is not None:
        if bootstrap or (source is not None and receiver is not None):
            raise ValueError("Give only one of source, receiver and bootstrap.")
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
    maps["coverage"] = grid.label(mapper.coverage(np.ones(len(geometry))))
    if bootstrap:
        errors = np.where(np.isnan(model), np.nan, _errors(mapper, columns, bootstrap, seed))
        maps = maps.assign(labelled(errors, "_error")).assign_attrs(bootstrap=bootstrap, seed=seed)
    return maps


def predict_decay(
    decay: Records,
    records: Records,
    variables: str | Sequence[str] = ("gamma", "qe"),
    *,
    method: str = "rim",
    spacing: float = 0.2,
    smoothing: float | None = None,
    iterations: int = 50,
    velocity: float = 3.5,
) -> xr.Dataset:
    """What ``records`` would measure, according to ``decay``. The options are `map_decay`'s.

    ``records`` has the four positions. Without windows, it gets ones that follow distance as those
    of ``decay`` do. A prediction is NaN if under half of its kernel is covered, or if no recorded
    pair is near enough to interpolate.
    """
    values, records = Values(decay, variables), as_dataset(records)
    geometry, columns = values.geometry[values.measured], values.columns[values.measured]
    mapper = Mapper(geometry, method, spacing, smoothing, iterations, velocity)
    predicted = mapper.predict(columns, Geometry.of(records, windows_like=geometry))
    coords = {name: c.variable for name, c in records.coords.items() if c.dims == ("record",)}
    result = values.label(predicted, ("record",)).transpose("record", ...)
    return result.assign_coords(coords).assign_attrs(mapper.attrs)


def _errors(mapper: Mapper, columns: np.ndarray, samples: int, seed: int) -> np.ndarray:
    """Whole events are resampled, because the records of one share their errors."""
    event = mapper.geometry.groups("event")
    if (count := event.max() + 1) < 3:
        raise ValueError(f"The bootstrap resamples events, and needs 3 or more; there are {count}.")
    draws = np.random.default_rng(seed).multinomial(count, np.full(count, 1 / count), samples).T
    errors = []
    for column in columns.T:
        models = []
        for first in range(0, samples, _COLUMNS_PER_SOLVE):
            weights = draws[event, first : first + _COLUMNS_PER_SOLVE]
            models.append(mapper.invert(np.broadcast_to(column[:, None], weights.shape), weights))
        errors.append(np.ma.masked_invalid(np.hstack(models)).std(axis=1, ddof=1).filled(np.nan))
    return np.column_stack(errors)
