"""``solve_mean_field``: the density of infinitely many agents, over time."""

from collections.abc import Generator
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, seeds, torus
from .._checks import Floats
from .._machine import fits_in_memory
from ..model import Model, as_model
from . import kinetic, pde
from . import samples as sampling
from ._inheritance import layer_factors
from ._phase import Cells, Cloud

DEFAULT_SAMPLES = 200_000
FEWEST_NEIGHBOURS = 100  # with so many samples within the radius, W∗ϱ has an error of 10%
_ON_A_GRID = (0, 1), (0, 2), (1, 1)  # the layers and dim that finite volumes can serve


class _End(NamedTuple):
    """What a solution needs to go on from its last time."""

    model: Model
    density: Floats  # a copy, by which to tell that the solution was edited
    dt: float | None
    phase: Cells | Cloud | None
    seed: seeds.Seed
    rng: np.random.Generator


@dataclass(frozen=True, eq=False)
class MeanField:
    """A solution at T times. It is steady only as far as ``residual`` says.

    It also keeps the agents' memory at its last time, so that :func:`solve_mean_field` can go on from there.
    By samples, that takes 8 (K + 1) d bytes for each.

    Attributes:
        times: Shape (T,).
        density: ϱ in each cell, shape (T, n) or (T, n, n).
        pressure: The same shape. Without memory it is G²ϱ / 2, and with one layer ϱ⟨y¹ y¹⟩. For any chain it
            is ϱ⟨y¹ Σ wₖ yᵏ⟩, with wₖ = εₖ / (ε₁ α₂ … αₖ), so that the sum points to where the agent would
            come to rest. It is flat in a steady state, except in the plane with memory. There it is the
            mean of the two axes' values, and the steady state only makes the pressure *tensor* free of
            divergence.
    """

    times: Floats
    density: Floats = field(repr=False)
    pressure: Floats = field(repr=False)
    _end: ClassVar[_End | None] = None  # the solver sets it; it is no field, so an edited copy lacks it

    @property
    def x(self) -> Floats:
        """The centres of the cells along an axis, (j + ½) / n."""
        return (np.arange(self.density.shape[1]) + 0.5) / self.density.shape[1]

    @property
    def residual(self) -> Floats:
        """(max − min) / mean of the pressure at each time.

        It is 0 where the pressure is flat. In a solution by samples it cannot fall below their noise.
        """
        flat = self.pressure.reshape(len(self.times), -1)
        mean = flat.mean(axis=1)
        return np.divide(np.ptp(flat, axis=1), mean, out=np.full(len(flat), np.inf), where=mean > 0)


def _as_density(density: ArrayLike, model: Model) -> Floats:
    """The initial density, if it is one and its grid resolves the radius."""
    start = _checks.finite_array("density", density)
    if start.ndim != model.dim or len(set(start.shape)) != 1:
        shape = "(n,)" if model.dim == 1 else "(n, n)"
        raise ValueError(f"density must have shape {shape}; got {start.shape}.")
    if len(start) * model.radius < 2 - 1e-9:
        needed = np.ceil(2 / model.radius - 1e-9)
        raise ValueError(
            f"density has cells too wide to resolve the radius; use at least {needed:.0f} per axis."
        )
    if start.min() < 0 or not start.any():
        raise ValueError("density must be 0 or more everywhere, and positive somewhere; clip it at 0.")
    return start


def _as_times(record: ArrayLike | None, t_start: float, t_end: float) -> Floats:
    """The times at which to keep the solution."""
    t_end = _checks.number("t_end", t_end, zero=True)
    if t_end < t_start * (1 - 1e-9):
        raise ValueError(
            f"t_end must be {t_start:g} or more, where the solution has got to; got {t_end:g}. "
            "Times count from 0, also when a solution is continued."
        )
    t_end = max(t_start, t_end)
    times = _checks.times("record", t_end if record is None else record)
    for edge in t_start, t_end:
        times[np.isclose(times, edge, rtol=1e-9, atol=0)] = edge  # np.arange misses by a rounding error
    if not len(times) or times[0] < t_start or times[-1] > t_end:
        raise ValueError(f"record must list times in rising order, from {t_start:g} to t_end = {t_end:g}.")
    return times


def _as_count(samples: int | None, model: Model) -> int:
    """The number of samples, with a warning if they are too few to make a smooth field."""
    count = DEFAULT_SAMPLES if samples is None else _checks.whole("samples", samples, 1, 10**15)
    enough = round(FEWEST_NEIGHBOURS / torus.ball_volume(model.radius, model.dim))
    if count < enough:
        _checks.warn(
            f"With {count:,} samples, fewer than {FEWEST_NEIGHBOURS} lie within the radius, so they behave "
            f"as a finite crowd and not as the mean field; pass samples={enough:_} or more."
        )
    return count


def _end_of(solution: MeanField, model: Model) -> _End | None:
    """Where a solution ended, unless it was edited or made by hand."""
    end = solution._end
    if end and np.array_equal(end.density, solution.density[-1]):
        return end
    if model.layers:
        _checks.warn(
            "density is a MeanField that was edited or made by hand, so its memory is unknown and the agents "
            "start at rest. Pass it as the solver returned it, or pass field.density[-1] to start at rest."
        )
    return None


def _noise(seed: seeds.Seed, end: _End | None) -> np.random.Generator:
    """The source of the samples' noise. A solution that goes on never meets its earlier noise again."""
    if end is None:
        return seeds.generator(seed)
    rng = deepcopy(end.rng)
    return rng if seed == end.seed else seeds.generator((*seed, *seeds.as_seed(rng)))


