"""Whether a time step is short enough for a model's layers.

Euler's method makes a layer grow once α dt / ε reaches 2. It inflates the variance well before that: a single
layer's by the factor 1 / (1 − α dt / 2ε). A quick layer behind slower ones does less harm, since they filter
it. So a step is judged by the exact variances of Euler's chain, and not by its quickest layer.
"""

import math
from functools import lru_cache

import numpy as np

from .. import _checks
from .._checks import Floats
from ..model import AnyModel, Model, chain_rates, is_whole, kinds_of
from ..theory._covariance import layer_covariance

VELOCITY_ERROR = 0.1  # how much too large the velocity's variance may be, without a warning
LAYER_ERROR = 1.0  # and that of another layer, which moves the agent only through the velocity
_HARMLESS = 0.1  # with α dt / ε up to this in every layer, no variance is out by 6%


def _rates(model: Model) -> Floats:
    return np.divide(*chain_rates(model))


@lru_cache(maxsize=64)  # a run that goes on step by step asks again and again
def _errors(rates: tuple[float, ...], dt: float) -> Floats:
    """The relative error of each layer's stationary variance, for a stable step."""
    stepped = layer_covariance(np.array(rates), dt).diagonal()
    return stepped / layer_covariance(np.array(rates)).diagonal() - 1


def _good_step(model: Model, dt: float) -> float:
    """The longest round step below ``dt`` that no layer overshoots, with half the errors that are allowed."""
    rates = _rates(model)
    longest = min(dt, 1 / rates.max())
    decade = math.floor(math.log10(longest))
    steps = (float(f"{digit}e{power}") for power in range(decade, decade - 3, -1) for digit in (5, 2, 1))
    return next(step for step in steps if step <= longest and _is_accurate(tuple(rates), step))


def _is_accurate(rates: tuple[float, ...], dt: float) -> bool:
    errors = _errors(rates, dt)
    return bool(errors[0] <= VELOCITY_ERROR / 2 and errors.max() <= LAYER_ERROR / 2)


def _remedy(model: Model, dt: float) -> str:
    """A shorter step and, for a real K, the nearest values of K that this step can serve."""
    remedy = f"Use dt = {_good_step(model, dt):g} or less"
    if is_whole(model.layers):
        return remedy
    decay = dt * float(np.divide(model.alpha, model.epsilon))
    below = math.floor(model.layers)
    above = below + 2 * decay  # the quick layer's time is at least f / 2, so this f leaves it a whole step
    if decay <= _HARMLESS / 2 and above > model.layers:
        remedy += f", or layers = {below}, or layers = {above:.10g} or more"
    return remedy


def _instability(model: Model, dt: float) -> str | None:
    """What to say if Euler's method would make a layer grow."""
    alpha, epsilon = chain_rates(model)
    if (alpha * dt / epsilon < 2).all():
        return None
    limit = 2 * (epsilon / alpha).min()
    if is_whole(model.layers):
        return (
            f"dt = {dt:g} is unstable for these layers: it must be below 2 epsilon / alpha = {limit:g}. "
            f"For accuracy use dt = {limit / 20:.2g} or less."
        )
    return (
        f"dt = {dt:g} is unstable for layers = {model.layers}: the fraction of K is simulated by a quick "
        f"layer, which needs dt below {limit:.3g}. {_remedy(model, dt)}."
    )


def _inaccuracy(model: Model, dt: float) -> str | None:
    """What to say if a stable step inflates a variance by more than is allowed."""
    errors = _errors(tuple(_rates(model)), dt)
    if errors[0] > VELOCITY_ERROR:
        layer = 0
    elif errors.max() > LAYER_ERROR and is_whole(model.layers):  # a real K has no layers of its own
        layer = int(errors.argmax())
    else:
        return None
    name = f"layer {layer + 1}" if layer else "the velocity"
    return (
        f"dt = {dt:g} is too coarse for layers = {model.layers}: it makes the variance of {name} "
        f"{errors[layer]:,.0%} too large. {_remedy(model, dt)}."
    )


def check_stability(model: Model, dt: float) -> None:
    """Refuse a step in which a layer would grow."""
    if message := _instability(model, dt):
        raise ValueError(message)


def warn_of_step(model: AnyModel, dt: float) -> None:
    """Say how wrong a coarse step is, and which to take."""
    for kind in kinds_of(model):
        if kind.n_agents and (_rates(kind) * dt > _HARMLESS).any():
            if message := _instability(kind, dt) or _inaccuracy(kind, dt):
                _checks.warn(message)
