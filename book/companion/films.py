"""Simulated films, on which to try the fit of tracks."""

import numpy as np

import memagg
from memagg._checks import Floats
from memagg.torus import ball_volume

from .data import Recipe, Rows, cases


def arena(layers: int, animals: int = 20, dim: int = 2, calming: float = 0.3) -> memagg.Model:
    """Animals with ε = 1 and a radius of 0.12. Alone, each has G = 0.03."""
    in_ball = animals * ball_volume(0.12, dim)
    return memagg.Model(layers, dim, animals, 0.12, lambda s: 0.03 * np.exp(-calming * (s * in_ball - 1)))


def film(model: memagg.Model, frames: int, dt: float, error: float, seed: tuple[int, ...]) -> Floats:
    """(frames, animals, d) positions, unwrapped, each with a tracking error of this standard deviation."""
    times = dt * np.arange(frames)
    paths = memagg.simulate(model, times[-1], dt / 200, seed, memory="moving", record=times).paths
    return paths + error * np.random.default_rng(seed).standard_normal(paths.shape)


def refit(layers: int, dt: float, run: int) -> Rows:
    """The fit of 12 animals in 300 frames, whose tracking error is a fifth of a step."""
    seed = 190, layers, round(100 * dt), run
    paths = film(arena(layers, animals=12), 300, dt, 0, seed)
    error = 0.2 * np.diff(paths, axis=0).std()
    seen = paths + error * np.random.default_rng((*seed, 1)).standard_normal(paths.shape)
    fit = memagg.fit_tracks(seen, dt, 0.12, box=1)
    row = {"found": fit.layers, "passed": int(fit.checks().passed.all())}
    for name, truth in {"epsilon": 1, "amplitude": 0.03, "calming": 0.3, "tracking_error": error}.items():
        row[name] = getattr(fit, name) / truth
        row[f"{name}_se"] = fit.errors[name] / truth
    return [row]


TABLES = {
    "refits": Recipe(
        refit,
        cases(layers=[1, 2, 3], dt=0.2, run=range(60)) + cases(layers=2, dt=[0.5, 1, 2, 4], run=range(20)),
    ),
}
