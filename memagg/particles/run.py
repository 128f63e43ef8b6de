"""The run that ``simulate`` returns."""

import os
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import torus
from .._checks import Floats
from ..identity import Description, describe
from ..model import AnyModel, Exponential, kinds_of, weight_of
from ..seeds import Seed, Spent
from .clock import time_of

ARRAYS = "positions", "memory", "density", "times", "frames", "_laps", "_memories"


def _read_only(values: Any) -> Any:
    view = np.asanyarray(values).view()  # the caller's own array stays writable
    view.flags.writeable = False
    return view


class _Original(NamedTuple):
    """What a run was made with. A copy inherits it, and so can tell what was edited."""

    model: AnyModel
    positions: Floats
    density: Floats
    frames: Floats
    description: Description | None
    memory: Floats | None = None
    filled_by: AnyModel | None = None  # the model whose layers the memory holds


def _describe_functions(model: AnyModel) -> Description | None:
    """The model as it is at this moment, if it has a user's own G or W, which can change later."""
    with suppress(ValueError, AttributeError):  # a model that cannot be simulated is refused at saving
        if any(kind.weight is not None or type(kind.response) is not Exponential for kind in kinds_of(model)):
            return describe(model)
    return None


def _match(origins: NDArray[np.int64], then: Floats, now: Floats) -> None:
    """Give each agent without an origin (−1) an unclaimed one whose row was the same, if there is one."""
    unclaimed: dict[bytes, list[int]] = {}
    for agent in np.setdiff1d(np.arange(len(then)), origins)[::-1]:
        unclaimed.setdefault(then[agent].tobytes(), []).append(agent)
    for agent in np.flatnonzero(origins < 0):
        if candidates := unclaimed.get(now[agent].tobytes()):
            origins[agent] = candidates.pop()


def _origins(clues: list[tuple[Floats, Floats]]) -> NDArray[np.int64]:
    """Each agent's place before an edit, from pairs of arrays (then, now) with a row for each agent.

    A row that is unchanged keeps its place, and one that has moved is followed. The first clue decides
    before the second. Agents that no clue identifies keep their order.
    """
    places = np.arange(len(clues[0][0]))
    origins = np.full(len(places), -1)
    for then, now in clues:
        stays = (then == now).all(axis=1) & (origins < 0) & ~np.isin(places, origins)
        origins[stays] = places[stays]
        _match(origins, then, now)
    origins[origins < 0] = np.setdiff1d(places, origins)
    return origins


def _by_agent(memory: Floats) -> Floats:
    """(K, N, d) layers as a row for each agent."""
    return np.hstack(list(np.asarray(memory, dtype=np.float64)))


@dataclass(frozen=True, eq=False)
class Run:
    """The end of a simulation, and the frames recorded on the way.

    Its arrays are read-only. To edit one, make a copy of the run: ``dataclasses.replace(run, positions=x)``.
    The copy's ``density`` follows, and the ``paths`` of a continuation take each move the shortest way.

    An edit may also put the agents in another order. The copy then recognises each agent by its position,
    or else by its memory, and its path goes on from its own past. An agent that gets both a new position
    and a new memory cannot be recognised. So reorder in one edit, and change both in another.

    Attributes:
        model: What was simulated.
        dt: The time step.
        seed: Names the noise.
        step: The time reached, in steps of ``dt``.
        positions: Shape (N, d), in [0, 1).
        memory: The layers y¹ … yᴷ, shape (K, N, d). The first is the velocity.
            A real K is rounded up. In a mixture K is the largest, and the layers that an agent lacks are 0.
        density: The perceived density ϑ, shape (N,).
        times: When the T frames were recorded.
        frames: The positions at those times, shape (T, N, d).
    """

    model: AnyModel
    dt: float
    seed: Seed
    step: int
    positions: Floats = field(repr=False)
    memory: Floats = field(repr=False)
    density: Floats = field(repr=False)
    times: Floats = field(repr=False)
    frames: Floats = field(repr=False)
    _laps: Floats | None = field(default=None, repr=False)  # round the torus, at each frame and at the end
    _memories: Floats | None = field(default=None, repr=False)
    _spent: Spent | None = field(default=None, repr=False)
    _original: _Original | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for name in ARRAYS:
            if getattr(self, name) is not None:
                object.__setattr__(self, name, _read_only(getattr(self, name)))
        old = self._original
        same_model = old is not None and old.model == self.model
        if old and not (same_model and np.array_equal(old.positions, self.positions)):
            with suppress(TypeError, ValueError):  # simulate says what is wrong with such positions
                self._follow_edit(old)
        if old and self._laps is not None and not np.array_equal(old.frames, self.frames):
            object.__setattr__(self, "_laps", self._laps[-1:])  # only the end's are still known
        description = old.description if old and same_model else _describe_functions(self.model)
        same_memory = old and old.memory is not None and np.array_equal(old.memory, self.memory)
        filled_by = old.filled_by if old and same_memory else self.model
        arrays = self.positions, self.density, self.frames
        original = _Original(self.model, *arrays, description, self.memory, filled_by)
        object.__setattr__(self, "_original", original)

    def _follow_edit(self, old: _Original) -> None:
        """Renew what is derived from the positions and the model."""
        x = torus.wrap(torus.as_points(self.positions))
        if x.size and x.shape[1] == self.model.dim and np.array_equal(self.density, old.density):
            object.__setattr__(self, "density", _read_only(weight_of(self.model).density(x)))
        before = torus.wrap(torus.as_points(old.positions))
        if self._laps is not None and self._laps.shape[1:] == x.shape == before.shape:
            clues = [(before, x)]
            shape = np.shape(self.memory)
            if old.memory is not None and np.shape(old.memory) == shape and shape[1:] == x.shape and shape[0]:
                clues.append((_by_agent(old.memory), _by_agent(self.memory)))
            origins = _origins(clues)
            laps = self._laps.copy()
            laps[-1] = laps[-1, origins] + np.rint(before[origins] - x)
            object.__setattr__(self, "_laps", _read_only(laps))

    @property
    def time(self) -> float:
        """The time reached."""
        return time_of(self.step, self.dt)

    @cached_property
    def paths(self) -> Floats:
        """The frames unwrapped, shape (T, N, d): exact at any spacing, and across continued runs."""
        if self._laps is None or self._laps[:-1].shape != self.frames.shape:
            raise ValueError("This run's frames do not come from simulate, so their paths are unknown.")
        return _read_only(self.frames + self._laps[:-1])

    @property
    def memories(self) -> Floats:
        """The layers at the recorded times, shape (T, K, N, d)."""
        if self._memories is None:
            raise ValueError("This run recorded no memory; simulate it with record_memory=True.")
        return self._memories

    @property
    def kinds(self) -> NDArray[np.int64]:
        """Each agent's place in ``Mixture.kinds``, shape (N,). All are 0 for a plain model."""
        sizes = [kind.n_agents for kind in kinds_of(self.model)]
        return np.repeat(np.arange(len(sizes)), sizes)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole run to one ``.npz`` file, for :func:`load_run`. A file of that name is replaced."""
        from .saving import save_run  # here, since that module makes runs too

        save_run(self, path)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during :func:`simulate`. ``run`` holds the last whole step, ready for ``start=``."""

    run: Run


def last_laps(run: Run) -> Floats | int:
    """The laps at the end of a run, unless agents have since been added or removed."""
    shape = torus.as_points(run.positions).shape
    return 0 if run._laps is None or run._laps.shape[1:] != shape else run._laps[-1]


def __getattr__(name: str) -> Any:
    if name == "simulate":  # programs import it from here too
        from .simulation import simulate

        return simulate
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
