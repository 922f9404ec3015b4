"""What the rest of seisnb may use of this package, beyond its API. No promise to users."""

from seisnb.spreading.layers import DEFAULT_MODEL, read_layers
