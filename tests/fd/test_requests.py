"""What both engines do with requests that are too large, mistyped, or labelled in another order."""

import tracemalloc
from contextlib import contextmanager
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import seisnb as sn
from seisnb._core.machine import limits
from seisnb.earth import LayeredModel, Ricker, Source
from seisnb.fd import Region

MODEL = LayeredModel(top=[0, 40], vp=[6.5, 8.1], vs=[3.75, 4.6], density=[2.7, 3.3])
MEDIUM = MODEL.to_grid(x=(0, 20), z=(0, 6), spacing=0.25)
SOURCE = Source(x=10, z=0.5, moment_tensor=1e15 * np.eye(3), wavelet=Ricker(1, 1.2))
ENGINES = {"fd": (sn.fd.simulate, MEDIUM), "layered": (sn.layered.simulate, MODEL)}


def run(engine, source=SOURCE, receivers=None, duration=3, **options):
    simulate, earth = ENGINES[engine]
    receivers = line(2) if receivers is None else receivers
    return simulate(earth, source, receivers, duration, progress=False, **options)


def line(count):
    return {"x": np.linspace(1.1, 6.1, count), "y": 0, "z": 0}


@contextmanager
def traced():
    memory = SimpleNamespace()
    tracemalloc.start()
    try:
        yield memory
        memory.peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.fixture
def eight_gigabytes(monkeypatch):
    monkeypatch.setattr(limits, "usable_memory", lambda: 8e9)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"duration": 1e6}, "milliseconds: did you mean 1000 s"),
        ({"duration": [3, 1e6]}, "milliseconds"),
        ({"sampling_rate": 1e9}, "GB is free"),
        ({"receivers": line(100_000), "duration": 3000}, "GB is free"),
        ({"receivers": {"x": range(10**9), "y": 0, "z": 0}}, "1,000,000,000 receivers"),
        ({"source": replace(SOURCE, wavelet=Ricker(1, -1e5)), "receivers": line(500)}, "GB"),
        ({"source": replace(SOURCE, wavelet=Ricker(1e-4)), "sampling_rate": 1e5}, "GB"),
        ({"source": replace(SOURCE, wavelet=Ricker(1e7)), "sampling_rate": 10}, "wavelet"),
    ],
)
def test_too_much_is_refused_before_it_is_made(engine, changes, message, eight_gigabytes):
    with traced() as memory, pytest.raises((MemoryError, ValueError), match=message):
        run(engine, **changes)
    assert memory.peak < 5e7


@pytest.mark.parametrize(
    ("engine", "changes", "message"),
    [
        ("fd", {"time_step": 1e-9}, "steps of 1e-09 s"),
        ("fd", {"absorbing_cells": 10**9}, "from 6 to 2000"),
        ("layered", {"duration": 9e4, "source": replace(SOURCE, wavelet=Ricker(5))}, "wavenumbers"),
        ("layered", {"receivers": {"x": 5, "y": 0, "z": np.linspace(0, 9, 101_000)}}, "101,000"),
    ],
)
def test_too_much_work_is_refused(engine, changes, message, eight_gigabytes):
    with traced() as memory, pytest.raises((MemoryError, ValueError), match=message):
        run(engine, **changes)
    assert memory.peak < 1e8


@pytest.mark.parametrize("stored", [False, True])
@pytest.mark.parametrize(
    "region",
    [Region(spacing=1e-9), Region(sampling_rate=1e10), Region(spacing=0.002, sampling_rate=200)],
)
def test_too_many_frames_or_points_are_refused(region, stored, tmp_path, eight_gigabytes):
    store = tmp_path / "w" if stored else None
    with traced() as memory, pytest.raises((MemoryError, OSError), match="GB is free"):
        sn.fd.simulate_wavefield(MEDIUM, SOURCE, region, 5e4, store=store)
    assert memory.peak < 5e7
    assert not any(tmp_path.iterdir())


def test_too_many_members_are_refused(tmp_path):
    with pytest.raises(ValueError, match=r"20,240,101,000 members.*seeds=\[N\]"):
        sn.fd.run_ensemble(lambda seed: seed, seeds=20240101000, store=tmp_path)


