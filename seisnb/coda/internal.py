"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.coda._decay.measuring import preview_decay
from seisnb.coda._decay.windows import NAMED_WINDOWS, edited_windows
from seisnb.coda._maps.geometry import Geometry, near_longitude
from seisnb.coda._maps.kernels import KERNELS
from seisnb.coda._maps.mapper import METHODS
from seisnb.coda.ranges import DECAY_RATE, EFFECTIVE_INVERSE_Q, LAPSE, SPREADING
