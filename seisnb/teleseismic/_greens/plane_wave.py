"""A plane P wave that comes up from a station's direction into flat layers (Haskell 1962).

Fields vary as ``exp(i w (t + p r))``, with r horizontal towards the station and z down. In the
half-space the incident wave has unit displacement, down and towards the station. By reciprocity,
its strain at a point is what a moment tensor there radiates to the station.
"""

from typing import NamedTuple

import numpy as np

from seisnb.earth import LayeredModel
from seisnb.layered.internal import complex_speeds, layer_at

_P_UP, _S_UP = 0, 2


class Motion(NamedTuple):
    """Arrays over (z, frequency), in the axes x, y and z. Strain and stress are divided by iw."""

    displacement: np.ndarray  # (3, ...)
    strain: np.ndarray  # (3, 3, ...), s/km
    stress: np.ndarray  # (3, 3, ...), GPa s/km
    lame: np.ndarray  # GPa
    rigidity: np.ndarray


def check_model(model: LayeredModel, slowness: float, name: str = "model") -> None:
    if not isinstance(model, LayeredModel):
        raise TypeError(f"{name} is a {type(model).__name__}; pass a seisnb.earth.LayeredModel.")
    fluid = model.vs == 0
    if fluid[-1] or (fluid[1:] & ~fluid[:-1]).any():
        raise ValueError(f"{name} may have fluid layers only on top, over a solid half-space.")
    if model.vp.max() * slowness >= 1:
        raise ValueError(
            f"{name} reaches vp = {model.vp.max():g} km/s, and a ray of {slowness:.4f} s/km turns "
            f"at {1 / slowness:.3g} km/s. Give only the crust and the top of the mantle."
        )


def vertical_delay(model: LayeredModel, slowness: float, z: np.ndarray | float) -> np.ndarray:
    """By how much (s) direct P from ``z`` leads that from the top of the model."""
    vertical = np.sqrt(model.vp**-2.0 - slowness**2)
    at_tops = np.r_[0, np.cumsum(np.diff(model.top) * vertical[:-1])]
    layer = layer_at(model, z)
    return at_tops[layer] + (z - model.top[layer]) * vertical[layer]


