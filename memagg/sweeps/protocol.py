"""The paper's protocols, and the statistics of its Figures 4, 6 and 7."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from ..clusters import calibrate_min_points
from ..model import Exponential, Model

PAPER_AGENTS = 400


class Protocol(NamedTuple):
    """What the paper simulates in one dimension or two."""

    layers: range
    t_end: float
    calibrated: int  # the min_points that finds a cluster in under 1% of uniform samples of 400


PROTOCOLS = {1: Protocol(range(7), 1e3, 40), 2: Protocol(range(9), 1e4, 14)}


def paper_models(
    dim: int, layers: Sequence[int], steepness: Sequence[float], n_agents: int, length: float | None
) -> list[Model]:
    """Every pair of steepness and K. With a ``length``, ε is set so that each K remembers that long."""
    if length is not None and 0 in layers:
        raise ValueError("length needs at least one layer; leave 0 out of layers.")
    return [
        Model(k, dim, n_agents, response=Exponential(s), epsilon=1.0 if length is None else length / k)
        for s in steepness
        for k in layers
    ]


def calibrated(n_agents: int, dim: int) -> int:
    """The min_points with a chance level of about 1% at the paper's eps."""
    if n_agents == PAPER_AGENTS:
        return PROTOCOLS[dim].calibrated
    return calibrate_min_points(n_agents, dim, samples=500)


def extras(dim: int, n_agents: int, t_end: float) -> dict[str, Any]:
    """What a sweep of the paper's size keeps beside its final positions."""
    if n_agents != PAPER_AGENTS:
        return {}
    times = [first * 10**power for power in range(12) for first in (1, 2, 5) if first * 10**power < t_end]
    return {"track": [*times, t_end], "dbscan": [(None, None), (None, calibrated(n_agents, dim))], "speeds": dim == 2}


def _interval(mean: float, error: float, runs: int) -> tuple[float, float, float]:
    half = error * stats.t.ppf(0.975, runs - 1) if runs > 1 else np.nan
    return mean, mean - half, mean + half


def _statistics(runs: pd.DataFrame) -> pd.Series:
    n, row = len(runs), {}
    for name in "clusters", "outliers":
        row[name] = *_interval(runs[name].mean(), runs[name].sem(), n), runs[name].min(), runs[name].max()
    # Sizes are pooled over runs, so their mean is a ratio of two sums; its error is by the delta method.
    members, clusters = runs.n_agents - runs.outliers, runs.clusters.mean() or np.nan
    size = members.mean() / clusters
    error = (members - size * runs.clusters).sem() / clusters if (runs.clusters > 0).sum() > 1 else np.nan
    row["size"] = *_interval(size, error, n), runs.smallest.min(), runs.largest.max()
    empty = stats.binomtest(int((runs.clusters == 0).sum()), n)
    row["empty"] = 100 * empty.statistic, *(100 * end for end in empty.proportion_ci()), np.nan, np.nan
    parts = "mean", "low", "high", "min", "max"
    return pd.Series({(name, part): value for name in row for part, value in zip(parts, row[name])})


def cluster_statistics(table: pd.DataFrame, by: str | list[str] = "layers") -> pd.DataFrame:
    """The four panels of Figures 4 and 6 from a table with a row per run.

    The columns are ``clusters``, ``size``, ``outliers`` and ``empty`` (the percentage of runs without a
    cluster), each with ``mean``, the 95% confidence interval ``low`` to ``high``, ``min`` and ``max``.
    """
    return pd.DataFrame({key: _statistics(runs) for key, runs in table.groupby(by)}).T.rename_axis(by)


def pooled_speeds(speeds: pd.DataFrame) -> pd.DataFrame:
    """Pool :meth:`Results.speeds` over runs: the mean and standard deviation for each K and count."""
    sums = speeds.assign(speed=speeds.speed * speeds.samples, speed2=speeds.speed2 * speeds.samples)
    keys = ["layers", "steepness", "neighbours", "density"]
    table = sums.groupby(keys, dropna=False)[["samples", "speed", "speed2"]].sum().reset_index()
    speed, speed2 = table.speed / table.samples, table.speed2 / table.samples
    spread, response = np.sqrt((speed2 - speed**2).clip(lower=0)), np.exp(-table.steepness * table.density)
    return table.assign(speed=speed, speed2=speed2, spread=spread, response=response)
