"""What the mean-field solvers share: the convolution with W, and their time steps."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from .._checks import Floats, warn
from ..model import Model, amplitude, weight_of

Solve = Callable[[Floats], Floats]


def _stencil(model: Model, cells: int) -> Floats:
    """The share of W in each cell of the grid, with W centred on the first cell."""
    reach = int(model.radius * cells) + 1
    offsets = np.arange(-reach, reach + 1)
    parts = 1024 if model.dim == 1 else 16  # points per axis at which W is sampled in a cell
    line = (offsets[:, None] + (np.arange(parts) + 0.5) / parts - 0.5).ravel() / cells
    distances = np.abs(line) if model.dim == 1 else np.hypot(line[:, None], line)
    by_cell = weight_of(model)(distances).reshape((len(offsets), parts) * model.dim)
    values = by_cell.sum(axis=(1,) if model.dim == 1 else (1, 3))
    stencil = np.zeros((cells,) * model.dim)
    np.add.at(stencil, np.ix_(*[offsets % cells] * model.dim), values / values.sum())
    return stencil


def variance_field(model: Model, cells: int) -> Solve:
    """The map from cell averages of ϱ to G(W∗ϱ)², with W averaged over each cell."""
    transform = fft.rfftn(_stencil(model, cells)).real

    def variance(density: Floats) -> Floats:
        perceived = fft.irfftn(transform * fft.rfftn(density), density.shape)
        return amplitude(model, np.maximum(perceived, 0)) ** 2

    return variance


def checked_step(dt: float | None, own: float, t_end: float) -> float:
    """The user's step if there is one, or else the solver's own, unless it is too long or too short."""
    if dt is not None and dt > 4 * own:
        raise ValueError(f"dt = {dt:g} cannot resolve this model; use at most {4 * own:.2g}, or omit it.")
    step = dt or own
    if not t_end <= 1e6 * step:
        raise ValueError(
            f"t_end would take over a million steps of {step:.2g}; "
            "lower it, or use layers=0 for a tiny epsilon."
        )
    return step


def _warn_if_coarse(dt: float, own: float, times: Floats) -> None:
    """Warn of steps that are over twice the solver's own, where its errors pass 10%."""
    taken = min(dt, np.diff(times, prepend=0).max())
    if taken > 2 * own * (1 + 1e-9):
        warn(
            f"dt = {dt:g} is too coarse for this model: the density or the pressure can be out by 10 to 20%. "
            f"Use dt = {own:.2g} or less, or omit it."
        )


def patankar_step(old: Floats, rate: Solve, implicit: Solve) -> tuple[Floats, Floats]:
    """A step of u′ = M (rate(u) u), where M moves mass between cells, at first and at second order.

    ``implicit(c)`` solves (1 − dt M c) u = old. The second stage is the modified Patankar scheme of Burchard,
    Deleersnijder and Meister (2003). Both conserve mass and stay positive for any dt.
    """
    before = rate(old)
    first = implicit(before)
    ratio = np.divide(old, first, out=np.ones_like(old), where=first > 1e-100)
    return first, implicit((before * ratio + rate(first)) / 2)
