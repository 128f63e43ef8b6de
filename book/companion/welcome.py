"""The figure of "Welcome" that sums up the book."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import memagg
from memagg.sweeps.protocol import PROTOCOLS

from . import birth, data, growth
from .display import BLUE, GREY, ORANGE

MIN_POINTS = PROTOCOLS[2].calibrated
MEMORIES = {1: "short memory", 4: "moderate memory", 8: "long memory"}


def _draw_ends(axes: list[Axes]) -> None:
    """The end of a typical run of the paper's protocol in the plane, for each of ``MEMORIES``."""
    ends = data.typical_ends(dim=2, min_points=MIN_POINTS)
    for ax, (layers, name) in zip(axes, MEMORIES.items()):
        found = memagg.find_clusters(ends[layers], min_points=MIN_POINTS)
        memagg.plots.snapshot(ends[layers], found, ax=ax)
        ax.set(xticks=[], yticks=[], xlabel="", ylabel="", title=f"{name}, $K={layers}$")


def _draw_times(ax: Axes) -> None:
    """The measured mean nucleation time and the predicted time to catch half of the agents, against K."""
    nucleation = birth.direct_times().estimate.combine_first(birth.forward_flux_times().estimate)
    catching = pd.Series({layers: growth.half_time(memagg.Model(layers)) for layers in nucleation.index})
    ax.semilogy(nucleation, "o-", color=ORANGE)
    ax.semilogy(catching, "s-", color=BLUE)
    ax.text(6.75, 2e7, "nucleation: the time until\nchance starts a cluster", color=ORANGE, ha="right")
    ax.text(8.1, 25, "growth: the time for a cluster\nto catch half of the agents", color=BLUE, ha="right")
    ax.axhline(1e4, color=GREY, ls="--", lw=1)
    ax.text(2.9, 1.6e4, "the end of the runs above", size="small")
    ax.set(xlabel="length of the memory, $K$", ylabel="time", xlim=(2.8, 8.2), ylim=(3, 3e10))
    ax.set_xticks(nucleation.index)
    ax.set_yticks(np.logspace(1, 9, 5), ["10", "1,000", "100,000", "10 million", "1 billion"])
    ax.minorticks_off()


def summary() -> None:
    """The paper's plane in one figure: how typical runs end, and the two times that decide it."""
    figure = plt.figure(figsize=(6.4, 5.2), layout="constrained")
    above, below = figure.subfigures(2, height_ratios=[3, 4], squeeze=False).flat
    _draw_ends(above.subplots(1, len(MEMORIES)))
    _draw_times(below.subplots())
