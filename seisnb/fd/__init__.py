"""Elastic and anelastic waves by finite differences, in 2-D and 3-D."""

from seisnb.fd.cost import estimate
from seisnb.fd.ensemble import estimate_ensemble, run_ensemble
from seisnb.fd.ensemble_store import open_ensemble
from seisnb.fd.regions import Region
from seisnb.fd.simulation import simulate
from seisnb.fd.wavefield import simulate_wavefield
from seisnb.fd.wavefield_store import open_wavefield

__all__ = [
    "Region",
    "estimate",
    "estimate_ensemble",
    "open_ensemble",
    "open_wavefield",
    "run_ensemble",
    "simulate",
    "simulate_wavefield",
]
