"""The chapter "Responsiveness": a brief visit to a crowd, and the slope of log speed against log G."""

import numpy as np
import pandas as pd
from scipy import stats

import memagg
from memagg.chance import PAPER_CALIBRATED
from memagg.particles.reference import move

from . import data
from .data import Floats

LARGEST_COUNT = 6  # a uniform crowd in the paper's plane seldom offers more
RESAMPLES = 2000


def visit(layers: int, agents: int = 4000) -> pd.DataFrame:
    """The root mean square speed over time, when the density is 3 from t = 0 to 2 and otherwise 1.

    The columns ``simulated`` and ``formula`` are shares of the speed at the density 1.
    """
    dt = 0.01
    times = np.arange(-200, 1400) / 100
    density = np.where((times >= 0) & (times < 2), 3.0, 1.0)
    model = memagg.Model(layers, dim=1)
    covariance = memagg.stationary_covariance(model)

    rng = np.random.default_rng(layers)
    x = np.zeros((agents, 1))
    y = rng.multivariate_normal(np.zeros(layers), covariance, agents).T[..., None]
    simulated = []
    for seen in density:
        x, y = move(model, x, y, np.full(agents, seen), rng.standard_normal((agents, 1)), dt)
        simulated.append(np.sqrt(np.mean(y[0] ** 2) / covariance[0, 0]))

    # κ² is a Gamma density with the shape 2K − 1 and the rate 2. The visit silences a slice of it.
    weight = stats.gamma(2 * layers - 1, scale=1 / 2)
    silenced = weight.cdf(times + dt) - weight.cdf(times + dt - 2)
    loss = 1 - (model.response(3.0) / model.response(1.0)) ** 2
    return pd.DataFrame({"simulated": simulated, "formula": np.sqrt(1 - loss * silenced)}, index=times)


def resampled_slopes(tallies: pd.DataFrame) -> Floats:
    """The responsiveness of one model's runs, followed by that of each resample of them.

    Args:
        tallies: Rows of ``Results.speeds()``. Equally many runs are resampled alike, whatever the model.
    """
    rows = tallies[tallies.neighbours <= LARGEST_COUNT]
    rows = rows.assign(total=rows.speed * rows.samples, log_response=-rows.steepness * rows.density)
    totals = rows.pivot_table("total", "run", "log_response", fill_value=0)
    samples = rows.pivot_table("samples", "run", "log_response", fill_value=0)
    runs = len(totals)
    draws = np.random.default_rng(0).multinomial(runs, np.ones(runs) / runs, RESAMPLES)
    weights = np.vstack([np.ones(runs), draws])
    means = (weights @ totals.to_numpy()) / (weights @ samples.to_numpy())
    slopes, _ = np.polyfit(totals.columns, np.log(means.T), deg=1)
    return slopes


def slopes(tallies: pd.DataFrame) -> pd.DataFrame:
    """For each K, the ``slope``, its standard ``error``, and its 95% interval from ``low`` to ``high``."""
    rows = {}
    for layers, runs in tallies.groupby("layers"):
        slope, *resamples = resampled_slopes(runs)
        low, high = np.percentile(resamples, [2.5, 97.5])
        rows[layers] = {"slope": slope, "error": np.std(resamples), "low": low, "high": high}
    return pd.DataFrame.from_dict(rows, orient="index")


def without_clusters(tallies: pd.DataFrame) -> pd.DataFrame:
    """Of the tallies of the paper's plane, those of the runs that end with no cluster (calibrated DBSCAN)."""
    history = data.history(dim=2, min_points=PAPER_CALIBRATED[2])
    ends = history[history.time == history.time.max()]
    return tallies.merge(ends.loc[ends.clusters == 0, ["layers", "run"]])
