"""The decay of coda envelopes, as an attenuation coefficient and as Qc, and maps of it."""

from seisnb.coda.appraisal import checkerboard_test, cross_validate_maps
from seisnb.coda.average import average_decay
from seisnb.coda.conversions import (
    chi_from_q,
    linear_from_power_law,
    power_law_from_linear,
    q_from_chi,
    spreading_exponent,
)
from seisnb.coda.corrections import remove_lg_spreading, remove_noise_trend
from seisnb.coda.decay import decay_table, fitted_envelopes, measure_decay
from seisnb.coda.footprint import reinterpret_qc_maps
from seisnb.coda.kernels import scattering_kernels
from seisnb.coda.mapping import map_decay, predict_decay
from seisnb.coda.products import model_envelopes, qc_maps, write_maps
from seisnb.coda.reverberation import Reverberation
from seisnb.coda.scatterers import image_scatterers
from seisnb.coda.survey import synthetic_survey
from seisnb.coda.synthetic import synthetic_coda
from seisnb.coda.wavelet import white_wavelet
from seisnb.coda.windows import lg_window, twice_s_window

__all__ = [
    "Reverberation",
    "average_decay",
    "checkerboard_test",
    "chi_from_q",
    "cross_validate_maps",
    "decay_table",
    "fitted_envelopes",
    "image_scatterers",
    "lg_window",
    "linear_from_power_law",
    "map_decay",
    "measure_decay",
    "model_envelopes",
    "power_law_from_linear",
    "predict_decay",
    "q_from_chi",
    "qc_maps",
    "reinterpret_qc_maps",
    "remove_lg_spreading",
    "remove_noise_trend",
    "scattering_kernels",
    "spreading_exponent",
    "synthetic_coda",
    "synthetic_survey",
    "twice_s_window",
    "white_wavelet",
    "write_maps",
]
