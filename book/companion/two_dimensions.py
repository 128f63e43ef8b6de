"""The experiments of "Two dimensions"."""

import numpy as np

import memagg

from .data import Recipe, Rows, cases


def bell(u: np.ndarray) -> np.ndarray:
    """A weight with no jump and no corner."""
    return (1 - u**2) ** 2


def smooth_outcome(radius: float, layers: int, run: int) -> Rows:
    """What DBSCAN finds in the plane at t = 1000, with the bell in place of the top-hat."""
    model = memagg.Model(layers, radius=radius, weight=bell)
    found = memagg.find_clusters(memagg.simulate(model, 1000, 0.02, (111, run)), min_points="calibrated")
    return [{"clusters": found.count, "outliers": found.outliers}]


def two_starts(memory: str, run: int) -> Rows:
    """The clusters in the plane at t = 100, with seven layers and a "resting" or a "moving" start."""
    end = memagg.simulate(memagg.Model(7), 100, 0.05, (112, run), memory=memory)
    return [{"clusters": memagg.find_clusters(end, min_points=14).count}]


TABLES = {
    "smooth": Recipe(
        smooth_outcome, cases(radius=[0.05, 0.067], layers=[1, 2, 4, 6, 8, 12, 16], run=range(10))
    ),
    "two-starts": Recipe(two_starts, cases(memory=["resting", "moving"], run=range(100))),
}
