"""Steady states: the pictures of a cluster's profiles, and the measures that its checks share."""

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from .data import Floats
from .display import BLUE, ORANGE

Profiles = dict[str, Floats]  # each of shape (times, bins)


def centred(x: Floats) -> Floats:
    """Positions on the line, shifted so that their cluster is at 0.5."""
    middle = np.angle(np.exp(2j * np.pi * x).sum()) / (2 * np.pi)
    return (x - middle + 0.5) % 1


def bin_centres(bins: int) -> Floats:
    """The centres of equal bins on the line."""
    return (np.arange(bins) + 0.5) / bins


def block_means(series: Floats, blocks: int = 20) -> Floats:
    """Means over stretches of time, which are nearly independent where single frames are not."""
    return np.array([part.mean(axis=0) for part in np.array_split(series, blocks)])


def amplitude(profile: Floats, shape: Floats) -> tuple[float, float]:
    """How much of this shape a (times, bins) profile holds on average, and the standard error."""
    amplitudes = block_means(profile @ shape / (shape @ shape))
    return float(amplitudes.mean()), float(stats.sem(amplitudes))


def peaks(density: Floats) -> Floats:
    """Where each peak begins: the places at which a density on the line rises through its mean."""
    above = density > density.mean()
    return bin_centres(len(density))[above & ~np.roll(above, 1)]


def draw_profiles(figure: Figure, profiles: Profiles) -> None:
    """The two candidates for the pressure over the density, and the top layer's mean with its errors."""
    mean = {name: each.mean(axis=0) for name, each in profiles.items()}
    x = bin_centres(len(mean["density"]))
    unit = mean["exact"].mean()
    left, right = figure.subplots(1, 2)
    left.fill_between(x, 2 * mean["density"] / mean["density"].max(), color="#ddd")
    left.plot(x, mean["exact"] / unit, "o-", ms=4, color=BLUE, label="exact $P$")
    left.plot(x, mean["memoryless"] / unit, "s--", ms=3, color=ORANGE, label=r"$G^2\varrho/2$")
    left.set(xlabel="position $x$", ylabel="pressure over its mean", ylim=(0, 3))
    left.legend(ncols=2, loc="upper center", columnspacing=1)
    right.axhline(0, color="grey", lw=1)
    right.errorbar(x, mean["top"], 2 * stats.sem(block_means(profiles["top"])), fmt="ko", ms=4)
    right.set(xlabel="position $x$", ylabel=r"top layer, $\varrho\,\langle y^K\rangle_x$")
