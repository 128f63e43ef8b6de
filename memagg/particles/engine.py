"""Drives the compiled loops in short chunks, each of which turns one whole state into the next."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .._checks import Floats, fits_in_memory
from ..model import Model
from ._jit import Array
from .clock import Seed
from .lanes import LANES
from .line import count_on_line
from .neighbours import BOX, plan_cells
from .stepping import SAMPLE_EVERY, Scheme, advance, step_once

EPOCH = 8192  # negligible memory is cleared at multiples of this step, so that chunking cannot matter


class State(NamedTuple):
    """Everything that changes. No array in it is ever written to."""

    step: int
    x: Array  # (d, N) int32
    y: Array  # (K, d, N)
    seen: Array  # (N,) neighbour counts, or densities for a general weight


def streams(seed: Seed, model: Model) -> tuple[Array, Array]:
    """The agents' noise keys, and uniform (d, N) positions to start from."""
    sequence = np.random.SeedSequence(seed[0], spawn_key=seed[1:])
    words = sequence.generate_state((1 + model.dim) * model.n_agents, np.uint64).reshape(1 + model.dim, -1)
    return words[0], (words[1:] >> np.uint64(32)).astype(np.uint32).view(np.int32)


def to_grid(positions: Floats) -> Array:
    """(N, d) positions in [0, 1) as (d, N) wrapping integers."""
    return np.ascontiguousarray(np.rint(positions.T * BOX).astype(np.int64).astype(np.int32))


def from_grid(x: Array) -> Floats:
    """The inverse of :func:`to_grid`, which is exact."""
    return np.ascontiguousarray(x.view(np.uint32).T) / BOX


def _padded(array: Array) -> Array:
    """A C-ordered copy, with idle agents added to fill the last vector."""
    n = array.shape[-1]
    out = np.zeros((*array.shape[:-1], n + -n % LANES), array.dtype)
    out[..., :n] = array
    return out


def check_size(model: Model) -> None:
    """Refuse a model whose state, with its working copies and the shell, would not fit in memory."""
    size = model.n_agents * (model.dim * (32 * model.layers + 64) + 400)
    fits_in_memory("This model", size, "lower n_agents or layers")


def make_scheme(model: Model, dt: float) -> Scheme:
    """The step's coefficients, if the step is stable."""
    alpha, epsilon = model._rates()
    decay = alpha * dt / epsilon
    if (decay >= 2).any():
        limit = 2 * (epsilon / alpha).min()
        raise ValueError(
            f"dt = {dt:g} is unstable for these layers: it must be below 2 epsilon / alpha = {limit:g}. "
            f"For accuracy use dt = {limit / 20:.2g} or less."
        )
    # Single precision would round away a very slow decay, and cannot span the scales of an extreme chain.
    extreme = (decay < 1e-5).any() or np.abs(np.log10(alpha)).sum() > 8
    dtype = np.float64 if extreme else np.float32
    return Scheme(decay.astype(dtype), (dt / epsilon).astype(dtype), dt)


