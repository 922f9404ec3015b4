import numpy as np
import pytest
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg

import seisnb as sn


def colour_at(figure, x, y):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    across, up = figure.axes[0].transData.transform((x, y)).astype(int)
    return np.asarray(canvas.buffer_rgba())[-up, across, :3].astype(int)


def test_p_and_s_are_drawn_where_they_lie_with_their_circles():
    grid = np.linspace(-0.4, 0.4, 9)
    coords = {"wave": ["P", "S"], "slowness_x": grid, "slowness_z": grid}
    values = xr.DataArray(np.zeros((2, 9, 9)), coords).assign_coords(z=3)
    values[0, 5, 4] = values[1, 7, 7] = 1
    figure = sn.plot.slowness_image(values, model=sn.earth.EASTERN_KAZAKH)
    assert np.argmax(colour_at(figure, 0.1, 0)) == 0
    assert np.argmax(colour_at(figure, 0.3, 0.3)) == 2
    assert colour_at(figure, 0.3, -0.3).min() == 255
    ax = figure.axes[0]
    assert [circle.radius for circle in ax.patches] == pytest.approx([1 / 5.66, 1 / 3.21])
    assert ax.yaxis_inverted()
    with pytest.raises(ValueError, match="needs two dimensions"):
        sn.plot.slowness_image(values.isel(slowness_z=0))


def test_spectra_show_the_rms_and_range_of_realisations():
    values = np.broadcast_to([[1.0], [7.0]], (2, 2, 3))
    amplitudes = xr.DataArray(values, {"depth": [1, 2], "seed": [0, 1], "frequency": [1, 2, 4]})
    ax = sn.plot.excitation_spectra(amplitudes).axes[0]
    np.testing.assert_allclose([line.get_ydata() for line in ax.lines], np.full((2, 3), 5))
    assert set(ax.collections[0].get_paths()[0].vertices[:, 1]) == {1, 7}
    with pytest.raises(ValueError, match="at most one other"):
        sn.plot.excitation_spectra(amplitudes.expand_dims(rms=[1, 2]))
