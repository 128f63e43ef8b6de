"""The statistics of the paper's Figures 4, 6 and 7."""

import numpy as np
import pandas as pd
from scipy import stats


def _interval(mean: float, error: float, runs: int) -> tuple[float, float, float]:
    half = error * stats.t.ppf(0.975, runs - 1) if runs > 1 else np.nan
    return mean, mean - half, mean + half


def _statistics(runs: pd.DataFrame) -> pd.Series:
    n = len(runs)
    row: dict[str, tuple[float, ...]] = {}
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


def speed_statistics(speeds: pd.DataFrame) -> pd.DataFrame:
    """Pool :meth:`Results.speeds` over runs: the mean and standard deviation for each K and count."""
    sums = speeds.assign(speed=speeds.speed * speeds.samples, speed2=speeds.speed2 * speeds.samples)
    keys = ["layers", "steepness", "neighbours", "density"]
    table = sums.groupby(keys, dropna=False)[["samples", "speed", "speed2"]].sum().reset_index()
    speed, speed2 = table.speed / table.samples, table.speed2 / table.samples
    spread, response = np.sqrt((speed2 - speed**2).clip(lower=0)), np.exp(-table.steepness * table.density)
    return table.assign(speed=speed, speed2=speed2, spread=spread, response=response)
