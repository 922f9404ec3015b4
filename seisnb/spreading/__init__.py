"""The geometric spreading of Pn and Sn: simulated, measured, fitted and removed."""

from typing import TYPE_CHECKING

from seisnb._core.lazy_names import lazy_names
from seisnb.spreading.amplitudes import measure_head_wave, measure_spreading
from seisnb.spreading.laws import SpreadingLaw, apparent_q, fit_power_law, fit_yang
from seisnb.spreading.reflectivity import compute_spreading, simulate_head_wave
from seisnb.spreading.sections import simulate_section
from seisnb.spreading.times import predict_travel_time

if TYPE_CHECKING:
    from seisnb._studies.explosions.pn_models import (
        basic_model,
        basic_section,
        simulate_basic_model,
    )

__all__ = [
    "SpreadingLaw",
    "apparent_q",
    "basic_model",
    "basic_section",
    "compute_spreading",
    "fit_power_law",
    "fit_yang",
    "measure_head_wave",
    "measure_spreading",
    "predict_travel_time",
    "simulate_basic_model",
    "simulate_head_wave",
    "simulate_section",
]

_STUDY = "seisnb._studies.explosions.pn_models"
__getattr__ = lazy_names(
    __name__, basic_model=_STUDY, basic_section=_STUDY, simulate_basic_model=_STUDY
)
