"""What the stored experiments on heaps found, with 95% intervals."""

import numpy as np
import pandas as pd
from scipy import stats

from memagg import Exponential, Model

from . import box, data, nucleation
from .trials import Setting

SETTING = list(Setting._fields)


def exponential_wait(time: pd.Series, born: pd.Series) -> pd.Series:
    """The mean wait 1/J, from runs of which some ended before a birth.

    A heap needs time to grow to the size at which we see it, so the clock starts at the earliest birth.
    From then on the wait is exponential, and its mean is the time watched over the number of births.
    """
    watched = (time - time[born].min()).sum()
    births = born.sum() - 1
    ends = stats.chi2.ppf([0.975, 0.025], 2 * births) / 2
    return pd.Series(watched / np.array([births, *ends]), ["mean", "low", "high"])


def _mean(values: pd.Series) -> pd.Series:
    """The mean of independent runs."""
    low, high = stats.t.interval(0.95, len(values) - 1, values.mean(), values.sem())
    return pd.Series({"mean": values.mean(), "low": low, "high": high})


def chance_to_grow() -> pd.DataFrame:
    """The share of dropped heaps that grew in the paper's plane: a row for each size, a column for each K."""
    return data.table("heaps").pivot_table("grew", "size", "layers")


def direct_waits() -> pd.DataFrame:
    """By K in the paper's plane, from a moving start, wherever a birth was seen."""
    runs = data.table("waiting").query("dt == 0.02 and layers <= 6")
    return runs.groupby("layers").apply(lambda k: exponential_wait(k.born.fillna(k.time), k.born.notna()))


def splitting_rates() -> pd.Series:
    """The estimate of J from each repeat of forward flux sampling, by K and repeat."""
    return data.table("splitting").groupby(["layers", "run"]).share.prod()


def splitting_waits() -> pd.DataFrame:
    """By K in the paper's plane. The interval comes from resampling the repeats."""
    rows = {}
    for layers, rates in splitting_rates().groupby("layers"):
        low, high = stats.bootstrap([rates], np.mean, method="percentile", rng=0).confidence_interval
        rows[layers] = {"mean": 1 / rates.mean(), "low": 1 / high, "high": 1 / low}
    return pd.DataFrame(rows).T


def predictions() -> pd.DataFrame:
    """What the theories said at the blind settings, before those were run."""
    return data.table("predictions").set_index(SETTING)


def trial_waits() -> pd.DataFrame:
    """By setting, tried or blind."""
    return (
        data.table("trial-waits").groupby(SETTING).apply(lambda runs: exponential_wait(runs.time, runs.born))
    )


def trial_critical_sizes() -> pd.DataFrame:
    """By blind setting. A staircase hovers round the critical size, once its first drops are past."""
    drops = data.table("trial-heaps").query("drop >= 2")
    drops["between"] = drops["size"] + np.where(drops.grew, -0.5, 0.5)
    return drops.groupby([*SETTING, "run"]).between.mean().groupby(SETTING).apply(_mean).unstack()


def trial_half_times() -> pd.DataFrame:
    """By blind setting."""
    return data.table("trial-growth").groupby(SETTING).time.apply(_mean).unstack()


def bars(found: pd.DataFrame) -> np.ndarray:
    """The intervals, as matplotlib's ``errorbar`` takes them."""
    return np.array([found["mean"] - found.low, found.high - found["mean"]])


def protocol_clusters() -> pd.DataFrame:
    """The paper's protocol in the plane, by K and time: the mean ``number`` and ``size`` of its clusters.

    Both are over the runs that have a cluster, by the calibrated setting of DBSCAN.
    """
    return _number_and_size(data.sweep("paper-2d").history().query("min_points == 14"))


def moving_clusters() -> pd.DataFrame:
    """The same from a moving start."""
    return _number_and_size(data.table("moving-clusters"))


def _number_and_size(runs: pd.DataFrame) -> pd.DataFrame:
    means = runs.query("clusters > 0").groupby(["layers", "time"])[["clusters", "outliers"]].mean()
    return pd.DataFrame({"number": means.clusters, "size": (400 - means.outliers) / means.clusters})


def gathering() -> pd.DataFrame:
    """By side: the share of runs that gather, with and without heaps, and their median times."""
    runs = data.table("wide-box").fillna(np.inf).groupby("side")
    control = data.table("waves-alone").groupby("side").gathered
    return pd.DataFrame(
        {
            "agents": runs.gathered.apply(lambda times: np.isfinite(times).mean()),
            "waves_alone": control.count() / control.size(),
            "born": runs.born.median(),
            "gathered": runs.gathered.median(),
        }
    )


def waves_before_heaps(name: str) -> pd.DataFrame:
    """A table of first signs, with the ``excess`` of each wave over what the young heap alone could cause."""
    runs = data.table(name)
    models = [
        box.wide(row.side)
        if "side" in runs
        else Model(row.layers, row.dim, response=Exponential(row.steepness))
        for row in runs.itertuples()
    ]
    heap = [nucleation.lasting_size(model) / 2 / np.sqrt(model.n_agents) for model in models]
    return runs.assign(excess=runs.wave - heap)


def start_leaves_a_heap(start: str) -> pd.Series:
    """By K in the paper's plane: the share of 500 runs in which a heap that is there at t = 30 lasts."""
    runs = data.table("early-heaps")
    return runs[runs.start == start].groupby("layers").grew.mean()


def protocol_without_cluster(end: int) -> pd.Series:
    """By K, the share of the paper's 100 runs in the plane in which its own DBSCAN finds nothing."""
    runs = data.sweep("paper-2d").history().query("min_points == 12")
    runs = runs[runs.time == end]
    return (runs.clusters == 0).groupby(runs.layers).mean()


def protocol_outliers() -> pd.DataFrame:
    """By K and time, the quartiles of the outliers in the paper's runs that have a cluster at t = 500."""
    runs = data.sweep("paper-2d").history().query("min_points == 14")
    started = runs.query("time == 500 and clusters > 0")[["layers", "run"]]
    quartiles = runs.merge(started).groupby(["layers", "time"]).outliers.quantile([0.25, 0.5, 0.75])
    return quartiles.unstack().set_axis(["low", "mean", "high"], axis=1)
