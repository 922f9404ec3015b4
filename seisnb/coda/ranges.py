"""Plausible ranges of the quantities that describe a coda."""

from seisnb._core.ranges import IN_METRES, Range, Slip
from seisnb.signal.internal import IN_MILLISECONDS, WRONG_SIGN

_AS_Q = Slip("Q, where 1/Q is wanted", lambda q: 1 / q)

SPREADING = Range(0, 10, "", (WRONG_SIGN,))  # the beta of t^-beta
LAPSE = Range(0, 20_000, "s", (IN_MILLISECONDS,))
DECAY_RATE = Range(-10, 10, "1/s")
EFFECTIVE_INVERSE_Q = Range(-1, 1, "", (_AS_Q,))  # noise can make it negative
SMOOTHING = Range(0, 10_000, "km", (IN_METRES,))
ETA = Range(-10, 10)