@pytest.mark.parametrize(
    ("count", "duration", "options"),
    [(1, 300, {}), (100, 30, {"quantity": "displacement"}), (2, 20, {"sampling_rate": 4000})],
)
def test_the_estimate_bounds_the_memory_that_a_run_takes(count, duration, options):
    run("fd")  # compiles
    with traced() as memory:
        run("fd", receivers=line(count), duration=duration, **options)
    expected = sn.fd.estimate(MEDIUM, SOURCE, duration, receivers=line(count), **options)
    assert memory.peak <= expected.bytes < 2.5 * memory.peak


def test_the_estimate_answers_for_a_run_that_would_be_refused():
    size = sn.fd.estimate(MEDIUM, SOURCE, 1e6)
    assert size.steps == pytest.approx(1e6 / size.time_step, rel=1e-3)
    assert size.bytes > 16 * size.steps  # two components in float64, at the least


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sampling_rate": 0.01}, "interval in s: did you mean 100 Hz"),
        ({"receivers": {"x": 5, "y": 0, "z": 3000}}, "in metres"),
        ({"duration": pd.Series({"A": 2, "C": 3})}, "one value for the receiver 'B'"),
    ],
)
def test_slips_are_named(engine, changes, message):
    with pytest.raises(ValueError, match=message):
        run(engine, **{"receivers": line(2) | {"station": ["A", "B"]}} | changes)


def test_slips_in_each_engines_own_arguments_are_named():
    in_metres = MEDIUM.assign_coords(x=1000 * MEDIUM.x, z=1000 * MEDIUM.z)
    with pytest.raises(ValueError, match="in km, not metres"):
        sn.fd.simulate(in_metres, SOURCE, line(2), 3)
    with pytest.raises(ValueError, match="not periods"):
        sn.fd.simulate(MEDIUM.assign(qp=200, qs=100), SOURCE, line(2), 3, q_band=(10, 100))
    with pytest.raises(ValueError, match=r"did you mean 0\.5 km"):
        sn.fd.simulate_wavefield(MEDIUM, SOURCE, Region(spacing=500), 3)
    with pytest.raises(ValueError, match="did you mean 30 km"):
        run("layered", receivers={"x": 30_010, "y": 0, "z": 0})
    with pytest.raises(ValueError, match=r"s/m: did you mean 0\.14 s/km"):
        run("layered", slowness=(1.1e-4, 1.4e-4))
    with pytest.raises(ValueError, match="start must be from"):
        run("layered", start=1.6e9)
    with pytest.warns(UserWarning, match="before the first wave.*in km"):
        run("layered", receivers={"x": 500, "y": 0, "z": 0})


@pytest.mark.parametrize("engine", ENGINES)
def test_values_with_labels_go_to_their_own_receivers(engine):
    table = pd.DataFrame(line(3) | {"station": ["A", "B", "C"], "seconds": [1.5, 2.0, 2.5]})
    expected = run(engine, receivers=table, duration=table["seconds"].to_numpy())
    assert expected.notnull().sum("time")[:, 0].values.tolist() == [31, 41, 51]
    turned = table.iloc[[2, 0, 1]]
    named = turned.set_index("station")
    for duration in (
        turned["seconds"],
        named["seconds"],
        named["seconds"].to_dict(),
        xr.DataArray(turned["seconds"].values, {"station": ("record", named.index)}, "record"),
    ):
        xr.testing.assert_identical(run(engine, receivers=table, duration=duration), expected)
    columns = {**table, "x": turned["x"]}
    xr.testing.assert_identical(run(engine, SOURCE, columns, table["seconds"]), expected)


def test_each_start_goes_to_its_own_receiver():
    receivers = line(2) | {"station": ["A", "B"]}
    waves = run("layered", receivers=receivers, start=pd.Series({"B": 0.5, "A": 1.0}))
    assert waves["time_offset"].values.tolist() == [1.0, 0.5]
