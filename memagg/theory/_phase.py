"""The distribution f of positions and layers at one time, as the solvers with memory hold it."""

import math
from typing import NamedTuple

import numpy as np

from .._checks import Floats


class Cloud(NamedTuple):
    """M samples of f."""

    x: Floats  # (d, M)
    y: Floats  # (K, d, M)

    def speed(self) -> float:
        """The root mean square of one component of the velocity."""
        return math.sqrt(np.mean(self.y[0] ** 2)) if len(self.y) else 0.0

    def sampled(self, count: int, rng: np.random.Generator) -> "Cloud":
        """So many of the samples, each equally often to within one. Copies part as soon as they get noise."""
        have = self.x.shape[1]
        if count == have:
            return self
        chosen = np.resize(rng.permutation(have), count)
        return Cloud(self.x[:, chosen], self.y[..., chosen])


class Cells(NamedTuple):
    """f for one layer on the line, on a grid."""

    mass: Floats  # f dy, with a row for each x
    y: Floats

    def speed(self) -> float:
        """The root mean square of the velocity."""
        return math.sqrt(np.average(self.y**2, weights=self.mass.sum(axis=0)))

    def fastest(self) -> float:
        """The largest speed that has any mass to speak of."""
        by_velocity = self.mass.sum(axis=0)
        return float(np.abs(self.y[by_velocity > 1e-9 * by_velocity.sum()]).max())

    def sampled(self, count: int, rng: np.random.Generator) -> Cloud:
        """So many samples, which give each cell its share to within one."""
        edges = self.mass.cumsum()
        cell = np.searchsorted(edges, (np.arange(count) + 0.5) / count * edges[-1])
        row, column = np.divmod(cell, len(self.y))
        x = (row + rng.random(count)) / len(self.mass)
        return Cloud(x[None], self.y[column][None, None])
