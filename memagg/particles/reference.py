"""The step in plain NumPy: slow, and short enough to check by eye. The compiled one is tested against it."""

import numpy as np

from .._checks import Floats
from ..model import AnyModel, Model, amplitude, chain_length, chain_rates, parts_of, weight_of
from ..torus import separation, wrap
from ._accuracy import warn_of_step


def density(model: AnyModel, x: Floats) -> Floats:
    """The perceived density ϑ, shape (N,), at (N, d) positions. It weighs all pairs, so it costs N²."""
    return weight_of(model)(np.linalg.norm(separation(x[:, None], x), axis=-1)).mean(axis=1)


def step(model: AnyModel, x: Floats, y: Floats, normals: Floats, dt: float) -> tuple[Floats, Floats]:
    """One step of a model or a mixture: :func:`move` for each kind, with the crowd's own :func:`density`."""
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
    """One Euler–Maruyama step of agents that perceive the densities ``seen``. Returns the new x and y.

    You say what each agent perceives, so a rule of your own needs no step of its own.
    The arrays are not changed, and their shapes are not checked.

    Args:
        model: Gives G, α, ε and K, which is 0 or any real number from 1. The rest of it is not used.
        x: The positions, shape (N, d). The new ones are wrapped into the unit box.
        y: The layers, shape (K, N, d), with a real K rounded up. The first is the velocity.
        seen: The density that each agent passes to G, shape (N,).
        normals: Standard normal numbers, shape (N, d). Draw new ones for each step.
        dt: The time step. One that is too coarse for the layers gets a warning.

    Two agents at rest get the same noise, but the second perceives a crowd and is kicked half as hard:

    >>> from memagg import Model
    >>> from memagg.particles.reference import move
    >>> model = Model(layers=1.5, response=lambda s: 1 / (1 + s))
    >>> x, y = np.full((2, 1), 0.5), np.zeros((2, 2, 1))
    >>> x, y = move(model, x, y, seen=np.array([0, 1]), normals=np.ones((2, 1)), dt=0.01)
    >>> y[-1].round(3)  # the layer that the noise enters
    array([[0.315],
           [0.158]])
    """
    warn_of_step(model, dt)
    kick = amplitude(model, seen)[:, None] * np.sqrt(dt) * normals
    if model.layers == 0:
        return wrap(x + kick), y
    alpha, epsilon = (each[:, None, None] for each in chain_rates(model))
    inflow = np.concatenate([y[1:] * dt, [kick]])
    return wrap(x + y[0] * dt), y + (inflow - alpha * y * dt) / epsilon
