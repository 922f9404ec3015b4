"""Map a method over an ensemble's members, and a NumPy function over blocks of records."""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, TypeVar, cast

import dask
import numpy as np
import xarray as xr
from dask.callbacks import Callback

from seisnb._core.machine.progress import progress_bar
from seisnb._core.members import joined_members, member_of
from seisnb._core.waveforms import DIMS

_SAMPLES_PER_BLOCK = 2_000_000

Columns = Mapping[str, np.ndarray]
Method = TypeVar("Method", bound=Callable[..., Any])


def over_extra_dims(method: Method) -> Method:
    """Make a method on ``(record, component, time)`` map over any further dimensions::

        @over_extra_dims
        def measure_thing(waves, windows=None, *, band=(1, 5)): ...

    The method is called once for each member, such as each ``seed`` of an ensemble. Arguments
    that have the same dimension, or a column of its name, are sliced with it by label. A DataArray
    or Dataset gains the dimension, a DataFrame gains a column, and a tuple does so part by part.
    Axes that differ between members are united and filled with NaN, and attributes that differ
    become coordinates. Lazy results stay lazy.

    Given no records, a method with a value for each record returns its usual form, empty. One
    that pools its records calls `require_records`.
    """

    first = next(iter(inspect.signature(method).parameters))

    @wraps(method)
    def mapped(*args: Any, **options: Any) -> Any:
        if not args and first not in options:
            return method(**options)  # which says what is missing
        waves, *rest = args or [options.pop(first)]
        is_waves = isinstance(waves, xr.DataArray) and "time" in waves.dims
        extra = [dim for dim in waves.dims if dim not in DIMS] if is_waves else []
        if not extra:
            return method(waves, *rest, **options)
        along, results = waves[extra[0]], []
        if not along.size:
            raise ValueError(f"The waveforms have no {extra[0]}. Select at least one.")
        with progress_bar(along.size, f"Each {extra[0]}", "member") as bar:
            for index in range(along.size):
                named = {name: member_of(value, along, index) for name, value in options.items()}
                results.append(mapped(*member_of((waves, *rest), along, index), **named))
                bar.update(1)
        result = joined_members(results, along)
        same_form = isinstance(result, xr.DataArray) and set(result.dims) == set(waves.dims)
        return result.transpose(*waves.dims) if same_form else result

    return cast(Method, mapped)


def require_records(waves: xr.DataArray | xr.Dataset) -> None:
    """Refuse an empty selection, for a method that pools its records."""
    if waves.sizes.get("record") == 0:
        raise ValueError("There are no records. Widen the selection that made these waveforms.")


def with_all_dims(waves: xr.DataArray) -> xr.DataArray:
    """Restore the record and component dimensions that a selection dropped."""
    if not isinstance(waves, xr.DataArray):
        raise TypeError(
            f"Expected waveforms as an xarray.DataArray, not {type(waves).__name__}. "
            "Open them with seisnb.open_waveforms."
        )
    if "time" not in waves.dims or not set(waves.dims) <= set(DIMS):
        cure = " Select one member of the others with .sel()." * ("time" in waves.dims)
        raise ValueError(f"Waveforms have the dimensions {DIMS}; these have {waves.dims}.{cure}")
    if "record" not in waves.dims:
        scalars = [
            n for n, c in waves.coords.items() if not c.dims and n not in ("record", "component")
        ]
        waves = waves.expand_dims("record")
        waves = waves.assign_coords({n: waves[n].variable.set_dims("record") for n in scalars})
    if "component" not in waves.dims:
        waves = waves.expand_dims("component")
    return waves.transpose(*DIMS)


def sample_interval(waves: xr.DataArray) -> float:
    """Seconds between samples, which must be evenly spaced."""
    time = waves["time"].values
    if time.size < 2:
        raise ValueError(f"The waveforms have {time.size} samples; select a longer time range.")
    interval = float(time[-1] - time[0]) / (time.size - 1)
    if not interval > 0 or np.abs(np.diff(time) - interval).max() > 0.01 * interval:
        raise ValueError("The waveforms' time must increase in even steps; resample them first.")
    return interval


def record_column(waves: xr.DataArray, name: str, default: float) -> np.ndarray:
    """A numeric coordinate as one value per record, or ``default`` where there is none."""
    values = waves[name].values if name in waves.coords else default
    return np.broadcast_to(np.asarray(values, dtype=float), waves.sizes["record"]).copy()


def first_sample_time(waves: xr.DataArray) -> np.ndarray:
    """Seconds after origin of each record's first sample."""
    return waves["time"].values[0] + record_column(waves, "time_offset", 0)


def record_coords(waves: xr.DataArray | xr.Dataset) -> dict[Any, xr.Variable]:
    """The coordinates that describe records, for a result to inherit."""
    return {n: c.variable for n, c in waves.coords.items() if c.dims == ("record",)}


def map_records(
    function: Callable[[np.ndarray, Columns], Columns],
    waves: xr.DataArray,
    columns: Columns,
    description: str,
) -> dict[str, np.ndarray]:
    """Call ``function(samples, columns)`` on each block of records, and join what it returns.

    ``waves`` has all three dimensions. Every array in ``columns``, and in the result, has
    records along its first axis.
    """
    data = waves.data
    if not len(data):
        return dict(function(np.empty(data.shape, data.dtype), columns))
    if waves.chunks is None:
        size = max(1, _SAMPLES_PER_BLOCK // (data.shape[1] * data.shape[2]))
        if len(data) <= size:
            return dict(function(data, columns))
        edges = [*range(0, len(data), size), len(data)]
        blocks = [data[start : start + size] for start in edges[:-1]]
    else:
        data = data.rechunk({1: -1, 2: -1})
        edges = np.cumsum((0, *data.chunks[0])).tolist()
        blocks = list(data.to_delayed().ravel())
    tasks = [
        dask.delayed(function)(block, {name: rows[start:stop] for name, rows in columns.items()})
        for block, start, stop in zip(blocks, edges, edges[1:], strict=False)
    ]
    keys = {task.key for task in tasks}
    with (
        progress_bar(len(tasks), description, "block") as bar,
        Callback(posttask=lambda key, *_: bar.update(key in keys)),
    ):
        parts = dask.compute(*tasks)
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