class PlaneWave:
    """The wave at complex frequencies ``omega``. Its direct P passes z = ``reference`` at time 0.

    Without ``reflections``, it is the incident wave alone, as if the half-space had no top.
    """

    def __init__(
        self,
        model: LayeredModel,
        slowness: float,
        omega: np.ndarray,
        reference: float,
        *,
        reflections: bool = True,
    ) -> None:
        self.model, self.slowness, self.omega = model, slowness, omega
        self.reflections = reflections
        if model.qs is not None:  # a fluid's qs may be anything
            model = model.replace(qs=np.where(model.vs > 0, model.qs, np.inf))
        speeds = complex_speeds(model, omega[:, None])  # type: ignore[arg-type]
        vp, vs = (np.atleast_2d(speed).T + 0j for speed in speeds)  # (layer, frequency or 1)
        density = model.density[:, None]
        self.modulus, self.rigidity = density * vp**2, density * vs**2
        self.layers = [
            _waves(slowness, vp[n], vs[n] if model.vs[n] else None, model.density[n])
            for n in range(model.top.size)
        ]
        lead = np.diff(vertical_delay(model, slowness, np.array([reference, model.top[-1]])))
        incident = np.exp(1j * omega * lead)[:, None]
        self.amplitudes = [incident * amplitude for amplitude in self._solve()]

    def _solve(self) -> list[np.ndarray]:
        """Each layer's wave amplitudes (frequency, wave) at its top."""
        # Two motions that leave the surface free are carried down, and then combined.
        state = np.broadcast_to(np.eye(4, 2, dtype=complex), (self.omega.size, 4, 2))
        found, thickness = [], np.append(np.diff(self.model.top), 0)
        for (vertical, vectors), height in zip(self.layers, thickness, strict=True):
            fluid = vertical.shape[1] == 2
            rows = slice(1, None, 2) if fluid else slice(None)
            found.append(np.linalg.inv(vectors[:, rows]) @ state[:, rows])
            phase = np.exp(1j * self.omega[:, None] * vertical * height)
            state = vectors @ (phase[..., None] * found[-1])
            if fluid:  # the sea floor slips freely
                state[:, 0] = 1, 0
        p, s = found[-1][:, _P_UP], found[-1][:, _S_UP]
        shares = np.stack([s[:, 1], -s[:, 0]], axis=1)
        shares /= (p * shares).sum(axis=1, keepdims=True)
        return [(amplitude * shares[:, None]).sum(axis=2) for amplitude in found]

    def state(self, z: np.ndarray) -> np.ndarray:
        """u_r, u_z, s_rz / iw and s_zz / iw, which cross interfaces, as (4, z, frequency)."""
        state = np.empty((4, z.size, self.omega.size), complex)
        layers = layer_at(self.model, z)
        for layer in np.unique(layers):
            (vertical, vectors), inside = self.layers[layer], layers == layer
            below = z[inside, None, None] - self.model.top[layer]
            waves = self.amplitudes[layer] * np.exp(1j * self.omega[:, None] * vertical * below)
            kept = range(vertical.shape[1]) if self.reflections else [_P_UP]
            state[:, inside] = sum(vectors[:, :, n].T[:, None] * waves[..., n] for n in kept)
        return state

    def motion(
        self, z: np.ndarray, azimuth: float, cell: float = 0.0, solid: np.ndarray | bool = True
    ) -> Motion:
        """The fields at depths ``z``. To suit a grid, moduli are averaged over ``cell`` km, and
        there is rigidity only where it is ``solid``."""
        radial, down, shear, normal = self.state(z)
        modulus, rigidity = self._moduli(z, cell)
        rigidity = rigidity * np.reshape(solid, (-1, 1))
        lame = modulus - 2 * rigidity
        r = np.array([np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth)), 0])
        k = np.array([0.0, 0.0, 1.0])
        along = self.slowness * radial
        vertical = (normal - lame * along) / modulus
        fluid = rigidity == 0  # whose motion has no curl
        tilt = np.where(fluid, self.slowness * down, shear / (2 * np.where(fluid, 1, rigidity)))
        outer = np.multiply.outer
        strain = outer(outer(r, r), along) + outer(outer(k, k), vertical)
        strain += outer(outer(r, k) + outer(k, r), tilt)
        stress = 2 * rigidity * strain + outer(np.eye(3), lame * (along + vertical))
        return Motion(outer(r, radial) + outer(k, down), strain, stress, lame, rigidity)

    def _moduli(self, z: np.ndarray, cell: float) -> tuple[np.ndarray, np.ndarray]:
        within = (np.arange(8) - 3.5) / 8 * cell if cell else np.zeros(1)
        layers = layer_at(self.model, z + within[:, None])
        fluid = (self.model.vs[layers] == 0).any(axis=0)[:, None]
        solid = np.where(self.rigidity == 0, 1, self.rigidity)
        modulus, rigidity = (1 / (1 / m)[layers].mean(axis=0) for m in (self.modulus, solid))
        return modulus, np.where(fluid, 0, rigidity)


def _waves(
    p: float, vp: np.ndarray, vs: np.ndarray | None, density: float
) -> tuple[np.ndarray, np.ndarray]:
    """Vertical slownesses (frequency, wave) and states (frequency, 4, wave) of P, then S, going
    up and down. A fluid has only P."""
    rigidity = 0 * vp if vs is None else density * vs**2
    lame = density * vp**2 - 2 * rigidity
    eta = np.sqrt(vp**-2 - p**2)
    waves = [(q, vp * p, vp * q) for q in (eta, -eta)]
    if vs is not None:
        xi = np.sqrt(vs**-2 - p**2)
        waves += [(q, vs * q, -vs * p) for q in (xi, -xi)]
    states = [
        [a, b, rigidity * (q * a + p * b), lame * (p * a + q * b) + 2 * rigidity * q * b]
        for q, a, b in waves
    ]
    return np.array([q for q, _, _ in waves]).T, np.array(states).T
