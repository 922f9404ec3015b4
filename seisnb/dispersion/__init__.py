"""Surface-wave dispersion: measuring it, inverting it, and checking the model by simulation."""

from typing import TYPE_CHECKING

from seisnb._core.lazy_names import lazy_names
from seisnb.dispersion._inverting.inversion import invert_group_velocity, layered_model
from seisnb.dispersion._inverting.sections import invert_section, section_models
from seisnb.dispersion._measuring.measure import measure_group_velocity
from seisnb.dispersion.comparison import compare_envelopes, to_point_source
from seisnb.dispersion.forward import predict_group_velocity
from seisnb.dispersion.modes import dominance_time, isolate_mode, rayleigh_to_lg
from seisnb.dispersion.quality import spectral_ratio_q

if TYPE_CHECKING:
    from seisnb._studies.paths.surface_waves import synthetic_surface_waves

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

__getattr__ = lazy_names(__name__, synthetic_surface_waves="seisnb._studies.paths.surface_waves")
