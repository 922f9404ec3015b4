"""Every method on waveforms, one to a line. `methods.py` says how to write a line."""

from tests.contract.methods import array_to_array, per_record, pooled
from tests.contract.records import picks

METHODS = [
    array_to_array("signal.band_envelopes", [1.0, 3.0]),
    array_to_array("signal.bandpass", (1.0, 4.0)),
    array_to_array("signal.rotate_to_radial"),
    per_record("signal.measure_amplitudes", frequencies=[2.0]),
    per_record("signal.measure_hv", frequencies=[1.0, 2.0, 4.0], segment=30.0),
    per_record("signal.measure_polarization", picks),
    per_record("signal.measure_ps_ratio", frequencies=[2.0]),
    per_record("signal.measure_spectra", frequencies=[1.0, 3.0]),
    per_record("signal.phase_windows").but(status="a window has a basis, and is no measurement"),
    per_record("signal.pick_first_arrivals").but(status="a table of picks has only those made"),
    per_record("signal.travel_times", picks).but(status="it only arranges the picks"),
    pooled("signal.mean_travel_times", picks),
]

NOT_METHODS = {
    "data.to_obspy": "an export",
    "plot.azimuth_rose": "a figure",
    "plot.distance_histogram": "a figure",
    "plot.path_map": "a figure",
    "plot.record_section": "a figure",
    "plot.travel_time_curves": "a figure",
}
