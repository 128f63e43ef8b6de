"""Figures in one style. Each helper takes ``ax=None``."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.animation import FuncAnimation, writers
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from . import _checks, torus
from ._checks import Floats
from ._files import explained
from ._track_plots import tracks
from .chance import MinPoints
from .clusters import Clusters, as_frames, find_clusters, follow_clusters
from .model import AnyModel, Model, kinds_of, parts_of
from .particles.run import Run
from .style import STYLE as STYLE
from .style import colour, use_style
from .weight import perceived_density

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["animate", "colour", "snapshot", "speeds", "statistics", "tracks", "use_style"]

_GREY = "#888888"
_DOTS: dict[str, Any] = {"s": 9, "linewidths": 0}
_PICTURES = ".gif", ".png", ".apng", ".webp", ".tif", ".tiff"  # what Pillow can animate
_PAPER_REGIMES = 1, 4, 8  # the K of its short, moderate and long memory
_PANELS = {
    "clusters": "number of clusters",
    "size": "cluster size",
    "outliers": "number of outliers",
    "empty": "runs with none (%)",
}


def _name(model: AnyModel) -> str:
    """A model's K, or each K of a mixture, for a title."""
    layers = ", ".join(f"{kind.layers:g}" for kind in kinds_of(model))
    return f"$K={layers}$"


def _heights(x: Floats, model: AnyModel | None, radius: float | None = None) -> Floats:
    """What is drawn upward: the second coordinate, or on a line the perceived density."""
    if x.shape[1] > 1:
        return x[:, 1]
    model = model or Model(layers=0, dim=1)  # bare positions get the paper's radius and weight
    return perceived_density(x, model.radius if radius is None else radius, model.weight)


def _points(x: Floats, model: AnyModel | None, radius: float | None = None) -> Floats:
    """Where the agents are drawn, shape (N, 2)."""
    return np.column_stack([x[:, 0], _heights(x, model, radius)])


def _label_box(ax: Axes, dim: int) -> None:
    """Give the axes the limits and the labels of the unit box."""
    if dim == 1:
        ax.set(xlabel="position $x$", ylabel=r"perceived density $\vartheta$")
        ax.update_datalim([(0, 0)])
    else:
        ax.set(xlabel="$x_1$", ylabel="$x_2$", ylim=(0, 1), yticks=[0, 0.5, 1], aspect="equal")
        ax.spines[:].set_visible(True)
    ax.set(xlim=(0, 1), xticks=[0, 0.5, 1])


def _summary(labels: Any) -> str:
    """The numbers of clusters and of outliers, for a title."""
    clusters = len(set(labels[labels >= 0]))
    noun = "cluster" if clusters == 1 else "clusters"
    return f"{clusters} {noun}, {(labels < 0).sum()} out"


def _colours(labels: Any) -> list[str]:
    """Every second of the colours of K = 0 to 8 in turn, so that consecutive labels look different."""
    return [_GREY if label < 0 else colour(2 * label % 9) for label in labels]


def _scatter_kinds(ax: Axes, model: AnyModel | None, points: Floats) -> list[tuple[Any, slice]]:
    """Draw a mixture, with a colour and a marker for each kind. Anything else gives an empty list."""
    parts = parts_of(model) if model else []
    if len(parts) < 2:
        return []
    names = [_name(kind) for kind, _ in parts]
    drawn = []
    for index, (name, (_, agents)) in enumerate(zip(names, parts)):
        label = name if names.count(name) == 1 else f"{name}, kind {index}"
        marker = "o^sDv"[index % 5]
        dots = ax.scatter(
            points[agents, 0], points[agents, 1], c=f"C{index}", marker=marker, label=label, **_DOTS
        )
        drawn.append((dots, agents))
    ax.legend(loc="upper right", frameon=True, markerscale=2, handletextpad=0)
    return drawn


