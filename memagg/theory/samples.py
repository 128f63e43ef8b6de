"""The Fokker–Planck equation for any chain, by samples on a grid (particle-in-cell).

Samples stand for f, and a grid holds only ϱ. A step counts the samples in each cell, finds G(W∗ϱ) there,
and gives each sample the noise of its cell. Positions have shape (d, M), and layers (K, d, M).
"""

import math
from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray

from .._checks import Floats
from .._progress import progress_bar
from ..model import Model, amplitude, chain_length, chain_rates
from ._phase import Cloud
from .chain import log_mobility
from .grid import _warn_if_coarse, checked_step, variance_field

Indices = NDArray[np.intp]
_REACH = 0.2  # the share of the radius that a sample may cross in one step


def bytes_needed(model: Model, samples: int) -> int:
    """The memory for the samples' positions and layers, and for the arrays that a step makes."""
    return 8 * samples * (model.dim * (chain_length(model) + 6) + 4)


def _in_order(shares: Floats, samples: int) -> tuple[Indices, Floats]:
    """Deal the samples out along a row of cells. Returns each one's cell, and its place within it."""
    edges = np.append(0, shares.cumsum())
    ranks = (np.arange(samples) + 0.5) / samples * edges[-1]
    cell = np.searchsorted(edges, ranks, "right") - 1
    return cell, (ranks - edges[cell]) / shares[cell]


def _is_striped(cell: Indices, density: Floats) -> bool:
    """Do the cells' rounding errors add up to a wave of over 5%, which independent samples would not show?"""
    found = np.bincount(cell, minlength=density.size).reshape(density.shape) / len(cell)
    height = 2 * np.abs(np.fft.rfftn(found - density / density.sum())).max()
    by_chance = 2 * math.sqrt(math.log(1e5 * density.size) / len(cell))  # in one start of 100,000
    return bool(height > max(0.05, by_chance))


def _spread_evenly(density: Floats, samples: int, rng: np.random.Generator) -> Floats:
    """Positions that give each cell its share of the samples, to within one.

    Dealt out row by row, the spare samples fall in a regular pattern. In the plane that makes stripes if a
    cell has only a few samples, and then the cells are dealt to in a random order.
    """
    shares = density.ravel() / density.max()
    inside = rng.random((density.ndim, samples))
    cell, along = _in_order(shares, samples)
    if density.ndim > 1 and _is_striped(cell, density):
        order = rng.permutation(density.size)
        cell = order[_in_order(shares[order], samples)[0]]
    else:
        inside[-1] = along  # evenly spaced along the last axis
    return (np.unravel_index(cell, density.shape) + inside) / len(density)


def _cell_of(x: Floats, cells: int) -> Indices:
    """Each sample's index in the flattened grid."""
    index = ((x - np.floor(x)) * cells).astype(np.intp)
    np.minimum(index, cells - 1, out=index)  # a position just below 0 wraps to exactly 1
    return index[0] if len(x) == 1 else index[0] * cells + index[1]


def _relay(y: Floats, kick: Floats, alpha: Floats, epsilon: Floats, step: float) -> None:
    """Pass a kick down the layers, in place, by the implicit midpoint rule.

    For any step, the rule is stable and keeps both the kernel's area and the stationary covariance.
    So one quick layer does not call for a short step.
    """
    inflow = kick
    for k in reversed(range(len(y))):
        middle = (2 * epsilon[k] * y[k] + inflow) / (2 * epsilon[k] + alpha[k] * step)
        y[k] = 2 * middle - y[k]
        inflow = middle * step


def _own_step(model: Model, noise: float) -> float:
    """A step in which a sample with this noise neither forgets its velocity nor crosses much of R."""
    reach = _REACH * model.radius
    with np.errstate(divide="ignore", over="ignore"):
        if model.layers == 0:
            return float(np.divide(reach / 2, noise) ** 2)
        alpha, epsilon = chain_rates(model)
        delays = epsilon / alpha
        # This speed is exact for one layer, and at most a third too high for more.
        speed = noise * np.exp(log_mobility(model)) / np.sqrt(2 * np.linalg.norm(delays))
        return float(min(0.1 * delays.max(), reach / speed))


