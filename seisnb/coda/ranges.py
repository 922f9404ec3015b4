"""Plausible ranges of the quantities that describe a coda."""

from seisnb._core.ranges import IN_METRES, IN_MILLISECONDS, INVERSE_QUALITY, WRONG_SIGN, Range

SPREADING = Range(0, 10, "", (WRONG_SIGN,))  # the beta of t^-beta
LAPSE = Range(0, 20_000, "s", (IN_MILLISECONDS,))
DECAY_RATE = Range(-10, 10, "1/s")
EFFECTIVE_INVERSE_Q = INVERSE_QUALITY._replace(low=-1)  # noise can make it negative
SMOOTHING = Range(0, 10_000, "km", (IN_METRES,))
ETA = Range(-10, 10)
