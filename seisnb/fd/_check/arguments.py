"""Check a simulation's arguments, other than the medium."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from seisnb.earth import Source
from seisnb.earth.internal import longest, receiver_count, record_rate
from seisnb.fd._handover.request import Options, ReceiverRequest
from seisnb.fd._scheme.absorbing import FEWEST_CELLS
from seisnb.fd._scheme.attenuation import SCHEMES
from seisnb.fd._scheme.quantities import check_quantity
from seisnb.fd.regions import Region

_MOST_CELLS = 2000


def check_options(options: Options) -> Options:
    if options.q_scheme not in SCHEMES:
        raise ValueError(f"q_scheme is {options.q_scheme!r}. Choose from {', '.join(SCHEMES)}.")
    cells, band = options.absorbing_cells, options.q_band
    if cells is not None and not (FEWEST_CELLS <= cells <= _MOST_CELLS and cells == int(cells)):
        raise ValueError(
            f"absorbing_cells is {cells}; give a whole number from {FEWEST_CELLS} to {_MOST_CELLS}."
        )
    if band is not None and not (np.shape(band) == (2,) and 0 < band[0] < band[1] < np.inf):
        raise ValueError(f"q_band must be (lowest, highest) in Hz, above zero, not {band}.")
    return options


def check_receivers(
    receivers: Any,
    duration: Any,
    sources: list[Source],
    quantity: str = "velocity",
    sampling_rate: float | None = None,
) -> ReceiverRequest:
    check_quantity(quantity)
    max_frequency = max(source.wavelet.max_frequency for source in sources)
    rate = record_rate(sampling_rate, longest(duration), max_frequency)
    return ReceiverRequest(receivers, duration, receiver_count(receivers, duration), quantity, rate)


def named_outputs(region: Any) -> tuple[list[Any], list[str] | None]:
    if isinstance(region, Region):
        return [region], None
    if isinstance(region, Mapping) and region and all(isinstance(name, str) for name in region):
        outputs = list(region.values())
        if all(isinstance(output, Region) or hasattr(output, "keys") for output in outputs):
            return outputs, list(region)
    raise TypeError(
        "region must be a Region, or a dictionary of named regions and receivers, such as "
        '{"snapshots": Region(times=[1, 2]), "stations": {"x": [50], "z": 0}}.'
    )
