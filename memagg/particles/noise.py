"""Normal deviates, many agents at a time.

Each agent owns a SplitMix64 stream (Steele, Lea and Flood, 2014). Its n-th output is a function of the
agent's key and of n alone, so there is no generator state to carry, and skipping an agent costs nothing.
Box–Muller turns one output into two deviates, by polynomials because log and cos do not vectorise.
"""

import numpy as np
from numpy import float32, int32, uint64

from ._jit import Array, entry, inner
from .lanes import LANES, Vector, convert, fma, load, select, sqrt, store, view

_STRIDE = uint64(0x9E3779B97F4A7C15)
_MIX = uint64(0xBF58476D1CE4E5B9), uint64(0x94D049BB133111EB)


def _single(*values: float) -> tuple[Array, ...]:
    return tuple(np.array(values, float32))


# Highest power first. -2 log(1 + f) / f on [√½ - 1, √2 - 1], interpolated at Chebyshev points:
_LOG = _single(
    0.19790702, -0.32252496, 0.34556413, -0.39826697, 0.49937814, -0.66669214, 1.0000075, -1.9999999
)
_SIN = _single(-1 / 5040, 1 / 120, -1 / 6, 1)  # sin(x) / x and cos(x), in powers of x²
_COS = _single(1 / 40320, -1 / 720, 1 / 24, -1 / 2, 1)
_ROOT_HALF = int(float32(0.5**0.5).view(int32))


@inner
def _polynomial(coefficients: tuple[float, ...], x: Vector) -> Vector:
    value = fma(coefficients[0], x, coefficients[1])
    for k in range(2, len(coefficients)):
        value = fma(value, x, coefficients[k])
    return value


@inner
def _splitmix(keys: Vector, index: int) -> Vector:
    z = keys + uint64(index + 1) * _STRIDE
    z = (z ^ (z >> 30)) * _MIX[0]
    z = (z ^ (z >> 27)) * _MIX[1]
    return z ^ (z >> 31)


@inner
def _box_muller(high: Vector, low: Vector) -> tuple[Vector, Vector]:
    uniform = view(fma(convert(high & 0x7FFFFFFF, float32), 2.0**-31, 2.0**-32), int32)
    exponent = (uniform - _ROOT_HALF) >> 23  # uniform = 2^exponent (1 + f)
    f = view(uniform - (exponent << 23), float32) - 1
    radius = sqrt(fma(convert(exponent, float32), -2 * np.log(2), f * _polynomial(_LOG, f)))

    # An angle within 45° of the x axis; a random sign and a random swap then cover the circle.
    angle = convert(low | 1, float32) * (np.pi / 4 / 2**31)
    along = _polynomial(_COS, angle * angle) * view(view(radius, int32) ^ (high & -(2**31)), float32)
    across = _polynomial(_SIN, angle * angle) * angle * radius
    swap = (low << 31) < 0
    return select(swap, across, along), select(swap, along, across)


@inner
def draw_step(keys: Array, step: int, dim: int, fresh: bool, out: Array) -> int:
    """Draw deviates number ``step * dim`` onward, and return the row of ``out`` that holds the first.

    With an odd ``dim``, two steps share a pair. Unless ``fresh``, ``out`` is as the last step left it.
    """
    first = step * dim
    if fresh or dim > 1 or first % 2 == 0:
        for row in range(0, dim, 2):
            for i in range(0, len(keys), LANES):  # two short loops keep the processor busier than one long
                word = _splitmix(load(keys, (i,)), (first + row) // 2)
                store(out, (row, i), view(convert(word >> 32, int32), float32))
                store(out, (row + 1, i), view(convert(word, int32), float32))
            for i in range(0, len(keys), LANES):
                a, b = _box_muller(view(load(out, (row, i)), int32), view(load(out, (row + 1, i)), int32))
                store(out, (row, i), a)
                store(out, (row + 1, i), b)
    return first % 2


@entry
def normals(keys: Array, step: int, dim: int) -> Array:
    """The (dim, N) deviates that the agents with these keys receive in step number ``step``."""
    padded = np.concatenate((keys, np.zeros(-len(keys) % LANES, uint64)))
    out = np.empty((4, len(padded)), float32)
    row = draw_step(padded, step, dim, True, out)
    return out[row : row + dim, : len(keys)]
