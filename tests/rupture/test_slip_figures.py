"""The figures put slip where it is."""

import numpy as np
import pytest

import seisnb as sn


def test_the_section_shows_slip_in_place_and_thrust_upwards(truth):
    ax = sn.plot.slip_section(truth).axes[0]
    cells, arrows = ax.collections
    peak = cells.get_paths()[np.argmax(cells.get_array())].vertices[:4].mean(axis=0)
    np.testing.assert_allclose(peak, [45, 5])
    assert ax.yaxis_inverted() and (arrows.V < 0).all() and (arrows.U < 0).all()
    assert "SW to NE" in ax.get_xlabel()


def test_every_figure_of_a_result_draws(records, greens):
    named = records.assign_coords(station=records.station.str.replace("XX", "$\\\\x$"))
    greens = greens.assign_coords(station=named.station)
    result = sn.rupture.invert_slip(named, greens, rakes=(90, 180), smoothing=0.1)
    fits, rates = sn.plot.waveform_fits(result), sn.plot.moment_rate_curves({"$\\x$": result})
    assert sum(len(ax.lines) for ax in fits.axes) == 24
    time, rate = rates.axes[0].lines[0].get_data()
    assert np.trapezoid(rate, time) == pytest.approx(float(result.moment), rel=1e-3)
    for figure in (fits, rates, sn.plot.slip_map(result)):
        assert figure._repr_png_().startswith(b"\x89PNG")
