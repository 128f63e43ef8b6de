"""The book's explorers. Each function returns an :class:`Explorer`."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .. import _checks, plots, torus
from ..chance import PAPER_SETTINGS, MinPoints, chance_level, warn_of_radius
from ..clusters import find_clusters
from ..model import Exponential, Model
from ..particles.run import Run
from ..theory import memory, stability
from ..theory.mean_field import MeanField, solve_mean_field
from .explorer import Explorer, Smooth


def kernel() -> Explorer:
    """The kernel for any K and α."""

    def draw(figure: Figure, layers: int, alpha: float) -> None:
        ax = figure.subplots()
        t = np.linspace(0, 20, 400)
        length = memory.memory_length(layers, alpha)
        ax.fill_between(t, memory.kernel(t, layers, alpha), color=plots.colour(layers), alpha=0.8)
        ax.axvline(length, color="k", ls="--", lw=1, label=f"mean lag {length:g}")
        ax.set(xlabel="time since the kick", ylabel=r"$\kappa(t)$", xlim=(0, 20), ylim=0)
        ax.set_title(rf"$K={layers}$, $\alpha={alpha:g}$: area {alpha**-layers:.3g}")
        ax.legend()

    controls = {"layers K": range(1, 9), "decay α": (0.5, 1.0, 2.0)}
    return Smooth("kernel", "The memory kernel against time", draw, controls, (3, 1.0))


def same_length() -> Explorer:
    """Kernels of one memory length, and the velocity correlations that they give."""

    def draw(figure: Figure, layers: int, length: int) -> None:
        left, right = figure.subplots(1, 2)
        t = np.linspace(0, 10, 300)
        for k, style in (1, ":"), (layers, "-"):
            line = {"color": plots.colour(k), "ls": style}
            model = Model(k, epsilon=length / k)
            left.plot(t, memory.kernel(t, k, epsilon=length / k), label=f"$K={k}$", **line)
            right.plot(t, 1e3 * memory.velocity_autocorrelation(t, model), **line)
        left.axvline(length, color="k", ls="--", lw=1, label="mean lag")
        left.set(xlabel="time", ylabel=r"$\kappa(t)$")
        right.set(xlabel="time", ylabel="velocity correlation × 1000")
        left.legend()

    controls = {"layers K": (1, 2, 3, 4, 6, 8), "length": (1, 2, 4)}
    return Smooth(
        "same_length", "Kernels of equal length, and their velocity correlations", draw, controls, (4, 2)
    )


def pde() -> Explorer:
    """The memoryless density over time, from the start of the paper's Figure 2."""
    times = 0, 3, 6, 10, 15, 30, 100, 300, 1000
    x = (np.arange(400) + 0.5) / 400

    @cache
    def solve(radius: float) -> MeanField:
        model = Model(0, dim=1, radius=radius, response=Exponential(1))
        return solve_mean_field(
            model, 1 + 0.1 * np.sin(2 * np.pi * x * (2 - x)) ** 2, times[-1], record=times
        )

    def draw(figure: Figure, time: int, radius: float) -> None:
        ax = figure.subplots()
        field = solve(radius)
        frame = times.index(time)
        ax.fill_between(x, field.density[frame])
        ax.set(xlabel="position $x$", ylabel=r"density $\varrho$", xlim=(0, 1), ylim=0)
        ax.set_title(f"$R={radius}$, $t={time}$: residual {field.residual[frame]:.1g}")

    controls = {"time": times, "radius R": (0.025, 0.05, 0.1)}
    return Explorer("The density of the memoryless model against position", draw, controls, (10, 0.05))


def gain() -> Explorer:
    """The gain of each mode in one dimension."""

    def draw(figure: Figure, layers: int, steepness: float) -> None:
        ax = figure.subplots()
        modes = np.arange(1, 19)
        model = Model(layers, dim=1, response=Exponential(steepness))
        gains = np.array([stability.gain(model, n) for n in modes.tolist()])
        ax.bar(modes, gains, color=[plots.colour(layers) if each > 1 else "#bbbbbb" for each in gains])
        ax.axhline(1, color="k", ls="--", lw=1)
        ax.set(xlabel="mode $n$", ylabel="gain", ylim=(0, 6), xticks=modes[::2])
        ax.set_title(f"$K={layers}$, steepness {steepness:g}; unstable modes: {(gains > 1).sum()}")

    controls = {"layers K": range(9), "steepness": (1.0, 1.5, 2.0, 2.5, 3.0)}
    return Smooth("gain", "The gain of each density wave; those above 1 grow", draw, controls, (1, 2.0))


def dbscan(samples: Mapping[str, ArrayLike]) -> Explorer:
    """DBSCAN's two parameters, on named (N, d) positions of one shape and on pure noise beside them."""
    if not hasattr(samples, "items"):
        raise TypeError(f"samples must be a dictionary from names to positions; got {samples!r:.60}.")
    points = {name: torus.as_positions(x, "samples") for name, x in samples.items()}
    if len(shapes := {x.shape for x in points.values()}) != 1:
        raise ValueError("samples must name at least one array of positions, all of one shape.")
    ((n, dim),) = shapes
    noise = np.random.default_rng(0).random((n, dim))
    eps, least = PAPER_SETTINGS[dim]
    chance = cache(lambda *setting: chance_level(n, dim, *setting, samples=200))

    def draw(figure: Figure, name: str, eps: float, min_points: int) -> None:
        for ax, x, title in zip(figure.subplots(1, 2), (points[name], noise), (name, "noise")):
            plots.snapshot(x, find_clusters(x, eps, min_points), ax=ax)
            ax.set_title(f"{title}: {ax.get_title()}", parse_math=False)
        fooled = chance(eps, min_points)
        figure.suptitle(f"eps {eps:g}, min_points {min_points}: false-positive rate {fooled:.0%}")

    sizes = [round(least * factor) for factor in (0.5, 1, 1.5, 2)]
    controls = {"run": list(points), "eps": (eps / 2, eps, eps * 1.5), "min_points": sizes}
    return Explorer(
        "The clusters found in a run and in pure noise", draw, controls, (next(iter(points)), eps, least)
    )


def _layers(run: Run) -> float:
    """A run's K. That of a mixture is the length of its longest chain."""
    return run.model.layers if isinstance(run.model, Model) else len(run.memory)


def snapshots(runs: Sequence[Run], min_points: MinPoints = None) -> Explorer:
    """Runs with different K, at the times that they all recorded. Clusters are found at the paper's eps."""
    runs = _checks.listed("runs", runs)
    by_layers = {_layers(run): run for run in runs if isinstance(run, Run)}
    if len(by_layers) != len(runs) or len({tuple(run.times) for run in runs}) != 1:
        raise ValueError("runs must be results of simulate with different layers and the same record times.")
    times = runs[0].times.tolist()
    for run in runs:
        warn_of_radius(run.model.radius, run.model.dim, None)

    def draw(figure: Figure, layers: float, time: float) -> None:
        run = by_layers[layers]
        x = run.frames[times.index(time)]
        figure.set_size_inches((6.4, 3) if run.model.dim == 1 else (4.2, 4.2))
        found = find_clusters(x, min_points=min_points)
        ax = plots.snapshot(x, found, radius=run.model.radius, ax=figure.subplots())
        ax.set_title(f"$K={layers:g}$, $t={time:g}$: {ax.get_title()}")

    start = _layers(runs[len(runs) // 3]), times[-1]
    return Explorer(
        "The agents, coloured by cluster", draw, {"layers K": list(by_layers), "time": times}, start
    )
