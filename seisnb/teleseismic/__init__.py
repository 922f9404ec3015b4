"""Teleseismic P waves from layered and 3-D source regions."""

from seisnb.teleseismic.collection import collect_box
from seisnb.teleseismic.embedding import embed
from seisnb.teleseismic.half_space import depth_phases
from seisnb.teleseismic.layered import direct_delay, layered_greens
from seisnb.teleseismic.path import propagate, seismograms
from seisnb.teleseismic.primitive import apply_moment
from seisnb.teleseismic.rays import trace_rays
from seisnb.teleseismic.reciprocity import reciprocal_greens
from seisnb.teleseismic.representation import integrate_box

__all__ = [
    "apply_moment",
    "collect_box",
    "depth_phases",
    "direct_delay",
    "embed",
    "integrate_box",
    "layered_greens",
    "propagate",
    "reciprocal_greens",
    "seismograms",
    "trace_rays",
]
