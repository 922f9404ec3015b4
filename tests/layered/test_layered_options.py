"""How the options of reflectivity behave, and what it refuses."""

import dask
import numpy as np
import pytest
import xarray as xr

from seisnb.earth import BruneStep, LayeredModel, Ricker, Source, double_couple
from seisnb.layered import simulate
from tests.problems import misfit

MODEL = LayeredModel(top=[0, 4], vp=[5, 7], vs=[2.9, 4], density=[2.5, 3], qp=200, qs=100)
FAULT = double_couple(30, 60, 45, 1e15)
SOURCE = Source(x=1, z=2, moment_tensor=FAULT, wavelet=Ricker(1, 1.5))
RECEIVERS = {"x": [9, 20, -7], "y": [0, 4, 5], "z": [0, 5, 0], "station": ["X.A", "X.B", "X.C"]}


@pytest.fixture(scope="module")
def waves():
    return simulate(MODEL, SOURCE, RECEIVERS, 12)


def test_the_result_is_the_usual_waveform_array(waves):
    assert waves.dims == ("record", "component", "time") and waves.dtype == np.float32
    assert list(waves.component) == ["Z", "N", "E"] and waves.units == "m/s"
    assert list(waves.station) == RECEIVERS["station"]
    np.testing.assert_allclose(waves.distance, np.hypot([8, 19, -8], [0, 4, 5]))


def test_threads_and_frequency_chunks_change_no_bit(waves):
    xr.testing.assert_identical(simulate(MODEL, SOURCE, RECEIVERS, 12, threads=1), waves)
    lazy = simulate(MODEL, SOURCE, RECEIVERS, 12, chunks={"frequency": 7})
    assert dask.is_dask_collection(lazy) and lazy.dtype == np.float32
    xr.testing.assert_identical(lazy.compute(), waves)


def test_it_runs_on_a_cluster(waves):
    from distributed import Client

    lazy = simulate(MODEL, SOURCE, RECEIVERS, 12, chunks={"record": 1, "frequency": 30})
    with Client(processes=False, n_workers=2, threads_per_worker=1, dashboard_address=None):
        assert misfit(lazy.compute(), waves) < 1e-3


def test_each_record_has_its_own_start_and_duration(waves):
    cut = simulate(MODEL, SOURCE, RECEIVERS, [6, 4, 6], start=[2, 5, -3])
    assert misfit(cut[0], waves[0].sel(time=slice(2, 8))) < 1e-3
    assert misfit(cut[1].dropna("time"), waves[1].sel(time=slice(5, 9))) < 1e-3
    assert misfit(cut[2].sel(time=slice(3, 6)), waves[2].sel(time=slice(0, 3))) < 5e-3


def test_sources_add_and_a_wavelet_may_begin_before_zero(waves):
    early = Source(x=-2, y=1, depth=6, force=(1e12, 0, 1e12), wavelet=Ricker(1))
    late = Source(x=-2, y=1, z=6, force=(1e12, 0, 1e12), wavelet=Ricker(1, 2))
    both = simulate(MODEL, [SOURCE, early], RECEIVERS, 12)
    assert misfit(both.values - waves.values, simulate(MODEL, late, RECEIVERS, 12, start=2)) < 1e-3


def test_a_sharp_wavelet_gives_the_same_record_at_any_duration():
    source = Source(x=0, z=2, moment_tensor=FAULT, wavelet=BruneStep(1))
    short, long = (simulate(MODEL, source, {"x": 9, "y": 3, "z": 0}, t) for t in (5, 20))
    assert misfit(short, long.sel(time=slice(0, 5))) < 2e-3


def test_a_record_that_ends_before_any_wave_is_quiet():
    far = {"x": 60, "y": 0, "z": 0}
    with pytest.warns(UserWarning, match="ends before the first wave"):
        early = simulate(MODEL, SOURCE, far, 2)
    assert abs(early).max() < 1e-3 * simulate(MODEL, SOURCE, far, 25).max()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"model": MODEL.replace(vs=[0, 4])}, "Layer 1 is a fluid"),
        ({"receivers": {"x": 1, "y": 0, "z": 2}}, "lies on a source"),
        ({"receivers": {"x": 5, "y": 0, "z": -1}}, "above the surface"),
        ({"receivers": {"x": 5, "z": 0}}, "need x and y"),
        (
            {"receivers": {"x": 5e3, "y": 0, "z": 0}, "flatten": True, "start": 900},
            "regional distances",
        ),
        ({"quantity": "stress"}, "Choose from displacement, velocity"),
        ({"slowness": (0.2, 0.1)}, r"\(least, most\)"),
        ({"slowness": (7, 9)}, "It is in s/km"),
        ({"start": [0, 1]}, "each of 3 receivers"),
        ({"chunks": {"x": 5}}, '"frequency" or "record"'),
        ({"duration": -1}, "positive time"),
    ],
)
def test_mistakes_are_named(change, message):
    arguments = {"model": MODEL, "source": SOURCE, "receivers": RECEIVERS, "duration": 5}
    with pytest.raises(ValueError, match=message):
        simulate(**arguments | change)


def test_a_medium_and_an_impossible_size_are_refused():
    with pytest.raises(TypeError, match=r"seisnb\.fd\.simulate"):
        simulate(MODEL.to_grid(x=(0, 5), z=(0, 5), spacing=1), SOURCE, RECEIVERS, 5)
    with pytest.raises(MemoryError, match="wavenumbers"):
        simulate(MODEL, SOURCE, {"x": 1, "y": 1e-9, "z": 2}, 5)
