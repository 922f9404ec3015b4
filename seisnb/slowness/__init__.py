"""Slowness analysis: where the energy that crosses an array is going, and whether it is trapped."""

from seisnb.slowness.aliasing import AliasingWarning
from seisnb.slowness.decomposition import decompose
from seisnb.slowness.lg import measure_lg
from seisnb.slowness.stacks import slant_stack
from seisnb.slowness.surface import measure_slowness
from seisnb.slowness.unit_source import explosion_energy
from seisnb.slowness.windows import integrate, split_trapped

__all__ = [
    "AliasingWarning",
    "decompose",
    "explosion_energy",
    "integrate",
    "measure_lg",
    "measure_slowness",
    "slant_stack",
    "split_trapped",
]
