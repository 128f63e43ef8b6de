"""The figure that sets a film against its fit."""

from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy import stats

from ._checks import Floats
from .model import Model
from .style import colour
from .theory.memory import mean_squared_displacement

if TYPE_CHECKING:
    from .tracks.fit import TrackFit


def _fitted_response(fit: "TrackFit", others: np.ndarray) -> Floats:
    return fit.amplitude * np.exp(-np.nan_to_num(fit.calming) * others)


def _memory(fit: "TrackFit", ax: Axes) -> None:
    """The steps' autocorrelation, from the second difference of the mean squared displacement."""
    film = fit._estimate.film
    epsilon = fit.epsilon if fit.layers else 1.0
    lags = np.arange(1, np.clip(3 * fit.layers * epsilon / film.dt, 10, 60), dtype=int)
    unit_noise = Model(fit.layers, dim=film.x.shape[1], response=lambda density: 1.0, epsilon=epsilon)
    spread = mean_squared_displacement(np.arange(len(lags) + 2) * film.dt, unit_noise)
    spread *= np.mean(_fitted_response(fit, film.others[film.starts]) ** 2)
    spread[1:] += 2 * fit.tracking_error**2
    ax.plot(lags * film.dt, [film.correlation(film.step, lag) for lag in lags], "k.", label="film")
    fitted = np.diff(spread, 2) / (2 * spread[1])
    ax.plot(lags * film.dt, fitted, color=colour(fit.layers), label=f"$K={fit.layers}$")
    ax.set(xlabel="lag", ylabel="correlation of steps")
    ax.legend()


def _response(fit: "TrackFit", ax: Axes) -> None:
    """G with no shape assumed, and the fit's exponential."""
    free = fit.response()
    others = free.mean_neighbours.to_numpy()
    fitted = _fitted_response(fit, others)
    ax.plot(others, free.G.to_numpy(), "k.")
    ax.plot(others, fitted, color=colour(fit.layers))
    ax.vlines(others, free.G - free.error, free.G + free.error, color="k", linewidth=1)
    ax.set(xlabel="neighbours", ylabel="response $G$", ylim=(0, 1.3 * max(free.G.max(), fitted.max())))
    ax.xaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))


def _tails(fit: "TrackFit", ax: Axes) -> None:
    """The histogram of the scaled innovations, and the Gaussian."""
    estimate = fit._estimate
    miss, variance = estimate.predict(estimate.best)
    surprise = (miss / np.sqrt(variance)[:, None])[estimate.film.used]
    edges, width = np.linspace(-6.25, 6.25, 26, retstep=True)
    centres = edges[:-1] + width / 2
    counts, _ = np.histogram(surprise, edges)
    ax.plot(centres, counts / (width * surprise.size), "k.")
    ax.plot(centres, stats.norm.pdf(centres), color=colour(fit.layers))
    ax.set(xlabel="scaled innovation", ylabel="density", yscale="log", ylim=(1e-5, 1))


def tracks(fit: "TrackFit", *, ax: Any = None) -> Any:
    """A film (dots) against its :func:`~memagg.fit_tracks` (lines), on three axes.

    They show the memory of the steps, G for each number of neighbours with its standard error, and the tails
    of the innovations.
    """
    if not hasattr(fit, "_estimate"):
        raise TypeError(f"fit must be what fit_tracks returned; got {fit!r:.60}.")
    axes = plt.subplots(1, 3, figsize=(6.4, 2.6), layout="constrained")[1] if ax is None else ax
    for draw, panel in zip((_memory, _response, _tails), axes):
        draw(fit, panel)
    return axes
