"""The step in plain NumPy: slow, and short enough to check by eye. The compiled one is tested against it."""

import numpy as np

from .._checks import Floats
from ..model import AnyModel, Model, amplitude, chain_length, chain_rates, parts_of, weight_of
from ..torus import separation, wrap


def density(model: AnyModel, x: Floats) -> Floats:
    """The perceived density at (N, d) positions, from all pairs."""
    return weight_of(model)(np.linalg.norm(separation(x[:, None], x), axis=-1)).mean(axis=1)


def step(model: AnyModel, x: Floats, y: Floats, normals: Floats, dt: float) -> tuple[Floats, Floats]:
    """One Euler–Maruyama step of positions (N, d) and memory (K, N, d), given (N, d) normal deviates."""
    seen = density(model, x)
    x = x.copy()
    y = y.copy()
    for kind, agents in parts_of(model):
        layers = y[: chain_length(kind), agents]
        x[agents], layers[:] = move(kind, x[agents], layers, seen[agents], normals[agents], dt)
    return x, y


def move(
    model: Model, x: Floats, y: Floats, seen: Floats, normals: Floats, dt: float
) -> tuple[Floats, Floats]:
    """The step of one kind, with the perceived densities given."""
    kick = amplitude(model, seen)[:, None] * np.sqrt(dt) * normals
    if model.layers == 0:
        return wrap(x + kick), y
    alpha, epsilon = (each[:, None, None] for each in chain_rates(model))
    inflow = np.concatenate([y[1:] * dt, [kick]])
    return wrap(x + y[0] * dt), y + (inflow - alpha * y * dt) / epsilon
