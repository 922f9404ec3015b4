"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.rupture.faults import outlines, unfold
from seisnb.rupture.settings import SlipOptions
