"""Elastic and anelastic waves by finite differences, in 2-D and 3-D."""

from seisnb.ensemble.running import estimate_ensemble, run_ensemble
from seisnb.ensemble.store import open_ensemble
from seisnb.fd._record.store import open_wavefield
from seisnb.fd.estimation import estimate
from seisnb.fd.regions import Region
from seisnb.fd.simulation import simulate
from seisnb.fd.wavefield import simulate_wavefield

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
