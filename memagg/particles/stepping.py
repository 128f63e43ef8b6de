"""The compiled Euler–Maruyama step, and the loop that joins it to the shell list."""

from typing import NamedTuple

import numpy as np
from numpy import float32, int32, uint32

from ._jit import Array, Axes, entry, inner
from .lanes import LANES, Vector, convert, fma, load, rint, select, sqrt, store
from .neighbours import BOX, build_shell, overspent, within
from .noise import draw_step

SAMPLE_EVERY = 100  # steps between two samples of speed against neighbour count
_SIGMAS = 4.0  # standard deviations of noise that a budget allows for
_BLOCK_COST, _AGENT_COST = 5, 12  # what building a shell costs, in tests of one pair
_LARGEST = float32(2**31 - 128)  # the largest single-precision number that fits in 32 signed bits


class Scheme(NamedTuple):
    """One step's coefficients, one per layer; the last layer is fed by noise, G √dt / ε."""

    decay: Array  # α dt / ε
    feed: Array  # dt / ε
    dt: float


@inner
def _to_grid(length: Vector) -> Vector:
    turns = convert(length, float32)
    points = rint((turns - rint(turns)) * BOX)
    return convert(select(points < _LARGEST, points, _LARGEST), int32)


@inner
def _step(axes: Axes, x: Array, y: Array, kick: Array, z: Array, row: int, scheme: Scheme, back: int) -> None:
    """Move the first ``len(kick)`` agents. Going up the chain, each layer reads the next one's old value."""
    layers, decay, feed = len(y), scheme.decay, scheme.feed
    for block in range(0, len(kick), LANES):
        i = len(kick) - LANES - block if back else block  # start where the last step left the cache
        for c in range(len(axes)):
            noise = convert(load(z, (row + c, i)), y.dtype)
            if layers == 0:
                move = load(kick, (i,)) * noise
            else:
                here = load(y, (0, c, i))
                move = here * scheme.dt
                for k in range(layers - 1):
                    above = load(y, (k + 1, c, i))
                    store(y, (k, c, i), fma(feed[k], above, fma(-decay[k], here, here)))
                    here = above
                store(
                    y, (layers - 1, c, i), fma(load(kick, (i,)), noise, fma(-decay[layers - 1], here, here))
                )
            store(x, (c, i), load(x, (c, i)) + _to_grid(move))


@entry
def step_once(axes: Axes, x: Array, y: Array, keys: Array, kick: Array, scheme: Scheme, step: int) -> None:
    """One step in place, with the noise amplitudes ``kick`` given. Arrays are padded to whole vectors."""
    z = np.empty((4, len(keys)), float32)
    _step(axes, x, y, kick, z, draw_step(keys, step, len(axes), True, z), scheme, 0)


@inner
def _plan(
    axes: Axes, x: Array, y: Array, kick: Array, scheme: Scheme, steps: float, anchor: Array, budget: Array
) -> None:
    """Give each agent a ball that should hold it for ``steps`` steps. A bad guess costs only time."""
    layers, time = len(y), steps * scheme.dt
    spread, bend, push = np.sqrt(steps), 0.0, 0.0  # displacement per unit of kick, of y¹ and of y²
    for k in range(layers):
        spread *= (scheme.dt if k == 0 else scheme.feed[k - 1]) * min(steps / (k + 1.7), 1 / scheme.decay[k])
    if layers:
        bend = time * min(0.6 * steps * scheme.decay[0], 0.5)
        push = time * min(0.6 * steps, 1 / scheme.decay[0]) * scheme.feed[0] * (layers > 1)
    for i in range(0, len(kick), LANES):
        room = convert(load(kick, (i,)), float32) * (_SIGMAS * spread)
        for k in range(min(layers, 2)):
            size2 = room * 0
            for c in range(len(axes)):
                value = convert(load(y, (k, c, i)), float32)
                size2 = fma(value, value, size2)
                if k == 0:
                    store(anchor, (c, i), _to_grid(value * (time / 2)))
            room = fma(sqrt(size2), push if k else time / 2 + bend, room)
        for c in range(len(axes)):
            store(anchor, (c, i), load(x, (c, i)) + load(anchor, (c, i)) if layers else load(x, (c, i)))
        store(budget, (i,), fma(select(room < 1, room, 1), BOX, steps + 2))  # and a step's rounding


