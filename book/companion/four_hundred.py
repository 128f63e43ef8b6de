"""The experiments of "Shot noise and the box": a small wave among few agents, and a wider box."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import NDArray

import memagg
from memagg import Clusters, Model
from memagg.sweeps.protocol import PROTOCOLS
from memagg.torus import wrap

from . import birth, data
from .data import Floats, Recipe, Rows, cases
from .display import GREY, ORANGE

DT = 0.02

FIRST_AMPLITUDE = 0.15
WAVE_TIMES = np.arange(0, 49, 4)
DIP_OVER = 12  # every wave first dips, until about this time
AGENTS_IN_A_BATCH = 40_000  # so that every batch has about the same sampling error

BOX_TIMES = 250, 500, 1000, 1500
LOOK = 10  # the time between two looks for a nucleus


# A small wave


def wavy_positions(n_agents: int, dim: int, rng: np.random.Generator) -> Floats:
    """Independent positions with the density 1 + 0.15 cos 2πx along the first axis, by rejection."""
    x = rng.random((2 * n_agents, dim))
    density = 1 + FIRST_AMPLITUDE * np.cos(2 * np.pi * x[:, 0])
    kept = (1 + FIRST_AMPLITUDE) * rng.random(len(x)) < density
    return x[kept][:n_agents]


def amplitude(x: Floats) -> Floats:
    """The amplitude of cos 2πx in positions of the shape (..., N, d)."""
    return 2 * np.cos(2 * np.pi * x[..., 0]).mean(axis=-1)


def follow_wave(dim: int, n_agents: int, layers: int, batch: int) -> Rows:
    """The wave's amplitude over its first value, from a stationary start, as the mean of a batch of runs."""
    model = Model(layers, dim, n_agents)
    amplitudes = []
    for index in range(AGENTS_IN_A_BATCH // n_agents):
        seed = 105, dim, n_agents, layers, batch, index
        x = wavy_positions(n_agents, dim, np.random.default_rng(seed))
        run = memagg.simulate(model, WAVE_TIMES[-1], DT, seed, start=x, memory="moving", record=WAVE_TIMES)
        amplitudes.append(amplitude(run.frames) / FIRST_AMPLITUDE)
    means = np.mean(amplitudes, axis=0)
    return [{"time": time, "amplitude": mean} for time, mean in zip(WAVE_TIMES, means)]


def wave_batches(dim: int, n_agents: int, layers: int) -> pd.DataFrame:
    """The stored amplitudes, with a row for each batch and a column for each time."""
    rows = data.table("waves").set_index(["dim", "n_agents", "layers", "batch", "time"])
    return rows.amplitude.unstack().loc[dim, n_agents, layers]


def late_growth_rate(amplitudes: pd.Series) -> float:
    """The growth rate of a wave after its first dip, from its amplitudes by time."""
    late = amplitudes.loc[DIP_OVER:]
    slope, _ = np.polyfit(late.index, late, deg=1)
    return float(slope / late.mean())


def measured_threshold(dim: int, n_agents: int, layers: list[int]) -> pd.Series:
    """The K at which the stored waves stop growing, with a 95% interval from resampling the batches.

    It is interpolated between the given ``layers``, and is NaN if it lies outside them.
    """
    stored = [wave_batches(dim, n_agents, each) for each in layers]

    def root(samples: list[pd.DataFrame]) -> float:
        decay_rates = [-late_growth_rate(batches.mean()) for batches in samples]
        return float(np.interp(0, decay_rates, layers, left=np.nan, right=np.nan))

    rng = np.random.default_rng(0)
    roots = []
    for _ in range(200):
        resampled = [batches.sample(frac=1, replace=True, random_state=rng) for batches in stored]
        roots.append(root(resampled))
    low, high = np.quantile(roots, [0.025, 0.975])
    return pd.Series({"estimate": root(stored), "low": low, "high": high})


# A wider box


def wide_box(side: float, layers: int = 8) -> Model:
    """The paper's agents in a square of this side, at equal density, rescaled to the unit square."""
    return Model(
        layers,
        n_agents=round(400 * side**2),
        radius=0.05 / side,
        response=lambda s: np.exp(-2 * s) / side,
    )


def clusters_in_box(x: Floats, side: float) -> Clusters:
    """DBSCAN with the calibrated setting of the paper's plane, on positions rescaled to the unit square."""
    return memagg.find_clusters(x, eps=0.05 / side, min_points=PROTOCOLS[2].calibrated)


def gather_in_box(side: float, run: int) -> Rows:
    """Eight layers from a stationary start: the clusters, and the share of agents in them, over time."""
    model = wide_box(side)
    seed = 120, round(100 * side), run
    end = memagg.simulate(model, BOX_TIMES[-1], DT, seed, memory="moving", record=BOX_TIMES, progress=False)
    rows = []
    for time, x in zip(BOX_TIMES, end.frames):
        found = clusters_in_box(x, side)
        rows.append({"time": time, "clusters": found.count, "share": 1 - found.outliers / model.n_agents})
    return rows


def longest_waves(x: Floats) -> NDArray[np.complex128]:
    """The complex amplitude of the longest wave along each axis, in positions of the shape (N, d)."""
    return 2 * np.exp(2j * np.pi * x).mean(axis=0)


def wave_by_chance(n_agents: int) -> float:
    """The mean of the larger of those two amplitudes, among independent agents in the plane.

    Each has Rayleigh's distribution, with the mean √(π/N). The smaller of two has 1/√2 of that mean.
    """
    return float(np.sqrt(np.pi / n_agents) * (2 - 1 / np.sqrt(2)))


def wave_before_nucleus(side: float, layers: int, run: int) -> Rows:
    """When the first nucleus lasts, and the longest waves at the last look before any had half that size.

    ``wave`` is the larger of their two amplitudes. ``crest`` is the density that they add at the place where
    the nucleus then comes to last.
    """
    seed = 141, round(100 * side), layers, run
    now = before = memagg.simulate(wide_box(side, layers), 0, DT, seed, memory="moving")
    sizes = birth.nucleus_sizes(now)
    while sizes.max() < birth.LASTING_SIZE:
        if sizes.max() < birth.LASTING_SIZE / 2:
            before = now
        now = memagg.simulate(now.model, now.time + LOOK, start=now, progress=False)
        sizes = birth.nucleus_sizes(now)
    waves = longest_waves(before.positions)
    place = now.positions[sizes.argmax()]
    crest = np.real(waves @ np.exp(-2j * np.pi * place))
    return [{"born": now.time, "wave": np.abs(waves).max(), "crest": crest}]


def gathered_shares(time: int) -> pd.DataFrame:
    """The stored share of agents in clusters at one time: a row for each run, a column for each side."""
    rows = data.table("wide-box")
    return rows[rows.time == time].pivot(index="run", columns="side", values="share")


def centred(frames: Floats, side: float) -> Floats:
    """Frames shifted round the torus, so that the largest cluster of the last one lies in the middle."""
    found = clusters_in_box(frames[-1], side)
    return wrap(frames - found.centres[0] + 0.5) if found.count else frames


def draw_box(ax: Axes, x: Floats, side: float) -> None:
    """Agents in a box of this side. Those in clusters are coloured."""
    in_cluster = clusters_in_box(x, side).labels >= 0
    ax.scatter(side * x[:, 0], side * x[:, 1], s=3, linewidths=0, c=np.where(in_cluster, ORANGE, GREY))
    ax.set(xlim=(0, side), ylim=(0, side), xticks=[], yticks=[], aspect="equal", anchor="S")
    ax.spines[:].set_visible(True)


TABLES = {
    "waves": Recipe(
        follow_wave,
        cases(dim=2, n_agents=400, layers=[3, 4, 5], batch=range(20))
        + cases(dim=2, n_agents=1600, layers=[4, 5, 6], batch=range(10))
        + cases(dim=1, n_agents=400, layers=[4, 5, 6], batch=range(10)),
    ),
    "wide-box": Recipe(gather_in_box, cases(side=[1.0, 1.25, 1.5, 1.75, 2.0], run=range(12))),
    "wave-first": Recipe(
        wave_before_nucleus,
        cases(side=1.0, layers=5, run=range(30)) + cases(side=1.75, layers=8, run=range(30)),
    ),
}
