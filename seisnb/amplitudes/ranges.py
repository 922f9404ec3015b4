"""Plausible ranges of the quantities behind a spectral amplitude."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from seisnb._core.ranges import DISTANCE, INVERSE_QUALITY, Range, in_units
from seisnb.amplitudes.table import Table, check_velocity, checked_table
from seisnb.signal.internal import FREQUENCY, IN_MILLISECONDS, WAVE_SPEED, WRONG_SIGN

STRESS_DROP = Range(1e-6, 999, "MPa", (in_units("Pa", 1e-6),))
KAPPA = Range(-1, 1, "s", (IN_MILLISECONDS,))
# The n of distance^-n. Reflections from the Moho can make it a little negative.
EXPONENT = Range(-0.49, 10, "", (WRONG_SIGN,))

_TERMS = {
    "q": INVERSE_QUALITY._replace(low=-1),
    "nu_near": EXPONENT,
    "nu_far": EXPONENT,
    "site_kappa": KAPPA,
    "source_kappa": KAPPA,
}


def checked_velocity(velocity: float) -> float:
    WAVE_SPEED.check("velocity", velocity)
    return check_velocity(velocity)


def check_fixed(fixed: Mapping[str, float]) -> None:
    """The terms that a caller sets outright, with names such as ``site_kappa[OX.ACOM]``."""
    for name, value in fixed.items():
        if plausible := _TERMS.get(name.partition("[")[0]):
            plausible.check(f"fixed[{name!r}]", value)


def plausible_table(table: Table, *, one_component: bool = True) -> pd.DataFrame:
    """`checked_table`, whose distances and frequencies must also be in our units."""
    table = checked_table(table, one_component=one_component)
    DISTANCE.check("The table's distance", table["distance"])
    FREQUENCY.check("The table's frequency", table["frequency"])
    return table


def q_status(inverse_q: np.ndarray) -> np.ndarray:
    """The status of each 1/Q from a regression on distance."""
    return np.select(
        [np.isnan(inverse_q), inverse_q < 0], ["too few distances", "negative q"], "ok"
    )
