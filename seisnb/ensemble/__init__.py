"""Stored, resumable sweeps of any function. Users reach these names in `seisnb.fd`."""

from seisnb.ensemble.running import estimate_ensemble, run_ensemble
from seisnb.ensemble.store import open_ensemble

__all__ = ["estimate_ensemble", "open_ensemble", "run_ensemble"]