class _Samples:
    """The samples of one solution. They go on from ``earlier``, or else start at rest."""

    def __init__(
        self,
        model: Model,
        density: Floats,
        count: int,
        rng: np.random.Generator,
        earlier: Cloud | None = None,
    ) -> None:
        self.rng = rng
        self.shape = density.shape
        self.alpha, self.epsilon = chain_rates(model)
        self.variance = variance_field(model, len(density))
        self.share = density.sum() / count  # what one sample adds to the density of its cell
        self.x = earlier.x.copy() if earlier else _spread_evenly(density, count, rng)
        self.y = np.zeros((len(self.alpha), model.dim, count))
        if earlier:
            self.y[: len(earlier.y)] = earlier.y

    def _deposit(self, cell: Indices, weights: Floats | None = None) -> Floats:
        """The density, times the local mean of the weights."""
        return self.share * np.bincount(cell, weights, math.prod(self.shape)).reshape(self.shape)

    def _kick(self, step: float) -> Floats:
        """G dB for each sample, where it is now."""
        cell = _cell_of(self.x, self.shape[0])
        size = np.sqrt(self.variance(self._deposit(cell)) * step)
        if not np.isfinite(size).all():
            raise ValueError("The solution overflowed; scale down response or density.")
        return size.ravel()[cell] * self.rng.standard_normal(self.x.shape)

    def advance(self, step: float) -> None:
        """One step. With memory the crowd is sensed half-way, which makes the step of second order."""
        if len(self.y) == 0:
            self.x += self._kick(step)
            return
        self.x += self.y[0] * (step / 2)
        _relay(self.y, self._kick(step), self.alpha, self.epsilon, step)
        self.x += self.y[0] * (step / 2)

    def frame(self) -> tuple[Floats, Floats]:
        """ϱ and the pressure, as ``MeanField`` defines them."""
        cell = _cell_of(self.x, self.shape[0])
        density = self._deposit(cell)
        if len(self.y) == 0:
            return density, self.variance(density) * density / 2
        coasting = self.epsilon / np.cumprod(self.alpha)  # how far a unit in each layer carries an agent
        ahead = np.tensordot(coasting / coasting[0], self.y, axes=1)
        return density, self._deposit(cell, (self.y[0] * ahead).mean(axis=0))


def evolve(
    model: Model,
    density: Floats,
    times: Floats,
    dt: float | None,
    count: int,
    rng: np.random.Generator,
    progress: bool | None,
    earlier: Cloud | None = None,
) -> Generator[tuple[Floats, Floats], None, Cloud]:
    """Yield ϱ and the pressure at each time, from ``count`` samples, and return their last state."""
    at_start = math.sqrt(np.average(variance_field(model, len(density))(density), weights=density))
    when_uniform = float(amplitude(model, density.mean()))
    own = _own_step(model, max(at_start, when_uniform))
    if earlier and dt is None and earlier.speed() * own > _REACH * model.radius:
        own = _REACH * model.radius / earlier.speed()
    longest = checked_step(dt, own, times[-1])
    if model.layers == 0:  # with memory the step is of second order, and four times its own length will do
        _warn_if_coarse(longest, own, times)
    spans = np.diff(times, prepend=0)
    steps_in = [math.ceil(span / longest - 1e-9) for span in spans]
    samples = _Samples(model, density, count, rng, earlier)
    with progress_bar(progress, total=sum(steps_in), unit="step") as bar:
        for span, steps in zip(spans, steps_in):
            for _ in range(steps):
                samples.advance(span / steps)
                bar.update()
            yield samples.frame()
    return Cloud(samples.x, samples.y)
