"""Runs the reader's program in the page's Python, a stretch at a time.

A program defines a generator ``run``, which yields the time, the positions and the layers. Each argument
of ``run`` gets the program's global variable of the same name.
"""

import copy
import inspect
import io
import math
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import redirect_stderr, redirect_stdout
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

FILE = "<workbench>"
MOST_PRINTED = 10_000  # characters in one run
LONGEST_STRETCH = 0.05  # seconds, after which the page gets a picture and a chance to stop the run
MOST_SHELTERS = 100
BINS = 100  # across a kymograph, as in picture.js
ROWS = 500  # of a kymograph, in one run
CONTRACT = "run must yield t, x, y: the time, the positions and the layers."


class Mistake(Exception):
    """A program that the page cannot draw. The message gives the remedy."""


class State(NamedTuple):
    t: float
    x: NDArray[np.float64]
    y: Any


class Printout(io.TextIOBase):
    """Hands on what a run prints, up to a cap."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self.say = say
        self.room = MOST_PRINTED

    def write(self, text: str) -> int:
        if text and self.room >= 0:
            self.say(text[: self.room])
            self.room -= len(text)
            if self.room < 0:
                self.say(f"\nOnly the first {MOST_PRINTED:,} characters are shown.")
        return len(text)


def _require_finite(values: NDArray[Any], name: str, t: float) -> None:
    if not np.isfinite(values).all():
        raise Mistake(
            f"Some {name} are NaN or infinite at t = {t:g}. Look for a division by zero "
            "or the root of a negative number, or take a smaller dt."
        )


def _as_state(value: Any) -> State:
    """What ``run`` has yielded, if the page can draw it."""
    if not isinstance(value, tuple | list) or len(value) != 3 or not isinstance(value[0], Real):
        raise Mistake(CONTRACT)
    t = float(value[0])
    x = np.asarray(value[1])
    if not math.isfinite(t):
        raise Mistake(f"The time is {t}. Check dt and t_end.")
    if x.dtype.kind not in "fiu":
        raise Mistake("The positions must be an array of real numbers. Check what step returns.")
    if not x.size or x.shape not in [(x.size,), (x.size // 2, 2)]:
        raise Mistake(
            f"The positions have the shape {x.shape}. Give them the shape (N,) on the line, "
            "or (N, 2) in the plane, with at least one agent."
        )
    _require_finite(x, "positions", t)
    return State(t, x.astype(np.float64, copy=False), value[2])


def _start_run(names: dict[str, Any], **given: Any) -> Iterator[Any]:
    """Call the program's ``run`` with its global variables, or with those given."""
    if not callable(names.get("run")):
        raise Mistake(f"The code must define a function run, as the chapter's does. {CONTRACT}")
    values = names | given
    arguments = {}
    for name, parameter in inspect.signature(names["run"]).parameters.items():
        if name in values:
            arguments[name] = values[name]
        elif parameter.default is parameter.empty:
            raise Mistake(f"run takes {name}, which has no value. Set it among the parameters at the top.")
    states = names["run"](**arguments)
    if not isinstance(states, Iterator):
        raise Mistake(f"{CONTRACT} Write yield, not return.")
    return states


def _first_state(states: Iterator[Any]) -> State:
    return _as_state(next(states, None))


def _overlay(old: Any, new: Any) -> NDArray[np.float64]:
    """A copy of ``new`` that has the entries of ``old`` wherever both have one."""
    old = np.asarray(old)
    merged = np.array(new, np.float64)
    if old.ndim != merged.ndim:
        raise Mistake("This code's positions or layers have other axes than the crowd's. Press Run instead.")
    shared = tuple(map(slice, np.minimum(old.shape, merged.shape)))
    merged[shared] = old[shared]
    return merged


def _carry_on(names: dict[str, Any], crowd: State) -> Iterator[Any]:
    """A run that starts from a crowd. If N or K has grown, the new agents or layers start as usual."""
    fresh = _first_state(_start_run(names))
    if "start" not in inspect.signature(names["run"]).parameters:
        raise Mistake("To go on with this crowd, run must take it as start=(x, y). Or press Run instead.")
    given: dict[str, Any] = {"start": (_overlay(crowd.x, fresh.x), _overlay(crowd.y, fresh.y))}
    if isinstance(names.get("seed"), int):  # the same seed would repeat the kicks of the first run
        given["seed"] = names["seed"] + round(1000 * abs(crowd.t))
    return _start_run(names, **given)


def _wrapped(x: NDArray[np.float64]) -> NDArray[np.float64]:
    """Positions in [0, 1). In WebAssembly this is far quicker than ``x % 1``."""
    return np.minimum(x - np.floor(x), np.nextafter(1, 0))


def _row(state: State) -> dict[str, Any]:
    """One row of a kymograph."""
    counts = np.bincount((BINS * _wrapped(state.x)).astype(int), minlength=BINS)
    return {"time": state.t, "densities": BINS * counts / len(state.x)}


def _number(names: dict[str, Any], name: str, below: float = math.inf) -> float | None:
    """A global variable, if it is a positive number."""
    value = names.get(name)
    return float(value) if isinstance(value, Real) and 0 < float(value) < below else None


