"""The theory that several chapters share, and the measures that compare it with the agents.

The layers have α = ε = 1. The functions on nuclei are for the plane, the top-hat and an exponential response.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special, stats

import memagg
from memagg import Model
from memagg.torus import ball_volume

from .data import Floats

NUCLEUS_ZONE = 1.5  # the radius of a nucleus's quiet zone, in units of R
GLIDE_SAMPLES = 2**16
GLIDE_SCALES = np.array([1, 1 / 2, 1 / 4, 1 / 8])  # of the importance sampling


# Waves


def wave_amplitude(model: Model, times: Floats) -> Floats:
    """The amplitude of the longest wave by the renewal equation, from 1 at a stationary start."""
    lags = np.linspace(0, times[-1], 601)
    wave_number = 2 * np.pi
    imprint = np.exp(-(wave_number**2) * memagg.mean_squared_displacement(lags, model) / 2)
    arrival = special.gammainc(model.layers, lags) ** 2
    diffusion_rate = (wave_number * model.response(1)) ** 2 / 2
    memoryless_gain = memagg.gain(replace(model, layers=0))
    echo = memoryless_gain * diffusion_rate * arrival * imprint
    amplitude = imprint.copy()
    for now in range(1, len(lags)):
        amplitude[now] += np.trapezoid(echo[: now + 1] * amplitude[now::-1], dx=lags[1])
    return np.interp(times, lags, amplitude)


def effective_gain(model: Model) -> float:
    """The gain of the longest wave, allowing for the shot noise of the model's N agents."""
    return memagg.gain(memagg.effective_model(model))


@cache
def threshold(dim: int, steepness: float = 2.0, n_agents: int | None = None) -> float:
    """The K at which the longest wave has gain 1; by default for infinitely many agents."""

    def log_gain(layers: float) -> float:
        model = Model(max(layers, 0), dim, n_agents or 1, response=memagg.Exponential(steepness))
        return np.log(effective_gain(model) if n_agents else memagg.gain(model))

    return optimize.newton(log_gain, 2.0, x1=3.0, tol=0.01)  # the logarithm is nearly straight in K


# Capture


