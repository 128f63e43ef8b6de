"""The scene and the experiments of "Other memories".

The experiments run the code that the chapter shows: its cells with the tag ``stepper``.
"""

import json
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import numpy as np

import memagg
from memagg.explorers.page import Scene

from .data import Floats, Recipe, Rows, cases
from .mixed import own_cluster_size

NOTEBOOK = Path(__file__).parents[1] / "other-memories.ipynb"
DT = 0.05
LIFE = 1000
CENSUS_TIMES = np.arange(100, LIFE + 1, 100)


class Memory(NamedTuple):
    """A memory of the noise, which is the paper's "chain", or of the crowd, which is the "senses"."""

    kind: str
    layers: int
    epsilon: float = 1.0  # of a chain's layers


# The first two have the best mean payoffs in "memory-trials", where the third is a close runner-up.
ENTRANTS = {
    "senses": Memory("senses", layers=6),
    "chain": Memory("chain", layers=3),
    "shorter chain": Memory("chain", layers=2),
    "quick chain": Memory("chain", layers=6, epsilon=0.25),
}
ENTRANT_SEEDS = {"senses": 3, "chain": 9, "shorter chain": 1, "quick chain": 2}


@cache
def chapter() -> ModuleType:
    """The functions that the chapter shows, as a module."""
    module = ModuleType("stepper")
    for cell in json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]:
        if "stepper" in cell["metadata"].get("tags", []):
            exec("".join(cell["source"]), vars(module))
    return module


def scene() -> Scene:
    """The best chain beside the best senses, live in the page."""
    about = "The paper's chain and a memory in the senses, side by side"
    return Scene("rivals", about, layers=ENTRANTS["chain"].layers, senses=ENTRANTS["senses"].layers)


def imposed_wave(layers: int, run: int) -> Rows:
    """The gain of sensory layers: the wave that 10,000 agents form, over the fixed one that they see."""
    rng = np.random.default_rng((303, layers, 0, run))
    height = 0.04
    weight_transform = memagg.gain(memagg.Model(layers=0)) / 4  # since g₀ = 2cŴ, and c = 2
    x = rng.random((2, 10_000))
    senses = np.ones((layers, 10_000))
    amplitudes = []
    for _ in range(round(120 / DT)):
        wave = np.cos(2 * np.pi * x[0])
        amplitudes.append(2 * wave.mean())
        seen = 1 + weight_transform * height * wave
        kicks = np.sqrt(DT) * rng.standard_normal(x.shape)
        x, senses = chapter().step(x, senses, seen, kicks, DT)
    settled = amplitudes[round(20 / DT) :]
    return [{"gain": np.mean(settled) / height}]


def sensing_crowd(n_agents: int, layers: int, run: int) -> Rows:
    """The share of agents with sensory layers that are in clusters at t = 600."""
    seed = 304, n_agents, layers, run
    frames = chapter().run(chapter().step, t_end=600, M=layers, N=n_agents, dt=DT, seed=seed)
    return [{"inside": np.mean(own_cluster_size(frames[-1]) > 0)}]


def life(memory: Memory, dt: float, seed: tuple[int, ...]) -> Floats:
    """The size of each agent's cluster at the ``CENSUS_TIMES``, with the shape (times, agents)."""
    if memory.kind == "chain":
        model = memagg.Model(memory.layers, epsilon=memory.epsilon)
        frames = memagg.simulate(model, LIFE, dt, seed, record=CENSUS_TIMES, progress=False).frames
    else:
        each_time_unit = chapter().run(chapter().step, t_end=LIFE, M=memory.layers, dt=dt, seed=seed)
        frames = each_time_unit[CENSUS_TIMES - 1]
    return np.array([own_cluster_size(positions) for positions in frames])


def trial(memory: str, layers: int, run: int) -> Rows:
    """The mean payoff in one life, on the seeds that choose each memory's best number of layers."""
    return [{"payoff": life(Memory(memory, layers), DT, seed=(306, run)).mean()}]


def race(entrant: str, run: int) -> Rows:
    """One life on other seeds, with half the step of the trials.

    Each census gives the mean size of an agent's cluster, and the number of clusters.
    """
    seed = 307, ENTRANT_SEEDS[entrant], run
    rows = []
    for time, sizes in zip(CENSUS_TIMES, life(ENTRANTS[entrant], DT / 2, seed)):
        clusters = np.sum(1 / sizes[sizes > 0])  # the m members of a cluster count 1 / m each
        rows.append({"time": time, "cluster_size": sizes.mean(), "clusters": round(clusters)})
    return rows


TABLES = {
    "senses-gain": Recipe(imposed_wave, cases(layers=[1, 2, 4, 6], run=range(4))),
    "senses-crowds": Recipe(
        sensing_crowd,
        cases(n_agents=400, layers=[2, 4, 8, 10, 12, 16, 22, 32], run=range(6))
        + cases(n_agents=800, layers=[4, 6, 8, 12, 16], run=range(4))
        + cases(n_agents=1600, layers=[4, 6, 9], run=range(3)),
    ),
    "memory-trials": Recipe(
        trial,
        cases(memory="chain", layers=range(1, 7), run=range(20))
        + cases(memory="senses", layers=[2, 4, 6, 8, 12], run=range(20)),
    ),
    "memory-race": Recipe(race, cases(entrant=list(ENTRANTS), run=range(30))),
}
