"""Experiments on crowds with several memories. Each returns table rows."""

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.spatial import KDTree

import memagg
from memagg import Mixture, Model

from .data import Recipe, Rows, cases

MUTANTS = range(1, 7)  # their numbers of layers
LIVES = 100, 300, 1000, 3000, 10_000
LOOKS = np.union1d(LIVES, [0, 10, 20, 35, 50, 70, 150, 200, 450, 700, 1500, 2000, 4500, 7000])
RUNS = {1: 100, 2: 120, 3: 120, 4: 60, 5: 15, 6: 15}  # of an invasion, for each K of the residents


def short_and_long(share: float, dim: int, n_agents: int) -> Mixture:
    """This share of agents with one layer, and the rest with eight."""
    short = round(share * n_agents)
    sizes = {1: short, 8: n_agents - short}
    return Mixture([Model(layers, dim, size) for layers, size in sizes.items() if size])


def wave(share: float, run: int) -> Rows:
    """The amplitude of a small wave among 100,000 agents on the line, once all chains have responded."""
    crowd = short_and_long(share, 1, 100_000)
    seed = 108, run
    even = np.random.default_rng(seed).permutation(crowd.n_agents) / crowd.n_agents
    x = even - 0.05 * np.sin(2 * np.pi * even) / (2 * np.pi)  # has the density 1 + 0.05 cos 2πx
    times = np.arange(12, 37, 2)
    frames = memagg.simulate(crowd, times[-1], 0.04, seed, start=x, memory="moving", record=times).frames
    amplitude = 2 * np.cos(2 * np.pi * frames).mean(axis=(1, 2))
    return [{"time": time, "amplitude": value} for time, value in zip(times, amplitude)]


def gathering(dim: int, share: float, run: int) -> Rows:
    """How many agents of each kind, of 400 in all, are held by a cluster, from a moving start.

    To leave out passers-by, an agent is held only if it was also in a cluster 50 time units before.
    """
    crowd = short_and_long(share, dim, 400)
    times = 950, 1000, 4950, 5000
    end = memagg.simulate(crowd, times[-1], 0.04, (109, run), memory="moving", record=times, progress=False)
    inside = np.array([memagg.find_clusters(x, min_points="calibrated").labels >= 0 for x in end.frames])
    held = inside[::2] & inside[1::2]
    first = round(share * 400)
    return [
        {"time": time, "short": each[:first].sum(), "long": each[first:].sum()}
        for time, each in zip(times[1::2], held)
    ]


def company(positions: np.ndarray) -> np.ndarray:
    """The size of each agent's cluster, and 0 for an outlier."""
    found = memagg.find_clusters(positions, min_points=14)
    return np.append(found.sizes, 0)[found.labels]


def invasion(resident: int, run: int, dt: float = 0.05, longest: int = LIVES[-1]) -> Rows:
    """Four mutants of each K among 376 residents in the plane, from rest. Mutant 0 stands for the residents.

    A kind's payoff, for each of ``LIVES``, is its mean ``company`` from t = 0, by the trapezoidal rule.
    """
    crowd = Mixture([Model(resident, n_agents=376), *(Model(layers, n_agents=4) for layers in MUTANTS)])
    times = LOOKS[LOOKS <= longest]
    end = memagg.simulate(crowd, longest, dt, (110, resident, run), record=times, progress=False)
    earned = cumulative_trapezoid([company(x) for x in end.frames], times, axis=0, initial=0)
    payoffs = {str(life): earned[times == life][0] / life for life in LIVES if life <= longest}
    return [
        {"mutant": kind} | {life: round(each[end.kinds == kind].mean(), 1) for life, each in payoffs.items()}
        for kind in (0, *MUTANTS)
    ]


def zone_radius(members: np.ndarray, reach: float) -> float:
    """The radius of a disc as large as the region in which a member is in reach."""
    grid = np.mgrid[0:1:0.01, 0:1:0.01].reshape(2, -1).T
    distance, _ = KDTree(members, boxsize=1).query(grid, distance_upper_bound=reach)
    return float(np.sqrt(np.mean(distance <= reach) / np.pi))


def latecomers(resident: int, run: int) -> Rows:
    """Where agents with one to four layers settle, if they arrive after the clusters have formed.

    At t = 300, six of each K are put down far from everyone. A row is a cluster 3,000 time units later,
    with its ``members`` among the residents, the radius of their ``zone``, and its latecomers of each K.
    """
    seed = 113, run
    x = memagg.simulate(Model(resident), 300, 0.04, seed, progress=False).positions.copy()
    places = np.random.default_rng(seed).random((1000, 2))
    clearance, _ = KDTree(x[:376], boxsize=1).query(places)
    x[376:] = places[clearance > 2 * Model(1).radius][:24]
    crowd = Mixture([Model(resident, n_agents=376), *(Model(layers, n_agents=6) for layers in range(1, 5))])
    end = memagg.simulate(crowd, 3000, 0.04, (114, run), start=x, progress=False)
    found = memagg.find_clusters(end, min_points=14)
    rows = []
    for label in range(found.count):
        inside = found.labels == label
        counts = np.bincount(end.kinds[inside], minlength=5)
        zone = zone_radius(end.positions[inside & (end.kinds == 0)], crowd.radius)
        rows.append({"zone": round(zone, 3)} | dict(zip(["members", *"1234"], counts)))
    return rows


TABLES = {
    "mixed-waves": Recipe(wave, cases(share=[0.05, 0.1, 0.15, 0.2, 0.25], run=range(6))),
    "mixed-gathering": Recipe(gathering, cases(dim=[1, 2], share=[0, 0.1, 0.2, 0.4], run=range(8))),
    "invasion": Recipe(
        invasion,
        [case for resident, runs in RUNS.items() for case in cases(resident=resident, run=range(runs))],
    ),
    "invasion-fine": Recipe(
        invasion,
        cases(resident=1, dt=0.01, longest=3000, run=range(1000, 1080))
        + cases(resident=1, dt=0.01, longest=10_000, run=range(1080, 1150)),
    ),
    "latecomers": Recipe(
        latecomers, cases(resident=1, run=range(100)) + cases(resident=2, run=range(150, 250))
    ),
}
