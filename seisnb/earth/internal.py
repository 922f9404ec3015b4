"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.earth._grids.averaging import average_layers
from seisnb.earth._grids.medium import describe_material, grid_dims, grid_spacing, impossible_values
from seisnb.earth._grids.random_fields import warn_if_uniform
from seisnb.earth._models.layered import check_q_law
from seisnb.earth._topography.resampling import smooth
from seisnb.earth.projection import check_position
from seisnb.earth.ranges import (
    ANGLE,
    DYNE_CM,
    ELEVATION,
    MOMENT,
    NOT_NEGATIVE,
    POSITION,
    SPEED,
    warn_of_radians,
    warn_outside,
)
from seisnb.earth.receivers import Receivers, check_duration, default_sampling_rate, time_axis
from seisnb.earth.request import (
    START,
    in_order,
    longest,
    plausible_duration,
    read_receivers,
    receiver_count,
    record_rate,
    source_list,
)
