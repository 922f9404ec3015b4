"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.dispersion.forward import WAVES, check_periods, check_wave, layer_table
from seisnb.dispersion.guides import Guides
from seisnb.dispersion.measure import DEFAULT_PERIODS, period_velocity_image
from seisnb.dispersion.parameters import CONTINENT
