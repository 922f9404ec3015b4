"""Teleseismic P waves from layered and 3-D source regions."""

from seisnb.teleseismic.half_space import depth_phases
from seisnb.teleseismic.layered import direct_delay, layered_greens
from seisnb.teleseismic.path import propagate, seismograms
from seisnb.teleseismic.primitive import apply_moment
from seisnb.teleseismic.rays import trace_rays

__all__ = [
    "apply_moment",
    "depth_phases",
    "direct_delay",
    "layered_greens",
    "propagate",
    "seismograms",
    "trace_rays",
]
