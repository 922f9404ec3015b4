import numpy as np

from seisnb import plot, signal
from tests.contract.records import regional


def test_each_band_has_a_panel_with_its_ratios_at_their_distances():
    found = signal.measure_ps_ratio(regional(), frequencies=[2, 4, 9])
    _, second, beyond_nyquist = plot.ps_ratios(found).axes
    distance, ratio = second.lines[0].get_data()
    np.testing.assert_array_equal(distance, np.repeat([200, 230, 260, 290], 3))
    np.testing.assert_array_equal(ratio, found["ratio"].sel(frequency=4).values.ravel())
    assert beyond_nyquist.get_title("left") == "9 Hz: none measured"
    (only,) = plot.ps_ratios(found.sel(frequency=2, component="Z")).axes
    assert only.get_ylabel() == "Pg / Lg"
