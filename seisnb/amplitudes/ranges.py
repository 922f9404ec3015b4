"""Plausible ranges of the quantities behind a spectral amplitude."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from seisnb._core.keywords import renamed
from seisnb._core.ranges import (
    IN_MILLISECONDS,
    INVERSE_QUALITY,
    VELOCITY,
    WRONG_SIGN,
    Range,
    in_units,
)

STRESS_DROP = Range(1e-6, 999, "MPa", (in_units("Pa", 1e-6),))
KAPPA = Range(-1, 1, "s", (IN_MILLISECONDS,))
# The n of distance^-n. Reflections from the Moho can make it a little negative.
EXPONENT = Range(-0.49, 10, "", (WRONG_SIGN,))

_TERMS = {
    **dict.fromkeys(["q", "inverse_q"], INVERSE_QUALITY._replace(low=-1)),
    "nu_near": EXPONENT,
    "nu_far": EXPONENT,
    "site_kappa": KAPPA,
    "source_kappa": KAPPA,
}


def checked_velocity(velocity: float) -> float:
    VELOCITY._replace(low=0.05, high=15).check("velocity", velocity)
    return float(velocity)


def checked_fixed(fixed: Mapping[str, float]) -> dict[str, float]:
    """The terms that a caller sets outright, with names such as ``site_kappa[OX.ACOM]``."""
    renamed("q", fixed.get("q"), "inverse_q", fixed.get("inverse_q"))
    for name, value in fixed.items():
        if plausible := _TERMS.get(name.partition("[")[0]):
            plausible.check(f"fixed[{name!r}]", value)
    return {"q" if name == "inverse_q" else name: float(value) for name, value in fixed.items()}


def with_inverse_q(result: xr.Dataset) -> xr.Dataset:
    """Results hold 1/Q as ``inverse_q``, and under its older name ``q``."""
    held = [name for name in ("q", "q_error") if name in result]
    return result.assign({f"inverse_{n}": result[n].assign_attrs(same_as=n) for n in held})


def q_status(inverse_q: np.ndarray) -> np.ndarray:
    """The status of each 1/Q from a regression on distance."""
    return np.select(
        [np.isnan(inverse_q), inverse_q < 0], ["too few distances", "negative q"], "ok"
    )
