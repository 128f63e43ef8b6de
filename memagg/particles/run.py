"""``simulate`` and the run that it returns."""

import threading
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, torus
from .._checks import Floats
from .._progress import progress_bar
from ..model import Model, as_model
from .clock import Seed, as_seed, steps_at, time_of
from .engine import Engine, State, check_size, from_grid, to_grid


@dataclass(frozen=True, eq=False)
class Run:
    """The end of a simulation, and the frames recorded on the way. Its arrays are read-only.

    Attributes:
        model: What was simulated.
        dt: The time step.
        seed: Names the noise.
        step: Steps taken since time 0.
        positions: Shape (N, d), in [0, 1).
        memory: The layers y¹ … yᴷ, shape (K, N, d). The first is the velocity.
        density: The perceived density ϑ, shape (N,).
        times: When the T frames were recorded.
        frames: The positions at those times, shape (T, N, d).
    """

    model: Model
    dt: float
    seed: Seed
    step: int
    positions: Floats = field(repr=False)
    memory: Floats = field(repr=False)
    density: Floats = field(repr=False)
    times: Floats = field(repr=False)
    frames: Floats = field(repr=False)

    def __post_init__(self) -> None:
        for array in self.positions, self.memory, self.density, self.times, self.frames:
            array.flags.writeable = False

    @property
    def time(self) -> float:
        """The time reached."""
        return time_of(self.step, self.dt)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during :func:`simulate`. ``run`` holds the last whole step, ready for ``start=``."""

    run: Run


def _beginning(model: Model, start: Any) -> tuple[Floats | None, Floats]:
    """The first positions (None: uniform) and memory."""
    shape = int(model.layers), model.n_agents, model.dim
    if isinstance(start, Run):
        if start.memory.shape != shape:
            raise ValueError(
                f"start has (layers, n_agents, dim) = {start.memory.shape} but the model has {shape}. "
                "To change layers, pass start=run.positions."
            )
        return start.positions, start.memory
    positions = None if start is None else torus.as_positions(start, "start")
    if positions is not None and positions.shape != shape[1:]:
        raise ValueError(
            f"start has shape {positions.shape} but the model needs (n_agents, dim) = {shape[1:]}; "
            "change one to match the other."
        )
    return positions, np.broadcast_to(0.0, shape)


def simulate(
    model: Model,
    t_end: float,
    dt: float | None = None,
    seed: int | Seed | None = None,
    *,
    start: Run | ArrayLike | None = None,
    record: ArrayLike | None = None,
    progress: bool | None = None,
) -> Run:
    """Integrate the particle model by Euler–Maruyama, with Itô noise.

    A seed gives the same run, bit for bit, however it is recorded, interrupted or continued.
    After Ctrl-C, ``sys.last_value.run`` (or ``error.run`` in an ``except`` block) is the run so far.

    Args:
        model: What to simulate; ``layers`` must be whole.
        t_end: The time to reach. All times are rounded to the nearest step.
        dt: The time step. By default 0.001, or that of the run being continued.
        seed: A whole number, by default 0 or that of the run being continued.
            The pair ``(seed, index)`` replays a run of a :func:`sweep`.
        start: A run to continue, or (N, d) positions. By default uniform, with empty memory.
        record: Times at which to keep the positions, in rising order. By default the end alone.
        progress: Show a bar. By default only for a run that takes over two seconds.

    >>> model = Model(layers=2, dim=1, n_agents=50)
    >>> run = simulate(model, t_end=1, record=[0, 0.5, 1])
    >>> run.frames.shape, run.memory.shape
    ((3, 50, 1), (2, 50, 1))
    >>> simulate(model, t_end=2, start=run).time
    2.0
    """
    as_model(model)._rates()
    first, usual_dt, usual_seed = (
        (start.step, start.dt, start.seed) if isinstance(start, Run) else (0, 1e-3, 0)
    )
    dt = _checks.number("dt", usual_dt if dt is None else dt)
    if first and dt != usual_dt:
        raise ValueError(
            f"dt is {dt:g} but the run in start has {usual_dt:g}; omit dt, or pass run.positions."
        )
    seed = as_seed(usual_seed if seed is None else seed)
    last = steps_at("t_end", _checks.number("t_end", t_end, zero=True), dt, first)[0]
    marks = [last] if record is None else steps_at("record", record, dt, first, last)
    size = 8 * model.n_agents * model.dim
    _checks.fits_in_memory(f"record, with {len(marks):,} frames,", size * len(marks), "record fewer times")
    check_size(model)
    positions, memory = _beginning(model, start)

    engine, frames = Engine(model, dt, seed), np.empty((len(marks), model.n_agents, model.dim))
    reached: list[tuple[State, int]] = []  # the last whole state and its number of frames
    errors: list[BaseException] = []
    stop, done = threading.Event(), threading.Event()

    def work() -> None:
        try:
            x = engine.uniform if positions is None else to_grid(positions)
            kept = 0
            for state in engine.walk(engine.state(first, x, memory.transpose(0, 2, 1)), [*marks, last]):
                while kept < len(marks) and marks[kept] == state.step:
                    frames[kept] = from_grid(state.x)
                    kept += 1
                reached[:] = [(state, kept)]
                if stop.is_set():
                    break
        except BaseException as error:
            errors.append(error)
        done.set()

    def result() -> Run:
        state, kept = reached[0]
        times = np.array([time_of(mark, dt) for mark in marks[:kept]])
        y = state.y.transpose(0, 2, 1).astype(np.float64, order="C")
        return Run(
            model, dt, seed, state.step, from_grid(state.x), y, state.seen / engine.unit, times, frames[:kept]
        )

    # The work has its own thread, so that Ctrl-C waits neither for the compiler nor for a long step.
    try:
        threading.Thread(target=work, daemon=True).start()
        with progress_bar(progress, total=last - first, unit="step", unit_scale=True) as bar:
            finished = False
            while not finished:
                finished = done.wait(0.1)
                if reached:
                    bar.update(reached[0][0].step - first - bar.n)
    except KeyboardInterrupt:
        if not reached:
            raise
        run = result()
        interrupted = Interrupted(f"stopped at t = {run.time:g}; go on with start=sys.last_value.run")
        interrupted.run = run
        raise interrupted from None
    finally:
        stop.set()
    if errors:
        raise errors[0]
    return result()
