"""Teleseismic P waves from layered and 3-D source regions."""

from typing import TYPE_CHECKING

from seisnb._core.lazy_names import lazy_names
from seisnb.teleseismic._arrays.alignment import align_arrays
from seisnb.teleseismic._arrays.stacking import stack_arrays
from seisnb.teleseismic._greens.collection import collect_box
from seisnb.teleseismic._greens.embedding import embed
from seisnb.teleseismic._greens.half_space import depth_phases
from seisnb.teleseismic._greens.layered import direct_delay, layered_greens
from seisnb.teleseismic._greens.path import propagate, seismograms
from seisnb.teleseismic._greens.primitive import apply_moment
from seisnb.teleseismic._greens.rays import trace_rays
from seisnb.teleseismic._greens.reciprocity import reciprocal_greens
from seisnb.teleseismic._greens.representation import integrate_box
from seisnb.teleseismic._search.prediction import SitePredictor
from seisnb.teleseismic._search.search import search_sites
from seisnb.teleseismic._search.sites import sample_level, sample_sites

if TYPE_CHECKING:
    from seisnb._studies.teleseisms.array_records import simulate_arrays
    from seisnb._studies.teleseisms.invented_terrain import invent_terrain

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

__getattr__ = lazy_names(
    __name__,
    invent_terrain="seisnb._studies.teleseisms.invented_terrain",
    simulate_arrays="seisnb._studies.teleseisms.array_records",
)
