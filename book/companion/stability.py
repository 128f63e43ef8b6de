"""The diagram, the count of modes and the experiments of "Linear stability"."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import memagg

from .data import Floats, Recipe, Rows, cases, sweep
from .display import BLUE, ORANGE, arrow


def crest() -> None:
    """Where an agent that senses a crest calms down, for a short and for a long memory."""
    _, axes = plt.subplots(2, 1, figsize=(6, 3.2), sharex=True)
    x = np.linspace(-0.75, 0.75, 200)
    titles = "short memory: agents calm down in the crest", "long memory: they calm down anywhere"
    longest_coasts = 0.11, 0.68
    agents = (0.1, 1), (0.25, -0.75), (0.4, 0.45), (0.55, -0.3)  # a height, and a share of that coast
    for ax, coast, title in zip(axes, longest_coasts, titles):
        ax.fill_between(x, 0.7 + 0.3 * np.cos(2 * np.pi * x), color=BLUE, alpha=0.2, lw=0)
        for height, share in agents:
            arrow(ax, (0, height), (share * coast, height), ORANGE)
            ax.plot(0, height, "o", color=ORANGE, mfc="none", ms=4)
            ax.plot(share * coast, height, "o", color=ORANGE, ms=4)
        ax.set(title=title, ylabel="density", xticks=[], yticks=[], ylim=(0, 1.05))
    axes[-1].set(xlabel="position", xlim=(x[0], x[-1]))


def unstable_modes(layers: int) -> int:
    """How many waves grow on the paper's line. The gain falls with the mode, so these are the first ones."""
    model = memagg.Model(layers, dim=1)
    modes = 0
    while memagg.gain(model, mode=modes + 1) > 1:
        modes += 1
    return modes


def crowded_runs(dim: int) -> pd.DataFrame:
    """The stored runs of 6,400 agents, with the ``share`` that end up perceiving a density above 3."""
    results = sweep(f"agents-6400-{dim}d")
    runs = results.runs()
    shares = []
    for row in runs.itertuples():
        end = results.positions(row.model, row.run)[-1]
        shares.append(np.mean(memagg.perceived_density(end, row.radius) > 3))
    return runs.assign(share=shares)


def small_wave(layers: int) -> Rows:
    """The longest wave among 100,000 agents, over its first height. A pair of runs cancels the noise."""
    model = memagg.Model(layers, dim=1, n_agents=100_000)
    even = (np.arange(model.n_agents) + 0.5) / model.n_agents
    times = np.arange(0, 4 * layers + 1.1, 0.4)

    def amplitude(height: float) -> Floats:
        x = even - height * np.sin(2 * np.pi * even) / (2 * np.pi)  # has the density 1 + height cos 2πx
        run = memagg.simulate(
            model, times[-1], dt=0.04, seed=0, start=x, memory="moving", record=times, progress=False
        )
        return 2 * np.cos(2 * np.pi * run.frames).mean(axis=(1, 2))

    wave = (amplitude(0.01) - amplitude(-0.01)) / 0.02
    return [{"time": time, "amplitude": each} for time, each in zip(times, wave)]


TABLES = {"small-wave": Recipe(small_wave, cases(layers=[1, 2, 3]))}
