"""``solve_mean_field``: the density of infinitely many agents, over time."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, seeds, torus
from .._checks import Floats
from .._machine import fits_in_memory
from ..model import Model, as_model
from . import kinetic, pde
from . import samples as sampling

DEFAULT_SAMPLES = 200_000
FEWEST_NEIGHBOURS = 100  # with so many samples within the radius, W∗ϱ has an error of 10%
_GRID_SOLVERS = {(0, 1): pde, (0, 2): pde, (1, 1): kinetic}  # by layers and dim


@dataclass(frozen=True, eq=False)
class MeanField:
    """A solution at T times. It is steady only as far as ``residual`` says.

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


def _as_times(record: ArrayLike | None, t_end: float) -> Floats:
    """The times at which to keep the solution."""
    t_end = _checks.number("t_end", t_end, zero=True)
    times = _checks.times("record", t_end if record is None else record)
    times[np.isclose(times, t_end, rtol=1e-9, atol=0)] = t_end  # np.arange overshoots by a rounding error
    if not len(times) or times[0] < 0 or times[-1] > t_end:
        raise ValueError(f"record must list times in rising order, from 0 to t_end = {t_end:g}.")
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


def solve_mean_field(
    model: Model,
    density: ArrayLike,
    t_end: float,
    dt: float | None = None,
    *,
    record: ArrayLike | None = None,
    samples: int | None = None,
    seed: seeds.SeedLike = 0,
    progress: bool | None = None,
) -> MeanField:
    """Solve the mean-field equation for any chain, on the line or in the plane, from agents at rest.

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
        t_end: The time to reach.
        dt: A fixed time step. By default the solver chooses.
        record: Times at which to keep the solution, in rising order. By default the end alone.
        samples: How many to use. By default 200,000, where finite volumes cannot serve.
        seed: For the samples' noise.
        progress: Whether samples show a progress bar. By default one appears after two seconds.

    >>> wave = 1 + 0.1 * np.cos(2 * np.pi * (np.arange(100) + 0.5) / 100)
    >>> field = solve_mean_field(Model(layers=0, dim=1, radius=0.1), wave, t_end=1)
    >>> bool(field.density.max() > 1.2), round(float(field.density.mean()), 12)
    (True, 1.0)
    >>> chain = Model(layers=2, dim=1, radius=0.1, alpha=[1, 2])
    >>> solve_mean_field(chain, wave, t_end=1, record=[0, 1], samples=10_000).density.shape
    (2, 100)
    """
    if as_model(model).dim == 3:
        raise ValueError("model needs dim 1 or 2; in three dimensions use simulate.")
    start = _as_density(density, model)
    times = _as_times(record, t_end)
    dt = None if dt is None else _checks.number("dt", dt)
    seed = seeds.as_seed(seed)
    progress = None if progress is None else _checks.flag("progress", progress)
    recorded = 32 * start.size * len(times)  # bytes
    if samples is None and (model.layers, model.dim) in _GRID_SOLVERS:
        size = recorded + start.size * (25_000 if model.layers else 2_000)
        fits_in_memory("This solution", size, "give density fewer cells, or record fewer times")
        solution = _GRID_SOLVERS[int(model.layers), model.dim].evolve(model, start, times, dt)
    else:
        count = _as_count(samples, model)
        size = recorded + start.size * 2_000 + sampling.bytes_needed(model, count)
        fits_in_memory("This solution", size, "use fewer samples, cells of density or times in record")
        solution = sampling.evolve(model, start, times, dt, count, seeds.generator(seed), progress)
    frames = []
    for frame in solution:
        if not np.isfinite(frame).all():
            raise ValueError("The solution overflowed; scale down response or density.")
        frames.append(frame)
    return MeanField(times, *np.swapaxes(frames, 0, 1))
