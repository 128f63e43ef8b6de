"""``simulate``: checks a request, runs the engine on a thread of its own, and keeps the frames."""

import threading
from concurrent.futures import CancelledError

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._machine import fits_in_memory
from .._progress import progress_bar
from ..model import AnyModel, as_any_model, memory_shape
from ..seeds import SeedLike, spend, unspent
from ._accuracy import warn_of_step
from .clock import last_step, steps_at, time_of
from .engine import Engine, check_size
from .run import Interrupted, Run
from .start import Start, begin
from .state import State, from_grid, laps_of


class _Simulation:
    """A simulation on its own thread, so that Ctrl-C waits neither for the compiler nor for a long step."""

    def __init__(self, model: AnyModel, start: Start, marks: list[int], record_memory: bool) -> None:
        self.engine = Engine(model, start.dt, start.seed)
        self.start = start
        self.marks = marks
        self.frames = np.empty((len(marks), *start.positions.shape))
        self.laps = np.empty((len(marks) + 1, *start.positions.shape), np.float32)
        self.memories = np.empty((len(marks), *start.memory.shape)) if record_memory else None
        self.kept = 0
        self.reached: tuple[State, int] | None = None  # the last whole state, and its number of frames
        self.error: BaseException | None = None
        self.stop = threading.Event()
        self.done = threading.Event()

    def _watch(self, state: State) -> None:
        self.reached = state, self.kept
        if self.stop.is_set():
            raise CancelledError

    def _keep(self, state: State) -> None:
        self.frames[self.kept] = from_grid(state.x)
        self.laps[self.kept] = laps_of(state)
        if self.memories is not None:
            self.memories[self.kept] = state.y.transpose(0, 2, 1)
        self.kept += 1

    def work(self, last: int) -> None:
        try:
            start = self.start
            first = self.engine.state(start.step, start.positions, start.memory, start.laps)
            for state in self.engine.visit(first, [*self.marks, last], self._watch):
                if self.kept < len(self.marks):
                    self._keep(state)
                self._watch(state)
        except BaseException as error:
            self.error = error
        self.done.set()

    def result(self, state: State, kept: int) -> Run:
        laps = self.laps[: kept + 1] if self.done.is_set() else self.laps[: kept + 1].copy()
        laps[kept] = laps_of(state)
        return Run(
            model=self.engine.model,
            dt=self.start.dt,
            seed=self.start.seed,
            step=state.step,
            positions=from_grid(state.x),
            memory=state.y.transpose(0, 2, 1).astype(np.float64, order="C"),
            density=state.seen / self.engine.unit,
            times=np.array([time_of(mark, self.start.dt) for mark in self.marks[:kept]]),
            frames=self.frames[:kept],
            _laps=laps,  # type: ignore[arg-type]
            _memories=None if self.memories is None else self.memories[:kept],
            _spent=spend(self.start.seed, range(self.start.step, state.step), self.start.spent),
        )


def simulate(
    model: AnyModel,
    t_end: float,
    dt: float | None = None,
    seed: SeedLike | None = None,
    *,
    start: Run | ArrayLike | None = None,
    memory: str | ArrayLike | None = None,
    record: ArrayLike | None = None,
    record_memory: bool = False,
    progress: bool | None = None,
) -> Run:
    """Integrate the particle model by Euler–Maruyama, with Itô noise.

    A seed gives the same run, bit for bit, however it is recorded, interrupted or continued.
    After Ctrl-C, ``sys.last_value.run`` (or ``error.run`` in an ``except`` block) is the run so far.

    Args:
        model: A :class:`Model` or a :class:`Mixture`. Its ``layers`` is 0, or any real K from 1.
            A real K runs as the next whole number of layers, with the mean, variance and area of its kernel.
            The kernel is then out by 7% of its area at K = 1.5, and by 1% at K = 4.5.
        t_end: The time to reach. All times are rounded to the nearest step.
        dt: The time step. By default 0.001, or that of the run being continued. You get a warning,
            with a better step, if it makes the variance of the velocity over 10% too large.
        seed: A whole number, or a NumPy ``Generator`` or ``SeedSequence``. By default 0, or that of the run
            being continued. The pair ``(seed, index)`` replays a run of a :func:`sweep`.
        start: A run to carry on with fresh noise, also under another K, G or ``dt``. The agents keep their
            velocity and their other layers, and layers that are new start empty. The quick layer of a real K
            is scaled down if it would make them bolt. If other rates would, you get a warning.
            Branches from one run each need their own ``seed``, or they share their noise.
            Or (N, d) positions at time 0, which want a ``seed``. By default uniform.
        memory: The layers at the start: ``"resting"`` (all 0), ``"moving"`` (drawn from the uniform state of
            :func:`effective_model`) or a (K, N, d) array. By default those of ``start``, or else resting.
        record: Times at which to keep the positions, in rising order. By default the end alone.
        record_memory: Keep the layers at those times too, as ``run.memories``.
        progress: Show a bar. By default only for a run that takes over two seconds.

    >>> from memagg import Model
    >>> model = Model(layers=2, dim=1, n_agents=50)
    >>> run = simulate(model, t_end=1, record=[0, 0.5, 1])
    >>> run.frames.shape, run.memory.shape
    ((3, 50, 1), (2, 50, 1))
    >>> simulate(model, t_end=2, start=run).time
    2.0
    """
    check_size(as_any_model(model))
    record_memory = _checks.flag("record_memory", record_memory)
    first = begin(model, start, memory, dt, seed)
    last = last_step(t_end, first.dt, first.step)
    first = first._replace(seed=unspent(first.seed, range(first.step, last), first.spent))
    marks = [last] if record is None else steps_at("record", record, first.dt, first.step, last)
    layers, n, dim = memory_shape(model)
    size = n * dim * (12 + 8 * layers * record_memory)
    fits_in_memory(f"record, with {len(marks):,} frames,", size * len(marks), "record fewer times")

    job = _Simulation(model, first, marks, record_memory)
    warn_of_step(model, first.dt)
    try:
        with progress_bar(progress, total=last - first.step, unit="step", unit_scale=True) as bar:
            threading.Thread(target=job.work, args=(last,), daemon=True).start()
            finished = False
            while not finished:
                finished = job.done.wait(0.1)
                if job.reached:
                    bar.update(job.reached[0].step - first.step - bar.n)
    except KeyboardInterrupt:
        if not job.reached:
            raise
        run = job.result(*job.reached)
        interrupted = Interrupted(f"stopped at t = {run.time:g}; go on with start=sys.last_value.run")
        interrupted.run = run
        raise interrupted from None
    finally:
        job.stop.set()
    if job.error or not job.reached:
        raise job.error or CancelledError
    return job.result(*job.reached)