def _kinds(names: dict[str, Any], agents: int) -> NDArray[np.int32] | None:
    if "kinds" not in names:
        return None
    kinds = np.asarray(names["kinds"])
    if kinds.shape != (agents,) or kinds.dtype.kind not in "biu" or kinds.min() < 0:
        raise Mistake(f"kinds must hold a whole number from 0 for each of the {agents} agents.")
    return kinds.astype(np.int32)


def _shelters(names: dict[str, Any]) -> list[list[float]]:
    try:
        discs = [[float(x), float(y), float(radius)] for x, y, radius in names.get("shelters", [])]
    except (TypeError, ValueError):
        raise Mistake("shelters must be a list of discs, each as (x, y, radius).") from None
    return [disc for disc in discs if disc[2] > 0][:MOST_SHELTERS]


def _message(error: BaseException) -> str:
    """What went wrong, with the remedy where we know it."""
    if isinstance(error, Mistake):
        return str(error)
    if isinstance(error, ModuleNotFoundError):
        return (
            f"The page has only NumPy and the standard library, so it cannot import {error.name}. "
            "Download the script or open the notebook, and import it there."
        )
    if isinstance(error, MemoryError) or (isinstance(error, ValueError) and "too big" in str(error)):
        return "That needs more memory than the page has. Use fewer agents, or smaller arrays."
    if isinstance(error, SyntaxError):
        return f"{type(error).__name__}: {error.msg}"
    return "".join(traceback.TracebackException.from_exception(error).format_exception_only()).strip()


def _line(error: BaseException) -> int | None:
    """The last of the reader's lines on the way to an error."""
    if isinstance(error, SyntaxError) and error.filename == FILE:
        return error.lineno
    frames = traceback.walk_tb(error.__traceback__)
    lines = [line for frame, line in frames if frame.f_code.co_filename == FILE]
    return lines[-1] if lines else None


def _show_warning(message: Any, category: type[Warning], file: str, line: int, *_: Any) -> None:
    place = f"Line {line}: " if file == FILE else ""
    print(f"{place}{category.__name__}: {message}")


class Driver:
    """One run at a time. ``begin`` and ``advance`` each return a frame to draw, or a problem."""

    crowd: State | None = None  # as last drawn; it outlasts a program that fails

    def __init__(self, say: Callable[[str], None]) -> None:
        self.say = say

    def begin(self, code: str, go_on: bool) -> dict[str, Any]:
        """Start a program afresh, or from the present crowd."""
        self.printout = Printout(self.say)
        return self._guarded(lambda: self._begin(code, go_on))

    def advance(self, until: float) -> dict[str, Any]:
        """Go on to a time, but come back soon in any case."""
        return self._guarded(lambda: self._advance(until))

    def _begin(self, code: str, go_on: bool) -> dict[str, Any]:
        self.names: dict[str, Any] = {"__name__": "__main__"}
        exec(compile(code, FILE, "exec"), self.names)
        if go_on and self.crowd:
            self.states = _carry_on(self.names, self.crowd)
            self.began = self.crowd.t
        else:
            self.states = _start_run(self.names)
            self.began = 0.0
        first = _first_state(self.states)
        self.shape = first.x.shape
        self.duration = _number(self.names, "t_end")
        self.next_row = self.began
        return self._frame(first._replace(t=self.began + first.t), [], done=False)

    def _advance(self, until: float) -> dict[str, Any]:
        assert self.crowd is not None
        state = self.crowd
        rows = []
        deadline = time.perf_counter() + LONGEST_STRETCH
        for value in self.states:
            t, x, y = _as_state(value)
            if x.shape != self.shape:
                raise Mistake(
                    f"The positions had the shape {self.shape}, and now have {x.shape}. "
                    "Let step return x in the shape that it was given."
                )
            state = State(self.began + t, x, y)
            if x.ndim == 1 and state.t >= self.next_row:
                rows.append(_row(state))
                self.next_row += (self.duration or 0) / ROWS
            if state.t >= until or time.perf_counter() > deadline:
                return self._frame(state, rows, done=False)
        if state.x.ndim == 1:
            rows.append(_row(state))
        return self._frame(state, rows, done=True)

    def _frame(self, state: State, rows: list[dict[str, Any]], done: bool) -> dict[str, Any]:
        frame = {
            "time": state.t,
            "x": _wrapped(state.x).ravel(),
            "rows": rows,
            "dim": state.x.ndim,
            "duration": self.duration,
            "radius": _number(self.names, "R", below=0.5),
            "kinds": _kinds(self.names, len(state.x)),
            "shelters": _shelters(self.names),
            "done": done,
        }
        layers = copy.copy(state.y)  # the program may change its own arrays in place
        if isinstance(layers, np.ndarray):
            _require_finite(layers, "layers", state.t)  # or Apply would hand a NaN on to the mended code
        self.crowd = State(state.t, state.x.copy(), layers)
        return frame

    def _guarded(self, work: Callable[[], dict[str, Any]]) -> dict[str, Any]:
        out: Any = self.printout
        try:
            with redirect_stdout(out), redirect_stderr(out):
                return work()
        except BaseException as error:  # exit() too
            return {"problem": _message(error), "line": _line(error), "spent": isinstance(error, MemoryError)}


def set_up(say: Callable[[str], None]) -> Driver:
    """A driver in an interpreter of its own."""
    sys.stdin = io.StringIO()  # nobody could answer input()
    warnings.showwarning = _show_warning  # type: ignore[assignment]
    np.random.default_rng(0)  # NumPy loads its generators on first use
    return Driver(say)
