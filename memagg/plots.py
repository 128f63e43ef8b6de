"""Figures in one style. Each helper takes ``ax=None`` and returns the axes."""

from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from . import _checks, torus
from .clusters import Clusters, find_clusters
from .weight import perceived_density

if TYPE_CHECKING:
    import pandas as pd

STYLE: Any = {
    "figure.figsize": (6.4, 3.4),
    "figure.dpi": 110,
    "figure.constrained_layout.use": True,
    "figure.facecolor": "white",  # opaque, so that black labels stay legible on a dark page
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": "medium",
    "axes.prop_cycle": plt.cycler(color=["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"]),
    "legend.frameon": False,
    "legend.fontsize": "small",
    "font.size": 10,
}
# Paul Tol's "muted" scheme, which colour-blind readers can tell apart, in order from cold to warm.
_PALETTE = ["#332288", "#88ccee", "#44aa99", "#117733", "#999933", "#ddcc77", "#cc6677", "#882255", "#aa4499"]
_PANELS = {
    "clusters": "number of clusters",
    "size": "cluster size",
    "outliers": "number of outliers",
    "empty": "runs without a cluster (%)",
}


def use_style() -> None:
    """Give all later figures the book's style."""
    mpl.rcParams.update(STYLE)


def colour(layers: int) -> str:
    """The colour that stands for this K throughout the book."""
    return _PALETTE[_checks.whole("layers", layers, 0) % len(_PALETTE)]


def snapshot(
    positions: ArrayLike,
    found: Clusters | None = None,
    *,
    radius: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Agents coloured by cluster, with outliers as grey crosses. Colours repeat after nine clusters.

    One dimension is drawn against the perceived density, and three are seen from above.

    Args:
        positions: Shape (N, d), or a :class:`~memagg.Run`.
        found: By default, the clusters under the paper's setting.
        radius: For the perceived density in 1-D; by default the run's, or 0.025.
        ax: Where to draw.
    """
    model = getattr(positions, "model", None)
    x = torus.as_positions(getattr(positions, "positions", positions))
    found = find_clusters(x) if found is None else found
    if not isinstance(found, Clusters) or len(found.labels) != len(x):
        raise ValueError("found must be what find_clusters returned for these positions.")
    ax = ax or plt.subplots(figsize=(4, 4) if x.shape[1] > 1 else None, layout="constrained")[1]
    if x.shape[1] == 1:
        radius = (model.radius if model else 0.025) if radius is None else radius
        y = perceived_density(x, radius, model.weight if model else None)
        ax.set(xlabel="position $x$", ylabel=r"perceived density $\vartheta$")
        ax.update_datalim([(0, 0)])
    else:
        y = x[:, 1]
        ax.set(xlabel="$x_1$", ylabel="$x_2$", ylim=(0, 1), yticks=[0, 0.5, 1], aspect="equal")
        ax.spines[:].set_visible(True)
    free = found.labels < 0
    ax.scatter(x[free, 0], y[free], s=9, c="#888888", marker="x", linewidths=0.6)
    ax.scatter(x[~free, 0], y[~free], s=9, c=[colour(2 * k) for k in found.labels[~free]], linewidths=0)
    title = f"{found.count} cluster{'s' * (found.count != 1)}, {found.outliers} out"
    ax.set(xlim=(0, 1), xticks=[0, 0.5, 1], title=f"$K={model.layers}$: {title}" if model else title)
    return ax


def statistics(table: "pd.DataFrame", *, label: str | None = None, shift: float = 0.0, ax: Any = None) -> Any:
    """The four panels of the paper's Figures 4 and 6, from :func:`~memagg.cluster_statistics`.

    Thin bars run from minimum to maximum, and thick bars are 95% confidence intervals.
    To compare tables, pass the returned 2 × 2 axes back as ``ax``, with a ``label`` and a small ``shift``.
    """
    axes = plt.subplots(2, 2, figsize=(7.4, 5.4), layout="constrained")[1] if ax is None else ax
    k = table.index.to_numpy() + shift
    for letter, panel, (name, text) in zip("abcd", np.ravel(axes), _PANELS.items()):
        column = table[name]
        (line,) = panel.plot(
            k, column["mean"], "-", marker="os^Dv"[len(panel.collections) // 2 % 5], ms=4, label=label
        )
        panel.vlines(k, column["min"], column["max"], color=line.get_color(), lw=0.8)
        low, high = column["low"].clip(lower=column["min"]), column["high"].clip(upper=column["max"])
        panel.vlines(k, low, high, color=line.get_color(), lw=5, alpha=0.4)
        panel.set(xlabel="memory layers $K$", ylabel=text, title=f"({letter})", xticks=table.index)
        panel.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    if label:
        np.ravel(axes)[0].legend()
    return axes


def speeds(table: "pd.DataFrame", *, least: int = 1000, ax: Any = None) -> Any:
    """The four panels of the paper's Figure 7, from :func:`~memagg.speed_statistics`.

    Three show K = 1, 4 and 8 with standard deviations; the fourth shows the mean for every K.
    Neighbour counts with fewer than ``least`` samples are left out.
    """
    axes = plt.subplots(2, 2, figsize=(7.4, 5.4), layout="constrained")[1] if ax is None else ax
    *singles, together = np.ravel(axes)
    table = table[(table.samples >= least) & (table.layers > 0)]
    for letter, panel, k in zip("abc", singles, (1, 4, 8)):
        rows = table[table.layers == k]
        panel.errorbar(rows.response, rows.speed, rows.spread, fmt="o", ms=4, lw=1, color=colour(k))
        panel.set_title(f"({letter}) $K={k}$")
    for k, rows in table.groupby("layers"):
        together.plot(rows.response, rows.speed, "o-", ms=3, color=colour(k), label=f"$K={k}$")
    together.set_title("(d) all $K$")
    if len(table):
        together.legend(ncols=2, fontsize="x-small")
    for panel in np.ravel(axes):
        panel.set(xlabel=r"response $G(\vartheta)$", ylabel="speed $|y^1|$")
        panel.set_ylim(0, 1.05 * (table.speed + table.spread).max() if len(table) else 1)
    return axes