def _inherited(model: Model, end: _End | None, count: int, rng: np.random.Generator) -> Cloud | None:
    """So many samples of an earlier solution, with the layers that they keep in this model."""
    if end is None or end.phase is None:
        return None
    x, y = end.phase.sampled(count, rng)
    remedy = "To start at rest instead, pass field.density[-1]."
    factors = layer_factors(end.model, model, remedy) if y.any() else np.ones(0)
    return Cloud(x, y[: len(factors)] * factors[:, None, None])


def _collected(solution: Generator[tuple[Floats, Floats], None, Any]) -> tuple[Floats, Any]:
    """A solver's densities and pressures, shape (2, T, ...), and the last state that it returns."""
    frames = []
    while True:
        try:
            frames.append(next(solution))
        except StopIteration as stop:
            return np.swapaxes(frames, 0, 1), stop.value
        if not np.isfinite(frames[-1]).all():
            raise ValueError("The solution overflowed; scale down response or density.")


def solve_mean_field(
    model: Model,
    density: ArrayLike | MeanField,
    t_end: float,
    dt: float | None = None,
    *,
    record: ArrayLike | None = None,
    samples: int | None = None,
    seed: seeds.SeedLike = 0,
    progress: bool | None = None,
) -> MeanField:
    """Solve the mean-field equation for any chain, on the line or in the plane.

    Without memory, and with one layer on the line, it uses finite volumes, which have no noise. Otherwise,
    or if ``samples`` is given, it follows samples of the solution, which feel a field kept on the grid.
    All the schemes conserve mass and keep the density non-negative. They are of second order in the cell
    and the step, except that samples without memory are of first order in the step.

    A cell that holds m samples has a relative error of about 1 / √m in its density. An unstable state
    amplifies that noise as it would any ripple, so compare two seeds. The cost is proportional to the
    number of samples, and grows linearly with K.

    Args:
        model: Its ``n_agents`` is ignored; :func:`effective_model` allows for it. A real K, from 1,
            is replaced by the same chain as in :func:`simulate`.
        density: ϱ at time 0, with any mass, in n equal cells per axis, each at most half the radius wide.
            Such a bare density starts at rest, with empty layers. Or a :class:`MeanField`, which goes on from
            its last time with its memory. It may go on under another model, as a run may in :func:`simulate`.
        t_end: The time to reach. It counts from 0, also when a solution goes on.
        dt: A fixed time step, with a warning if it is too coarse. By default the solver chooses, but a
            solution that goes on under its own model keeps its ``dt``.
        record: Times at which to keep the solution, in rising order. By default the end alone.
        samples: How many to use. By default 200,000, where finite volumes cannot serve.
            A solution by samples goes on by samples, and by default with as many.
        seed: For the samples' noise. A solution goes on with fresh noise, whatever the seed. With its own
            seed and a fixed ``dt``, it goes on just as a single call would.
        progress: Whether samples show a progress bar. By default one appears after two seconds.

    >>> wave = 1 + 0.1 * np.cos(2 * np.pi * (np.arange(100) + 0.5) / 100)
    >>> field = solve_mean_field(Model(layers=0, dim=1, radius=0.1), wave, t_end=1)
    >>> bool(field.density.max() > 1.2), round(float(field.density.mean()), 12)
    (True, 1.0)
    >>> chain = Model(layers=2, dim=1, radius=0.1, alpha=[1, 2])
    >>> field = solve_mean_field(chain, wave, t_end=1, record=[0, 1], samples=10_000)
    >>> field.density.shape
    (2, 100)
    >>> solve_mean_field(chain, field, t_end=1.5).times
    array([1.5])
    """
    if as_model(model).dim == 3:
        raise ValueError("model needs dim 1 or 2; in three dimensions use simulate.")
    t_start, end = 0.0, None
    if isinstance(density, MeanField):
        t_start, end, density = float(density.times[-1]), _end_of(density, model), density.density[-1]
    start = _as_density(density, model)
    times = _as_times(record, t_start, t_end)
    if dt is not None:
        dt = _checks.number("dt", dt)
    elif end and end.model == model:
        dt = end.dt
    phase = end.phase if end else None
    if samples is None and isinstance(phase, Cloud):
        samples = phase.x.shape[1]
    seed = seeds.as_seed(seed)
    rng = _noise(seed, end)
    progress = None if progress is None else _checks.flag("progress", progress)

    recorded = 32 * start.size * len(times)  # bytes
    solution: Any
    if samples is None and (model.layers, model.dim) in _ON_A_GRID:
        size = recorded + start.size * (25_000 if model.layers else 2_000)
        fits_in_memory("This solution", size, "give density fewer cells, or record fewer times")
        if model.layers:
            cells = phase if isinstance(phase, Cells) else None
            solution = kinetic.evolve(model, start, times - t_start, dt, cells)
        else:
            solution = pde.evolve(model, start, times - t_start, dt)
    else:
        count = _as_count(samples, model)
        size = recorded + start.size * 2_000 + sampling.bytes_needed(model, count) * (2 if phase else 1)
        fits_in_memory("This solution", size, "use fewer samples, cells of density or times in record")
        cloud = _inherited(model, end, count, rng)
        solution = sampling.evolve(model, start, times - t_start, dt, count, rng, progress, cloud)
    frames, phase = _collected(solution)
    result = MeanField(times, *frames)
    object.__setattr__(result, "_end", _End(model, result.density[-1].copy(), dt, phase, seed, rng))
    return result
