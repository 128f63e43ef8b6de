"""How chance starts a cluster among 400 agents in the plane. Each experiment returns table rows."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

import memagg
from memagg import Model, Run
from memagg.model import kinds_of
from memagg.torus import ball_volume, separation

from . import heaps
from .data import Recipe, Rows, cases

DT = 0.02
CALM, CERTAIN = 2, 14  # heap sizes: what a uniform crowd has anyway, and what no longer dissolves
CLUSTER = 25  # neighbours, the agent itself included
FIRST_LEVEL = 4
SUCCESSES = {5: 40, 6: 40, 7: 30, 8: 25, 9: 15, 10: 10, CERTAIN: 8}  # wanted at each further level
MOST_TRIALS = 4000


def neighbours(run: Run) -> NDArray[np.float64]:
    """Each agent's count, itself included."""
    return np.rint(run.density * run.model.n_agents * ball_volume(run.model.radius, 2))


def lasting_size(model: Model) -> int:
    """The size from which a heap no longer dissolves: its members feel under 10⁻⁷ of a lone agent's G².

    >>> lasting_size(Model(layers=6))
    14
    """
    return int(np.ceil(1 + np.log(1e-7) / np.log(heaps.calming(model))))


def heap_sizes(run: Run) -> NDArray[np.int64]:
    """For each agent: how many are within R of it, both now and at their resting points. It counts itself."""
    radius = run.model.radius
    pairs = KDTree(run.positions, boxsize=1).query_pairs(radius, output_type="ndarray")
    resting = run.positions + run.memory.sum(axis=0)
    gap = separation(resting[pairs[:, 0]], resting[pairs[:, 1]])
    together = np.linalg.norm(gap, axis=1) <= radius
    return 1 + np.bincount(pairs[together].ravel(), minlength=run.model.n_agents)


def _go_on(run: Run, size: int, seed: tuple[int, ...] | None = None) -> Run:
    """To the next look at a heap. A large one changes slowly."""
    pause = 4 if size < lasting_size(kinds_of(run.model)[0]) / 2 else 20
    return memagg.simulate(run.model, run.time + pause, seed=seed, start=run, progress=False)


def waiting_time(layers: int, start: str, dt: float, limit: int, run: int) -> Rows:
    """When a heap first becomes certain to last, and when an agent first has 25 neighbours."""
    model = memagg.Model(layers)
    now = memagg.simulate(model, 0, dt, (101, layers, run), memory=start)
    born = np.nan
    while now.time < limit and neighbours(now).max() < CLUSTER:
        later = min(now.time + max(2, round(now.time / 100)), limit)
        now = memagg.simulate(model, later, start=now, progress=False)
        if np.isnan(born) and heap_sizes(now).max() >= CERTAIN:
            born = now.time
    return [{"born": born, "time": now.time, "clustered": bool(neighbours(now).max() >= CLUSTER)}]


def with_heap(model: memagg.Model, size: int, seed: tuple[int, ...]) -> Run:
    """A moving crowd, of which ``size`` agents rest in the middle, all within reach of one another."""
    run = memagg.simulate(model, 0, DT, seed, memory="moving")
    x, y = run.positions.copy(), run.memory.copy()
    x[:size] = 0.5 + (x[:size] - 0.5) * model.radius / np.sqrt(2)
    y[:, :size] = 0
    return replace(run, positions=x, memory=y)


