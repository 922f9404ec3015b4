"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.signal.arrivals import MAD_TO_SIGMA, earliest, slant_distance
from seisnb.signal.cuts import OK, first_sample_time
from seisnb.signal.envelopes import Selection, component_choices, summed_power
from seisnb.signal.filterbank import Bands, FilterBank, filter_bank
from seisnb.signal.filters import bridge_gaps, butterworth, butterworth_response
from seisnb.signal.noise import earliest_arrival
from seisnb.signal.onsets import Band, causal_band
from seisnb.signal.phases import TAPER
from seisnb.signal.ranges import (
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
from seisnb.signal.statuses import (
    CALIBRATION,
    IN_COUNTS,
    PLACE,
    PREDICTED_TIME,
    either,
    warn_left_out,
)
from seisnb.signal.velocities import CODA_VELOCITY, GROUP_VELOCITIES, fastest_first
