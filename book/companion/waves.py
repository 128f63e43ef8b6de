"""A small wave among a finite number of agents."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import memagg

from . import data
from .data import Recipe, Rows, cases

Floats = NDArray[np.float64]

WAVE = 0.15  # the amplitude at the start
TIMES = np.arange(0, 49, 4)
AGENTS_IN_A_BATCH = 40_000  # so every batch has about the same sampling error


def wavy(n_agents: int, dim: int, rng: np.random.Generator) -> Floats:
    """Independent positions with the density 1 + 0.15 cos 2πx along the first axis, by rejection."""
    x = rng.random((2 * n_agents, dim))
    kept = (1 + WAVE) * rng.random(len(x)) < 1 + WAVE * np.cos(2 * np.pi * x[:, 0])
    return x[kept][:n_agents]


def wave_history(dim: int, n_agents: int, layers: int, batch: int) -> Rows:
    """The wave's amplitude from a moving start, relative to 0.15, as the mean over one batch of runs."""
    model = memagg.Model(layers, dim, n_agents)
    amplitudes = []
    for index in range(AGENTS_IN_A_BATCH // n_agents):
        seed = 105, dim, n_agents, layers, batch, index
        x = wavy(n_agents, dim, np.random.default_rng(seed))
        run = memagg.simulate(model, TIMES[-1], 0.02, seed, start=x, memory="moving", record=TIMES)
        amplitudes.append(2 * np.cos(2 * np.pi * run.frames[:, :, 0]).mean(axis=1) / WAVE)
    means = np.mean(amplitudes, axis=0)
    return [{"time": time, "amplitude": mean} for time, mean in zip(TIMES, means)]


def batches(dim: int, n_agents: int, layers: int) -> pd.DataFrame:
    """The stored amplitudes, with a row for each batch and a column for each time."""
    by_batch = data.table("waves").set_index(["dim", "n_agents", "layers", "batch", "time"])
    return by_batch.amplitude.unstack().loc[dim, n_agents, layers]


def late_rate(amplitude: pd.Series) -> float:
    """The growth rate of a wave from t = 12 on, when the dip of the start is over."""
    late = amplitude.loc[12:]
    return float(np.polyfit(late.index, late, 1)[0] / late.mean())


def crossover(dim: int, n_agents: int, layers: list[int]) -> pd.Series:
    """The K at which that rate passes 0, by interpolation, with a 95% interval from resampling."""
    stored = [batches(dim, n_agents, each) for each in layers]

    def root(samples: list[pd.DataFrame]) -> float:
        rates = np.array([late_rate(sample.mean()) for sample in samples])
        return float(np.interp(0, -rates, layers))

    rng = np.random.default_rng(0)
    again = [
        root([each.sample(frac=1, replace=True, random_state=rng) for each in stored]) for _ in range(200)
    ]
    return pd.Series([root(stored), *np.quantile(again, [0.025, 0.975])], ["mean", "low", "high"])


TABLES = {
    "waves": Recipe(
        wave_history,
        cases(dim=2, n_agents=400, layers=[3, 4, 5, 6], batch=range(20))
        + cases(dim=2, n_agents=1600, layers=[4, 5, 6], batch=range(10))
        + cases(dim=1, n_agents=400, layers=[4, 5, 6], batch=range(10)),
    ),
}
