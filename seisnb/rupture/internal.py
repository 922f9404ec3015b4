"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.rupture.faults import corners, fault_of, hypocentre_of, unfold
from seisnb.rupture.problem import SlipOptions
