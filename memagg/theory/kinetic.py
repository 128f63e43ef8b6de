"""The Fokker–Planck equation for one layer in one dimension, by finite volumes and Strang splitting.

∂f/∂t + y ∂f/∂x = ∂/∂y (α y f / ε + G² / (2ε²) ∂f/∂y). The array ``mass`` holds f dy, a row for each x.
"""

import math
from collections.abc import Generator

import numpy as np
from scipy.linalg import solve_banded
from scipy.special import exprel

from .._checks import Floats
from ..model import Model, amplitude, layer_rates
from ._phase import Cells
from .grid import _warn_if_coarse, checked_step, patankar_step, variance_field

VELOCITIES = 161  # odd, so that agents can rest


def _drift(mass: Floats, cells_moved: Floats) -> Floats:
    """Shift each column along x, at third order. No cell gives more than it has, so f stays positive."""
    whole, part = np.divmod(cells_moved, 1)
    source = (np.arange(len(mass))[:, None] - whole.astype(int)) % len(mass)
    mass = np.take_along_axis(mass, source, axis=0)
    rise = np.roll(mass, -1, axis=0) - mass
    flux = part * (mass + (1 - part) / 6 * ((2 - part) * rise + (1 + part) * np.roll(rise, 1, axis=0)))
    flux = np.clip(flux, 0, mass)
    return mass - flux + np.roll(flux, 1, axis=0)


def _relax(mass: Floats, y: Floats, friction: float, diffusion: Floats, step: float) -> Floats:
    """Friction and noise in y. The Scharfetter–Gummel flux makes each local Gaussian an exact equilibrium."""
    gap = np.diff(y)
    width = np.gradient(y)
    diffusion = np.maximum(diffusion, 1e-200)[:, None]
    peclet = friction * (y[1:] + y[:-1]) / 2 * gap / diffusion
    shared = diffusion / gap / exprel(np.minimum(np.abs(peclet), 700))
    inward = diffusion / gap * peclet
    up, down = np.zeros((2, *mass.shape))  # the share of each cell that moves in a step
    up[:, :-1] = step * (shared + np.maximum(-inward, 0)) / width[:-1]
    down[:, 1:] = step * (shared + np.maximum(inward, 0)) / width[1:]

    def implicit(rate: Floats) -> Floats:
        bands = np.reshape([-down * rate, 1 + (up + down) * rate, -up * rate], (3, -1))
        return solve_banded((1, 1), bands, mass.ravel(), check_finite=False).reshape(mass.shape)

    return patankar_step(mass, np.ones_like, implicit)[1]


def _velocities(model: Model, density: Floats, earlier: Cells | None) -> tuple[Floats, float]:
    """The grid in y, and the standard deviation of y in the uniform state.

    The grid is geometric far from 0, since G, and with it the spread of y, spans decades.
    """
    (alpha,), (epsilon,) = layer_rates(model)
    possible = np.linspace(0, density.mean() * len(density), 64 * len(density))
    spreads = amplitude(model, np.append(density.mean(), possible)) / math.sqrt(2 * alpha * epsilon)
    typical = spreads[0]
    if not typical > 1e-6 * spreads.max():
        raise ValueError(
            "response spans too many decades for the velocity grid; make it less steep, or pass samples."
        )
    fastest = max(6 * spreads.max(), earlier.fastest() if earlier else 0)
    reach = math.asinh(fastest / (0.1 * typical))
    # For agents far too fast for their G, as after a change of model, the flux is only of first order in y.
    too_fast = earlier and earlier.speed() > 2 * typical
    count = 4 * VELOCITIES - 3 if too_fast else VELOCITIES
    return 0.1 * typical * np.sinh(np.linspace(-reach, reach, count)), typical


def _regridded(earlier: Cells, y: Floats) -> Floats:
    """The mass on another grid in y. Each old cell is shared by its two neighbours, which keeps its mean."""
    shares = [np.interp(earlier.y, y, unit) for unit in np.eye(len(y))]
    return earlier.mass @ np.transpose(shares)


def evolve(
    model: Model, density: Floats, times: Floats, dt: float | None, earlier: Cells | None = None
) -> Generator[tuple[Floats, Floats], None, Cells]:
    """Yield ϱ and the pressure ϱ⟨y²⟩ at each time, and return the last state.

    The agents go on from ``earlier``, or else start at rest, as the particles do.
    """
    (alpha,), (epsilon,) = layer_rates(model)
    cells = len(density)
    friction = alpha / epsilon
    variance = variance_field(model, cells)
    y, typical = _velocities(model, density, earlier)
    mass = _regridded(earlier, y) if earlier else np.outer(density, np.arange(VELOCITIES) == VELOCITIES // 2)
    # In one step an agent should neither forget its velocity nor cross much of the radius.
    speed = max(typical, earlier.speed()) if earlier and dt is None else typical
    own = min(0.05 / friction, 0.2 * model.radius / speed)
    longest = checked_step(dt, own, times[-1])
    _warn_if_coarse(longest, own, times)
    for span in np.diff(times, prepend=0):
        steps = math.ceil(span / longest - 1e-9)
        for k in range(steps):  # neighbouring half steps of the drift are taken as one
            mass = _drift(mass, y * cells * span / steps * (1 if k else 0.5))
            diffusion = variance(mass.sum(axis=1)) / (2 * epsilon**2)
            mass = _relax(mass, y, friction, diffusion, span / steps)
        if steps:
            mass = _drift(mass, y * cells * span / steps / 2)
        yield mass.sum(axis=1), mass @ y**2
    return Cells(mass, y)
