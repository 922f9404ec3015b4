"""Matplotlib figures and Cartopy maps. Each function returns its figure."""

from seisnb.plot.coverage import azimuth_rose, distance_histogram
from seisnb.plot.maps import map_axes, path_map
from seisnb.plot.section import record_section
from seisnb.plot.style import mark_stand_in, subplots, use_style

__all__ = [
    "azimuth_rose",
    "distance_histogram",
    "map_axes",
    "mark_stand_in",
    "path_map",
    "record_section",
    "subplots",
    "use_style",
]
