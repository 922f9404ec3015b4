"""Elastic and anelastic waves by finite differences, in 2-D and 3-D.

A simulation is one pass through five stages, each a folder that imports none of the others:
``_check``, ``_plan``, ``_build``, ``_step`` and ``_record``. What one hands to the next is in
``_handover``. They share the numerical method in ``_scheme`` and the compiled code in ``_kernel``.
"""

from seisnb.ensemble import estimate_ensemble, open_ensemble, run_ensemble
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
