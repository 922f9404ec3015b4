"""A spherical Earth as a flat one, with layers as thin and as deep as the waves need."""

from dataclasses import replace

import numpy as np

from seisnb._core.geodesy import EARTH_RADIUS
from seisnb.earth import LayeredModel, Source, flatten_earth

_FARTHEST = 4000.0  # km; deeper rays need more than flattening's approximate densities


def flat_model(
    model: LayeredModel, deepest: float, farthest: float, frequency: float
) -> LayeredModel:
    """For points down to ``deepest`` km, distances to ``farthest``, and up to ``frequency`` Hz."""
    if farthest > _FARTHEST:
        raise ValueError(
            f"flatten=True is for regional distances, up to {_FARTHEST:g} km, not {farthest:g}."
        )
    # Waves that graze a sphere vary with depth on the scale of an Airy function.
    speeds = np.array([model.vs[-1] / frequency, model.vp[-1] / (frequency / 6)])
    finest, widest = np.cbrt(EARTH_RADIUS / 2 * (speeds / (2 * np.pi)) ** 2)
    chord = EARTH_RADIUS * (1 - np.cos(farthest / EARTH_RADIUS / 2))
    # A model that already reaches below the rays needs little more.
    bottom = max(deepest + chord + 4 * widest, model.top[-1] + widest)
    bottom = min(max(bottom, model.top[-1] + min(chord + 4 * widest, 3 * chord)), EARTH_RADIUS / 2)
    return flatten_earth(model, bottom=bottom, thickness=finest / 2)


def flat_source(source: Source, z: float) -> Source:
    """The source that radiates as much in the flat model, whose speeds there are higher."""
    gain = EARTH_RADIUS / (EARTH_RADIUS - z)
    force, tensor = source.force, source.moment_tensor
    return replace(
        source,
        force=None if force is None else gain * np.asarray(force),
        moment_tensor=None if tensor is None else gain**2 * np.asarray(tensor),
    )


def unflattening(distance: np.ndarray, z: np.ndarray | float = 0.0) -> np.ndarray:
    """The factor on flat-Earth amplitudes: wavefronts are shorter on a sphere, and more so deep."""
    return np.sinc(distance / EARTH_RADIUS / np.pi) ** -0.5 * EARTH_RADIUS / (EARTH_RADIUS - z)