def follow_heap(model: Model, size: int, seed: tuple[int, ...]) -> tuple[bool, float]:
    """Does a heap in the middle grow, and when is that decided? Heaps that start elsewhere are ignored."""
    lasting = lasting_size(model)
    gone = max(CALM, lasting // 5)
    now = with_heap(model, size, seed)
    while gone < size < lasting:
        now = _go_on(now, size)
        near = np.linalg.norm(now.positions - 0.5, axis=1) < 2 * model.radius
        size = heap_sizes(now)[near].max(initial=0)
    return bool(size >= lasting), now.time


def heap_fate(layers: int, size: int, run: int) -> Rows:
    """That, in the paper's plane."""
    grew, time = follow_heap(Model(layers), size, (102, layers, size, run))
    return [{"grew": grew, "time": time}]


def early_heap(layers: int, start: str, run: int) -> Rows:
    """The largest heap at t = 30, when the layers of a start from rest have filled, and whether one lasts."""
    now = memagg.simulate(memagg.Model(layers), 30, DT, (103, layers, run), memory=start)
    first = size = heap_sizes(now).max()
    while size > CALM and (size < CERTAIN or now.time < 100):
        now = _go_on(now, size)
        size = heap_sizes(now).max()
    return [{"size": first, "grew": bool(size >= CERTAIN)}]


def _first_crossings(layers: int, seeds: Iterator[tuple[int, ...]], wanted: int) -> tuple[list[Run], float]:
    """States in which a calm crowd has just made a heap of the first level, and the time that they took."""
    crossings: list[Run] = []
    elapsed = 0.0
    while len(crossings) < wanted:
        now = memagg.simulate(memagg.Model(layers), 0, DT, next(seeds), memory="moving")
        size, calm = 0, True
        while size < 10 and len(crossings) < wanted:  # beyond 10 it would not come back, so start afresh
            now = _go_on(now, size)
            size = heap_sizes(now).max()
            if calm and size >= FIRST_LEVEL:
                crossings.append(now)
            calm = size <= CALM or (calm and size < FIRST_LEVEL)
        elapsed += now.time
    return crossings, elapsed


def _climb(run: Run, level: int, seed: tuple[int, ...]) -> Run | None:
    """Carry a state on with its own noise, until its heap reaches ``level`` or is gone."""
    size = heap_sizes(run).max()
    while CALM < size < level:
        run = _go_on(run, size, seed)
        size = heap_sizes(run).max()
    return run if size >= level else None


def splitting(layers: int, run: int) -> Rows:
    """Forward flux sampling. The rate of nucleation is the product of ``share`` over the rows.

    The first row holds the flux, and its ``trials`` are the time spent in waiting for the first level.
    """
    seeds = ((104, layers, run, number) for number in count())
    rng = np.random.default_rng(next(seeds))
    states, elapsed = _first_crossings(layers, seeds, wanted=40)
    rows: Rows = [{"level": FIRST_LEVEL, "trials": elapsed, "share": (len(states) - 1) / elapsed}]
    for level, wanted in SUCCESSES.items():
        arrived: list[Run] = []
        trials = 0
        while states and len(arrived) < wanted and trials < MOST_TRIALS:
            trials += 1
            end = _climb(states[rng.integers(len(states))], level, next(seeds))
            arrived += [end] if end else []
        # If the trials stopped at a success, leaving that one out removes the bias.
        stopped = len(arrived) == wanted
        rows.append(
            {"level": level, "trials": trials, "share": (len(arrived) - stopped) / max(trials - stopped, 1)}
        )
        states = arrived
    return rows


TABLES = {
    "waiting": Recipe(
        waiting_time,
        cases(layers=[3, 4, 5], start="moving", dt=0.02, limit=20_000, run=range(150))
        + cases(layers=5, start="moving", dt=0.005, limit=20_000, run=range(150))
        + cases(layers=6, start="moving", dt=0.02, limit=20_000, run=range(60))
        + cases(layers=7, start="moving", dt=0.02, limit=20_000, run=range(40)),
    ),
    "heaps": Recipe(heap_fate, cases(layers=range(4, 9), size=range(3, 12), run=range(40))),
    "early-heaps": Recipe(early_heap, cases(layers=range(5, 9), start=["resting", "moving"], run=range(500))),
    "splitting": Recipe(splitting, cases(layers=range(5, 9), run=range(8))),
}