def snapshot(
    positions: ArrayLike | Run,
    found: Clusters | None = None,
    *,
    radius: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Agents coloured by cluster, with outliers as grey crosses. Colours repeat after nine clusters.

    One dimension is drawn against the perceived density, and three are seen from above.
    The run of a mixture is coloured by kind instead.

    Args:
        positions: Shape (N, d), or a :class:`~memagg.Run`.
        found: What :func:`~memagg.find_clusters` returned. By default it is called with its defaults.
        radius: For the perceived density in 1-D; by default the run's, or 0.025.
        ax: Where to draw.
    """
    model = positions.model if isinstance(positions, Run) else None
    x = torus.as_positions(positions)
    if found is None:
        found = find_clusters(positions)
    if not isinstance(found, Clusters) or len(found.labels) != len(x):
        raise ValueError("found must be what find_clusters returned for these positions.")
    if ax is None:
        _, ax = plt.subplots(figsize=(4, 4) if x.shape[1] > 1 else None, layout="constrained")
    points = _points(x, model, radius)
    if not _scatter_kinds(ax, model, points):
        free = found.labels < 0
        ax.scatter(points[free, 0], points[free, 1], s=9, c=_GREY, marker="x", linewidths=0.6)
        ax.scatter(points[~free, 0], points[~free, 1], c=_colours(found.labels[~free]), **_DOTS)
    _label_box(ax, x.shape[1])
    ax.set_title(f"{_name(model)}: {_summary(found.labels)}" if model else _summary(found.labels))
    return ax


class _Movie(FuncAnimation):
    """Plays in a notebook, and saves a GIF with no outside program."""

    def _repr_html_(self) -> str:
        return self.to_jshtml()

    def save(self, filename: Any, writer: Any = None, *arguments: Any, **options: Any) -> None:
        suffix = Path(filename).suffix.lower()
        if writer is None:
            writer = {".gif": "pillow", ".html": "html"}.get(suffix, plt.rcParams["animation.writer"])
        # Matplotlib falls back on Pillow, which draws every frame before it refuses a video's name.
        if isinstance(writer, str) and not writers.is_available(writer) and suffix not in _PICTURES:
            raise ValueError(f"Saving {filename} needs the program {writer}; install it, or save a .gif.")
        if Path(filename).is_file():  # find out before the frames are drawn whether it can be replaced
            with explained(filename, "Or save the movie under another name."):
                open(filename, "ab").close()
        super().save(filename, writer, *arguments, **options)


def _keep_alive(movie: FuncAnimation, ax: Any) -> None:
    """Tie a movie to its axes, because matplotlib stops an animation that nothing refers to."""
    ax.memagg_movie = movie


def _times(times: Floats) -> list[str]:
    """Times with four digits, or with as many as it takes to tell them apart."""
    for digits in range(max(4, len(f"{times.max():.0f}")), 16):
        texts = [f"$t={time:.{digits}g}$" for time in times]
        if len(set(texts)) == len(set(times)):
            break
    return texts


def animate(
    run: Run | ArrayLike,
    *,
    eps: float | None = None,
    min_points: MinPoints = None,
    fps: float = 10,
    ax: Axes | None = None,
) -> FuncAnimation:
    """A movie in which each cluster keeps its colour, and outliers are grey. A mixture is coloured by kind.

    It plays as the last line of a notebook's cell, or from a script with ``plt.show()``.
    ``.save("run.gif")`` writes it to a file; a video, such as ``run.mp4``, needs the program ffmpeg.

    Args:
        run: From ``simulate(..., record=times)``, or positions in the unit box with shape (T, N, d).
        eps: As in :func:`~memagg.find_clusters`.
        min_points: As in :func:`~memagg.find_clusters`.
        fps: Frames per second.
        ax: Where to draw.
    """
    interval = 1000 / _checks.number("fps", fps)
    frames = as_frames(run)
    if not frames.size:
        raise ValueError("run has no frames; simulate it with record=times.")
    labels = follow_clusters(run if isinstance(run, Run) else frames, eps, min_points)
    model = None
    titles = [f"frame {index}" for index in range(len(frames))]
    if isinstance(run, Run):
        model = run.model
        if len(run.times) == len(frames):
            titles = [f"{_name(model)}, {time}" for time in _times(run.times)]
    dim = frames.shape[2]
    if ax is None:
        # A notebook shows pyplot's figures after each cell, which would put a still beside the movie.
        new_figure: Any = Figure if "inline" in plt.get_backend() else plt.figure
        ax = new_figure(figsize=(6.4, 3) if dim == 1 else (4, 4), layout="constrained").subplots()
    points = np.array([_points(x, model) for x in frames])
    groups = _scatter_kinds(ax, model, points[0])
    if not groups:
        groups = [(ax.scatter(*points[0].T, **_DOTS), slice(None))]
    ax.set_ylim(0, 1.05 * points[..., 1].max())
    _label_box(ax, dim)

    def draw(frame: int) -> list[Any]:
        for dots, agents in groups:
            dots.set_offsets(points[frame, agents])
        if len(groups) == 1:
            dots.set_facecolor(_colours(labels[frame]))
        ax.set_title(f"{titles[frame]}: {_summary(labels[frame])}")
        return [dots for dots, _ in groups]

    figure: Any = ax.figure
    movie = _Movie(figure, draw, len(frames), interval=interval)
    _keep_alive(movie, ax)
    return movie


def _horizontal(table: "pd.DataFrame") -> "pd.Index":
    """The one level of a table's index that varies, or else the first."""
    if not hasattr(table, "columns") or not all(name in table for name in _PANELS):
        raise TypeError("table must come from cluster_statistics(results.to_dataframe()).")
    levels = [table.index.get_level_values(level) for level in range(table.index.nlevels)]
    varying = [level for level in levels if len(level.unique()) > 1] or levels[:1]
    if len(varying) > 1:
        others = " and ".join(str(level.name) for level in varying[1:])
        raise ValueError(f"table has rows for several values of {others}; plot one at a time, with table.xs.")
    return varying[0]


def _four_panels(ax: Any) -> Any:
    """The 2 × 2 axes that were given, or new ones."""
    if ax is None:
        _, ax = plt.subplots(2, 2, figsize=(6.4, 5.2), layout="constrained")
    return ax


def _draw_statistic(panel: Axes, places: Any, column: "pd.DataFrame", label: str | None) -> None:
    """One statistic's mean as a line, its range as thin bars, and its confidence interval as thick ones."""
    tables_drawn = len(panel.collections) // 2
    marker = "os^Dv"[tables_drawn % 5]
    (line,) = panel.plot(places, column["mean"], "-", marker=marker, ms=4, label=label)
    panel.vlines(places, column["min"], column["max"], color=line.get_color(), lw=0.8)
    low = column["low"].clip(lower=column["min"])
    high = column["high"].clip(upper=column["max"])
    panel.vlines(places, low, high, color=line.get_color(), lw=5, alpha=0.4)


def statistics(table: "pd.DataFrame", *, label: str | None = None, shift: float = 0.0, ax: Any = None) -> Any:
    """The four panels of the paper's Figures 4 and 6, from :func:`~memagg.cluster_statistics`.

    Thin bars run from minimum to maximum, and thick bars are 95% confidence intervals.
    To compare tables, pass the returned 2 × 2 axes back as ``ax``, with a ``label`` and a small ``shift``.
    """
    index = _horizontal(table)
    is_numeric = index.dtype.kind in "iuf" and not index.hasnans
    values = index.to_numpy() if is_numeric else [str(value).replace("$", r"\$") for value in index]
    across = "memory layers $K$" if index.name in (None, "layers") else str(index.name)
    axes = _four_panels(ax)
    for letter, panel, (name, text) in zip("abcd", np.ravel(axes), _PANELS.items()):
        panel.xaxis.update_units(values)  # texts get the places 0, 1, 2, …
        ticks = panel.convert_xunits(values)
        _draw_statistic(panel, ticks + shift, table[name], label)
        panel.set(xlabel=across, ylabel=text, title=f"({letter})")
        if is_numeric:
            panel.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        panel.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    if label:
        np.ravel(axes)[0].legend()
    return axes


def _featured(layers: list[float]) -> list[float]:
    """The K that get a panel each: the paper's three, or else the smallest, a middle one and the largest."""
    if not layers or set(_PAPER_REGIMES) <= set(layers):
        return list(_PAPER_REGIMES)
    return sorted({layers[0], layers[len(layers) // 2], layers[-1]})


def speeds(table: "pd.DataFrame", *, least: int = 1000, ax: Any = None) -> Any:
    """The four panels of the paper's Figure 7, from :func:`~memagg.speed_statistics`.

    Three show K = 1, 4 and 8 with standard deviations, or three other K if the table lacks one of those.
    The fourth shows the mean for every K. Neighbour counts with fewer than ``least`` samples are left out.

    The horizontal axis is the column ``response``. The paper's own axis is exp(−ϑ), for which pass
    ``table.assign(response=np.exp(-table.density))``.
    """
    if table.duplicated(["layers", "neighbours"]).any():
        _checks.warn(
            "table has several models with one K, which are drawn as one; select one model for each K."
        )
    if table.response.isna().any():
        _checks.warn(
            "table has no response for a G that is not an Exponential; fill that column with G(density)."
        )
    axes = _four_panels(ax)
    *singles, together = np.ravel(axes)
    table = table[(table.samples >= least) & (table.layers > 0)]
    featured = _featured(sorted(set(table.layers)))
    for panel in singles[len(featured) :]:
        panel.set_axis_off()
    for letter, panel, k in zip("abc", singles, featured):
        panel.set_axis_on()
        rows = table[table.layers == k]
        panel.errorbar(rows.response, rows.speed, rows.spread, fmt="o", ms=4, lw=1, color=colour(k))
        panel.set_title(f"({letter}) $K={k:g}$")
    for k, rows in table.groupby("layers"):
        together.plot(rows.response, rows.speed, "o-", ms=3, color=colour(k), label=f"$K={k:g}$")
    together.set_title("(d) all $K$")
    if len(table):
        together.legend(ncols=2, fontsize="x-small")
    top = 1.05 * (table.speed + table.spread).max() if len(table) else 1
    for panel in np.ravel(axes):
        panel.set(xlabel=r"response $G(\vartheta)$", ylabel="speed $|y^1|$", ylim=(0, top))
    return axes
