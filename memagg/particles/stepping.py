"""The compiled Euler–Maruyama step, and the guess of how far it will carry each agent."""

from typing import NamedTuple

import numpy as np
from numpy import float32, int32

from ._jit import Array, Axes, allocating, entry, inner
from .lanes import LANES, Vector, convert, fma, load, rint, select, sqrt, store
from .neighbours import BOX
from .noise import draw_step

_SIGMAS = 4.0  # standard deviations of noise that a budget allows for
_LARGEST = float32(2**31 - 128)  # the largest single-precision number that fits in 32 signed bits


class Scheme(NamedTuple):
    """One step's coefficients, a row for each kind. A kind's last layer is fed by noise, G √dt / ε."""

    decay: Array  # α dt / ε, (kinds, K)
    feed: Array  # dt / ε
    layers: Array  # each kind's own K
    dt: float


class Crowd(NamedTuple):
    """The agents, in slots. Those awake come first, kind by kind, with each kind filling whole vectors.

    The sleepers follow. They have no noise and no memory, so they cannot move.
    """

    x: Array  # (d, slots) int32
    y: Array  # (K, d, awake slots)
    keys: Array  # (awake slots,)
    travel: Array  # (d, awake slots) float32: the moves so far, summed without wrapping
    edges: Array  # where each kind's awake slots start, and where the last one's end
    filled: Array  # the slots that hold an agent


@allocating
def aligned(crowd: Crowd) -> Crowd:
    """A copy to work on. numba's own arrays are aligned for vectors."""
    return Crowd(
        crowd.x.copy(), crowd.y.copy(), crowd.keys.copy(), crowd.travel.copy(), crowd.edges, crowd.filled
    )


@inner
def _to_grid(turns: Vector) -> Vector:
    points = rint((turns - rint(turns)) * BOX)
    return convert(select(points < _LARGEST, points, _LARGEST), int32)


@inner
def _shift(x: Array, travel: Array, i: int, length: Vector) -> None:
    turns = convert(length, float32)
    store(x, (i,), load(x, (i,)) + _to_grid(turns))
    store(travel, (i,), load(travel, (i,)) + turns)


@inner
def _move_axis(crowd: Crowd, scheme: Scheme, kind: int, c: int, kick: Array, noise: Array) -> None:
    """One coordinate of one kind. Going up the chain, each layer reads the next one's old value."""
    x = crowd.x[c]
    y = crowd.y
    travel = crowd.travel[c]
    blocks = range(crowd.edges[kind], crowd.edges[kind + 1], LANES)
    last = scheme.layers[kind] - 1
    if last < 0:
        for i in blocks:
            _shift(x, travel, i, load(kick, (i,)) * convert(load(noise, (i,)), y.dtype))
        return
    for i in blocks:
        _shift(x, travel, i, load(y[0, c], (i,)) * scheme.dt)
    for k in range(last):
        layer = y[k, c]
        above = y[k + 1, c]
        decay = scheme.decay[kind, k]
        feed = scheme.feed[kind, k]
        for i in blocks:
            here = load(layer, (i,))
            store(layer, (i,), fma(feed, load(above, (i,)), fma(-decay, here, here)))
    layer = y[last, c]
    decay = scheme.decay[kind, last]
    for i in blocks:
        here = load(layer, (i,))
        normal = convert(load(noise, (i,)), y.dtype)
        store(layer, (i,), fma(load(kick, (i,)), normal, fma(-decay, here, here)))


@inner
def move(axes: Axes, crowd: Crowd, scheme: Scheme, kick: Array, z: Array, step: int, fresh: bool) -> None:
    """Take step number ``step`` in place. ``z`` is room for the noise, unused so far if ``fresh``."""
    row = draw_step(crowd.keys, step, len(axes), fresh, z)
    for kind in range(len(scheme.layers)):
        for axis in range(len(axes)):
            c = len(axes) - 1 - axis if step % 2 else axis  # start where the last step left the cache
            _move_axis(crowd, scheme, kind, c, kick, z[row + c])


@entry
def step_once(axes: Axes, crowd: Crowd, scheme: Scheme, kick: Array, step: int) -> None:
    """One step in place, with the noise amplitudes ``kick`` given."""
    move(axes, crowd, scheme, kick, np.empty((4, len(kick)), float32), step, True)


@inner
def _reach(scheme: Scheme, kind: int, steps: float) -> tuple[float, float, float]:
    """Roughly, the displacement in so many steps per unit of kick, of y¹ and of y²."""
    layers = scheme.layers[kind]
    decay = scheme.decay[kind]
    feed = scheme.feed[kind]
    time = steps * scheme.dt
    spread = np.sqrt(steps)
    if layers == 0:
        return spread, 0.0, 0.0
    # The noise adds up to a random walk, and each layer sums that walk over the steps once more. Summed k
    # times, a walk of n steps has the standard deviation n^(k + ½) / (k! √(2k + 1)). So the next sum
    # multiplies it by about n / (k + 1.7). A layer forgets after 1 / decay steps, which caps that factor.
    for k in range(layers):
        spread *= (scheme.dt if k == 0 else feed[k - 1]) * min(steps / (k + 1.7), 1 / decay[k])
    # A steady force moves an agent by half of force × time²; 0.6 is that half with a margin.
    bend = time * min(0.6 * steps * decay[0], 0.5)  # friction on y¹
    push = time * min(0.6 * steps, 1 / decay[0]) * feed[0]  # the drive from y²
    return spread, time / 2 + bend, push


@inner
def plan(
    axes: Axes, crowd: Crowd, scheme: Scheme, kick: Array, steps: float, anchor: Array, budget: Array
) -> None:
    """Give each agent a ball that should hold it for ``steps`` steps. A bad guess costs only time."""
    x = crowd.x
    y = crowd.y
    for kind in range(len(scheme.layers)):
        layers = scheme.layers[kind]
        spread, drift, push = _reach(scheme, kind, steps)
        for i in range(crowd.edges[kind], crowd.edges[kind + 1], LANES):
            room = convert(load(kick, (i,)), float32) * (_SIGMAS * spread)
            for k in range(min(layers, 2)):
                size2 = room * 0
                for c in range(len(axes)):
                    value = convert(load(y, (k, c, i)), float32)
                    size2 = fma(value, value, size2)
                room = fma(sqrt(size2), push if k else drift, room)
            for c in range(len(axes)):
                centre = load(x, (c, i))
                if layers:  # half-way along the coming path
                    centre += _to_grid(convert(load(y, (0, c, i)), float32) * (steps * scheme.dt / 2))
                store(anchor, (c, i), centre)
            store(budget, (i,), fma(select(room < 1, room, 1), BOX, steps + 2))  # and a step's rounding


@inner
def retune(horizon: float, wasteful: bool) -> float:
    """The steps for which to plan next: fewer if the last list took longer to test than to build."""
    return max(horizon * 0.8, 0.01) if wasteful else min(horizon * 1.1, 4096.0)
