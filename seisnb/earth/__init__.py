"""Earth models, media and sources. Lengths are in km; x is north, y east and z down."""

from seisnb.earth.layered import EASTERN_KAZAKH, LayeredModel
from seisnb.earth.model_files import read_layered_model
from seisnb.earth.sources import Source, double_couple
from seisnb.earth.wavelets import (
    BruneStep,
    Gaussian,
    GaussianStep,
    Ricker,
    SampledWavelet,
    TriangleStep,
    Wavelet,
)

__all__ = [
    "EASTERN_KAZAKH",
    "BruneStep",
    "Gaussian",
    "GaussianStep",
    "LayeredModel",
    "Ricker",
    "SampledWavelet",
    "Source",
    "TriangleStep",
    "Wavelet",
    "double_couple",
    "read_layered_model",
]
