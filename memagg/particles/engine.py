"""Drives the compiled loops in short chunks, each of which turns one whole state into the next."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from .._checks import Floats
from .._machine import fits_in_memory
from ..model import (
    AnyModel,
    amplitude,
    chain_length,
    chain_rates,
    kinds_of,
    memory_shape,
    parts_of,
    weight_of,
)
from ..seeds import Seed, noise_keys
from . import counting, weighing
from ._accuracy import check_stability
from ._jit import Array, require_compiler
from .line import count_on_line
from .neighbours import BOX, plan_search
from .state import SlotLayout, State, from_grid, laps_of, to_grid
from .stepping import Crowd, Scheme, step_once
from .tables import tabulate

EPOCH = 8192  # negligible memory is cleared at multiples of this step, so that chunking cannot matter
# Sorting a line costs the same at any density. As measured, the shell list costs more from either size on.
_SORT_FROM_NEIGHBOURS = 120
_SORT_FROM_AGENTS = 5000
# A sleeper that wakes ends a chunk, and laying all agents out again costs many steps.
# After so many such ends in an epoch, it is quicker to step the sleepers too.
_MOST_WAKES = 8
# With a general weight the densities at the end of a chunk cost some 30 steps, so it must have many more.
_LEAST_WEIGHTED_STEPS = 512


def working_bytes(model: AnyModel) -> int:
    """The memory that one simulation takes: the state, its working copies and the list of pairs."""
    layers, n, dim = memory_shape(model)
    return n * (dim * (32 * layers + 96) + 400)


def check_size(model: AnyModel) -> None:
    """Refuse a model that would not fit in memory."""
    fits_in_memory("This model", working_bytes(model), "lower n_agents or layers")


def _needs_double_precision(alpha: Floats, decay: Floats) -> bool:
    """Single precision would round away a very slow decay, and cannot span the scales of an extreme chain."""
    decades = np.abs(np.log10(alpha)).sum()
    return bool((decay < 1e-5).any() or decades > 8)


def make_scheme(model: AnyModel, dt: float) -> Scheme:
    """The step's coefficients, if the step is stable."""
    kinds = kinds_of(model)
    decay, feed = np.zeros((2, len(kinds), memory_shape(model)[0]))
    needs_double = False
    for row, kind in enumerate(kinds):
        check_stability(kind, dt)
        alpha, epsilon = chain_rates(kind)
        own = alpha * dt / epsilon
        decay[row, : len(own)] = own
        feed[row, : len(own)] = dt / epsilon
        needs_double |= _needs_double_precision(alpha, own)
    dtype = np.float64 if needs_double else np.float32
    layers = np.array([chain_length(kind) for kind in kinds])
    return Scheme(decay.astype(dtype), feed.astype(dtype), layers, dt)