class Engine:
    """Steps one model with one seed."""

    def __init__(self, model: Model, dt: float, seed: Seed, tally: bool = False) -> None:
        self.model, self.scheme = model, make_scheme(model, dt)
        self.keys, self.uniform = streams(seed, model)
        n, (alpha, epsilon) = model.n_agents, model._rates()
        self.axes = tuple(range(model.dim))
        self.unit = n * model._weight.volume if model.weight is None else 1.0  # what is seen at density 1
        # Below these sizes, noise and memory could not move an agent by one grid point in unit time.
        self.least_noise = np.prod(alpha) / BOX
        self.least_memory = (np.cumprod(alpha) / np.maximum(epsilon, 1) / BOX)[:, None, None]
        self.scale = np.sqrt(dt) / (epsilon[-1] if model.layers else 1.0)
        if model.weight is None:
            self.table = np.pad(self._kick(np.arange(1, n + 1) / self.unit), (1, 0))
        self.shell = model.weight is None and (model.dim > 1 or (self.unit < 120 and n < 5000))
        self.cells = plan_cells(n, model.dim, model.radius)
        self.horizon, self.wakes = 1.0, 0
        self.tally = np.zeros((3, n + 1 if tally and model.weight is None else 0))

    def _kick(self, density: Floats) -> Array:
        amplitude = self.model._amplitude(density)
        with np.errstate(over="ignore"):  # caught as a memory that is not finite
            kick = np.where(amplitude < self.least_noise, 0, amplitude * self.scale)
            return kick.astype(self.scheme.decay.dtype)

    def state(self, step: int, x: Array, y: Array) -> State:
        """Complete positions and memory to a state."""
        y = np.ascontiguousarray(y, self.scheme.decay.dtype)
        if self.shell:
            blank = State(step, x, y, np.zeros(x.shape[1], np.int32))
            return self._by_shell(blank, step, np.ones(x.shape[1], bool))
        if self.model.weight is None:
            return State(step, x, y, count_on_line(x[0], int(self.model.radius * BOX)))
        return State(step, x, y, self.model._weight.density(from_grid(x)))

    def walk(self, state: State, stops: Iterable[int]) -> Iterator[State]:
        """Yield ``state``, then the state after each chunk, passing through every step in ``stops``."""
        yield state
        for stop in stops:
            while state.step < stop:
                state = self._chunk(state, stop)
                if not np.isfinite(state.y).all():
                    raise FloatingPointError("The memory overflowed; lower response or dt, or raise alpha.")
                yield state

    def _chunk(self, state: State, stop: int) -> State:
        """Advance toward step ``stop`` by a small fraction of a second's work, and at least one step."""
        if not self.shell:
            new = self._one_step(state)
        else:
            n = len(state.seen)
            work = n * (20 + self.model.layers + state.seen.mean())  # about nanoseconds a step, at worst
            stop = min(stop, state.step + max(1, int(4e8 / work)), (state.step // EPOCH + 1) * EPOCH)
            awake = (self.table[state.seen] > 0) | state.y.any(axis=(0, 1))
            new = self._by_shell(state, stop, awake | (self.wakes > 8))  # light sleepers are not worth it
            self.wakes += new.step < stop
        if new.step % EPOCH == 0:
            self.wakes = 0
            spent = (np.abs(new.y) < self.least_memory).all(axis=(0, 1)) & (self._kicks(new) == 0)
            new = new._replace(y=np.where(spent, 0, new.y))
        return new

    def _kicks(self, state: State) -> Array:
        return self.table.take(state.seen) if self.model.weight is None else self._kick(state.seen)

    def _one_step(self, state: State) -> State:
        n = len(self.keys)
        x, y, keys, kick = (_padded(each) for each in (state.x, state.y, self.keys, self._kicks(state)))
        step_once(self.axes, x, y, keys, kick, self.scheme, state.step)
        new = self.state(state.step + 1, x[:, :n], y[..., :n])
        if self.tally.size and new.step % SAMPLE_EVERY == 0:
            speed = np.linalg.norm(new.y[:1].astype(float), axis=1).sum(axis=0)
            self.tally += [np.bincount(new.seen, speed**power, len(speed) + 1) for power in range(3)]
        return new

    def _by_shell(self, state: State, stop: int, awake: Array) -> State:
        n = len(awake)
        order = np.argsort(~awake, kind="stable")
        first = order[: -(-int(awake.sum()) // LANES) * LANES]
        x, y, keys = _padded(state.x[:, order]), _padded(state.y[..., first]), _padded(self.keys[first])
        top, bottom = self.model.radius.as_integer_ratio()
        x, y, count, step, self.horizon = advance(
            self.axes, x, y, keys, state.seen[order], self.table, self.scheme,
            (top * BOX) ** 2 // bottom**2, self.cells, state.step, stop, self.horizon, self.tally,
        )  # fmt: skip
        new = State(step, np.empty(state.x.shape, np.int32), np.zeros_like(state.y), np.empty_like(count))
        new.x[:, order], new.y[..., first], new.seen[order] = x[:, :n], y[..., :n], count
        return new
