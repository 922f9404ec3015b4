"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.dispersion._inverting.parameters import CONTINENT
from seisnb.dispersion._measuring.guides import Guides
from seisnb.dispersion._measuring.measure import DEFAULT_PERIODS, period_velocity_image
from seisnb.dispersion.forward import WAVES, check_periods, check_wave, layer_table, mode_velocity
