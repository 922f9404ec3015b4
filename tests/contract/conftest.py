import numpy as np
import pandas as pd
import pytest

import seisnb as sn
from seisnb._core.waveforms import make_waveforms


@pytest.fixture(scope="session")
def grsn():
    return sn.catalog.open_waveforms("grsn").compute()


@pytest.fixture(scope="session")
def make_records():
    """Call with samples (record, time), their times and the distances: Z, N and E alike."""

    def make(values, time, distance, **more):
        count = len(distance)
        columns = {
            "event": ["e"] * count,
            "station": [f"XX.S{n}" for n in range(count)],
            "distance": np.array(distance, float),
            "origin_time": np.full(count, pd.Timestamp(2020, 1, 1).to_datetime64()),
        }
        values = np.broadcast_to(np.atleast_2d(values)[:, None], (count, 3, time.size)).copy()
        return make_waveforms(values, time, "ZNE", columns | more, "m/s")

    return make
