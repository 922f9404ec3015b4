"""Epicentres and origin times from first arrivals, on a travel-time curve fitted to them."""

from seisnb.location.faults import read_faults
from seisnb.location.mloc import read_mloc
from seisnb.location.relocation import Relocation, relocate
from seisnb.location.scoring import compare_locations
from seisnb.location.synthetic import synthetic_bulletin

__all__ = [
    "Relocation",
    "compare_locations",
    "read_faults",
    "read_mloc",
    "relocate",
    "synthetic_bulletin",
]
