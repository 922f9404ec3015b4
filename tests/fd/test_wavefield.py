from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import zarr

import seisnb as sn
from seisnb.earth import LayeredModel, Ricker, Source, double_couple
from seisnb.fd import Region, _run, open_wavefield, simulate_wavefield
from tests.problems import full_space, misfit

ROCK = LayeredModel([0], 6.0, 3.4, 2.7)
MEDIUM = ROCK.to_grid(x=(0, 8), z=(0, 4), spacing=0.2)
SOURCE = Source(x=2, y=1, depth=1, moment_tensor=1e15 * np.eye(3), wavelet=Ricker(0.8, 1.8))
EVERYTHING = ["velocity", "displacement", "stress", "strain", "divergence", "curl"]
SAMPLE = Path(__file__).parent / "samples" / "wavefield-v1"


def test_a_plane_matches_the_closed_form():
    tensor = 1e15 * double_couple(25, 55, 70)
    source = Source(x=0, y=0, z=0, moment_tensor=tensor, wavelet=Ricker(0.6, 2.4))
    medium = ROCK.to_grid(x=(-1, 4), y=(-1, 3), z=(-1, 3), spacing=0.2)
    region = Region(quantities="displacement", x=(0, 3), y=[-0.5, 2.13], z=2.5, spacing=1.5)
    found = simulate_wavefield(medium, source, region, 6, free_surface=False)
    assert found.displacement_x.dims == ("time", "x", "y")
    for x, y in ((0, -0.5), (3, 2.13)):
        true = full_space.displacement(ROCK, source, (x, y, 2.5), found.time.values)
        assert misfit(found.sel(x=x, y=y).to_dataarray(), true) < 0.01


@pytest.mark.parametrize("hilly", [False, True])
def test_every_quantity_equals_its_record_at_a_receiver(hilly):
    medium = MEDIUM.assign(surface=0.4 + 0.3 * np.sin(MEDIUM.x)) if hilly else MEDIUM
    region = Region(quantities=EVERYTHING, x=(4.05, 7), depth=(0, 2), spacing=0.5, sampling_rate=20)
    found = simulate_wavefield(medium, SOURCE, region, 5, time_step=0.01)
    for quantity in EVERYTHING[1:]:
        at = {"x": 5.55, "depth": 0.5}
        waves = sn.fd.simulate(medium, SOURCE, at, 5, quantity=quantity, sampling_rate=20)[0]
        framed = found.sel(at)[[name for name in found if name.startswith(quantity)]].to_dataarray()
        if quantity == "displacement":
            waves = waves[::-1] * np.array([[1], [-1]])
        assert misfit(framed, waves) < 0.01, quantity
        assert found[framed["variable"].values[0]].units == waves.units


def test_points_in_the_air_are_nan():
    medium = MEDIUM.assign(surface=0.5 + 0.3 * np.sin(MEDIUM.x))
    frame = simulate_wavefield(medium, SOURCE, Region(times=[2.0]), 2).velocity_z[0]
    clear = np.abs(frame.z - medium.surface) > 0.01
    assert (frame.isnull() == (frame.z < medium.surface)).where(clear, True).all()


def test_short_legs_change_no_frame(monkeypatch):
    region = Region(quantities=["velocity", "strain"], sampling_rate=7)
    whole = simulate_wavefield(MEDIUM, SOURCE, region, 4)
    monkeypatch.setattr(_run, "_LEG_FRAME_BYTES", 1)
    for name, values in simulate_wavefield(MEDIUM, SOURCE, region, 4).items():
        assert misfit(values, whole[name]) < 1e-6


def outputs():
    return {
        "snap/shots": Region(quantities=["divergence", "curl"], times=[2, 2.5], spacing=1),
        "stations": {"x": [5, 7], "z": 0, "station": ["XX.A", "XX.Å"]},
    }


def test_a_store_reads_back_lazily_as_what_was_computed(tmp_path):
    held = simulate_wavefield(MEDIUM, SOURCE, outputs(), 3)
    stored = simulate_wavefield(MEDIUM, SOURCE, outputs(), 3, store=tmp_path / "a" / "w.zarr")
    assert list(stored) == list(held)
    for name, values in stored.items():
        assert values.chunks
        xr.testing.assert_identical(values.compute(), held[name])
    alone = sn.fd.simulate(MEDIUM, SOURCE, outputs()["stations"], 3)
    assert misfit(held["stations"], alone) < 1e-5


def test_the_stored_sample_of_version_1_opens_whole():
    stored, fresh = open_wavefield(SAMPLE), simulate_wavefield(MEDIUM, SOURCE, outputs(), 3)
    assert stored["stations"].station.values.tolist() == ["XX.A", "XX.Å"]
    assert misfit(stored["stations"], fresh["stations"]) < 0.02
    assert misfit(stored["snap/shots"].curl_y, fresh["snap/shots"].curl_y) < 0.02


def test_a_store_is_replaced_only_when_asked_and_only_by_a_complete_one(tmp_path, monkeypatch):
    store, region = tmp_path / "w", Region(times=[2])
    first = simulate_wavefield(MEDIUM, SOURCE, region, 2, store=store).load()
    with pytest.raises(FileExistsError, match="overwrite=True"):
        simulate_wavefield(MEDIUM, SOURCE, region, 2, store=store)
    with pytest.raises(FileExistsError, match="not a wavefield"):
        simulate_wavefield(MEDIUM, SOURCE, region, 2, store=tmp_path, overwrite=True)

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(_run.Recorder, "add", interrupt)
        simulate_wavefield(MEDIUM, SOURCE, Region(times=[1]), 2, store=store, overwrite=True)
    assert list(tmp_path.iterdir()) == [store]
    xr.testing.assert_identical(open_wavefield(store).load(), first)
    second = simulate_wavefield(MEDIUM, SOURCE, Region(times=[1]), 2, store=store, overwrite=True)
    assert second.time.values.tolist() == [1]


def test_a_newer_store_is_refused(tmp_path):
    simulate_wavefield(MEDIUM, SOURCE, Region(times=[1]), 1, store=tmp_path)
    zarr.open_group(tmp_path).attrs["version"] = 2
    with pytest.raises(ValueError, match=r"version 2.*Upgrade"):
        open_wavefield(tmp_path)


@pytest.mark.parametrize(
    ("region", "message"),
    [
        ({"times": [1, 9]}, "between 0 and the duration, 2 s"),
        ({"x": (0, 12)}, "x = 8.2 km is outside"),
        ({"z": [2, 1]}, "increasing"),
        ({"y": 0}, "2-D"),
        ({"quantities": "speed"}, "Choose from velocity"),
    ],
)
def test_bad_regions_are_refused(region, message):
    with pytest.raises(ValueError, match=message):
        simulate_wavefield(MEDIUM, SOURCE, Region(**region), 2)


def test_a_wavefield_larger_than_memory_is_refused():
    with pytest.raises(MemoryError, match="store="):
        simulate_wavefield(MEDIUM, SOURCE, Region(spacing=0.002, sampling_rate=1e4), 60)
