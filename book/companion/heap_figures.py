"""Figures of the birth and the growth of a cluster."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from scipy import special

from memagg import Model, find_clusters, plots

from . import data, growth, measured
from .measured import bars


def two_glides() -> None:
    """Two agents with four layers that enter a quiet zone from the left."""
    layers = {
        "caught": [[0.05, 0.04, 0.05, 0.03], [0.04, 0.03, -0.02, -0.1]],
        "coasts through": [[0.1, 0.12, 0.11, 0.09], [-0.01, 0.02, 0.03, 0.04]],
    }
    phi = special.gammainc(np.arange(1, 5)[:, None], np.linspace(0, 18, 31))
    _, ax = plt.subplots(figsize=(4.6, 2.1))
    ax.add_patch(Circle((0.15, 0), 0.15, color="grey", alpha=0.2))
    for name, y in layers.items():
        path = np.array(y) @ phi
        (line,) = ax.plot(*path, ".-", label=name)
        ax.plot(*path[:, -1], "x", color=line.get_color(), ms=12, mew=2)
    ax.text(0.15, -0.12, "quiet zone", ha="center")
    ax.set(aspect="equal", xlim=(-0.03, 0.65))
    ax.set_axis_off()
    ax.legend(loc="lower right")


def against(ax: Axes, predicted: pd.Series, found: pd.DataFrame, factor: float = 1.0) -> None:
    """Measured against predicted, with the diagonal and a band of this factor round it."""
    ends = np.array([0.8 * predicted.min(), 1.2 * predicted.max()])
    ax.fill_between(ends, ends / factor, ends * factor, color="grey", alpha=0.2, lw=0)
    ax.plot(ends, ends, "k", lw=1)
    ax.errorbar(predicted, found["mean"], bars(found), fmt="o", ms=3, lw=1)
    ax.set(xlabel="predicted", ylabel="measured")


def blind_births(said: pd.DataFrame, sizes: pd.DataFrame, waits: pd.DataFrame, again: pd.DataFrame) -> None:
    """The blind tests of the critical size, of the derived wait, and of the fitted one."""
    _, (left, middle, right) = plt.subplots(1, 3, figsize=(6.4, 2.6))
    against(left, said.critical, sizes)
    left.set(title="critical size")
    ratios = waits.div(said.wait, axis=0)
    middle.axhspan(1 / 3, 3, color="grey", alpha=0.2, lw=0)
    middle.axhline(1, color="k", lw=1)
    middle.errorbar(said.gain, ratios["mean"], bars(ratios), fmt="o", ms=3, lw=1)
    middle.set(title="derived wait", xlabel="effective gain $g$", ylabel="measured × $J$", yscale="log")
    against(right, said.fitted.loc[again.index], again, factor=3)
    right.set(title="fitted wait", xscale="log", yscale="log")


def summary() -> None:
    """The paper's plane in one figure: the ends of typical runs, and the two times that decide them."""
    layout = [["1", "4", "8"], ["times"] * 3]
    _, axes = plt.subplot_mosaic(layout, figsize=(6.4, 5.2), height_ratios=[2, 3])  # type: ignore[arg-type]
    results = data.sweep("paper-2d")
    runs = results.history().query("min_points == 14 and time == 10_000")
    for layers in 1, 4, 8:
        ax = axes[str(layers)]
        median = runs[runs.layers == layers].sort_values(["clusters", "outliers"]).iloc[50]
        x = results.positions(int(median.model), int(median.run))[-1]
        plots.snapshot(x, find_clusters(x, min_points=14), ax=ax)
        ax.set(xticks=[], yticks=[], xlabel="", ylabel="", title=f"$K={layers}$")

    ax = axes["times"]
    waits = measured.direct_waits()["mean"].combine_first(measured.splitting_waits()["mean"])
    halves = pd.Series({layers: growth.half_time(Model(layers)) for layers in range(2, 9)})
    ax.semilogy(waits, "o-", label="wait for a cluster, from a moving start (measured)")
    ax.semilogy(halves, "s-", label="time for it to catch half of the agents (theory)")
    ax.axhspan(1e3, 1e4, color="grey", alpha=0.2, lw=0)
    ax.text(1, 2e3, "the paper's end times", size="small")
    ax.set(xlabel="layers $K$", ylabel="time", xlim=(0.8, 8.2))
    ax.legend(loc="upper left")
