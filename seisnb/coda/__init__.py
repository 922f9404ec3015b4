"""The decay of coda envelopes, as an attenuation coefficient and as Qc, and maps of it."""

from typing import TYPE_CHECKING

from seisnb._core.lazy_names import lazy_names
from seisnb.coda._decay.average import average_decay
from seisnb.coda._decay.corrections import remove_lg_spreading, remove_noise_trend
from seisnb.coda._decay.measuring import decay_table, fitted_envelopes, measure_decay
from seisnb.coda._decay.windows import lg_window, twice_s_window
from seisnb.coda._maps.appraisal import checkerboard_test, cross_validate_maps
from seisnb.coda._maps.footprint import reinterpret_qc_maps
from seisnb.coda._maps.kernels import scattering_kernels
from seisnb.coda._maps.mapping import map_decay, predict_decay
from seisnb.coda._maps.products import model_envelopes, qc_maps, write_maps
from seisnb.coda._maps.scatterers import image_scatterers
from seisnb.coda.conversions import (
    chi_from_q,
    linear_from_power_law,
    power_law_from_linear,
    q_from_chi,
    spreading_exponent,
)
from seisnb.coda.reverberation import Reverberation
from seisnb.coda.wavelet import white_wavelet

if TYPE_CHECKING:
    from seisnb._studies.codas.random_codas import synthetic_coda
    from seisnb._studies.regional.zagros import synthetic_survey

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

__getattr__ = lazy_names(
    __name__,
    synthetic_coda="seisnb._studies.codas.random_codas",
    synthetic_survey="seisnb._studies.regional.zagros",
)
