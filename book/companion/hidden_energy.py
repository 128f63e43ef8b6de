"""Small crowds on the line, run until they have forgotten their start, for "The Gibbs measure"."""

import numpy as np
import pandas as pd
from scipy.special import logit

import memagg

from .data import Recipe, Rows, cases, table

RUNS = 20
FRAMES = 250
PAIR_RADIUS = 0.2  # of the two agents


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
    model = memagg.Model(layers, dim=1, n_agents=12, radius=0.1, response=memagg.Exponential(steepness))
    dt = 0.01 if layers else 0.0002
    return pairs_in_reach(model, t_end=100, dt=dt, seed=[12, layers, round(100 * steepness)])


def two_agents(layers: int, length: float) -> Rows:
    """Two agents with c = 0.5, whose equal layers add up to this memory length."""
    epsilon = length / layers
    response = memagg.Exponential(0.5)
    model = memagg.Model(layers, dim=1, n_agents=2, radius=PAIR_RADIUS, response=response, epsilon=epsilon)
    dt = min(epsilon / 10, 0.01)
    return pairs_in_reach(model, t_end=250_000 * dt, dt=dt, seed=[2, layers, round(100 * length)])


def pairs_among_twelve(layers: int) -> pd.DataFrame:
    """The ``mean`` number of pairs in reach in the stored runs, and its error ``sem``, by the steepness."""
    runs = table("twelve-agents")
    return runs[runs.layers == layers].groupby("steepness").pairs.agg(["mean", "sem"])


def attraction(layers: int) -> pd.DataFrame:
    """The logarithm of two agents' odds of being in reach, over the odds by chance.

    The columns are its ``mean`` in the stored runs and its error ``sem``, by the memory length.
    """
    runs = table("two-agents")
    in_reach = runs[runs.layers == layers].groupby("length").pairs
    share = in_reach.mean()
    log_odds_ratio = logit(share) - logit(2 * PAIR_RADIUS)
    return pd.DataFrame({"mean": log_odds_ratio, "sem": in_reach.sem() / (share * (1 - share))})


TABLES = {
    "twelve-agents": Recipe(twelve_agents, cases(layers=[0, 1, 3], steepness=[0.1, 0.2, 0.3, 0.4, 0.5, 0.6])),
    "two-agents": Recipe(two_agents, cases(layers=[1, 3], length=[0.01, 0.05, 0.2, 1, 3])),
}
