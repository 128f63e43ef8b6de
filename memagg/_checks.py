"""Argument checks whose errors name the argument and the remedy."""

import math
import numbers
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, MappingView, Set
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Function = Callable[[Any], Any]
_NOT_THE_CALLER = "memagg", "contextlib", "dataclasses"


def warn(message: str) -> None:
    """Warn of a call that is legal but probably a mistake, at the caller's own line."""
    frame: Any = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _NOT_THE_CALLER:
        frame = frame.f_back
        level += 1
    warnings.warn(message, stacklevel=level)


def flag(name: str, value: Any) -> bool:
    """Return a truth value. Text such as "False" is refused, since it would count as true."""
    if isinstance(value, str) and value.lower() in ("false", "no", "off", "none", "0"):
        raise TypeError(f"{name} must be True or False; got {value!r:.60}.")
    return bool(value)


def listed(name: str, values: Any) -> list[Any]:
    """Return the items of a container in order, unless iterating over it would give something else."""
    if isinstance(values, Mapping):
        raise TypeError(f"{name} must be a list, not a dictionary; pass its values, in order, as a list.")
    if isinstance(values, str | bytes | bytearray) or hasattr(values, "columns") or not np.iterable(values):
        raise TypeError(f"{name} must be a list, a tuple or a flat array; got {values!r:.60}.")
    return list(values)


def is_unordered(values: Any) -> bool:
    """Is this a set? A dictionary's keys count as one in Python, but they have an order."""
    return isinstance(values, Set) and not isinstance(values, MappingView)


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
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries, whose hidden values would be used; drop or fill them.")
    if isinstance(value, Iterator | MappingView):
        value = list(value)
    try:
        # Complex numbers, dates, durations and bytes would each lose their meaning as floats.
        if np.asarray(value).dtype.kind in "cmM" or isinstance(value, bytearray):
            raise TypeError
        array = np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be real numbers, in rows of equal length; got {value!r:.60}.") from None
    if not np.isfinite(array).all():
        raise ValueError(f"{name} contains NaN or infinity; pass finite numbers only.")
    return array


def times(name: str, value: Any) -> Floats:
    """Return one time or several as a flat, rising array."""
    array = np.atleast_1d(finite_array(name, sorted(value) if is_unordered(value) else value))
    if array.ndim > 1 or (np.diff(array) < 0).any():
        raise ValueError(f"{name} must be a flat list of times in rising order; sort it.")
    return array


def _call(name: str, function: Function, points: Floats) -> Floats:
    with np.errstate(all="ignore"):
        try:
            values = function(points.copy())
        except (TypeError, ValueError):  # written for one number at a time, with math.exp or an `if`
            values = np.reshape([function(point) for point in points.flat], points.shape)
    try:
        return np.array(np.broadcast_to(values, points.shape)).astype(np.float64, casting="same_kind")
    except (TypeError, ValueError):
        raise ValueError(f"{name} must return one real number for each number that it is given.") from None


def evaluate(name: str, function: Function, points: ArrayLike) -> Floats:
    """Call a user's function on an array, and insist on finite values, 0 or more."""
    points = np.array(points, dtype=np.float64)
    values = _call(name, function, points)
    bad = ~(np.isfinite(values) & (values >= 0))
    if bad.any():
        raise ValueError(
            f"{name} returned {values[bad][0]} at {points[bad][0]:.6g}; it must be finite and 0 or more "
            "everywhere. Clip it, for example with np.maximum(..., 0)."
        )
    return values


def probe(function: Function, points: Floats) -> Floats:
    """Call a user's function where a run may never need it. Values that would be refused become NaN."""
    try:
        values = _call("", function, points.ravel()).reshape(points.shape)
    except Exception:  # it is raised again if a run gets there
        return np.full(points.shape, np.nan)
    return np.where(np.isfinite(values) & (values >= 0), values, np.nan)
