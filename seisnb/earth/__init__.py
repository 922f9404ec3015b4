"""Earth models, media and sources. Lengths are in km; x is north, y east and z down."""

from typing import TYPE_CHECKING

from seisnb._core.lazy_names import lazy_names
from seisnb.earth._grids.heterogeneity import add_heterogeneity, perturb_velocity, scale_density
from seisnb.earth._grids.interfaces import add_basin, move_interface, roughen_interface
from seisnb.earth._grids.random_fields import random_field
from seisnb.earth._grids.sections import blend_models, extend_to_3d
from seisnb.earth._models.crust1 import crust1_model, crust1_section
from seisnb.earth._models.flattening import flatten_earth, flattened_depth
from seisnb.earth._models.layered import LayeredModel
from seisnb.earth._models.model_files import read_layered_model
from seisnb.earth._topography.relief import add_relief, relief_profile
from seisnb.earth._topography.relief_reader import read_relief
from seisnb.earth.projection import to_geographic, to_local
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

if TYPE_CHECKING:
    from seisnb._studies.explosions.eastern_kazakh import EASTERN_KAZAKH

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
    "add_basin",
    "add_heterogeneity",
    "add_relief",
    "blend_models",
    "crust1_model",
    "crust1_section",
    "double_couple",
    "extend_to_3d",
    "flatten_earth",
    "flattened_depth",
    "move_interface",
    "perturb_velocity",
    "random_field",
    "read_layered_model",
    "read_relief",
    "relief_profile",
    "roughen_interface",
    "scale_density",
    "to_geographic",
    "to_local",
]

__getattr__ = lazy_names(__name__, EASTERN_KAZAKH="seisnb._studies.explosions.eastern_kazakh")
