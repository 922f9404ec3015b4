"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb._core.ranges import (
    FRACTION,
    FREQUENCY,
    IN_MILLISECONDS,
    IN_PERCENT,
    LONG_TIME,
    SAMPLING_RATE,
    SHORT_TIME,
    SNR,
    WAVE_SPEED,
    WRONG_SIGN,
    check_below_nyquist,
)
from seisnb._core.records import first_sample_time
from seisnb._core.statuses import (
    CALIBRATION,
    IN_COUNTS,
    OK,
    PLACE,
    PREDICTED_TIME,
    either,
    warn_left_out,
)
from seisnb.signal.arrivals import MAD_TO_SIGMA, earliest, slant_distance
from seisnb.signal.envelopes import Selection, component_choices, summed_power
from seisnb.signal.filterbank import Bands, FilterBank, filter_bank
from seisnb.signal.filters import bridge_gaps, butterworth, butterworth_response
from seisnb.signal.onsets import Band, causal_band
from seisnb.signal.tapers import TAPER
from seisnb.signal.velocities import (
    CODA_VELOCITY,
    GROUP_VELOCITIES,
    earliest_arrival,
    fastest_first,
)
