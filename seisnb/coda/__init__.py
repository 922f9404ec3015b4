"""The decay of coda envelopes, as an attenuation coefficient and as the conventional Qc."""

from seisnb.coda.conversions import (
    chi_from_q,
    linear_from_power_law,
    power_law_from_linear,
    q_from_chi,
    spreading_exponent,
)
from seisnb.coda.decay import decay_table, fitted_envelopes, measure_decay
from seisnb.coda.footprint import reinterpret_qc_maps
from seisnb.coda.reverberation import Reverberation
from seisnb.coda.synthetic import synthetic_coda
from seisnb.coda.windows import lg_window, twice_s_window

__all__ = [
    "Reverberation",
    "chi_from_q",
    "decay_table",
    "fitted_envelopes",
    "lg_window",
    "linear_from_power_law",
    "measure_decay",
    "power_law_from_linear",
    "q_from_chi",
    "reinterpret_qc_maps",
    "spreading_exponent",
    "synthetic_coda",
    "twice_s_window",
]
