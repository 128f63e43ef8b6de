"""Argument checks whose errors name the argument and the remedy."""

import math
import numbers
import os
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Function = Callable[[Any], Any]


def number(name: str, value: Any, *, zero: bool = False) -> float:
    """Return a finite, positive number; ``zero`` allows 0 too."""
    wanted = "a finite number, 0 or more" if zero else "a finite number above 0"
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be {wanted}; got {value!r}.")
    value = float(value)
    if not math.isfinite(value) or value < 0 or (value == 0 and not zero):
        raise ValueError(f"{name} must be {wanted}; got {value!r}.")
    return value


def whole(name: str, value: Any, low: int, high: float = math.inf) -> int:
    """Return a whole number in [low, high]; ``1e6`` counts as one."""
    wanted = (
        f"a whole number, {low} or more" if high == math.inf else f"a whole number from {low} to {high:,}"
    )
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be {wanted}; got {value!r}.")
    real: Any = value
    if not (low <= real <= high and real != math.inf and real == int(real)):
        raise ValueError(f"{name} must be {wanted}; got {value!r}.")
    return int(real)


def below_half(name: str, value: Any) -> float:
    """Return a distance small enough that its ball does not meet itself round the torus."""
    value = number(name, value)
    if value >= 0.5:
        raise ValueError(f"{name} must be below 0.5, half the side of the periodic box; got {value}.")
    return value


def finite_array(name: str, value: ArrayLike) -> Floats:
    """Return a float64 copy, with no NaN or infinity."""
    try:
        if np.iscomplexobj(value):
            raise TypeError
        array = np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be real numbers, in rows of equal length; got {value!r:.60}.") from None
    if not np.isfinite(array).all():
        raise ValueError(f"{name} contains NaN or infinity; pass finite numbers only.")
    return array


def evaluate(name: str, function: Function, points: ArrayLike) -> Floats:
    """Call a user's function on an array, and insist on finite values, 0 or more."""
    points = np.array(points, dtype=np.float64)
    with np.errstate(all="ignore"):
        try:
            values = function(points.copy())
        except (TypeError, ValueError):  # written for one number at a time, with math.exp or an `if`
            values = np.reshape([function(point) for point in points.flat], points.shape)
    try:
        values = np.array(np.broadcast_to(values, points.shape)).astype(np.float64, casting="same_kind")
    except (TypeError, ValueError):
        raise ValueError(f"{name} must return one real number for each number that it is given.") from None
    bad = ~(np.isfinite(values) & (values >= 0))
    if bad.any():
        raise ValueError(
            f"{name} returned {values[bad][0]} at {points[bad][0]:.6g}; it must be finite and 0 or more "
            "everywhere. Clip it, for example with np.maximum(..., 0)."
        )
    return values


def fits_in_memory(what: str, size: float, remedy: str) -> None:
    """Refuse ``size`` bytes if that is over half of this machine's memory."""
    try:
        total = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError):  # Windows has no sysconf
        total = 16 * 2**30
    if size > total / 2:
        raise ValueError(
            f"{what} would need {size / 2**30:,.1f} GiB, over half of the {total / 2**30:.0f} GiB "
            f"of memory here; {remedy}."
        )
