"""What the inversion may change in a layered model, and by how much it expects to."""

import numpy as np
from scipy.linalg import block_diag

from seisnb.dispersion.forward import layer_table
from seisnb.earth import LayeredModel

_MANTLE_VS = 4.2  # km/s; a layer this fast is mantle
_SEDIMENT_VS = 3.1
_SEDIMENT_SPREAD, _MANTLE_SPREAD = 4.0, 0.6  # times that of the crystalline crust
_BASIN_SPREAD = 0.7  # of the sediments' thickness
_NEIGHBOUR_CORRELATION = 0.5

CONTINENT = LayeredModel(
    top=[0, 2, 6, 17, 29, 40, 90],
    vp=[5.0, 5.8, 6.1, 6.35, 6.8, 8.05, 8.1],
    vs=[2.8, 3.35, 3.52, 3.66, 3.87, 4.5, 4.52],
    density=[2.45, 2.65, 2.73, 2.8, 2.93, 3.33, 3.37],
)


class Parameters:
    """The logarithms of each solid layer's Vs and of two thicknesses, less the start's.

    The sediments stretch together, and so do the crystalline layers; the mantle's move with the
    Moho. Vp/Vs, density and the depth of any water stay as they start.
    """

    def __init__(self, start: LayeredModel, vs_spread: float, moho_spread: float) -> None:
        if not (0 < vs_spread < 1 and 0 < moho_spread < 1):
            raise ValueError(
                f"vs_spread ({vs_spread}) and moho_spread ({moho_spread}) are fractions of the "
                "starting values, such as 0.04 and 0.3."
            )
        self._start = layer_table(start)
        self.solid = np.flatnonzero(start.vs > 0)
        self.mantle = int(np.argmax(start.vs >= _MANTLE_VS))
        if self.mantle <= self.solid[0]:
            raise ValueError(
                f"The starting model needs a crust over a mantle with vs of {_MANTLE_VS} km/s or "
                f"more; its vs is {start.vs.tolist()}."
            )
        self._basement = min(int(np.argmax(start.vs >= _SEDIMENT_VS)), self.mantle - 1)
        in_mantle = self.solid >= self.mantle
        spread = vs_spread * np.where(in_mantle, _MANTLE_SPREAD, 1)
        spread[self.solid < self._basement] *= _SEDIMENT_SPREAD
        correlation = _NEIGHBOUR_CORRELATION ** np.abs(self.solid[:, None] - self.solid)
        covariance = np.outer(spread, spread) * correlation * (in_mantle[:, None] == in_mantle)
        self.root = block_diag(np.linalg.cholesky(covariance), _BASIN_SPREAD, moho_spread)
        self.names = [*(f"vs {layer}" for layer in self.solid), "sediments", "crust"]

    def layers(self, values: np.ndarray) -> np.ndarray:
        """Rows of top, vp, vs and density."""
        table = self._start.copy()
        table[1:3, self.solid] *= np.exp(values[:-2])
        top = table[0]
        edges = top[[self.solid[0], self._basement, self.mantle], None]
        top += np.expm1(values[-2:]) @ (np.clip(top, edges[:-1], edges[1:]) - edges[:-1])
        return table

    def describe(self, values: np.ndarray) -> dict[str, np.ndarray]:
        top, vp, vs, density = self.layers(values)
        crust = slice(self.solid[0], self.mantle)
        return {
            "top": top,
            "vp": vp,
            "vs": vs,
            "density": density,
            "moho": top[self.mantle],
            "mean_vs": np.average(vs[crust], weights=np.diff(top)[crust]),
        }
