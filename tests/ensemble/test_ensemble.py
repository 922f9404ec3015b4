import json
import shutil
import threading
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

from seisnb import earth, fd
from seisnb._core.machine.limits import usable_cores
from seisnb.ensemble import running as ensemble

SAMPLES = Path(__file__).parents[1] / "fd" / "samples"


def line(slope, seed):
    time = np.arange(3.0)
    coords = {"time": time, "distance": ((), 10.0 + seed, {"units": "km"})}
    return xr.DataArray(slope * time + seed, coords, "time", name="line", attrs={"units": "m"})


def stored(store):
    return {path.name: path.stat().st_ino for path in store.glob("*.zarr")}


def test_simulated_members_equal_the_same_calls_made_one_by_one(tmp_path):
    medium = earth.EASTERN_KAZAKH.to_grid(x=(0, 10), z=(0, 5), spacing=0.1)

    def member(shape, depth, seed):
        lengths = {"correlation_length": shape[0], "vertical_length": shape[1]}
        rough = earth.add_heterogeneity(medium, rms=0.05, **lengths, seed=seed)
        source = earth.Source(x=1, z=depth, force=(0, 0, 1), wavelet=earth.Ricker(1.5, 1))
        return fd.simulate(rough, source, {"x": [5, 9], "z": 0}, 3, progress=False)

    shapes = {"round": (1, 1), "flat": (3, 0.3)}
    waves = fd.run_ensemble(
        member, {"shape": shapes, "depth": [2, 1]}, seeds=[7, 3], store=tmp_path
    )
    assert waves.dims == ("shape", "depth", "seed", "record", "component", "time")
    assert waves.chunks[:3] == ((1, 1),) * 3
    assert waves.units == "m/s"
    for shape, depth, seed in (("flat", 2, 3), ("round", 1, 7)):
        found = waves.sel(shape=shape, depth=depth, seed=seed, drop=True)
        xr.testing.assert_equal(found, member(shapes[shape], depth, seed))
    xr.testing.assert_identical(fd.open_ensemble(tmp_path), waves)


def test_a_wider_sweep_runs_only_its_new_members(tmp_path):
    fd.run_ensemble(line, {"slope": [1.0, 2.0]}, seeds=2, store=tmp_path)
    before = stored(tmp_path)
    wider = {"slope": np.array([3.0, 2.0, 1.0])}
    assert fd.estimate_ensemble(line, wider, seeds=2, store=tmp_path).remaining == 2
    result = fd.run_ensemble(line, wider, seeds=2, store=tmp_path)
    assert len(stored(tmp_path)) == 6
    assert before.items() < stored(tmp_path).items()
    expected = result.slope * result.time + result.seed
    np.testing.assert_array_equal(result, expected.transpose(*result.dims))


