"""The state of a simulation, and how it is laid out for the compiled loops."""

from typing import NamedTuple

import numpy as np

from .._checks import Floats
from ..model import Model
from ._jit import Array
from .lanes import LANES
from .neighbours import BOX
from .stepping import Crowd


class State(NamedTuple):
    """Everything that changes. No array in it is ever written to."""

    step: int
    x: Array  # (d, N) int32
    y: Array  # (K, d, N)
    unwrapped: Array  # (d, N): close enough to the unwrapped position to tell its number of laps
    seen: Array  # (N,) neighbour counts, or densities for a general weight


def to_grid(positions: Floats) -> Array:
    """(N, d) positions in [0, 1) as (d, N) wrapping integers."""
    return np.ascontiguousarray(np.rint(positions.T * BOX).astype(np.int64).astype(np.int32))


def from_grid(x: Array) -> Floats:
    """The inverse of :func:`to_grid`, which is exact."""
    return np.ascontiguousarray(x.view(np.uint32).T) / BOX


def laps_of(state: State) -> Floats:
    """How often each agent has gone round the torus, (N, d)."""
    return np.rint(state.unwrapped.T - from_grid(state.x))


class SlotLayout:
    """Which slot of a :class:`Crowd` each agent takes.

    The agents that are awake come first, and each kind is padded to whole vectors. The sleepers, which have
    neither noise nor memory, follow.
    """

    def __init__(self, parts: list[tuple[Model, slice]], awake: Array) -> None:
        slot = np.empty(len(awake), np.uint32)
        edges = [0]
        for _, part in parts:
            agents = part.start + np.flatnonzero(awake[part])
            slot[agents] = edges[-1] + np.arange(len(agents))
            padding = -len(agents) % LANES
            edges.append(edges[-1] + len(agents) + padding)
        sleepers = np.flatnonzero(~awake)
        slot[sleepers] = edges[-1] + np.arange(len(sleepers))
        self.edges = np.array(edges)
        self.slots = edges[-1] + len(sleepers)
        self.filled = np.sort(slot)
        # Slices, where they will do, are much quicker than lists of indices.
        in_order = len(parts) == 1 and not len(sleepers)
        self.slot: Array = slice(len(awake)) if in_order else slot
        self.awake: Array = slice(None) if in_order else np.flatnonzero(awake)
        self.awake_slot: Array = self.slot if in_order else slot[self.awake]

    def by_slot(self, values: Array, sleepers: bool = True) -> Array:
        """An array over agents as one over all slots, or over the awake ones. Empty slots hold 0."""
        slotted = np.zeros((*values.shape[:-1], self.slots if sleepers else self.edges[-1]), values.dtype)
        if sleepers:
            slotted[..., self.slot] = values
        else:
            slotted[..., self.awake_slot] = values[..., self.awake]
        return slotted

    def by_agent(self, slotted: Array) -> Array:
        """The inverse of :meth:`by_slot`. Sleepers without a slot get 0."""
        missing = self.slots - slotted.shape[-1]
        if missing:
            slotted = np.concatenate(
                [slotted, np.zeros((*slotted.shape[:-1], missing), slotted.dtype)], axis=-1
            )
        return np.ascontiguousarray(slotted[..., self.slot])

    def crowd(self, state: State, keys: Array) -> Crowd:
        """A state, laid out in slots."""
        travel = np.zeros((len(state.x), self.edges[-1]), np.float32)
        y = self.by_slot(state.y, sleepers=False)
        return Crowd(
            self.by_slot(state.x), y, self.by_slot(keys, sleepers=False), travel, self.edges, self.filled
        )

    def state(self, old: State, crowd: Crowd, step: int) -> State:
        """The state that a crowd has reached from ``old``. What its agents see is not yet renewed."""
        unwrapped = old.unwrapped + self.by_agent(crowd.travel)
        return State(step, self.by_agent(crowd.x), self.by_agent(crowd.y), unwrapped, old.seen)

    seat = by_slot  # its name in earlier releases

    def collect(self, seated: Array) -> Array:
        """:meth:`by_agent`, under its name in earlier releases."""
        return self.by_agent(seated)


Seating = SlotLayout  # its name in earlier releases
