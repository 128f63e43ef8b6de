"""The mean-field limit: crowds of rising size that start from one hump."""

import numpy as np

import memagg

from .data import Floats, Recipe, Rows, cases, table

CELLS = (np.arange(100) + 0.5) / 100
HUMP = 1 - 0.3 * np.cos(2 * np.pi * CELLS)
SIZES = [250, 1000, 4000, 16_000]
RUNS = 12
BINS = 20
T_END = 4


def from_hump(agents: int, rng: np.random.Generator) -> Floats:
    """Independent positions with the density of the hump."""
    middles = rng.choice(CELLS, agents, p=HUMP / HUMP.sum())
    return middles + rng.uniform(-0.005, 0.005, agents)


def one_layer(agents: int = 1, steepness: float = 1.5) -> memagg.Model:
    """The model of the stored runs."""
    return memagg.Model(1, dim=1, n_agents=agents, radius=0.1, response=memagg.Exponential(steepness))


def sharpened_hump(agents: int, run: int) -> Rows:
    """The final density of agents that start at rest in the hump."""
    rng = np.random.default_rng([agents, run])
    start = from_hump(agents, rng)
    end = memagg.simulate(one_layer(agents), T_END, dt=0.01, seed=rng, start=start, progress=False)
    density, _ = np.histogram(end.positions, BINS, (0, 1), density=True)
    return [{"bin": n, "density": each} for n, each in enumerate(density)]


def histograms() -> Floats:
    """The stored densities, by size, run and bin."""
    return table("sharpened-hump").density.to_numpy().reshape(len(SIZES), RUNS, BINS)


def predicted(steepness: float = 1.5) -> Floats:
    """What the mean-field equation gives for those bins, by finite volumes."""
    field = memagg.solve_mean_field(one_layer(steepness=steepness), HUMP, T_END, dt=0.0125)
    return field.density[-1].reshape(BINS, -1).mean(axis=1)


def longest_wave(density: Floats) -> Floats:
    """The amplitude of the wave −cos 2πx, in densities whose last axis is x."""
    bins = density.shape[-1]
    centres = (np.arange(bins) + 0.5) / bins
    return -2 * density @ np.cos(2 * np.pi * centres) / bins


TABLES = {"sharpened-hump": Recipe(sharpened_hump, cases(agents=SIZES, run=range(RUNS)))}
