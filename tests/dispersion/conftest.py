import numpy as np
import pytest

import seisnb as sn


@pytest.fixture(scope="session")
def crust():
    return sn.earth.LayeredModel(
        top=[0, 4, 22, 46],
        vp=[5.2, 6.1, 6.6, 8.1],
        vs=[2.95, 3.5, 3.78, 4.55],
        density=[2.5, 2.72, 2.9, 3.35],
    )


@pytest.fixture(scope="session")
def explosion():
    wavelet = sn.earth.GaussianStep(1.5, 0)
    return sn.earth.Source(x=0, z=2, moment_tensor=1e12 * np.eye(3), wavelet=wavelet)


@pytest.fixture(scope="session")
def simulated(crust, explosion):
    """Finite-difference records, which owe nothing to disba."""
    medium = crust.to_grid(x=(-30, 1330), z=(0, 180), spacing=1.25)
    receivers = {"x": [577, 1000, 1300], "z": 0}
    return sn.fd.simulate(medium, explosion, receivers, [340, 520, 640], progress=False)
