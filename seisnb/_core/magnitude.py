"""Moment magnitude, by the IASPEI standard: Mw = (log10 M0 - 9.1) / 1.5, with M0 in N m."""

from typing import Any

import numpy as np

_LOG_MOMENT_AT_ZERO = 9.1


def magnitude_of(moment: Any) -> Any:
    return (np.log10(moment) - _LOG_MOMENT_AT_ZERO) / 1.5


def moment_of(magnitude: Any) -> Any:
    return 10 ** (1.5 * magnitude + _LOG_MOMENT_AT_ZERO)
