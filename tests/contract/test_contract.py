"""What every method on waveforms promises. To add a method, add its line to `table.py`."""

import inspect
import pkgutil

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import seisnb
from seisnb._core.doubts import POOR, with_doubt
from tests.contract.table import METHODS, NOT_METHODS

CHECKS = ("extra_dims", "one_record", "no_records", "gaps", "lazy", "chunking", "units", "status")


def each_method(check):
    chosen = [method for method in METHODS if check not in method.excused]
    return pytest.mark.parametrize("method", chosen, ids=lambda method: method.name)


def as_dataset(result):
    if isinstance(result, pd.DataFrame):
        return xr.Dataset({name: ("row", column.to_numpy()) for name, column in result.items()})
    return (result.to_dataset(name="value") if isinstance(result, xr.DataArray) else result).load()


def numbers(result):
    return {name: v for name, v in as_dataset(result).items() if v.dtype.kind in "fc"}


def close(one, other):
    if one.dtype.kind not in "fc":
        return one.shape == other.shape and pd.Index(one.ravel()).equals(pd.Index(other.ravel()))
    floor = 1e-5 * np.abs(other[np.isfinite(other)]).max(initial=0)
    return one.shape == other.shape and np.allclose(one, other, 1e-4, floor, equal_nan=True)


def assert_same(found, expected):
    """``found`` may have more labels on an axis, which other members brought."""
    found, expected = as_dataset(found), as_dataset(expected)
    found = found.sel({dim: index for dim, index in expected.indexes.items() if index.is_unique})
    for name, variable in expected.items():
        assert close(found[name].transpose(*variable.dims).values, variable.values), name
        assert found[name].attrs.get("units") == variable.attrs.get("units"), name


def member(result, **labels):
    if isinstance(result, pd.DataFrame):
        return result[(result[list(labels)] == pd.Series(labels)).all(axis=1)]
    return result.sel(labels)


@each_method("extra_dims")
def test_extra_dims_equal_a_loop(method):
    waves = method.waves
    other = waves.copy(data=2 * np.roll(waves.values, 3, axis=-1))
    both = xr.concat([waves, other], pd.Index([7, 3], name="seed")).expand_dims(model=["a"])
    found = method(both.transpose("record", "seed", ..., "model"))
    assert_same(member(found, seed=7, model="a"), method.usual)
    assert_same(member(found, seed=3, model="a"), method(other))


@each_method("one_record")
@pytest.mark.parametrize("index", [[1], 1], ids=["list", "scalar"])
def test_one_record_is_measured_as_among_others(method, index):
    try:
        found = method(method.waves.isel(record=index))
    except ValueError as error:
        if method.kind != "pooled":
            raise
        assert any(word in str(error) for word in ("record", "station", "receiver", "distance"))
        return
    if method.kind == "pooled":
        assert type(found) is type(method.usual)
    elif isinstance(found, pd.DataFrame):
        assert_same(found, member(method.usual, station=method.waves["station"].values[1]))
    else:
        assert_same(method.usual.isel(record=1), found.squeeze([*{"record"} & {*found.dims}]))


@each_method("no_records")
@pytest.mark.parametrize("lazy", [False, True], ids=["loaded", "lazy"])
def test_no_records_give_an_empty_result_or_one_error(method, lazy):
    none = (method.waves.chunk(record=1) if lazy else method.waves).isel(record=[])
    if method.kind == "pooled":
        with pytest.raises(ValueError, match="no records"):
            method(none)
        return
    found, usual = as_dataset(method(none)), as_dataset(method.usual)
    assert found.sizes.get("record", found.sizes.get("row")) == 0
    assert {n: v.dims for n, v in found.items()} == {n: v.dims for n, v in usual.items()}


