"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.layered.frequencies import choose_frequencies, highest_frequency
from seisnb.layered.sphere import unflattening
from seisnb.layered.stack import complex_speeds, layer_at