class Engine:
    """Steps one model with one seed."""

    def __init__(self, model: AnyModel, dt: float, seed: Seed, tally: bool = False) -> None:
        require_compiler()
        n = model.n_agents
        self.model = model
        self.seed = seed
        self.scheme = make_scheme(model, dt)
        self.keys = noise_keys(seed, n)
        self.axes = tuple(range(model.dim))
        self.parts = parts_of(model)
        sizes = [kind.n_agents for kind, _ in self.parts]
        self.kinds = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
        self.top_hat = model.weight is None
        self.unit = n * weight_of(model).volume if self.top_hat else 1.0  # what is seen at density 1
        is_large = self.unit >= _SORT_FROM_NEIGHBOURS or n >= _SORT_FROM_AGENTS
        self.sorted_line = self.top_hat and model.dim == 1 and is_large
        self.search = plan_search(n, model.dim, model.radius, settle=self.top_hat)
        self.wakes = 0
        self.tally = np.zeros((3, n + 1 if tally else 0))

        self.rates = [chain_rates(kind) for kind, _ in self.parts]
        last_epsilon = np.array([epsilon[-1] if len(epsilon) else 1 for _, epsilon in self.rates])
        self.scale = np.sqrt(dt) / last_epsilon
        # Noise below this could not move an agent by one grid point in unit time.
        self.least_noise = np.array([np.prod(alpha) / BOX for alpha, _ in self.rates])
        if self.top_hat:
            densities = np.arange(1, n + 1) / self.unit
            rows = [np.pad(self._kick(kind, densities), (1, 0)) for kind in range(len(self.parts))]
            self.table = np.concatenate(rows)
            self.offset = self.kinds * (n + 1)

    def _kick(self, kind: int, density: Floats) -> Array:
        """What multiplies the normal deviates of this kind at these densities: G √dt / ε."""
        size = amplitude(self.parts[kind][0], density)
        with np.errstate(over="ignore"):  # caught as a memory that is not finite
            kick = np.where(size < self.least_noise[kind], 0, size * self.scale[kind])
            return kick.astype(self.scheme.decay.dtype)

    def _kicks(self, state: State) -> Array:
        """Each agent's kick in this state."""
        if self.top_hat:
            return self.table.take(state.seen + self.offset)
        return np.concatenate([self._kick(k, state.seen[part]) for k, (_, part) in enumerate(self.parts)])

    @cached_property
    def _lookup(self) -> weighing.Lookup:
        """W and G as tables, for the loop that takes any weight."""
        weight = weight_of(self.model)
        n = self.model.n_agents
        largest = weight(np.linspace(0, weight.radius, 4097)).max()
        profile: Any = weight.profile
        shares = tabulate([lambda u: profile(u) / weight.volume / n], 1, weighing.WEIGHT_ERROR, [largest / n])
        top = 2.0 ** math.ceil(math.log2(2 * largest))  # above any density
        functions = [kind.response for kind, _ in self.parts]
        responses = tabulate(functions, top, weighing.RESPONSE_ERROR, self.least_noise.tolist())
        error = weighing.WEIGHT_ERROR * largest / n
        per_point = 1 / (BOX * weight.radius)
        return weighing.Lookup(
            weight=shares,
            per_point=per_point,
            error=error,
            response=responses,
            least=self.least_noise,
            scale=self.scale,
        )

    def state(self, step: int, positions: Floats, memory: Floats, laps: Floats | int = 0) -> State:
        """The state with these (N, d) positions and this (K, N, d) memory."""
        x = to_grid(positions)
        with np.errstate(over="ignore"):  # caught as a memory that is not finite
            y = np.ascontiguousarray(memory.transpose(0, 2, 1), self.scheme.decay.dtype)
        blank = State(step, x, y, (positions + laps).T.copy(), np.zeros(len(positions), np.int32))
        if self.top_hat and not self.sorted_line:
            return self._by_counts(blank, step, np.ones(len(positions), bool))
        return self._perceive(blank)

    def _perceive(self, state: State) -> State:
        """The state with what its agents see found afresh, without a list of pairs."""
        if self.top_hat:
            return state._replace(seen=count_on_line(state.x[0], int(self.model.radius * BOX)))
        return state._replace(seen=weight_of(self.model).density(from_grid(state.x)))

    def visit(self, state: State, stops: Iterable[int], watch: Callable[[State], None]) -> Iterator[State]:
        """Yield the state at each step in ``stops``. ``watch`` sees the last one often, and may raise."""
        for stop in stops:
            while state.step < stop:
                watch(state)
                state = self._chunk(state, stop, watch)
                if not np.isfinite(state.y).all():
                    raise FloatingPointError("The memory overflowed; lower response or dt, or raise alpha.")
            yield state

    def _stride(self, state: State) -> int:
        """How many steps take about 0.4 s at worst, from costs in nanoseconds as measured."""
        n = self.model.n_agents
        neighbours = state.seen.mean()
        if not self.top_hat:  # ``seen`` is a density, and a pair costs 5 ns to weigh
            neighbours *= 5 * n * (2 * self.model.radius) ** self.model.dim
        return max(1, int(4e8 / (n * (20 + len(state.y) + neighbours))))

    def _chunk(self, state: State, stop: int, watch: Callable[[State], None]) -> State:
        """Advance toward step ``stop``, by at least one step."""
        if self.sorted_line or not (self.top_hat or state.y.dtype == np.float32):
            new = self._one_step(state)
        else:
            stop = min(stop, (state.step // EPOCH + 1) * EPOCH)
            awake = (self._kicks(state) > 0) | state.y.any(axis=(0, 1))
            if self.top_hat:
                stop = min(stop, state.step + self._stride(state))
                new = self._by_counts(state, stop, awake | (self.wakes > _MOST_WAKES))
                self.wakes += new.step < stop
            else:
                stop = min(stop, state.step + max(_LEAST_WEIGHTED_STEPS, self._stride(state)))
                new = self._by_weights(state, stop, awake, watch)
        return self._tidy(new) if new.step % EPOCH == 0 else new

    def _tidy(self, state: State) -> State:
        """Clear memory too weak to move a silent agent, and the unwrapped positions' rounding errors."""
        self.wakes = 0
        spent = self._kicks(state) == 0
        for (_, part), (alpha, epsilon) in zip(self.parts, self.rates):
            least = (np.cumprod(alpha) / np.maximum(epsilon, 1) / BOX)[:, None, None]
            spent[part] &= (np.abs(state.y[: len(alpha), :, part]) < least).all(axis=(0, 1))
        unwrapped = from_grid(state.x) + laps_of(state)
        return state._replace(y=np.where(spent, 0, state.y), unwrapped=unwrapped.T)

    def _one_step(self, state: State) -> State:
        """A single step, for the cases in which no list of pairs is kept."""
        layout = self._all_awake
        crowd = layout.crowd(state, self.keys)
        step_once(self.axes, crowd, self.scheme, layout.by_slot(self._kicks(state)), state.step)
        new = self._perceive(layout.state(state, crowd, state.step + 1))
        if self.tally.size and new.step % counting.SAMPLE_EVERY == 0:
            speed = np.linalg.norm(new.y[:1].astype(float), axis=1).sum(axis=0)
            self.tally += [np.bincount(new.seen, speed**power, len(speed) + 1) for power in range(3)]
        return new

    @cached_property
    def _all_awake(self) -> SlotLayout:
        return SlotLayout(self.parts, np.ones(self.model.n_agents, bool))

    def _by_counts(self, state: State, stop: int, awake: Array) -> State:
        """Advance toward ``stop`` with the top-hat, until a sleeper wakes."""
        layout = SlotLayout(self.parts, awake)
        known = layout.by_slot(state.seen + self.offset)
        alone = layout.by_slot(1 + self.offset)
        counts = counting.Counts(known, alone, self.table, self.tally)
        crowd = layout.crowd(state, self.keys)
        crowd, count, step = counting.advance(
            self.axes, crowd, self.scheme, self.search, counts, state.step, stop
        )
        return layout.state(state, crowd, step)._replace(seen=layout.by_agent(count) - self.offset)

    def _by_weights(self, state: State, stop: int, awake: Array, watch: Callable[[State], None]) -> State:
        """Advance toward ``stop`` with a general weight, for as long as the tables settle each kick."""
        layout = SlotLayout(self.parts, awake)
        crowd = layout.crowd(state, self.keys)
        kinds, density, kick = map(layout.by_slot, (self.kinds, state.seen, self._kicks(state)))
        settled, before, slack = np.full((3, len(kinds)), np.nan)
        piece = self._lookup.response.first[kinds, 0]
        sums = weighing.Sums(kinds, density, kick, settled, before, slack, piece)
        budget = np.zeros(len(crowd.keys), np.float32)
        listed = weighing.PairList(crowd.x.copy(), budget, np.empty((8 * len(kinds), 3), np.uint32))
        stride = self._stride(state)
        step = state.step
        while True:
            watch(state)
            pause = min(stop, step + stride)
            crowd, listed, step = weighing.advance(
                self.axes, crowd, self.scheme, self.search, self._lookup, sums, listed, step, pause
            )
            if step == state.step:  # too many pairs for a list
                return self._one_step(state)
            if step == stop or listed.size > weighing.MOST_PAIRS or not self._settle_doubts(crowd, sums):
                return self._perceive(layout.state(state, crowd, step))

    def _settle_doubts(self, crowd: Crowd, sums: weighing.Sums) -> bool:
        """Ask the user's W and G about the agents in doubt. Returns False if they must be asked about all."""
        n = self.model.n_agents
        doubts = np.flatnonzero(np.isnan(sums.kick))
        woke = sums.kick[len(crowd.keys) :].any()
        if woke or len(doubts) > min(1 + n // 400, 256):  # more would take longer than all agents at once
            return False
        for slot in doubts:
            near = crowd.filled
            for axis in crowd.x:
                near = near[np.abs(axis.take(near) - axis[slot]) <= math.ceil(self.model.radius * BOX)]
            (point,) = from_grid(crowd.x[:, [slot]])
            densities = weight_of(self.model).possible_sums(point, from_grid(crowd.x[:, near])) / n
            with suppress(ValueError):  # G may be undefined just beside the true density
                kicks = self._kick(sums.kinds[slot], densities)
                sums.kick[slot] = kicks[0] if (kicks == kicks[0]).all() else np.nan
        return not np.isnan(sums.kick[doubts]).any()