@inner
def _sample(axes: Axes, y: Array, count: Array, tally: Array) -> None:
    """Add every agent's 1, |y¹| and |y¹|² to the column of its neighbour count."""
    for i in range(len(count)):
        column = uint32(count[i])
        tally[0, column] += 1
        if len(y) and i < y.shape[2]:
            speed2 = 0.0
            for c in range(len(axes)):
                speed2 += np.float64(y[0, c, i]) * y[0, c, i]
            tally[1, column] += np.sqrt(speed2)
            tally[2, column] += speed2


@entry
def advance(
    axes: Axes, x: Array, y: Array, keys: Array, count: Array, table: Array, scheme: Scheme,
    radius2: int, cells: Array, step: int, stop: int, horizon: float, tally: Array,
) -> tuple[Array, Array, Array, int, float]:  # fmt: skip
    """Run from ``step`` to ``stop``, or until a sleeping agent wakes. Only ``tally`` is changed in place.

    The agents with ``keys`` come first and are awake. The rest have no noise and no memory, so they cannot
    move. ``table`` holds the kick for each count. ``count`` may be left at zero if all are awake.
    Returns x, y, count, the step reached and the horizon, the number of steps for which a shell is planned.
    """
    n, awake, dim = len(count), len(keys), len(axes)
    x, y, keys, known = x.copy(), y.copy(), keys.copy(), count  # numba's copies are aligned for vectors
    count, resting = np.empty(n, int32), np.ones(n, int32)  # resting: itself, and sleeper with sleeper
    kick, z = np.zeros(awake, table.dtype), np.empty((4, awake), float32)
    anchor, budget = x.copy(), np.zeros(awake, float32)
    shell = np.empty((24 * n + 4096, 3), uint32)
    begin, built, size, blocks, woke = step, step, 0, 0, False
    for i in range(min(n, awake)):
        kick[i] = table[known[i]]

    while True:
        if step == begin or size > len(shell) or overspent(axes, x, anchor, budget):
            if step > begin:  # the cost is least where testing the shell takes as long as building it
                wasteful = size > len(shell) or size * (step - built) > _BLOCK_COST * blocks + _AGENT_COST * n
                horizon = max(horizon * 0.8, 0.01) if wasteful else min(horizon * 1.1, 4096.0)
            _plan(axes, x, y, kick, scheme, horizon, anchor, budget)
            size, blocks = build_shell(axes, x, anchor, budget, awake, radius2, cells, shell, count)
            built = step
            for i in range(n):
                if i >= awake and step == begin:
                    resting[i] = known[i] - count[i]
                count[i] += resting[i]
                if i < awake:
                    kick[i] = table[uint32(count[i])]
                elif table[uint32(count[i])] > 0:
                    woke = True
        else:
            for p in range(size):
                inside = within(axes, x, shell[p, 0], shell[p, 1], radius2)
                if inside != shell[p, 2]:
                    shell[p, 2] = inside
                    for side in range(2):
                        i = shell[p, side]
                        count[i] += 2 * inside - 1
                        if i < awake:
                            kick[i] = table[uint32(count[i])]
                        elif table[uint32(count[i])] > 0:
                            woke = True
        if step > begin and step % SAMPLE_EVERY == 0 and tally.size:
            _sample(axes, y, count, tally)
        if step == stop or woke:
            return x, y, count, step, horizon
        _step(axes, x, y, kick, z, draw_step(keys, step, dim, step == begin, z), scheme, step % 2)
        step += 1
