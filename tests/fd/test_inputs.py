from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import seisnb as sn
from seisnb.earth import LayeredModel, Ricker, Source

MODEL = LayeredModel(top=[0, 40], vp=[6.5, 8.1], vs=[3.75, 4.6], density=[2.7, 3.3])
MEDIUM = MODEL.to_grid(x=(0, 20), z=(0, 6), spacing=0.25)
SOURCE = Source(x=10, z=0.5, moment_tensor=1e15 * np.eye(3), wavelet=Ricker(1, 1.2))


def run(medium=MEDIUM, source=SOURCE, receivers=None, duration=3, **options):
    receivers = {"x": [5, 15], "z": 0} if receivers is None else receivers
    return sn.fd.simulate(medium, source, receivers, duration, **options)


def test_the_result_is_a_waveform_array_with_r_away_from_the_source():
    waves = run(receivers=pd.DataFrame({"x": [5, 15], "depth": 0, "station": ["XX.A", "XX.B"]}))
    assert waves.dims == ("record", "component", "time")
    assert (waves.dtype, waves.units) == (np.float32, "m/s")
    assert waves.component.values.tolist() == ["Z", "R"]
    assert waves.station.values.tolist() == ["XX.A", "XX.B"]
    assert (waves.distance.values.tolist(), waves.azimuth.values.tolist()) == ([5, 5], [180, 0])
    assert (waves.time[0], waves.time[-1]) == (0, 3)
    np.testing.assert_allclose(waves[0], waves[1], atol=1e-3 * np.abs(waves).max().item())


def test_the_order_and_type_of_the_mediums_arrays_do_not_matter():
    other = (
        MEDIUM.transpose("z", "x").astype(float).assign(density=2.7, vs=MEDIUM.vs[0].drop_vars("x"))
    )
    waves = run()
    np.testing.assert_allclose(run(other), waves, atol=1e-5 * np.abs(waves).max().item())


def test_a_coarse_grid_warns_with_the_spacing_that_would_do():
    sharp = replace(SOURCE, wavelet=Ricker(2, 0.6))
    with pytest.warns(
        UserWarning, match=r"2\.9 points per wavelength.*spacing of 0\.14 km"
    ) as seen:
        run(source=sharp)
    assert seen[0].filename == __file__


@pytest.mark.filterwarnings("error")
def test_the_suggested_spacing_does_not_warn():
    medium = MODEL.to_grid(x=(0, 20), z=(0, 6), spacing=0.14)
    assert np.isfinite(run(medium, replace(SOURCE, wavelet=Ricker(2, 0.6)))).all()


def test_a_source_out_of_the_plane_warns_in_2d():
    with pytest.warns(UserWarning, match="P-SV"):
        waves = run(source=replace(SOURCE, moment_tensor=None, force=(0, 1, 0)))
    assert not waves.any()


@pytest.mark.parametrize("chunked", [False, True])
@pytest.mark.parametrize(
    ("name", "value", "message"),
    [("vs", 6.0, "vs = 6.*bulk modulus"), ("vp", 6500, "not m/s"), ("density", np.nan, "density")],
)
def test_impossible_values_are_refused_with_their_place(name, value, message, chunked):
    medium = MEDIUM.copy(deep=True)
    medium[name].loc[12.5, 2.0] = value
    with pytest.raises(ValueError, match=f"At x = 12.5, z = 2 km.*{message}"):
        run(medium.chunk(x=20) if chunked else medium)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"source": replace(SOURCE, x=25)}, "source at x = 25 km is outside.*0 to 20 km"),
        ({"source": replace(SOURCE, z=500)}, "source at z = 500 km is outside"),
        ({"receivers": {"x": [5], "z": [-1]}}, "receiver at z = -1 km"),
        ({"receivers": {"x": [5]}}, "either z or depth"),
        ({"receivers": {"x": [5, 6, 7], "z": [0, 0]}}, "one per receiver"),
        ({"receivers": {"x": [], "z": []}}, "no receivers"),
        ({"receivers": {"x": [np.nan], "z": 0}}, "finite"),
        ({"medium": MEDIUM.assign(surface=0.75)}, "above the surface.*depth=0"),
        ({"medium": MEDIUM.assign(surface=-1.0)}, "Extend the grid"),
        ({"medium": MEDIUM.assign(qp=100)}, "only one of qp and qs"),
        ({"medium": MEDIUM.assign(qp=0.01, qs=0.02)}, "1/Q"),
        ({"medium": MEDIUM.expand_dims(seed=2)}, "varies along seed"),
        ({"duration": -1}, "duration must be"),
        ({"time_step": 1}, r"stable only up to 0\.023"),
        ({"quantity": "pressure"}, "Choose from"),
        ({"q_scheme": "fine"}, "Choose from"),
        ({"threads": 0}, "threads"),
        ({"absorbing_cells": 2}, "from 6"),
    ],
)
def test_bad_input_is_refused_with_the_numbers(changes, message):
    with pytest.raises(ValueError, match=message):
        run(**changes)


def test_a_grid_larger_than_memory_is_refused_before_it_is_read():
    huge = MODEL.to_grid(x=(0, 900), y=(0, 900), z=(0, 100), spacing=0.1)
    with pytest.raises(MemoryError, match=r"9,021 x 9,021 x 1,024 cells.*GB.*spacing of about"):
        run(huge, receivers={"x": 1, "y": 1, "z": 0})


def test_the_estimate_gives_the_runs_own_size():
    expected, waves = sn.fd.estimate(MEDIUM, SOURCE, 30), run(duration=30)
    assert expected.time_step == waves.time_step
    assert expected.steps == pytest.approx(waves.steps, rel=0.02)
    wide = MODEL.to_grid(x=(0, 1000), z=(0, 500), spacing=0.25)
    assert 40 <= (size := sn.fd.estimate(wide, SOURCE, 1)).bytes / size.cells < 60
