"""The paper's Figures 1 and 2, which need no agents."""

import numpy as np
from matplotlib.figure import Figure
from scipy.linalg import solveh_banded

from .._checks import Floats
from ..model import Exponential, Model
from ..style import colour
from ..theory.grid import variance_field
from ..theory.memory import kernel

# Figure 2 follows the authors' script. Its profiles are metastable, and at the smallest radius a finer
# step or a better scheme selects another one, so solve_mean_field would not draw the paper's picture.
CELLS = 300
STEP = 0.001
END = 20
RADII = 0.1, 0.05, 0.025


def kernels() -> Figure:
    """Figure 1: three kernels with the memory length 1, and three with the length 2."""
    figure = Figure((7.4, 3.2))
    times = np.linspace(0, 6, 301)
    panels = {1: (1, 2, 3), 2: (1, 2, 4)}
    for ax, (length, depths) in zip(figure.subplots(1, 2), panels.items()):
        for layers in depths:
            alpha = layers / length
            label = rf"$K={layers}$, $\alpha={alpha:g}$"
            ax.plot(times, kernel(times, layers, alpha), color=colour(layers), label=label)
        ax.set(xlabel="time $t$", ylabel=r"$\kappa(t)$", title=rf"$K/\alpha={length}$")
        ax.legend()
    return figure


def memoryless_model(radius: float) -> Model:
    """The model of Figure 2. The script's window counts whole cells, so it reaches half a cell further."""
    reach = round(radius * CELLS, 6) // 1 + 0.5
    return Model(layers=0, dim=1, radius=reach / CELLS, response=Exponential(1))


def semi_implicit(model: Model, density: Floats, t_end: float, dt: float) -> Floats:
    """Solve the memoryless equation on the line, with G² from the old density and ϱ from the new."""
    cells = len(density)
    variance = variance_field(model, cells)
    hop = dt * cells**2 / 2
    # The unknown is G²ϱ, for which the matrix is symmetric. Joining the two ends of the line adds
    # hop × seam seamᵀ to a tridiagonal matrix, and the Sherman–Morrison formula allows for that.
    seam = np.zeros(cells)
    seam[[0, -1]] = 1, -1
    bands = np.full((2, cells), -hop)
    for _ in range(round(t_end / dt)):
        squared = variance(density)
        bands[1] = 1 / squared + hop * (2 - seam**2)
        plain, echo = solveh_banded(bands, np.column_stack([density, seam]), check_finite=False).T
        joined = plain - echo * hop * (seam @ plain) / (1 + hop * (seam @ echo))
        density = joined / squared
    return density


def profiles() -> Figure:
    """Figure 2: the density, and G² beside it, for three radii."""
    x = np.arange(1, CELLS + 1) / CELLS
    start = 1 + 0.1 * np.sin(2 * np.pi * x * (2 - x)) ** 2
    figure = Figure((7.4, 6.6))
    for (left, right), radius in zip(figure.subplots(3, 2), RADII):
        model = memoryless_model(radius)
        density = semi_implicit(model, start / start.mean(), END, STEP)
        left.plot(x, density)
        left.set(xlabel="$x$", ylabel=r"$\varrho$", title=f"$R={radius}$")
        right.plot(x, variance_field(model, CELLS)(density))
        right.set(xlabel="$x$", ylabel=r"$G(W*\varrho)^2$", title=f"$R={radius}$")
    figure.suptitle(f"$G(s)=e^{{-s}}$, at $t={END}$")
    return figure
