"""What the shared contract tries this package's methods on."""

import numpy as np

from seisnb import dispersion
from seisnb.dispersion.internal import CONTINENT


def surface_waves():
    waves = dispersion.synthetic_surface_waves(CONTINENT, [500, 600, 700, 800], noise=0.002)
    return waves.assign_attrs(units="m/s")


def curves(waves):
    return dispersion.measure_group_velocity(waves, np.geomspace(6, 30, 8))["group_velocity"]


def modes(waves):
    return dispersion.isolate_mode(waves, curves(waves))
