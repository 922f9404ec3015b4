"""A layered model's plane wave, as the solver lets it in through the walls of a box."""

from typing import NamedTuple

import numpy as np

from seisnb.earth import LayeredModel, Wavelet
from seisnb.fd.internal import Setting
from seisnb.layered.internal import choose_frequencies, highest_frequency
from seisnb.teleseismic._greens.embedding import Box
from seisnb.teleseismic._greens.plane_wave import Motion, PlaneWave
from seisnb.teleseismic._greens.primitive import towards

_SAMPLES_PER_PERIOD = 200  # so that a column's delay can be rounded to a whole sample


class Incidence(NamedTuple):
    model: LayeredModel
    slowness: float
    azimuth: float
    reference: float  # the z at which, under x = y = 0, ...
    arrival: float  # ... direct P passes at this time on the solver's clock


class IncidentPlaneWave:
    """A plane wave whose displacement (m) is the wavelet."""

    def __init__(
        self, box: Box, incidence: Incidence, wavelet: Wavelet, setting: Setting, steps: int
    ) -> None:
        model, slowness, azimuth, reference, arrival = incidence
        step = setting.time_step
        fine = int(np.ceil(_SAMPLES_PER_PERIOD * wavelet.max_frequency * step))
        rate = fine / step
        x, y, _ = box.corners()
        leads = slowness * towards(x, y, azimuth)
        least = leads.min() - slowness * box.spacing
        count = steps * fine + int((np.ptp(leads) + 2 * slowness * box.spacing) * rate) + 2
        highest = min(highest_frequency(wavelet, rate), 0.25 / step)
        band = choose_frequencies(wavelet, highest, rate, count, derivative=0)
        # Leapfrog treats each frequency as the true equations treat this one.
        felt = 2 / step * np.sin(band.omega * step / 2)
        pivot = setting.pivot * step
        clock = band.omega * (least - pivot) + felt * (setting.start + pivot - arrival)
        self.wave = PlaneWave(model, slowness, felt, reference)
        self.bedrock = _first_solid_node(setting, model) - 1e-4 * box.spacing
        self.incidence, self.spacing, self.least = incidence, box.spacing, least
        self.band, self.clock, self.felt = band, clock, felt
        self.step, self.samples_per_step, self.count = step, fine, count

    def motion(self, z: np.ndarray, node_z: np.ndarray) -> Motion:
        return self.wave.motion(z, self.incidence.azimuth, self.spacing, node_z > self.bedrock)

    def rate_of_change(self, spectra: np.ndarray, half_steps: int) -> np.ndarray:
        phase = self.clock + self.band.omega * self.step * half_steps / 2
        return self.band.to_time(spectra * (np.exp(1j * phase) * 1j * self.felt), self.count)

    def first_samples(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        lead = self.incidence.slowness * towards(x, y, self.incidence.azimuth)
        return np.rint((lead - self.least) * (self.samples_per_step / self.step)).astype(int)


def _first_solid_node(setting: Setting, model: LayeredModel) -> float:
    """Its z. Shear stress put into a cell that the solver takes for fluid would drive a current."""
    top, spacing = setting.extent[2][0], setting.grid.spacing
    if model.vs[0] > 0:
        return -np.inf
    return top + spacing * np.ceil((model.top[model.vs > 0][0] - top) / spacing + 0.5 - 1e-6)
