"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.earth.averaging import average_layers
from seisnb.earth.flattening import EARTH_RADIUS
from seisnb.earth.layered import check_q_law
from seisnb.earth.medium import describe_material, grid_dims, grid_spacing, impossible_values
from seisnb.earth.projection import check_position
from seisnb.earth.random_fields import warn_if_uniform
from seisnb.earth.ranges import (
    ANGLE,
    DYNE_CM,
    ELEVATION,
    FRACTION,
    IN_MILLISECONDS,
    MOMENT,
    NOT_NEGATIVE,
    POSITION,
    SPEED,
    warn_of_radians,
    warn_outside,
)
from seisnb.earth.receivers import Receivers, check_duration, default_sampling_rate, time_axis
from seisnb.earth.resampling import smooth
