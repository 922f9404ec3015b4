"""The geometric spreading of Pn and Sn: simulated, measured, fitted and removed."""

from seisnb.spreading.amplitudes import measure_head_wave, measure_spreading
from seisnb.spreading.laws import SpreadingLaw, apparent_q, fit_power_law, fit_yang
from seisnb.spreading.models import basic_model, basic_section, predict_travel_time
from seisnb.spreading.reflectivity import compute_spreading, simulate_basic_model
from seisnb.spreading.sections import simulate_section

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
    "simulate_section",
]
