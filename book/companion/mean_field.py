"""Large crowds on the line, for the chapters on the mean-field limit, its steady states and its stability."""

import numpy as np
from numpy.typing import NDArray

import memagg

from .data import Recipe, Rows, cases

Floats = NDArray[np.float64]

CELLS = (np.arange(100) + 0.5) / 100
HUMP = 1 - 0.3 * np.cos(2 * np.pi * CELLS)


def from_hump(agents: int, rng: np.random.Generator) -> Floats:
    """Independent positions with the density of the hump."""
    middles = rng.choice(CELLS, agents, p=HUMP / HUMP.sum())
    return middles + rng.uniform(-0.005, 0.005, agents)


def centred(x: Floats) -> Floats:
    """The positions, shifted so that the cluster is at 0.5."""
    middle = np.angle(np.exp(2j * np.pi * x).sum()) / (2 * np.pi)
    return (x - middle + 0.5) % 1


def histogram(x: Floats, bins: int, weights: Floats | None = None) -> Floats:
    """The density of the positions, times the local mean of the weights."""
    return np.histogram(x, bins, (0, 1), weights=weights)[0] * bins / len(x)


def sharpened_hump(agents: int, run: int) -> Rows:
    """The density at t = 4 of one-layer agents that start at rest in the hump."""
    rng = np.random.default_rng([agents, run])
    model = memagg.Model(1, 1, agents, 0.1, memagg.Exponential(1.5))
    end = memagg.simulate(model, 4, 0.01, rng, start=from_hump(agents, rng), progress=False)
    return [{"bin": n, "density": each} for n, each in enumerate(histogram(end.positions[:, 0], 20))]


def floored(s: Floats) -> Floats:
    """A response that never falls below 0.02, so that no cluster freezes."""
    return np.exp(-2.5 * s) + 0.02


def heap_on_grid(layers: int, frames: int) -> Floats:
    """A heap's density in 50 bins, every two time units, by particles on a grid with R = 0.2."""
    rng = np.random.default_rng(layers)
    x = rng.normal(0.5, 0.1, 4000)
    y = np.zeros((layers, len(x)))
    transform = np.sinc(2 * np.arange(51) * 0.2)
    dt = 0.05
    profiles = []
    for step in range(1, 40 * frames + 1):
        cell = np.floor(x * 100).astype(int) % 100
        density = np.bincount(cell, minlength=100) * 100 / len(x)
        noise = floored(np.fft.irfft(np.fft.rfft(density) * transform))
        inflow = np.vstack([y * dt, noise[cell] * rng.normal(0, np.sqrt(dt), len(x))])
        x = x + inflow[0]
        y = y - y * dt + inflow[1:]
        if step % 40 == 0:
            profiles.append(histogram(centred(x), 50))
    return np.array(profiles)


def settling_heap(layers: int) -> Rows:
    """That heap's mean density over t = 0 to 100, 100 to 200 and 200 to 300."""
    means = heap_on_grid(layers, 150).reshape(3, 50, 50).mean(axis=1)
    return [{"stretch": stretch, "bin": n, "density": each} for (stretch, n), each in np.ndenumerate(means)]


def moments(model: memagg.Model, x: Floats, y: Floats) -> dict[str, Floats]:
    """The density, and its products with four local means, in 20 bins. The shape of y is (layers, agents)."""
    x = centred(x)
    noise = model.response(memagg.perceived_density(x, model.radius))
    weights = {
        "density": None,
        "squares": y[0] ** 2,
        "exact": y[0] * y.sum(axis=0),  # the pressure
        "local": noise**2 / 2,  # the memoryless pressure
        "top": y[-1],
    }
    return {name: histogram(x, 20, each) for name, each in weights.items()}


def settled_cluster(layers: int, steepness: float) -> Rows:
    """Those moments at 100 late times, for 4,000 agents that start as a broad heap."""
    model = memagg.Model(layers, 1, 4000, 0.2, memagg.Exponential(steepness))
    heap = np.random.default_rng(0).normal(0.5, 0.2, 4000) % 1
    late = np.arange(103, 401, 3)
    run = memagg.simulate(
        model, 400, 0.02, seed=0, start=heap, record=late, record_memory=True, progress=False
    )
    rows = []
    for time, x, y in zip(late, run.frames[..., 0], run.memories[..., 0]):
        found = moments(model, x, y)
        rows += [{"time": time, "bin": n} | {name: found[name][n] for name in found} for n in range(20)]
    return rows


TABLES = {
    "sharpened-hump": Recipe(sharpened_hump, cases(agents=[250, 1000, 4000, 16_000], run=range(12))),
    "settling-heap": Recipe(settling_heap, cases(layers=[0, 1, 2, 4])),
    "settled-cluster": Recipe(
        settled_cluster, cases(layers=1, steepness=1.3) + cases(layers=2, steepness=1.7)
    ),
}
