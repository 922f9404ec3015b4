"""A channel's position, orientation and response over a span of time."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from seisnb.data.archive.channels import responses
from seisnb.data.archive.channels.responses import Response

ALWAYS = 2**62
_END_OF_DAY = re.compile(r"(?<=\d[T, ])(?:24:00(?::00)?|23:59:60)(?:\.\d*)?(?![\d:])")


class Epoch(NamedTuple):
    channel: str  # an empty code stands for the whole station
    start: int = -ALWAYS
    end: int = ALWAYS
    latitude: float = np.nan
    longitude: float = np.nan
    elevation: float = np.nan
    azimuth: float = np.nan
    dip: float = np.nan
    source: str = ""
    remarks: Sequence[tuple[str, str]] = (responses.NO_RESPONSE,)  # cause and detail
    response: Response | None = None


def span(start: Any, end: Any) -> tuple[int, int]:
    first = -ALWAYS if start is None else min(max(start.ns, -ALWAYS), ALWAYS)
    return first, ALWAYS if end is None else min(max(end.ns, -ALWAYS), ALWAYS)


def before_midnight(text: str) -> str:
    """ObsPy takes an epoch that ends at 24:00:00, or on a leap second, to have no end."""
    return _END_OF_DAY.sub("23:59:59.9999", text)
