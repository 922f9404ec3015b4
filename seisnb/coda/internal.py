"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.coda.decay import DEFAULT_FREQUENCIES, NoNoiseWarning
from seisnb.coda.geometry import (
    PLACES,
    Geometry,
    near_longitude,
    places_of,
    separation,
    unit_vectors,
)
from seisnb.coda.grid import MAP_DIMS
from seisnb.coda.kernels import KERNELS
from seisnb.coda.mapper import METHODS
from seisnb.coda.statuses import MEASURED
from seisnb.coda.windows import NAMED_WINDOWS, Window, apply_edits, window_times
