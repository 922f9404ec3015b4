"""S-wave spectral amplitudes: Q and kappa one at a time, or all terms in one standard model."""

from typing import TYPE_CHECKING

from seisnb._core.lazy_names import lazy_names
from seisnb.amplitudes._standard.bootstrap import bootstrap
from seisnb.amplitudes._standard.checks import cross_validate, residual_checks
from seisnb.amplitudes._standard.endpoints import source_and_site_spectra
from seisnb.amplitudes._standard.fitting import fit_standard_model
from seisnb.amplitudes._standard.optimal import equivalent_model, optimal_parameters
from seisnb.amplitudes.conventional import fit_multistep_model, fit_q
from seisnb.amplitudes.kappa import measure_kappa
from seisnb.amplitudes.path import path_effect
from seisnb.amplitudes.response import response_spectra
from seisnb.amplitudes.spectra import s_wave_spectra
from seisnb.amplitudes.stochastic import StochasticModel, simulate_accelerograms
from seisnb.amplitudes.table import residual_table

if TYPE_CHECKING:
    from seisnb._studies.regional.rigan_amplitudes import STUDY_CONSTRAINTS, synthetic_amplitudes

__all__ = [
    "STUDY_CONSTRAINTS",
    "StochasticModel",
    "bootstrap",
    "cross_validate",
    "equivalent_model",
    "fit_multistep_model",
    "fit_q",
    "fit_standard_model",
    "measure_kappa",
    "optimal_parameters",
    "path_effect",
    "residual_checks",
    "residual_table",
    "response_spectra",
    "s_wave_spectra",
    "simulate_accelerograms",
    "source_and_site_spectra",
    "synthetic_amplitudes",
]

_STUDY = "seisnb._studies.regional.rigan_amplitudes"
__getattr__ = lazy_names(__name__, STUDY_CONSTRAINTS=_STUDY, synthetic_amplitudes=_STUDY)
