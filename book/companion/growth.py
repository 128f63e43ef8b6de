"""The theory of "How a cluster grows", for the models that ``heaps`` takes."""

import numpy as np
import pandas as pd

import memagg
from memagg import Model

from . import capture, heaps
from .data import Recipe, Rows, cases
from .nucleation import DT, lasting_size


def history(model: Model) -> pd.DataFrame:
    """The expected ``outliers`` and ``clusters`` over the time since the first birth.

    Clusters born in one step stay alike, so we follow their expected number and their one size. A step
    lasts until one more agent is caught.
    """
    n_agents = model.n_agents
    noise = memagg.effective_model(model).response
    w = heaps.calming(model)
    newborn = lasting_size(model)
    densities = np.linspace(0.5, 1, 11)  # below these, births are negligible
    log_rates = np.log([heaps.birth_rate(model, density) + 1e-300 for density in densities])
    numbers = np.array([1.0])
    sizes = np.array([float(newborn)])
    time = 0.0
    rows = {}
    while (outliers := n_agents - numbers @ sizes) > n_agents / 50:
        rows[time] = outliers, numbers.sum()
        density = outliers / n_agents
        catching = outliers * capture.rate(model.layers, capture.zone(sizes, model.radius, w), noise(density))
        births = np.exp(np.interp(density, densities, log_rates))
        step = 1 / (numbers @ catching + births * newborn)
        sizes = np.append(sizes + catching * step, newborn)
        numbers = np.append(numbers, births * step)
        time += step
    return pd.DataFrame.from_dict(rows, orient="index", columns=["outliers", "clusters"])


def half_time(model: Model) -> float:
    """The time from the first birth until half of the agents are caught."""
    outliers = history(model).outliers
    return float(np.interp(-model.n_agents / 2, -outliers, outliers.index))


def mean_sizes(model: Model, times: list[int]) -> pd.Series:
    """The mean size of a cluster at each time from a moving start, over the runs that have one by then."""
    ages = history(model)
    rate = heaps.birth_rate(model)
    quantiles = (np.arange(100) + 0.5) / 100
    sizes = {}
    for time in times:
        first_births = (
            -np.log1p(quantiles * np.expm1(-rate * time)) / rate
        )  # exponential, cut off at the time
        outliers = np.interp(time - first_births, ages.index, ages.outliers)
        clusters = np.interp(time - first_births, ages.index, ages.clusters)
        sizes[time] = (model.n_agents - outliers.mean()) / clusters.mean()
    return pd.Series(sizes)


def clusters_from_moving_start(layers: int, run: int) -> Rows:
    """What ``mean_sizes`` describes, simulated in the paper's plane."""
    times = [200, 1000]
    end = memagg.simulate(Model(layers), times[-1], DT, (134, layers, run), memory="moving", record=times)
    found = [memagg.find_clusters(x, min_points=14) for x in end.frames]
    return [
        {"time": time, "clusters": each.count, "outliers": each.outliers} for time, each in zip(times, found)
    ]


TABLES = {"moving-clusters": Recipe(clusters_from_moving_start, cases(layers=range(2, 6), run=range(30)))}
