"""Find level interfaces inside cells, which a medium holds only as averages.

A node between two uniform runs of nodes is read as a cell that holds both materials. Waves that
run along the interface feel the mean rigidity there, not the mean compliance, and the fields half
a cell away feel their own share of each. Ignoring that moves an interface by a quarter of a cell.
"""

import numpy as np

_FAINTEST = 0.02  # the smallest relative jump that is looked into
_STRONGEST = 1e4  # a larger ratio is the edge of a fluid


class Interfaces:
    """The mixed cells of a quantity (x, y, level) that averages linearly."""

    def __init__(self, values: np.ndarray) -> None:
        self.values = values
        jump = np.abs(values[..., 2:] - values[..., :-2])
        i, j, k = np.nonzero(jump > np.float32(_FAINTEST) * values[..., 1:-1])
        levels = np.clip(k[:, None] + np.arange(-1, 4), 0, values.shape[-1] - 1)
        higher, above, here, below, lower = values[i[:, None], j[:, None], levels].T.astype(float)
        share = (here - below) / (above - below)
        # 1 for a clean step, and 0 for a gradient or for random variation.
        sharpness = 1 - 2 * (np.abs(higher - above) + np.abs(lower - below)) / np.abs(above - below)
        mixed = (share > 1e-3) & (share < 1 - 1e-3) & (sharpness > 0)
        mixed &= np.maximum(above, below) < _STRONGEST * np.minimum(above, below)
        self.at = i[mixed], j[mixed], k[mixed] + 1
        self.above, self.below = above[mixed], below[mixed]
        self.share, self.sharpness = share[mixed], sharpness[mixed]

    def on_halves(self) -> np.ndarray:
        """The mean over the cell around each half level. The last level is left as it is."""
        means = self.values.copy()
        means[..., :-1] += self.values[..., 1:]
        means[..., :-1] *= np.float32(0.5)
        excess = np.minimum(self.share, 1 - self.share) * (self.above - self.below)
        i, j, k = self.at
        means[i, j, k - 1] += self.sharpness * excess / 2
        means[i, j, k] -= self.sharpness * excess / 2
        return means

    def side_by_side(self, weight: float) -> np.ndarray:
        """A compliance moved, by ``weight``, to that of each cell's materials strained alike."""
        compliance = self.values.copy()
        parallel = 1 / (self.share / self.above + (1 - self.share) / self.below)
        compliance[self.at] += weight * self.sharpness * (parallel - compliance[self.at])
        return compliance