def test_members_run_at_once_and_share_the_cores(tmp_path):
    def member(seed):
        threading.main_thread().meeting.wait(30)
        return {"cores": usable_cores(), "square": seed**2}

    threading.main_thread().meeting = threading.Barrier(2)
    result = fd.run_ensemble(member, seeds=4, store=tmp_path, workers=2)
    del threading.main_thread().meeting
    assert result.square.chunks
    np.testing.assert_array_equal(result.square, [0, 1, 4, 9])
    assert (result.cores == max(usable_cores() // 2, 1)).all()


def test_a_failure_names_its_member_and_keeps_the_rest(tmp_path):
    def member(seed):
        return 6 / (2 - seed)

    with pytest.raises(ZeroDivisionError, match="member with seed=2"):
        fd.run_ensemble(member, seeds=4, store=tmp_path, workers=1)
    with pytest.warns(UserWarning, match="2 of 4 members have not finished"):
        np.testing.assert_array_equal(fd.open_ensemble(tmp_path), [3, 6, np.nan, np.nan])


def test_members_of_different_lengths_are_padded_and_misaligned_ones_warn(tmp_path):
    def member(count, step):
        return xr.DataArray(np.ones(count), {"time": step * np.arange(count)})

    result = fd.run_ensemble(member, {"count": [2, 3], "step": [1]}, store=tmp_path)
    np.testing.assert_array_equal(result[:, 0], [[1, 1, np.nan], [1, 1, 1]])
    with pytest.warns(UserWarning, match="different values of time"):
        fd.run_ensemble(member, {"count": [3], "step": [1, 0.7]}, store=tmp_path)


def test_an_estimate_from_the_solver_runs_nothing_and_limits_the_workers(tmp_path, monkeypatch):
    def cost(slope, seed):
        return SimpleNamespace(seconds=60 * slope, bytes=1e9 * slope)

    sweep = {"parameters": {"slope": [1, 3]}, "seeds": 5, "store": tmp_path / "s", "cost": cost}
    monkeypatch.setattr(ensemble, "usable_cores", lambda: 2)
    monkeypatch.setattr(ensemble, "usable_memory", lambda: 8e9)
    found = fd.estimate_ensemble(line, **sweep)
    assert (found.members, found.workers, found.seconds, found.bytes) == (10, 2, 1200, 6e9)
    monkeypatch.setattr(ensemble, "usable_memory", lambda: 5e9)
    assert fd.estimate_ensemble(line, **sweep).workers == 1
    with pytest.raises(MemoryError, match=r"needs 3\.0 GB.*fewer workers"):
        fd.run_ensemble(line, **sweep, workers=2)
    assert not stored(tmp_path / "s")


def test_an_estimate_measures_one_member_and_keeps_it(tmp_path):
    def member(seed):
        held = np.ones(25_000_000)
        threading.Event().wait(0.3)
        return held.sum()

    found = fd.estimate_ensemble(member, seeds=5, store=tmp_path, workers=1)
    assert (found.remaining, len(stored(tmp_path))) == (4, 1)
    assert found.bytes == pytest.approx(200e6, rel=0.25)
    assert found.seconds >= 4 * 0.3


def test_a_function_that_changes_its_own_inputs_is_warned_of(tmp_path):
    generator = np.random.default_rng(0)
    with pytest.warns(UserWarning, match="draw random numbers from seed"):
        fd.run_ensemble(lambda seed: generator.normal(), seeds=2, store=tmp_path)


@pytest.mark.parametrize("version", [1, 2])
def test_the_stored_samples_open(version):
    result = fd.open_ensemble(SAMPLES / f"ensemble-v{version}")
    assert (result.name, result.units, result.dims) == ("line", "m", ("slope", "seed", "time"))
    np.testing.assert_array_equal(result.sel(slope=0.5), [[0, 0.5, 1], [1, 1.5, 2]])
    assert (result.distance.values.tolist(), result.distance.units) == ([10, 11], "km")


def test_a_version_1_store_takes_new_members_and_loses_none(tmp_path):
    store = shutil.copytree(SAMPLES / "ensemble-v1", tmp_path / "copy")
    before, old = stored(store), fd.open_ensemble(store)
    new = fd.run_ensemble(line, {"slope": [0.5]}, seeds=2, store=store)
    xr.testing.assert_identical(new, old)
    assert before.items() < stored(store).items()
    groups = [json.loads(path.read_text()) for path in store.glob("*.zarr/zarr.json")]
    assert [group["zarr_format"] for group in groups] == [3, 3]


def test_every_kind_of_value_comes_back_as_it_was(tmp_path):
    def member(seed):
        values = {
            "status": ["ok", "no signal"],
            "note": np.array(["Å", ""], object),
            "used": [True, False],
            "count": [0, 3],
            "spectrum": [1j, np.nan],
            "origin": np.array(["2009-05-25T00:54:43", "NaT"], "M8[ns]"),
        }
        variables = {name: ("station", column) for name, column in values.items()}
        coords = {"station": ["IC.MDJ", "KS.SEO2"], "phase": "Lg"}
        return xr.Dataset(variables | {"verdict": "agrees"}, coords, {"limit": np.inf})

    found = fd.run_ensemble(member, seeds=1, store=tmp_path).isel(seed=0, drop=True).compute()
    xr.testing.assert_identical(found, member(0))
    assert all(found[name].dtype == v.dtype for name, v in member(0).variables.items())


def test_foreign_newer_and_damaged_stores_are_refused(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(FileExistsError, match="not an ensemble store"):
        fd.run_ensemble(line, {"slope": [1]}, seeds=1, store=tmp_path)
    store = shutil.copytree(SAMPLES / "ensemble-v2", tmp_path / "copy")
    next(store.glob("*.zarr/zarr.json")).write_text("{")
    with pytest.raises(ValueError, match=r"\.zarr is damaged.*Delete it"):
        fd.open_ensemble(store)
    manifest = store / "ensemble.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"version": 3}))
    with pytest.raises(ValueError, match="Upgrade seisnb"):
        fd.run_ensemble(line, {"slope": [1]}, seeds=1, store=store)


@pytest.mark.parametrize(
    ("function", "parameters", "message"),
    [
        (line, {"slope": 1}, r"list of values, such as \[1\]"),
        (line, {"slope": [(1, 2)]}, "Name other values in a dictionary"),
        (line, {"slope": [1, 1]}, "none repeated"),
        (line, {"gradient": [1]}, "must take gradient, seed by name"),
        (lambda seed: None, {}, "returned NoneType"),
        (lambda time, seed: line(1, 0), {"time": [1]}, "its own 'time'"),
        (lambda seed, lock=threading.Lock(): 1, {}, "Cannot hash the function"),  # noqa: B008
    ],
)
def test_mistakes_are_named(tmp_path, function, parameters, message):
    with pytest.raises((TypeError, ValueError), match=message):
        fd.run_ensemble(function, parameters, seeds=1, store=tmp_path)
