"""Epicentres and origin times from first arrivals, on a travel-time curve fitted to them."""

from typing import TYPE_CHECKING

from seisnb._core.lazy_names import lazy_names
from seisnb.location.faults import read_faults
from seisnb.location.mloc import read_mloc
from seisnb.location.relocation import Relocation, relocate
from seisnb.location.scoring import compare_locations

if TYPE_CHECKING:
    from seisnb._studies.regional.zagros_bulletin import synthetic_bulletin

__all__ = [
    "Relocation",
    "compare_locations",
    "read_faults",
    "read_mloc",
    "relocate",
    "synthetic_bulletin",
]

__getattr__ = lazy_names(__name__, synthetic_bulletin="seisnb._studies.regional.zagros_bulletin")
