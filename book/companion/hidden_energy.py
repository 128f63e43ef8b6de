"""Small crowds on the line, run until they have forgotten their start, for "The hidden energy"."""

import numpy as np
import pandas as pd

import memagg
from companion.data import Recipe, Rows, cases, table

RUNS = 20
FRAMES = 250


def pairs_in_reach(model: memagg.Model, t_end: float, dt: float, seed: list[int]) -> Rows:
    """For each of several independent runs, the mean number of pairs in reach after its first fifth."""
    rng = np.random.default_rng(seed)
    times = np.linspace(t_end / 5, t_end, FRAMES + 1)
    first, second = np.triu_indices(model.n_agents, 1)
    rows = []
    for run in range(RUNS):
        x = memagg.simulate(model, t_end, dt, rng, record=times).frames[..., 0]
        gaps = x[:, first] - x[:, second]
        in_reach = np.abs(gaps - np.rint(gaps)) <= model.radius
        rows.append({"run": run, "pairs": in_reach.sum(axis=1).mean()})
    return rows


def twelve_agents(layers: int, steepness: float) -> Rows:
    """Twelve agents with R = 0.1. Without memory the step must be small, for the jump in the top-hat."""
    model = memagg.Model(layers, 1, 12, 0.1, memagg.Exponential(steepness))
    dt = 0.01 if layers else 0.0002
    return pairs_in_reach(model, 100, dt, [12, layers, round(100 * steepness)])


def two_agents(layers: int, length: float) -> Rows:
    """Two agents with R = 0.2 and c = 0.5, whose equal layers add up to this memory length."""
    epsilon = length / layers
    model = memagg.Model(layers, 1, 2, 0.2, memagg.Exponential(0.5), epsilon=epsilon)
    dt = min(epsilon / 10, 0.01)
    return pairs_in_reach(model, 250_000 * dt, dt, [2, layers, round(100 * length)])


def mean_pairs(name: str, layers: int) -> pd.DataFrame:
    """A stored table's ``mean`` and ``sem`` over runs, by its steepness or its memory length."""
    rows = table(name)
    return rows[rows.layers == layers].groupby(rows.columns[1]).pairs.agg(["mean", "sem"])


TABLES = {
    "twelve-agents": Recipe(twelve_agents, cases(layers=[0, 1, 3], steepness=[0.1, 0.2, 0.3, 0.4, 0.5, 0.6])),
    "two-agents": Recipe(two_agents, cases(layers=[1, 3], length=[0.01, 0.05, 0.2, 1, 3])),
}
