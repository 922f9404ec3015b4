"""A layered model as the recursion takes it: cut at the source and receiver, at one frequency."""

from typing import NamedTuple

import numpy as np

from seisnb.earth import LayeredModel


class Side(NamedTuple):
    """The layers on one side of the source, from the source outwards."""

    layers: np.ndarray  # rows of the model
    thickness: np.ndarray
    reach: int  # how many lie between the source and the receiver
    is_open: bool  # whether the last is a half-space; otherwise it ends at a free surface


def layer_at(model: LayeredModel, z: np.ndarray | float) -> np.ndarray:
    """A point on an interface belongs to the layer below it."""
    return np.maximum(np.searchsorted(model.top, z, side="right") - 1, 0)


def split(
    model: LayeredModel, source_z: float, receiver_z: float, free_surface: bool
) -> tuple[Side, Side]:
    """The sides above and below the source."""
    top = np.union1d(model.top, [source_z, receiver_z])
    layers, thickness = layer_at(model, top), np.append(np.diff(top), 0)
    source, receiver = (int(n) for n in np.searchsorted(top, [source_z, receiver_z]))
    sky = np.zeros(0 if free_surface else 1, layers.dtype)
    upward = (np.append(values[:source][::-1], sky) for values in (layers, thickness))
    return (
        Side(next(upward), next(upward), max(source - receiver, 0), not free_surface),
        Side(layers[source:], thickness[source:], max(receiver - source, 0), True),
    )


def complex_speeds(model: LayeredModel, omega: complex) -> tuple[np.ndarray, np.ndarray]:
    """vp and vs under causal Q: constant (Kjartansson 1979), or a power law (Müller 1983)."""
    if model.qp is None or model.qs is None:
        return model.vp, model.vs
    ratio, exponent = 1j * omega / (2 * np.pi * model.reference_frequency), model.q_exponent

    def factor(q: np.ndarray) -> np.ndarray:
        if exponent == 0:
            angle = np.arctan(1 / q)
            return np.cos(angle / 2) * ratio ** (angle / np.pi)
        angle = np.pi * exponent / 2
        return np.exp((np.cos(angle) - ratio**-exponent) / (2 * np.sin(angle)) * (1 / q))

    return model.vp * factor(model.qp), model.vs * factor(model.qs)


def materials_at(model: LayeredModel, omega: complex) -> np.ndarray:
    """For each layer, the squares of the P and S wavenumbers (1/km²), and the rigidity (GPa)."""
    vp, vs = complex_speeds(model, omega)
    return np.column_stack([(omega / vp) ** 2, (omega / vs) ** 2, model.density * vs**2 + 0j])
