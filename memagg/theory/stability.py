"""Linear stability of the uniform state ϱ = 1, for infinitely many agents."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._checks import finite_array
from ..model import AnyModel, Exponential, Model, amplitude, as_any_model, kinds_of, weight_of
from .chain import chain_of, log_mobility
from .dispersion import Loop, Relation


def _log_slope(model: Model) -> float:
    """G′ / G at the uniform density."""
    if type(model.response) is Exponential:
        return -model.response.steepness
    step = 2.0**-14
    g = amplitude(model, 1 + step * np.arange(-2, 3)) / amplitude(model, 1.0)
    left = (g[0] - 4 * g[1] + 3) / (2 * step)
    right = (4 * g[3] - g[4] - 3) / (2 * step)
    if abs(left - right) > 1e-4 * (abs(left) + abs(right)) + 1e-9:
        raise ValueError("response has a corner or a jump at density 1, so it has no slope there; smooth it.")
    return float(g[0] - g[4] + 8 * (g[3] - g[1])) / (12 * step)


def _wave_number(model: AnyModel, mode: Any) -> float:
    """q, which is 2π times the length of the mode."""
    n = np.atleast_1d(finite_array("mode", mode))
    fits = n.shape in {(1,), (model.dim,)}
    whole = (n == np.rint(n)).all()
    if not (fits and whole and n.any()):
        raise ValueError(
            f"mode must be a whole number, or {model.dim} of them, and not all 0 (the mass); got {mode!r}."
        )
    return 2 * math.pi * math.hypot(*n)


def _loops(model: AnyModel, mode: Any) -> list[Loop]:
    """How each kind that moves feeds this mode back."""
    q = _wave_number(as_any_model(model), mode)
    transform = weight_of(model).transform(q)
    if abs(transform) <= 1e-12:  # a zero of Ŵ, but for rounding
        transform = 0.0
    kinds = [kind for kind in kinds_of(model) if kind.n_agents]
    sizes = [float(amplitude(kind, 1.0)) for kind in kinds]
    loops = []
    for kind, size in zip(kinds, sizes):
        if size == 0 and any(sizes):  # a shelter
            continue
        log_decay = 2 * (math.log(q * size) + log_mobility(kind)) if size else -math.inf
        if abs(log_decay) > 600:
            raise ValueError(
                "response at density 1, over the product of alpha, is 0 or beyond range; rescale it."
            )
        feedback = -2 * _log_slope(kind) * transform * (kind.n_agents / model.n_agents)
        chain = chain_of(kind) if kind.layers else None
        loops.append(Loop(chain=chain, feedback=feedback, decay=math.exp(log_decay) / 2))
    return loops


def _unreliable(what: str, mode: Any) -> ValueError:
    return ValueError(
        f"The {what} of mode {mode} cannot be found reliably for this model. Try a lower mode; "
        "one whose gain lies between -1 and 1 is stable in any case."
    )


def _relations(loops: list[Loop]) -> list[Relation]:
    """Two quadratures, one twice as fine; none if rounding errors in their exponents would matter."""
    if any(loop.chain and loop.decay >= 1e14 * loop.chain.slowest for loop in loops):
        return []
    return [Relation(loops, refine) for refine in (1, 2)]


def _gain(loop: Loop, mode: Any) -> float:
    """One kind's share of the gain, if two quadratures agree on it."""
    if loop.chain is None or loop.feedback == 0:
        return loop.feedback + 0.0  # turns −0.0 into 0.0
    sizes = [math.exp(each.log_size(math.log(loop.decay))) for each in _relations([loop])]
    if not sizes or not math.isclose(*sizes, rel_tol=1e-6, abs_tol=1e-250):
        raise _unreliable("gain", mode)
    return math.copysign(sizes[1], loop.feedback)


def gain(model: AnyModel, mode: int | Sequence[int] = 1) -> float:
    """How strongly a density wave feeds itself. Above 1 it grows; between −1 and 1 it decays.

    The gain is −G G′ Ŵ(q) q² ∫ Φ(u)² exp(−q² σ²(u) / 2) du. Below −1, ask :func:`growth_rate`.

    Args:
        model: ``layers`` may be any real K ≥ 0. N is ignored: for finitely many agents, pass
            :func:`effective_model`. The gain of a :class:`Mixture` is the mean of its agents' gains.
        mode: n, or (n₁, …, n_d); the wave number q is 2π times its length.

    >>> [round(gain(Model(layers=K, dim=1)), 3) for K in (0, 5, 6)]
    [3.984, 1.27, 0.97]
    """
    return sum(_gain(loop, mode) for loop in _loops(model, mode))


def growth_rate(model: AnyModel, mode: int | Sequence[int] = 1) -> float:
    """The real part of the leading root λ of the dispersion relation: the wave goes as exp(λt).

    The arguments are those of :func:`gain`, so N is ignored, and so are shelters, which never move.
    With a negative gain the root may be complex; it is returned only
    if the argument principle shows that none lies to its right, and otherwise a ``ValueError`` says so.

    >>> round(growth_rate(Model(layers=1, dim=1)), 4)
    0.4169
    """
    loops = _loops(model, mode)
    free = [-loop.decay for loop in loops if loop.feedback == 0]  # these kinds only spread
    loops = [loop for loop in loops if loop.feedback != 0]
    if len(loops) == 1 and loops[0].chain is None:
        return max([*free, loops[0].decay * (loops[0].feedback - 1)])
    if not loops:
        return max(free)
    rates = [each.rightmost_root() - each.decay for each in _relations(loops)]
    scales = [loop.decay for loop in loops] + [loop.chain.slowest for loop in loops if loop.chain]
    floor = 1e-9 * min(scales)
    if not rates or not math.isclose(*rates, rel_tol=1e-6, abs_tol=floor):
        raise _unreliable("growth rate", mode)
    return float(max([*free, rates[1]]))
