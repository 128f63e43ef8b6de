"""The experiments of "One dimension": where aggregation ends, in K and in the steepness."""

import numpy as np

import memagg
from memagg.particles.noise import normals
from memagg.seeds import noise_keys

from .data import Floats, Recipe, Rows, cases

END = 1000
MIN_POINTS = 40  # DBSCAN's calibrated setting for the paper's line


def increments(run: memagg.Run) -> Floats:
    """The increments dB that drove a run from time 0, with the shape (steps, N, d)."""
    n_agents, dim = run.positions.shape
    keys = noise_keys(run.seed, n_agents)
    deviates = np.array([normals(keys, step, dim).T for step in range(run.step)], np.float64)
    return np.sqrt(run.dt) * deviates


def real_layers(layers: float, run: int) -> Rows:
    """The number of clusters at an early time and at the end, for a K that need not be whole."""
    seed = 130, round(100 * layers), run
    result = memagg.simulate(memagg.Model(layers, dim=1), END, 0.01, seed, record=[200, END], progress=False)
    return [
        {"time": time, "clusters": memagg.find_clusters(x, min_points=MIN_POINTS).count}
        for time, x in zip(result.times, result.frames)
    ]


def five_layers(steepness: float, run: int) -> Rows:
    """The number of clusters at the end, with five layers and G(s) = exp(−steepness s)."""
    model = memagg.Model(5, dim=1, response=memagg.Exponential(steepness))
    end = memagg.simulate(model, END, 0.02, (106, run), progress=False)
    return [{"clusters": memagg.find_clusters(end, min_points=MIN_POINTS).count}]


TABLES = {
    "line-edge": Recipe(
        real_layers, cases(layers=[4.5, 4.75, 5.0, 5.25, 5.5, 5.75, 6.0, 6.25], run=range(40))
    ),
    "line-steepness": Recipe(five_layers, cases(steepness=[1.8, 1.85, 1.9, 1.95, 2.0, 2.1], run=range(40))),
}
