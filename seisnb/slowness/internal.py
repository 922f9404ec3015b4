"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.slowness.embedded import rock_at, stacked_points
from seisnb.slowness.lg import lg_energy
