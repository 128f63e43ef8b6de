"""Times as whole steps, and seeds as tuples."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks

Seed = tuple[int, ...]
MAX_STEPS = 10**15


def as_seed(seed: Any) -> Seed:
    """One whole number, or several that name a branch of the first."""
    parts = seed if isinstance(seed, tuple | list) and seed else (seed,)
    return tuple(_checks.whole("seed", part, 0) for part in parts)


def time_of(step: int, dt: float) -> float:
    """The time after so many steps, without the noise of binary fractions.

    >>> time_of(3, 0.1)
    0.3
    """
    return float(f"{step * dt:.15g}")


def steps_at(name: str, times: ArrayLike, dt: float, first: int = 0, last: int = MAX_STEPS) -> list[int]:
    """The step nearest to each time, which must lie from step ``first`` to step ``last``."""
    times = np.atleast_1d(_checks.finite_array(name, times))
    if times.ndim > 1 or (np.diff(times) < 0).any():
        raise ValueError(f"{name} must be a flat list of times in rising order; sort it.")
    with np.errstate(over="ignore"):
        steps = np.rint(times / dt)
    outside = (steps < first) | (steps > last)
    if outside.any():
        raise ValueError(
            f"{name} must lie from {time_of(first, dt):g}, where the run starts, to {time_of(last, dt):g}; "
            f"got {times[outside][0]:g}. Times count from 0, also when a run is continued."
        )
    return steps.astype(np.int64).tolist()
