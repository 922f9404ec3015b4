import numpy as np
import pytest

import seisnb as sn


@pytest.fixture(scope="session")
def rock():
    return sn.earth.LayeredModel(top=[0], vp=5.57, vs=3.36, density=2.65)


@pytest.fixture(scope="session")
def fault():
    shape = {"length": 45, "width": 20, "columns": 3, "rows": 2, "top": 1}
    segments = [
        sn.rupture.Segment(strike=30, dip=40, **shape),
        sn.rupture.Segment(strike=45, dip=65, **shape),
    ]
    return sn.rupture.make_fault(segments, hypocentre=(31, 103, 10), along=7.5)


@pytest.fixture(scope="session")
def stations():
    names = [f"XX.S{n}" for n in range(12)]
    return sn.teleseismic.trace_rays([40, 80, 60] * 4, np.arange(5, 360, 30), station=names)


@pytest.fixture(scope="session")
def greens(fault, stations, rock):
    return sn.rupture.compute_greens(fault, stations, rock, duration=20)


@pytest.fixture(scope="session")
def truth(fault, rock):
    slip = 0.5 + 3 * np.exp(-(((fault.along - 45) / 20) ** 2)) * (1 - 0.4 * fault.row)
    rake = 100 + 0.7 * fault.along
    return sn.rupture.make_rupture(
        fault, rock, slip=slip, rake=rake, rupture_velocity=2.8, rise_time=7
    )


@pytest.fixture(scope="session")
def records(truth, greens):
    return sn.rupture.simulate_records(truth, greens, window=(-5, 70), noise=0.05)
