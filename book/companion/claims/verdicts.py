"""The statistics of the scorecard: from runs to a verdict."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from ..data import Floats

Range = tuple[float, float]

RESAMPLES = 2000
HOLDS = "holds"
CONSISTENT = "consistent"
UNDECIDED = "undecided"
FAILS = "fails"


class Finding(NamedTuple):
    """A verdict, and the value behind it."""

    verdict: str
    shown: str


def resampled(runs: pd.DataFrame, column: str) -> Floats:
    """A column's mean as an array [K, resample]. Resample 0 is the data, and a missing K is NaN.

    Runs with one index share their start and their noise, so every K draws the same ones.
    """
    table = runs.pivot(index="layers", columns="run", values=column).astype(float)
    table = table.reindex(range(table.index.max() + 1))
    n = table.shape[1]
    draws = np.random.default_rng(0).multinomial(n, np.ones(n) / n, RESAMPLES)
    return table.to_numpy() @ np.vstack([np.ones(n), draws]).T / n


def _decimals(size: float) -> int:
    """How many decimals to show of numbers up to this size."""
    if size == 0 or size >= 1:
        return 1
    return 2 if size >= 0.1 else 3


def judge(values: Floats, reading: Range, unit: str = "", interval: Range | None = None) -> Finding:
    """Does the 95% interval of a resampled value lie inside the reading, outside it, or across its end?"""
    if np.isnan(values[0]):
        return Finding(UNDECIDED, "no data")
    low, high = interval or np.nanpercentile(values[1:], [2.5, 97.5]).round(9)
    digits = _decimals(max(abs(low), abs(high)))
    value, start, end = (f"{each:z.{digits}f}".replace("-", "−") for each in (values[0], low, high))
    shown = f"{value}{unit}\n({start} to {end})"
    least, most = reading
    if least <= low and high <= most:
        return Finding(HOLDS, shown)
    if high < least or low > most:
        return Finding(FAILS, shown)
    return Finding(UNDECIDED, shown)


def share(happened: Any, reading: Range) -> Finding:
    """Judge a percentage of runs, by the exact binomial interval."""
    test = stats.binomtest(int(happened.sum()), len(happened))
    low, high = test.proportion_ci()
    return judge(np.array([100 * test.statistic]), reading, "% of runs", (100 * low, 100 * high))


def count(happened: Any, theirs: int, of: int) -> Finding:
    """Compare a count of runs with the paper's, by Fisher's exact test at the 5% level."""
    ours = int(happened.sum())
    p = stats.fisher_exact([[ours, len(happened) - ours], [theirs, of - theirs]]).pvalue
    return Finding(CONSISTENT if p >= 0.05 else FAILS, f"{ours} of {len(happened)} runs")


def steps(values: Floats) -> Floats:
    """The change from each K to the next."""
    return np.diff(values, axis=0)


def lead(values: Floats, layers: int) -> Floats:
    """How far this K is ahead of the best other."""
    return values[layers] - np.nanmax(np.delete(values, layers, axis=0), axis=0)


class Sample:
    """Runs at one time, under one DBSCAN setting. Each statistic is an array [K, resample].

    Args:
        history: A row per run and time, as from ``Results.history``.
        time: When to look.
        earlier: The time with which to compare, to see whether the runs have settled.

    Attributes:
        clusters: Their mean number.
        size: Their mean number of members.
        outliers: The percentage of agents in no cluster.
        joined: The percentage of agents that the clusters have gained since the earlier time.
        no_cluster: The percentage of runs that have none.
        same_count: The percentage of runs that have as many clusters as at the earlier time.
    """

    def __init__(self, history: pd.DataFrame, time: float, earlier: float) -> None:
        now = history[history.time == time]
        before = history[history.time == earlier]
        runs = now.merge(before, on=["layers", "run"], suffixes=("", "_before"))
        self.runs = runs.assign(
            members=runs.n_agents - runs.outliers,
            outside=runs.outliers / runs.n_agents,
            joined=(runs.outliers_before - runs.outliers) / runs.n_agents,
            no_cluster=runs.clusters == 0,
            same_count=runs.clusters == runs.clusters_before,
        )
        self.clusters = resampled(self.runs, "clusters")
        some = np.where(self.clusters > 0, self.clusters, np.nan)  # a resample may hold no cluster
        self.size = resampled(self.runs, "members") / some
        self.outliers = 100 * resampled(self.runs, "outside")
        self.joined = 100 * resampled(self.runs, "joined")
        self.no_cluster = 100 * resampled(self.runs, "no_cluster")
        self.same_count = 100 * resampled(self.runs, "same_count")

    def at(self, *layers: int) -> pd.DataFrame:
        """The runs with these K."""
        return self.runs[self.runs.layers.isin(layers)]
