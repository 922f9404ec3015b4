"""Elastic and anelastic waves by finite differences, in 2-D and 3-D."""

from seisnb.fd.cost import estimate
from seisnb.fd.regions import Region
from seisnb.fd.simulation import simulate
from seisnb.fd.wavefield import simulate_wavefield
from seisnb.fd.wavefield_store import open_wavefield

__all__ = ["Region", "estimate", "open_wavefield", "simulate", "simulate_wavefield"]
