import numpy as np
import pytest
import xarray as xr

import seisnb as sn

MODEL = sn.earth.LayeredModel([0, 5], [5, 8], [3, 4.5], [2.6, 3.3])


def colour_at(figure, across, up):
    image = figure.axes[0].images[0]
    left, right, bottom, top = image.get_extent()
    values, share = image.get_array(), (up - bottom) / (top - bottom)
    row = share if image.origin == "lower" else 1 - share
    return values[int(row * len(values)), int((across - left) / (right - left) * values.shape[1])]


def test_a_section_has_depth_down_and_no_colour_in_the_air():
    medium = MODEL.to_grid(x=(0, 20), y=(0, 10), z=(0, 8), spacing=0.25)
    medium = sn.earth.add_relief(medium, 100 * medium.x)
    figure = sn.plot.medium_section(medium)
    assert figure.axes[0].yaxis_inverted()
    assert [colour_at(figure, 18, z) for z in (-1, 7)] == [3, 4.5]
    assert colour_at(figure, 2, -1) is np.ma.masked
    plan = sn.plot.medium_section(medium, "vp", z=-1)
    assert colour_at(plan, 5, 18) == 5
    assert colour_at(plan, 5, 2) is np.ma.masked
    with pytest.raises(ValueError, match="Use vp, vs, density"):
        sn.plot.medium_section(medium, "qs")


@pytest.mark.parametrize("vertical", ["z", "depth"])
def test_one_cell_of_p_or_s_shows_in_a_plane_wider_than_the_screen(vertical):
    medium = MODEL.to_grid(x=(0, 1000), z=(0, 8), spacing=0.25)
    quiet = xr.zeros_like(medium.vp).expand_dims(time=[2.0])
    field = xr.Dataset({"divergence": quiet.copy(), "curl_y": quiet.copy()})
    field.divergence.loc[2, 100.25, 2] = field.curl_y.loc[2, 700.5, 2] = -1e-9
    figure = sn.plot.wave_snapshot(field.rename({"z": vertical}), 2, medium=medium)
    p, s, crust, mantle = (
        colour_at(figure, *place).astype(int) for place in ((100.25, 2), (700.5, 2), (9, 2), (9, 7))
    )
    assert p[0] > p[2] + 150
    assert s[2] > s[0] + 150
    assert crust[0] == crust[2] > mantle[0] + 30
