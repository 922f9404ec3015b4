import numpy as np
from threadpoolctl import threadpool_info

from seisnb._core.machine.blas import serial_blas


def threads():
    return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]


def test_overlapping_users_leave_the_threads_as_they_were():
    np.dot(np.eye(2), np.eye(2))
    before, first, second = threads(), serial_blas(), serial_blas()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert min(threads(), default=1) == 1
    second.__exit__(None, None, None)
    assert threads() == before
