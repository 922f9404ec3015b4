"""Teleseismic P waves from layered and 3-D source regions."""

from seisnb.teleseismic.alignment import align_arrays
from seisnb.teleseismic.collection import collect_box
from seisnb.teleseismic.embedding import embed
from seisnb.teleseismic.half_space import depth_phases
from seisnb.teleseismic.layered import direct_delay, layered_greens
from seisnb.teleseismic.path import propagate, seismograms
from seisnb.teleseismic.prediction import SitePredictor
from seisnb.teleseismic.primitive import apply_moment
from seisnb.teleseismic.rays import trace_rays
from seisnb.teleseismic.reciprocity import reciprocal_greens
from seisnb.teleseismic.recording import simulate_arrays
from seisnb.teleseismic.representation import integrate_box
from seisnb.teleseismic.search import search_sites
from seisnb.teleseismic.sites import sample_level, sample_sites
from seisnb.teleseismic.stacking import stack_arrays
from seisnb.teleseismic.terrain import invent_terrain

__all__ = [
    "SitePredictor",
    "align_arrays",
    "apply_moment",
    "collect_box",
    "depth_phases",
    "direct_delay",
    "embed",
    "integrate_box",
    "invent_terrain",
    "layered_greens",
    "propagate",
    "reciprocal_greens",
    "sample_level",
    "sample_sites",
    "search_sites",
    "seismograms",
    "simulate_arrays",
    "stack_arrays",
    "trace_rays",
]
