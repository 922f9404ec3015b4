"""Every method on waveforms, one to a line. `methods.py` says how to write a line."""

from functools import partial

from seisnb.coda import measure_decay
from tests.contract import distant
from tests.contract.methods import array_to_array, per_record, pooled
from tests.contract.records import accelerations, picks
from tests.contract.regional_arrays import as_simulated, small_array
from tests.dispersion.stand_ins import curves, modes, surface_waves

METHODS = [
    per_record("amplitudes.response_spectra", [0.3, 1.0]).on(accelerations).but(units="m/s² only"),
    per_record("amplitudes.s_wave_spectra", keep_all=True).but(status="a table; see its own tests"),
    array_to_array("dispersion.isolate_mode", curves).on(surface_waves),
    array_to_array("dispersion.to_point_source").on(surface_waves),
    per_record("dispersion.dominance_time", modes).on(surface_waves).but(units="mode must match"),
    per_record("dispersion.measure_group_velocity", [8, 12, 20]).on(surface_waves),
    per_record("dispersion.rayleigh_to_lg").on(surface_waves),
    per_record("coda.measure_decay"),
    pooled("coda.image_scatterers", partial(measure_decay, component="Z")).but(status="by decay"),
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
    pooled("teleseismic.align_arrays").on(distant.p_waves),
    pooled("teleseismic.stack_arrays").on(distant.aligned).but(lazy="aligned records are loaded"),
    pooled("rupture.prepare_records", window=(-5, 20))
    .on(distant.p_waves)
    .but(gaps=distant.NO_STATUS, status=distant.NO_STATUS),
    pooled("rupture.invert_slip", distant.fault_greens, rakes=(45, 135), smoothing_weight=0.1)
    .on(distant.slip_records)
    .but(status=distant.NO_STATUS, lazy="it fits all at once", units="prepared records are in m"),
    pooled("slowness.measure_slowness", time=(7, 13), band=(0.5, 3))
    .on(small_array)
    .but(status="it is the beam's; each record has a record_status"),
    per_record("spreading.measure_head_wave", [1.0, 3.0]),
    pooled("spreading.measure_spreading").on(as_simulated),
]

NOT_METHODS = {
    "coda.lg_window": "a pair of times from the distances, for measure_decay",
    "coda.twice_s_window": "a pair of times from the distances, for measure_decay",
    "data.to_obspy": "an export",
    "plot.azimuth_rose": "a figure",
    "plot.distance_histogram": "a figure",
    "plot.path_map": "a figure",
    "plot.record_section": "a figure",
    "plot.travel_time_curves": "a figure",
}
