"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.signal.arrivals import MAD_TO_SIGMA, earliest, slant_distance
from seisnb.signal.envelopes import Selection, component_choices, summed_power
from seisnb.signal.filterbank import Bands, FilterBank, filter_bank
from seisnb.signal.filters import bridge_gaps, butterworth, butterworth_response
from seisnb.signal.onsets import Band, causal_band
from seisnb.signal.tapers import TAPER
from seisnb.signal.velocities import (
    CODA_VELOCITY,
    GROUP_VELOCITIES,
    RAYLEIGH_VELOCITIES,
    earliest_arrival,
)
