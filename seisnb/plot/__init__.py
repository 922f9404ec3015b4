"""Matplotlib figures and Cartopy maps. Each function returns its figure."""

from seisnb.plot.amplitudes import (
    amplitude_fit,
    endpoint_spectra,
    kappa_distance,
    q_regression,
    trade_offs,
)
from seisnb.plot.coda import coda_fit, coda_summary, qc_reinterpretation
from seisnb.plot.coda_mapping import coda_maps, map_ranking
from seisnb.plot.coverage import azimuth_rose, distance_histogram
from seisnb.plot.dispersion import (
    dispersion_curves,
    dispersion_image,
    dispersion_inversion,
    envelope_fit,
)
from seisnb.plot.explosions import array_stacks, site_probability
from seisnb.plot.location import location_errors, relocation_map, relocation_summary
from seisnb.plot.maps import map_axes, path_map
from seisnb.plot.measurements import hv_curve, ps_ratios, travel_time_curves, window_spectra
from seisnb.plot.media import medium_section, wave_snapshot
from seisnb.plot.rupture import moment_rate_curves, slip_map, slip_section, waveform_fits
from seisnb.plot.section import record_section
from seisnb.plot.slowness import excitation_spectra, slowness_image
from seisnb.plot.spreading import spreading_curves
from seisnb.plot.style import mark_stand_in, subplots, use_style
from seisnb.plot.teleseismic import greens_comparison, plane_fields, plane_radiation

__all__ = [
    "amplitude_fit",
    "array_stacks",
    "azimuth_rose",
    "coda_fit",
    "coda_maps",
    "coda_summary",
    "dispersion_curves",
    "dispersion_image",
    "dispersion_inversion",
    "distance_histogram",
    "endpoint_spectra",
    "envelope_fit",
    "excitation_spectra",
    "greens_comparison",
    "hv_curve",
    "kappa_distance",
    "location_errors",
    "map_axes",
    "map_ranking",
    "mark_stand_in",
    "medium_section",
    "moment_rate_curves",
    "path_map",
    "plane_fields",
    "plane_radiation",
    "ps_ratios",
    "q_regression",
    "qc_reinterpretation",
    "record_section",
    "relocation_map",
    "relocation_summary",
    "site_probability",
    "slip_map",
    "slip_section",
    "slowness_image",
    "spreading_curves",
    "subplots",
    "trade_offs",
    "travel_time_curves",
    "use_style",
    "wave_snapshot",
    "waveform_fits",
    "window_spectra",
]
