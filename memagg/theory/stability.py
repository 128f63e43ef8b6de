"""Linear stability of the uniform state ϱ = 1, for infinitely many agents."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._checks import finite_array
from ..model import Exponential, Model, as_model
from .chain import chain_of, log_mobility
from .dispersion import Relation


def _log_slope(model: Model) -> float:
    """G′ / G at the uniform density."""
    if isinstance(model.response, Exponential):
        return -model.response.steepness
    step = 2.0**-14
    g = model._amplitude(1 + step * np.arange(-2, 3)) / model._amplitude(1.0)
    left, right = (g[0] - 4 * g[1] + 3) / (2 * step), (4 * g[3] - g[4] - 3) / (2 * step)
    if abs(left - right) > 1e-4 * (abs(left) + abs(right)) + 1e-9:
        raise ValueError("response has a corner or a jump at density 1, so it has no slope there; smooth it.")
    return float(g[0] - g[4] + 8 * (g[3] - g[1])) / (12 * step)


def _linearise(model: Model, mode: Any) -> tuple[float, float]:
    """The mode's gain without memory, and its rate of decay without feedback."""
    n = np.atleast_1d(finite_array("mode", mode))
    if n.shape not in {(1,), (as_model(model).dim,)} or (n != np.rint(n)).any() or not n.any():
        raise ValueError(
            f"mode must be a whole number, or {model.dim} of them, and not all 0 (the mass); got {mode!r}."
        )
    amplitude, k = float(model._amplitude(1.0)), 2 * math.pi * math.hypot(*n)
    log_decay = 2 * (math.log(k * amplitude) + log_mobility(model)) if amplitude else -math.inf
    if abs(log_decay) > 600:
        raise ValueError(
            "response at density 1, over the product of alpha, is 0 or beyond range; rescale it."
        )
    transform = model._weight.transform(k)
    return -2 * _log_slope(model) * transform * (abs(transform) > 1e-12), math.exp(log_decay) / 2


def _unreliable(what: str, mode: Any) -> ValueError:
    return ValueError(
        f"The {what} of mode {mode} cannot be found reliably for this model. Try a lower mode; "
        "one whose gain lies between -1 and 1 is stable in any case."
    )


def _relations(model: Model, feedback: float, decay: float) -> list[Relation]:
    """Two quadratures, one twice as fine; none if rounding errors in their exponents would matter."""
    chain = chain_of(model)
    return [Relation(chain, feedback, decay, refine) for refine in (1, 2) if decay < 1e14 * chain.slowest]


def gain(model: Model, mode: int | Sequence[int] = 1) -> float:
    """How strongly a density wave feeds itself. Above 1 it grows; between −1 and 1 it decays.

    The gain is −G G′ Ŵ(q) q² ∫ Φ(u)² exp(−q² σ²(u) / 2) du. Below −1, ask :func:`growth_rate`.

    Args:
        model: ``layers`` may be any real K ≥ 0. ``n_agents`` is ignored.
        mode: n, or (n₁, …, n_d); the wave number q is 2π times its length.

    >>> [round(gain(Model(layers=K, dim=1)), 3) for K in (0, 5, 6)]
    [3.984, 1.27, 0.97]
    """
    feedback, decay = _linearise(model, mode)
    if model.layers == 0 or feedback == 0:
        return feedback + 0.0
    sizes = [math.exp(each.log_size(math.log(decay))) for each in _relations(model, feedback, decay)]
    if not sizes or not math.isclose(*sizes, rel_tol=1e-6, abs_tol=1e-250):
        raise _unreliable("gain", mode)
    return math.copysign(sizes[1], feedback)


def growth_rate(model: Model, mode: int | Sequence[int] = 1) -> float:
    """The real part of the leading root λ of the dispersion relation: the wave goes as exp(λt).

    The arguments are those of :func:`gain`. With a negative gain the root may be complex; it is returned only
    if the argument principle shows that none lies to its right, and otherwise a ``ValueError`` says so.

    >>> round(growth_rate(Model(layers=1, dim=1)), 4)
    0.4169
    """
    feedback, decay = _linearise(model, mode)
    if model.layers == 0 or feedback == 0:
        return decay * (feedback - 1)
    rates = [each.rightmost_root() - decay for each in _relations(model, feedback, decay)]
    floor = 1e-9 * min(decay, chain_of(model).slowest)
    if not rates or not math.isclose(*rates, rel_tol=1e-6, abs_tol=floor):
        raise _unreliable("growth rate", mode)
    return float(rates[1])
