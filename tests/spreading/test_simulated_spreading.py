"""Pn by finite differences, by reflectivity and by ray theory, at absolute amplitude."""

import numpy as np
import pytest

import seisnb as sn
from seisnb import spreading
from seisnb.spreading.experiment import record_span, standard_source
from seisnb.spreading.layers import read_layers

DISTANCES = np.arange(400.0, 1501, 100)
FREQUENCY, SPACING = 0.8, 0.5


def gridded(**section):
    medium = spreading.basic_section(spacing=SPACING, **section)
    records = spreading.simulate_section(medium, DISTANCES, frequency=FREQUENCY)
    return spreading.measure_spreading(records)


def test_a_line_source_corrected_is_reflectivity_whatever_the_grids_depth():
    shallow, deep = gridded(bottom=180), gridded(bottom=280)
    assert abs(shallow / spreading.compute_spreading(DISTANCES, FREQUENCY) - 1).max() < 0.05
    assert abs(shallow / deep - 1).max() < 0.03


def test_a_flat_mantle_gives_the_head_wave_of_ray_theory():
    """The branch-line integral at first order, for SH, which the fault radiates as sin(i)."""
    layers = read_layers(None, None, "Sn", -0.00127)
    start, end = record_span(DISTANCES, layers, 15)
    receivers = {"x": DISTANCES, "y": 0, "z": 0}
    options = {"start": start, "slowness": (0.21, 0.225), "sampling_rate": 8}
    source = standard_source(layers, 2, 15)
    waves = sn.layered.simulate(spreading.basic_model(), source, receivers, end - start, **options)
    records = waves.sel(component=["E"]).assign_attrs(phase="Sn", dominant_frequency=2, source="")
    found = spreading.measure_spreading(records, gradient=-0.00127).sel(window="onset").squeeze()

    sine = 3.75 / 4.6
    path = DISTANCES - 65 * np.tan(np.arcsin(sine))
    contrast = 3.3 * 4.6**2 / (2.7 * 3.75**2)
    # The rms of 1/f over the octave about f is 1/f. The free surface doubles the motion.
    head = 2 * contrast * sine * 3.75 / (1 - sine**2) / (2 * np.pi * 2)
    true = 2 * sine * head / np.sqrt(DISTANCES * path**3)
    np.testing.assert_allclose(found[2:], true[2:], rtol=0.02)


@pytest.mark.parametrize(("phase", "gradient"), [("Pn", 0), ("Pn", 0.004), ("Sn", 0)])
def test_the_first_motion_comes_at_the_predicted_time(phase, gradient):
    distances = DISTANCES if phase == "Pn" else DISTANCES[:6]
    records = spreading.simulate_basic_model(distances, frequency=2, gradient=gradient, phase=phase)
    found = spreading.measure_head_wave(records, 2, phase=phase, gradient=gradient)
    onset = found.start.sel(window="onset").squeeze() + 0.2
    predicted = spreading.predict_travel_time(distances, phase=phase, gradient=gradient)
    np.testing.assert_allclose(onset, predicted, atol=0.5)


def test_a_lid_that_cancels_the_curvature_brings_the_head_wave_back():
    found = spreading.compute_spreading(DISTANCES, 2, gradient=-8.1 / 6371).sel(window="onset")
    path = DISTANCES - 65 * np.tan(np.arcsin(6.5 / 8.1))
    constant = found.values * np.sqrt(DISTANCES * path**3)
    np.testing.assert_allclose(constant, constant.mean(), rtol=0.03)


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="at least 200 km"):
        spreading.compute_spreading([50, 400], 1)
    with pytest.raises(ValueError, match="Choose from Pn, Sn"):
        spreading.compute_spreading([400], 1, phase="Lg")
    with pytest.raises(ValueError, match="km/s per km"):
        spreading.basic_model(gradient=2)
    with pytest.raises(ValueError, match="must be positive, in Hz"):
        spreading.compute_spreading([400], 0)
