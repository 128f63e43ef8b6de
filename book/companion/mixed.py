"""The experiments of "Mixed memories", and the readers of their tables."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid
from scipy.spatial import KDTree

import memagg
from memagg import Mixture, Model

from . import data
from .data import Floats, Recipe, Rows, cases

RESIDENTS = 376  # of 400 agents; the others are mutants or latecomers
MUTANT_LAYERS = range(1, 7)
LATECOMER_LAYERS = range(1, 5)
LIVES = 100, 300, 1000, 3000, 10_000
CENSUS_TIMES = np.union1d(LIVES, [0, 10, 20, 35, 50, 70, 150, 200, 450, 700, 1500, 2000, 4500, 7000])
INVASION_RUNS = {1: 100, 2: 120, 3: 120, 4: 60, 5: 15, 6: 15}  # by the residents' K


# A wave in a large mixed crowd


def short_and_long(share: float) -> Mixture:
    """100,000 agents on the line: this share with one layer, and the rest with eight."""
    short = round(share * 100_000)
    return Mixture([Model(layers=1, dim=1, n_agents=short), Model(layers=8, dim=1, n_agents=100_000 - short)])


def wave(share: float, run: int) -> Rows:
    """The amplitude of a small wave in a ``short_and_long`` crowd, once all chains have responded."""
    crowd = short_and_long(share)
    seed = 108, run
    even = np.random.default_rng(seed).permutation(crowd.n_agents) / crowd.n_agents
    start = even - 0.05 * np.sin(2 * np.pi * even) / (2 * np.pi)  # has the density 1 + 0.05 cos 2πx
    times = np.arange(12, 37, 2)
    end = memagg.simulate(crowd, times[-1], dt=0.04, seed=seed, start=start, memory="moving", record=times)
    amplitudes = 2 * np.cos(2 * np.pi * end.frames).mean(axis=(1, 2))
    return [{"time": time, "amplitude": amplitude} for time, amplitude in zip(times, amplitudes)]


def wave_rates() -> pd.DataFrame:
    """The growth ``rate`` of the stored waves and its standard ``error``, by the share with one layer.

    The rate is the amplitude's change over its integral, which stays finite if a fading wave passes zero.
    """
    rows = {}
    for share, runs in data.table("mixed-waves").groupby("share"):
        amplitude = runs.pivot(index="time", columns="run", values="amplitude")
        change = amplitude.iloc[-1] - amplitude.iloc[0]
        integral = np.trapezoid(amplitude, amplitude.index, axis=0)
        rate = change.mean() / integral.mean()
        error = (change - rate * integral).sem() / integral.mean()
        rows[share] = {"rate": rate, "error": error}
    return pd.DataFrame.from_dict(rows, orient="index")


# Invasion


def own_cluster_size(positions: Floats) -> NDArray[np.int64]:
    """The size of each agent's cluster, and 0 for an outlier."""
    found = memagg.find_clusters(positions, min_points="calibrated")
    return np.append(found.sizes, 0)[found.labels]  # an outlier's label is -1


def invasion(resident: int, run: int, dt: float = 0.05, longest: int = LIVES[-1]) -> Rows:
    """Four mutants of each K among the residents, in the plane and from rest.

    A row holds one kind's payoff for each of the ``LIVES``: the mean of ``own_cluster_size`` since t = 0.
    Mutant 0 stands for the residents.
    """
    mutants = [Model(layers, n_agents=4) for layers in MUTANT_LAYERS]
    crowd = Mixture([Model(resident, n_agents=RESIDENTS), *mutants])
    times = CENSUS_TIMES[CENSUS_TIMES <= longest]
    end = memagg.simulate(crowd, longest, dt, seed=(110, resident, run), record=times, progress=False)
    sizes = [own_cluster_size(positions) for positions in end.frames]
    earned = dict(zip(times, cumulative_trapezoid(sizes, times, axis=0, initial=0)))
    lives = [life for life in LIVES if life <= longest]
    rows = []
    for kind in 0, *MUTANT_LAYERS:
        payoffs = {str(life): round((earned[life][end.kinds == kind] / life).mean(), 1) for life in lives}
        rows.append({"mutant": kind} | payoffs)
    return rows


@cache
def advantages(life: int, table: str = "invasion") -> pd.DataFrame:
    """A mutant's payoff less the residents', with a row for each (resident, run) and a column for each K."""
    payoffs = data.table(table).pivot(index=["resident", "run"], columns="mutant", values=str(life))
    payoffs = payoffs.dropna()  # some runs end sooner
    return payoffs.drop(columns=0).sub(payoffs[0], axis="index")


