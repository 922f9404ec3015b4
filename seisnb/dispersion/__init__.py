"""Surface-wave dispersion: measuring it, inverting it, and checking the model by simulation."""

from seisnb.dispersion.forward import predict_group_velocity
from seisnb.dispersion.inversion import invert_group_velocity, layered_model
from seisnb.dispersion.measure import measure_group_velocity
from seisnb.dispersion.modes import (
    compare_envelopes,
    dominance_time,
    isolate_mode,
    rayleigh_to_lg,
    to_point_source,
)
from seisnb.dispersion.quality import spectral_ratio_q
from seisnb.dispersion.sections import invert_section, section_models
from seisnb.dispersion.synthetic import synthetic_surface_waves

__all__ = [
    "compare_envelopes",
    "dominance_time",
    "invert_group_velocity",
    "invert_section",
    "isolate_mode",
    "layered_model",
    "measure_group_velocity",
    "predict_group_velocity",
    "rayleigh_to_lg",
    "section_models",
    "spectral_ratio_q",
    "synthetic_surface_waves",
    "to_point_source",
]