def _short_glides(layers: int) -> tuple[Floats, Floats]:
    """The layers of free agents at G = 1, with the shape (2, samples, K), and the weight of each sample.

    Only short glides are caught, and they are rare. Their share enters the nucleation rate to the power of
    the critical size, so it must be accurate. We therefore pull most resting points closer, and weigh each
    sample to make up for that, which is importance sampling. Sobol's points lower the error further.
    """
    covariance = memagg.stationary_covariance(Model(layers, response=lambda s: 1.0))
    both_axes = np.kron(np.eye(2), covariance)
    sampler = stats.qmc.MultivariateNormalQMC(np.zeros(2 * layers), both_axes, rng=np.random.default_rng(0))
    y = sampler.random(GLIDE_SAMPLES).reshape(GLIDE_SAMPLES, 2, layers).transpose(1, 0, 2)

    # The whole glide is the sum of the layers. Scale it, and keep the part that is independent of it.
    glide_variance = covariance.sum()
    layers_per_unit_glide = covariance.sum(axis=1) / glide_variance
    scale = np.repeat(GLIDE_SCALES, GLIDE_SAMPLES // len(GLIDE_SCALES))
    shortening = (1 - scale) * y.sum(axis=2)
    y = y - shortening[..., None] * layers_per_unit_glide

    # The weight is the glide's true density, over its density in the mixture of all the scales.
    squared_glide = (y.sum(axis=2) ** 2).sum(axis=0) / glide_variance
    variances = GLIDE_SCALES[:, None] ** 2
    densities = np.exp(-squared_glide / (2 * variances)) / variances
    return y, densities[0] / densities.mean(axis=0)


@cache
def _captured_flux(layers: int) -> tuple[Floats, Floats]:
    """At G = 1: increasing radii of a quiet disc, and the mean ⟨vχ⟩ of the inward speed for each."""
    y, weight = _short_glides(layers)
    y[0] *= np.sign(y[0, :, :1])  # turn every sample inward; each then stands for half a sample
    flux = weight * y[0, :, 0] / (2 * GLIDE_SAMPLES)
    lags = np.linspace(0, 3 * layers + 6, 31)[1:]
    inward, sideways = y @ special.gammainc(np.arange(1, layers + 1)[:, None], lags)

    # The smallest disc that touches the place of entry, and holds the whole glide.
    radius_at_lag = np.where(inward > 0, (inward**2 + sideways**2) / (2 * inward), np.inf)
    radius = radius_at_lag.max(axis=1)
    order = np.argsort(radius)
    return radius[order], np.cumsum(flux[order])


def capture_rate(layers: float, radius: ArrayLike, noise: ArrayLike) -> Floats:
    """Γ, the rate at which a quiet disc in the unit square catches one free agent whose G is ``noise``.

    It is NaN for a disc that is too small to hold any of the sampled glides.
    """
    radius = np.asarray(radius)
    noise = np.asarray(noise)
    flux = noise * np.interp(radius / noise, *_captured_flux(int(layers)), left=np.nan)
    return 2 * np.pi * radius * flux


def zone_radius(members: ArrayLike, radius: float, w: float = 0.28) -> Floats:
    """The fitted radius of a cluster's quiet zone, from R and w. The default w is the paper's."""
    calming = np.asarray(members) * np.log(1 / w)
    return NUCLEUS_ZONE * radius * (calming / 13) ** 0.25


# Nucleation


def neighbour_factor(model: Model) -> float:
    """w, the factor by which one more neighbour multiplies G²."""
    one_neighbour = 1 / (model.n_agents * ball_volume(model.radius, model.dim))
    return float((model.response(one_neighbour) / model.response(0.0)) ** 2)


def nucleus_rates(
    model: Model, density: float = 1.0, zone: float = NUCLEUS_ZONE, spread: float = NUCLEUS_ZONE
) -> tuple[float, Floats]:
    """The rate β at which a nucleus gains a member, and the rates μ at which 2, 3, … N members lose one.

    Args:
        model: The agents.
        density: That of the crowd round the nucleus.
        zone: The radius of the quiet zone, in units of R.
        spread: The radius of the disc from which a member starts to diffuse out, in units of R.
    """
    noise = memagg.effective_model(model).response(density)
    gaining = model.n_agents * density * capture_rate(model.layers, zone * model.radius, noise)
    sizes = np.arange(2, model.n_agents + 1)
    variance = noise**2 * neighbour_factor(model) ** (sizes - 1)
    squared_distance = (zone**2 - spread**2 / 2) * model.radius**2
    escape_rate = 2 * variance / squared_distance
    losing = sizes * escape_rate / (1 + model.layers * escape_rate)
    return float(gaining), losing


def chance_to_grow(gaining: float, losing: Floats) -> Floats:
    """The gambler's ruin: the chance that a nucleus of 2, 3, … agents grows for good."""
    with np.errstate(divide="ignore"):  # the largest nuclei lose nobody
        log_ratios = np.log(losing / gaining)
    log_products = np.cumsum(np.append(0, log_ratios))
    return np.cumsum(special.softmax(log_products))


def critical_size(model: Model, zone: float = NUCLEUS_ZONE, spread: float = NUCLEUS_ZONE) -> float:
    """The size at which a nucleus is as likely to grow as to dissolve.

    It is NaN if there is none: if even a pair tends to grow, or if even all N agents tend to dissolve.
    """
    gaining, losing = nucleus_rates(model, zone=zone, spread=spread)
    if losing[-1] >= gaining:
        return np.nan
    chance = chance_to_grow(gaining, losing)
    sizes = 2 + np.arange(len(chance))
    return float(np.interp(0.5, chance, sizes, left=np.nan))


def nucleation_rate(model: Model, density: float = 1.0) -> float:
    """J, the rate at which lasting nuclei appear in the whole box, in a crowd of this density."""
    gaining, losing = nucleus_rates(model, density)
    pairs_formed = model.n_agents * density * gaining
    return float(pairs_formed * chance_to_grow(gaining, losing)[0])


# Theory against measurement


def typical_factor(ratios: ArrayLike) -> float:
    """The factor by which ratios typically differ from 1: the root mean square of their logarithms.

    >>> round(typical_factor([3, 1 / 3]), 6)
    3.0
    """
    return float(np.exp(np.sqrt(np.mean(np.log(ratios) ** 2))))


def error_bars(found: pd.DataFrame) -> Floats:
    """The columns ``estimate``, ``low`` and ``high``, as the bars that matplotlib's ``errorbar`` takes."""
    return np.array([found.estimate - found.low, found.high - found.estimate])
