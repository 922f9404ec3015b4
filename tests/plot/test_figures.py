"""Figures hold the numbers that they claim to. All records here are synthetic."""

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest

from seisnb import plot, signal
from seisnb._core.waveforms import make_waveforms
from seisnb.plot.shores import shores

TIME = np.arange(10_000) / 100


def spikes(distance, **more):
    """A spike at 6 km/s on each record, whose size is the record's distance."""
    distance = np.array(distance, dtype=float)
    values = np.zeros((distance.size, 3, TIME.size))
    for row, at in zip(values, np.nan_to_num(distance, nan=60), strict=True):
        row[:, round(at / 6 * 100)] = at
    names = {"event": ["a$_{b"] * distance.size, "station": [f"XX.$_{{{d}$" for d in distance]}
    return make_waveforms(values, TIME, "ZNE", names | {"distance": distance} | more, "m/s")


def traces(figure):
    figure._repr_png_()  # names that look like mathtext must not break the drawing
    return [line.get_data() for line in figure.axes[0].lines if len(line.get_xdata()) > 200]


def test_a_section_reduces_time_and_keeps_spikes_and_relative_sizes():
    before = dict(mpl.rcParams)
    figure = plot.record_section(spikes([120, 300]), reduction_velocity=6, normalize=False)
    (time, near), (later, far) = traces(figure)
    np.testing.assert_allclose([time[near.argmax()], later[far.argmax()]], 0, atol=0.06)
    assert (near.min(), far.min()) == (120, 300)
    assert np.ptp(far) / np.ptp(near) == pytest.approx(2.5)
    assert dict(mpl.rcParams) == before


def test_a_section_says_what_it_leaves_out():
    figure = plot.record_section(spikes([np.nan, 10, 20, 30, 40, 50]).chunk(), max_records=3)
    assert [values.min() for _, values in traces(figure)] == [10, 30, 50]
    assert figure.axes[0].get_title("left").startswith("3 of 6 records")


def test_a_section_takes_one_trace_or_records_without_distances():
    assert len(traces(plot.record_section(spikes([60]).isel(record=0, component=1)))) == 1
    unlocated = spikes([np.nan, np.nan])
    assert len(traces(plot.record_section(unlocated))) == 2
    with pytest.raises(ValueError, match="need distances"):
        plot.record_section(unlocated, reduction_velocity=6)
    with pytest.raises(ValueError, match="Choose from Z, N, E"):
        plot.record_section(unlocated, component="T")


def test_histogram_and_rose_count_every_known_record():
    waves = spikes([10, 11, 90, np.nan], azimuth=[80, 85, -10, np.nan])
    assert plot.distance_histogram(waves, bins=2).axes[0].containers[0].datavalues.tolist() == [
        2,
        1,
    ]
    rose = plot.azimuth_rose(waves, bins=4).axes[0]
    assert rose.containers[0].datavalues.tolist() == [2, 0, 0, 1]
    assert (rose.get_theta_offset(), rose.get_theta_direction()) == (np.pi / 2, -1)


def test_a_map_across_the_antimeridian_stays_regional():
    places = {"event_longitude": [178.0] * 2, "event_latitude": [-18.0] * 2}
    places |= {"station_longitude": [-179.0, 177.0], "station_latitude": [-17.0, -20.0]}
    figure = plot.path_map(spikes([330, 250], **places))
    figure._repr_png_()
    assert 450e3 < np.ptp(figure.axes[0].get_xlim()) < 900e3
    with pytest.raises(ValueError, match="cannot be mapped"):
        plot.path_map(spikes([60]))


@pytest.mark.parametrize(("x", "y", "land"), [(46, 38.3, True), (51, 41, False), (-30, 0, False)])
def test_the_packaged_coasts_tell_land_from_water(x, y, land):
    found = shores((x - 0.01, y - 0.01, x + 0.01, y + 0.01))
    assert (bool(found) and found[-1][0]) == land


def test_travel_time_curves_are_reduced():
    waves = spikes(np.arange(60, 600, 60))
    names = {name: waves[name].values for name in ("event", "station")}
    picks = pd.DataFrame(names).assign(phase="Pg", travel_time=waves["distance"].values / 6 + 2)
    for line in plot.travel_time_curves(waves, picks, reduction_velocity=6).axes[0].lines:
        np.testing.assert_allclose(line.get_ydata(), 2)


def test_window_spectra_show_a_spikes_flat_spectrum():
    figure = plot.window_spectra(spikes([180]).isel(record=0))
    figure._repr_png_()
    [pg] = [line for line in figure.axes[1].lines if line.get_label() == "Pg"]
    np.testing.assert_allclose(pg.get_ydata()[pg.get_xdata() > 3], 180 * 0.01, rtol=0.02)


def test_the_hv_curve_of_several_records_is_their_geometric_mean():
    scale = np.array([[1, 2, 2], [1, 8, 8]])[..., None]
    waves = spikes([1, 2]).copy(data=scale * np.random.default_rng(0).standard_normal(TIME.size))
    figure = plot.hv_curve(signal.measure_hv(waves, frequencies=[1, 2, 4]))
    np.testing.assert_allclose(figure.axes[0].lines[0].get_ydata(), 4)
