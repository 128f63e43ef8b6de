"""The statistics of the paper's Figures 4, 6 and 7."""

import numpy as np
import pandas as pd
from scipy import stats

from .. import _checks

# Rows that differ in one of these come from different experiments, and are never pooled.
_MODEL = ["layers", "dim", "n_agents", "radius", "steepness", "kinds", "alpha", "epsilon"]
_SIMULATION = [*_MODEL, "response", "weight", "dt", "memory", "nucleus"]
_EXPERIMENT = [*_SIMULATION, "eps", "min_points"]


def _separating(table: pd.DataFrame, keys: list[str], candidates: list[str]) -> list[str]:
    """``keys``, and as many further columns as it takes to keep different experiments apart."""
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"table must be a DataFrame, such as results.to_dataframe(); got {table!r:.60}.")
    added: list[str] = []
    for name in candidates:
        if name in table and name not in keys:
            values = table.groupby([*keys, *added], dropna=False)[name].nunique(dropna=False)
            if (values > 1).any():
                added.append(name)
    if added:
        _checks.warn(
            f"These runs differ in {' and '.join(added)}, so they are grouped by that too. "
            "Select some of them, or drop the column to pool them on purpose."
        )
    return [*keys, *added]


def _last_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Each run at the last time that the table has for it."""
    run = [name for name in (*_EXPERIMENT, "model", "seed", "run") if name in table]
    return table[table.time == table.groupby(run, dropna=False, sort=False).time.transform("max")]


def _without_repeats(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Each run once in its group. If a column that names a run was dropped, repeats cannot be told."""
    run = [*_SIMULATION, "seed", "run"]
    if not set(run) <= set(table.columns):
        return table
    same = [name for name in (*run, *keys, "eps", "min_points", "time") if name in table]
    repeated = table.duplicated(list(dict.fromkeys(same))).to_numpy()
    if repeated.any():
        _checks.warn(
            f"table repeats {repeated.sum()} rows of its runs, which are counted once. "
            "To count them each time, as a bootstrap does, drop the column run."
        )
    return table[~repeated]


def _interval(mean: float, error: float, runs: int) -> tuple[float, float, float]:
    """The mean, and the ends of its 95% interval by Student's t."""
    half = error * stats.t.ppf(0.975, runs - 1) if runs > 1 else np.nan
    return mean, mean - half, mean + half


def _statistics(runs: pd.DataFrame) -> pd.Series:
    """One group's row of :func:`cluster_statistics`."""
    n = len(runs)
    row: dict[str, tuple[float, ...]] = {}
    for name in "clusters", "outliers":
        values = runs[name]
        row[name] = *_interval(values.mean(), values.sem(), n), values.min(), values.max()
    # Sizes are pooled over runs, so their mean is a ratio of two means. To first order (the delta method)
    # its error is that of the mean of members − size × clusters, divided by the mean number of clusters.
    members = runs.n_agents - runs.outliers
    clusters = runs.clusters.mean() or np.nan
    size = members.mean() / clusters
    error = (members - size * runs.clusters).sem() / clusters if (runs.clusters > 0).sum() > 1 else np.nan
    row["size"] = *_interval(size, error, n), runs.smallest.min(), runs.largest.max()
    empty = stats.binomtest(int((runs.clusters == 0).sum()), n)
    low, high = empty.proportion_ci()
    row["empty"] = 100 * empty.statistic, 100 * low, 100 * high, np.nan, np.nan
    parts = "mean", "low", "high", "min", "max"
    return pd.Series({(name, part): value for name in row for part, value in zip(parts, row[name])})


def cluster_statistics(table: pd.DataFrame, by: str | list[str] = "layers") -> pd.DataFrame:
    """The four panels of Figures 4 and 6 from a table of runs.

    Each run counts once, at its last time, unless ``by`` includes ``"time"``. Runs of different models or
    settings are never pooled: the columns in which they differ join ``by``, with a warning.

    The columns are ``clusters``, ``size``, ``outliers`` and ``empty`` (the percentage of runs without a
    cluster), each with ``mean``, the 95% confidence interval ``low`` to ``high``, ``min`` and ``max``.
    """
    keys = list(by) if isinstance(by, list | tuple) else [by]
    if isinstance(table, pd.DataFrame) and "time" in table and "time" not in keys:
        table = _last_rows(table)
    keys = _separating(table, keys, [*_EXPERIMENT, "time"])
    table = _without_repeats(table, keys)
    plain = len(keys) == 1 and not isinstance(by, list | tuple)
    groups = table.groupby(keys[0] if plain else keys, dropna=False)
    rows = {key: _statistics(runs) for key, runs in groups}
    return pd.DataFrame(rows).T.rename_axis(keys[0] if plain else keys)


def speed_statistics(speeds: pd.DataFrame) -> pd.DataFrame:
    """Pool :meth:`Results.speeds` over runs: the mean and standard deviation for each model and count.

    ``response`` is G at that count, or NaN unless G is an :class:`Exponential`. Any other G keeps its
    fingerprint in ``function``, if that is needed to tell it from another.
    """
    keys = [*_separating(speeds, ["layers", "steepness"], _EXPERIMENT), "neighbours", "density"]
    speeds = _without_repeats(speeds, [*keys, "samples"])
    sums = speeds.assign(speed=speeds.speed * speeds.samples, speed2=speeds.speed2 * speeds.samples)
    table = sums.groupby(keys, dropna=False)[["samples", "speed", "speed2"]].sum().reset_index()
    table = table.rename(columns={"response": "function"})
    table["speed"] /= table.samples
    table["speed2"] /= table.samples
    table["spread"] = np.sqrt((table.speed2 - table.speed**2).clip(lower=0))
    table["response"] = np.exp(-table.steepness * table.density)
    return table
