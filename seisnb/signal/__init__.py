"""Filters, envelopes and other measurements on waveforms."""

from seisnb.signal.amplitudes import measure_amplitudes, measure_ps_ratio
from seisnb.signal.arrivals import mean_travel_times, travel_times
from seisnb.signal.envelopes import band_envelopes
from seisnb.signal.filters import bandpass
from seisnb.signal.hv import measure_hv
from seisnb.signal.onsets import pick_first_arrivals
from seisnb.signal.phases import phase_windows
from seisnb.signal.polarization import estimate_misorientation, measure_polarization
from seisnb.signal.rotation import rotate_to_radial
from seisnb.signal.spectra import measure_spectra

__all__ = [
    "band_envelopes",
    "bandpass",
    "estimate_misorientation",
    "mean_travel_times",
    "measure_amplitudes",
    "measure_hv",
    "measure_polarization",
    "measure_ps_ratio",
    "measure_spectra",
    "phase_windows",
    "pick_first_arrivals",
    "rotate_to_radial",
    "travel_times",
]
