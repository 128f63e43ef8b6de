"""The step in plain NumPy: slow, and short enough to check by eye. The compiled one is tested against it."""

import numpy as np

from .._checks import Floats
from ..model import Model
from ..torus import separation, wrap


def density(model: Model, x: Floats) -> Floats:
    """The perceived density at (N, d) positions, from all pairs."""
    return model._weight(np.linalg.norm(separation(x[:, None], x), axis=-1)).mean(axis=1)


def step(model: Model, x: Floats, y: Floats, normals: Floats, dt: float) -> tuple[Floats, Floats]:
    """One Euler–Maruyama step of positions (N, d) and memory (K, N, d), given (N, d) normal deviates."""
    return move(model, x, y, density(model, x), normals, dt)


def move(
    model: Model, x: Floats, y: Floats, seen: Floats, normals: Floats, dt: float
) -> tuple[Floats, Floats]:
    """The same step, with the perceived densities given."""
    kick = model._amplitude(seen)[:, None] * np.sqrt(dt) * normals
    if model.layers == 0:
        return wrap(x + kick), y
    alpha, epsilon = (each[:, None, None] for each in model._rates())
    inflow = np.concatenate([y[1:] * dt, [kick]])
    return wrap(x + y[0] * dt), y + (inflow - alpha * y * dt) / epsilon