# Latecomers


def reached_radius(members: Floats, reach: float) -> float:
    """The radius of a disc as large as the region in which one of these members is in reach."""
    grid = np.mgrid[0:1:0.01, 0:1:0.01].reshape(2, -1).T
    distance, _ = KDTree(members, boxsize=1).query(grid, distance_upper_bound=reach)
    area = np.mean(distance <= reach)
    return float(np.sqrt(area / np.pi))


def latecomers(resident: int, run: int) -> Rows:
    """Where agents with one to four layers settle, if they arrive after the clusters have formed.

    At t = 300, six of each K are put down far from everyone. A row is a cluster 3,000 time units later,
    with its ``members`` among the residents, the radius of their ``zone``, and its latecomers of each K.
    """
    seed = 113, run
    alone = Model(resident)
    settled = memagg.simulate(alone, 300, dt=0.04, seed=seed, progress=False).positions[:RESIDENTS]
    places = np.random.default_rng(seed).random((1000, 2))
    clearance, _ = KDTree(settled, boxsize=1).query(places)
    free_places = places[clearance > 2 * alone.radius]

    late = [Model(layers, n_agents=6) for layers in LATECOMER_LAYERS]
    crowd = Mixture([Model(resident, n_agents=RESIDENTS), *late])
    start = np.vstack([settled, free_places[: crowd.n_agents - RESIDENTS]])
    end = memagg.simulate(crowd, 3000, dt=0.04, seed=(114, run), start=start, progress=False)

    found = memagg.find_clusters(end, min_points="calibrated")
    rows = []
    for label in range(found.count):
        inside = found.labels == label
        counts = np.bincount(end.kinds[inside], minlength=1 + len(late))
        zone = reached_radius(end.positions[inside & (end.kinds == 0)], crowd.radius)
        arrivals = {str(layers): counts[layers] for layers in LATECOMER_LAYERS}
        rows.append({"zone": round(zone, 3), "members": counts[0]} | arrivals)
    return rows


def _stored_crowds(resident: int) -> list[pd.DataFrame]:
    """The clusters of each stored run of ``latecomers``."""
    rows = data.table("latecomers")
    return [clusters for _, clusters in rows[rows.resident == resident].groupby("run")]


def measured_bonus(resident: int) -> pd.DataFrame:
    """The size of a latecomer's cluster less that of a resident's, as a mean for each run and K."""
    rows = []
    for clusters in _stored_crowds(resident):
        sizes = clusters.members
        of_resident = np.average(sizes, weights=sizes)
        rows.append({K: np.average(sizes, weights=clusters[str(K)]) - of_resident for K in LATECOMER_LAYERS})
    return pd.DataFrame(rows)


def predicted_bonus(resident: int, bonus: Callable[[int, Floats, Floats], float]) -> pd.DataFrame:
    """For each stored run of ``latecomers`` and each K, ``bonus(K, sizes, zones)`` of the run's clusters."""
    rows = []
    for clusters in _stored_crowds(resident):
        sizes = clusters.members.to_numpy()
        zones = clusters.zone.to_numpy()
        rows.append({K: bonus(K, sizes, zones) for K in LATECOMER_LAYERS})
    return pd.DataFrame(rows)


def plus_minus(values: pd.Series) -> str:
    """A mean and its standard error, in whole numbers.

    >>> plus_minus(pd.Series([-10, -14]))
    '−12 ± 2'
    """
    return f"{values.mean():z.0f} ± {values.sem():.0f}".replace("-", "−")


TABLES = {
    "mixed-waves": Recipe(wave, cases(share=[0.05, 0.1, 0.15, 0.2, 0.25], run=range(6))),
    "invasion": Recipe(
        invasion,
        [case for K, runs in INVASION_RUNS.items() for case in cases(resident=K, run=range(runs))],
    ),
    "invasion-fine": Recipe(
        invasion,
        cases(resident=1, dt=0.01, longest=3000, run=range(1000, 1080))
        + cases(resident=1, dt=0.01, longest=10_000, run=range(1080, 1150)),
    ),
    "latecomers": Recipe(
        latecomers,
        cases(resident=1, run=range(100)) + cases(resident=2, run=range(150, 250)),
    ),
}