@each_method("gaps")
def test_gaps_spoil_only_their_own_records(method):
    """The first record loses a stretch at its peak, and the second loses every sample."""
    waves = method.waves.copy()
    peak = int(np.nanargmax(np.abs(waves.values[0, 0])))
    waves[0, :, peak : peak + 10] = waves[1] = np.nan
    found = method(waves)
    assert any(np.isfinite(values).any() for values in numbers(found).values())
    if isinstance(found, pd.DataFrame):
        return
    if method.kind != "pooled":
        assert_same(found.isel(record=slice(2, None)), method.usual.isel(record=slice(2, None)))
    if method.kind == "array to array":
        assert found.isel(record=1).isnull().all()
    elif "record" in getattr(status := as_dataset(found).get("status"), "dims", ()):
        assert (status.isel(record=1) != "ok").all()


@each_method("lazy")
def test_lazy_input_is_not_loaded_whole(method):
    waves, loaded = method.waves, []
    lazy = waves.copy(data=waves.variable.chunk({"record": 1}).data)

    def traces(value):
        if isinstance(value, list | tuple):
            return sum(map(traces, value))
        whole = isinstance(value, np.ndarray) and value.shape[-1:] == waves.shape[-1:]
        return value.size // value.shape[-1] if whole else 0

    def scheduler(graph, keys, **options):
        results = dask.get(graph, keys, **options)
        loaded.append(traces(results))
        return results

    with dask.config.set(scheduler=scheduler):
        found = method(lazy)
        if method.kind == "array to array":
            assert method(lazy.expand_dims(seed=2)).chunks
            assert found.chunks and not loaded
    assert max(loaded, default=0) < waves.sizes["record"]
    assert_same(found, method.usual)


@each_method("chunking")
def test_chunking_changes_nothing(method):
    chunks = {"record": 3, "component": 1, "time": method.waves.sizes["time"] // 3 + 1}
    assert_same(method(method.waves.chunk(chunks)), method.usual)


@each_method("units")
def test_units_are_stated_and_follow_the_waveforms(method):
    """What grows with the samples cannot be the same for metres as for metres per second."""
    waves, usual = method.waves, numbers(method.usual)
    if not isinstance(method.usual, pd.DataFrame):
        assert [name for name, values in usual.items() if "units" not in values.attrs] == []
    louder = numbers(method(waves.copy(data=4 * waves.values)))
    grown = [name for name in usual if not close(louder[name].values, usual[name].values)]
    if grown:
        other = numbers(method(waves.assign_attrs(units="m/s" if waves.units == "m" else "m")))
        for name in grown:
            same_units = other[name].attrs.get("units") == usual[name].attrs.get("units")
            assert not (same_units and close(other[name].values, usual[name].values)), name


@each_method("status")
def test_status_keeps_every_record_and_a_poor_one_is_never_ok(method):
    waves = method.waves
    found = method(with_doubt(waves, np.arange(waves.sizes["record"]) == 1, POOR))
    if method.kind == "array to array":
        assert found["doubts"].values.tolist()[:3] == ["", POOR, ""]
    elif method.kind == "pooled" and "record" not in as_dataset(found).dims:
        assert_same(found, method(waves.drop_isel(record=1)))
    else:
        assert found["record"].values.tolist() == waves["record"].values.tolist()
        assert (method.usual["status"].isel(record=1) == "ok").any()
        assert (found["status"].isel(record=1) != "ok").all()
        assert (found["status"].isel(record=0) == "ok").any()


def test_every_public_function_on_waveforms_is_in_the_table():
    public = set()
    for package in pkgutil.iter_modules(seisnb.__path__):
        if package.ispkg and not package.name.startswith("_"):
            module = pkgutil.resolve_name(f"seisnb.{package.name}")
            for name in getattr(module, "__all__", ()):
                function = getattr(module, name)
                takes = (
                    inspect.signature(function).parameters if inspect.isfunction(function) else ()
                )
                if list(takes)[:1] == ["waves"]:
                    public.add(f"{package.name}.{name}")
    assert public - {method.name for method in METHODS} == set(NOT_METHODS)
    assert {check for method in METHODS for check in method.excused} <= set(CHECKS)
