"""How a chain of layers passes on a kick, in units where its mobility 1 / ∏α is 1.

In those units the kernel is the probability density of a sum of exponential delays, one for each layer.
"""

import math
from functools import cached_property

import numpy as np
from scipy import linalg, special

from .._checks import Floats
from ..model import Model
from ._covariance import layer_covariance


def _matern(layers: float, z: Floats) -> Floats:
    """Matérn's function: the density at z ≥ 0 of the difference of two Gamma delays with unit rate."""
    order = layers - 0.5
    at_zero = special.gamma(order) / 2 if order > 0 else np.inf
    z_safe = np.clip(z, 1e-100, 1e3)  # where neither factor overflows
    values = np.where(z > 0, (z_safe / 2) ** order * special.kv(order, z_safe), at_zero)
    return values / (math.sqrt(math.pi) * special.gamma(layers))


class EqualChain:
    """K layers with one rate α / ε, for any real K > 0. The delay is Gamma (for whole K, Erlang)."""

    def __init__(self, layers: float, rate: float) -> None:
        self.layers = layers
        self.slowest = self.fastest = rate

    def kernel(self, t: Floats, log_scale: float = 0.0) -> Floats:
        """The delay's density, times exp(log_scale)."""
        z = self.slowest * t
        k = self.layers
        return self.slowest * np.exp(special.xlogy(k - 1, z) - z - special.gammaln(k) + log_scale)

    def displacement(self, t: Floats) -> Floats:
        """Φ, the integral of the kernel: how far a unit kick has carried an agent."""
        return special.gammainc(self.layers, self.slowest * t)

    def correlation(self, t: Floats) -> Floats:
        """The velocity's stationary autocorrelation, over G².

        Its Bessel function overflows for a large K, so that is reached by the recurrence in the order.
        """
        z = self.slowest * t
        first = min(self.layers, 1 + self.layers % 1)
        value = _matern(first, z)
        following = _matern(first + 1, z)
        for k in first + np.arange(round(self.layers - first)):
            value, following = following, ((k + 0.5) * following + z * (z * value) / (4 * k)) / (k + 1)
        return self.slowest * value

    def spread(self, t: Floats) -> Floats:
        """σ² / G², the stationary mean squared displacement.

        It equals E|t − Δ| − E|Δ|, where Δ is the difference of two delays. Δ is normal with a Gamma
        variance, so one smooth integral remains, for which the trapezoid rule converges exponentially.
        """
        k = self.layers
        step = min(0.25, 0.4 / math.sqrt(self.layers))
        low = special.gammaincinv(k, 1e-18)  # the range of the variance v
        high = special.gammainccinv(k + 1, 1e-18)
        log_v = np.arange(math.log(max(low, 1e-60)), math.log(high), step)
        weights = np.exp(k * log_v - np.exp(log_v) - special.gammaln(k)) * step
        if low > 1e-60:
            weights /= weights.sum()  # removes the rounding error of gammaln at large K
            total = np.zeros_like(t)
        else:
            total = t * (1 - weights.sum())  # Δ is as good as 0 below the range
        for weight, width in zip(weights, 2 * np.exp(log_v / 2) / self.slowest):
            z = np.minimum(t / width, 1e100)
            total = total + weight * (t * special.erf(z) + width / math.sqrt(math.pi) * np.expm1(-z * z))
        return total


class Chain:
    """Layers with any rates. Every sum has positive terms only, so nearly equal rates lose no digits."""

    def __init__(self, rates: Floats) -> None:
        self.rates = rates
        self.layers = len(rates)
        self.slowest = rates.min()
        self.fastest = rates.max()

    @cached_property
    def covariance(self) -> Floats:
        """The stationary covariance of the layers under unit noise."""
        # LAPACK takes a rate for 0 if it is lost in the rounding of the fastest. Elsewhere the two methods
        # agree, but a moving start must keep its run, and so needs LAPACK's very bits.
        if 2 * self.slowest <= np.finfo(float).eps * self.fastest:
            return layer_covariance(self.rates)
        drift = np.diag(-self.rates) + np.diag(self.rates[:-1], 1)
        noise = np.zeros((self.layers,) * 2)
        noise[-1, -1] = self.rates[-1] ** 2
        return linalg.solve_continuous_lyapunov(drift, -noise)

    def _evolve(self, t: Floats, start: Floats, integrals: int) -> Floats:
        """The first layer at time t, from the layers ``start``, integrated over time so many times.

        This is one row of a matrix exponential, by scaling and squaring. General routines are accurate only
        relative to the largest entry, and the entry needed here can be the smallest by many decades.
        """
        decay = np.concatenate([np.zeros(integrals), self.rates])
        feed = np.concatenate([np.ones(integrals), self.rates[:-1]])
        n = len(decay)
        shifted = np.diag(self.fastest - decay) + np.diag(feed, 1)  # has no negative entry
        flat = t.ravel()
        out = np.empty(t.size)
        diagonal = np.arange(n)
        block = max(1, 2**16 // n**2)
        for first in range(0, t.size, block):
            part = flat[first : first + block, None]
            squarings = math.ceil(math.log2(max(2 * self.fastest * part.max(), 2 * n)))
            h = part / 2.0**squarings
            power = np.broadcast_to(np.eye(n), (len(part), n, n))
            for order in range(18, 0, -1):
                power = np.eye(n) + (power @ shifted) * (h[..., None] / order)
            power = power * np.exp(-self.fastest * h[..., None])
            for _ in range(squarings):
                power = power @ power
                h = 2 * h
                power[:, diagonal, diagonal] = np.exp(-decay * h)  # stops rounding errors from doubling
            out[first : first + block] = power[:, 0, integrals:] @ start
        return out.reshape(t.shape)

    def kernel(self, t: Floats, log_scale: float = 0.0) -> Floats:
        """The delay's density, times exp(log_scale)."""
        return self._evolve(t, np.eye(self.layers)[-1] * self.rates, 0) * np.exp(log_scale)

    def displacement(self, t: Floats) -> Floats:
        """Φ, the integral of the kernel: how far a unit kick has carried an agent."""
        return self._evolve(t, np.eye(self.layers)[-1] * self.rates, 1)

    def correlation(self, t: Floats) -> Floats:
        """The velocity's stationary autocorrelation, over G²."""
        return self._evolve(t, self.covariance[0], 0)

    def spread(self, t: Floats) -> Floats:
        """σ² / G², the stationary mean squared displacement."""
        return 2 * self._evolve(t, self.covariance[0], 2)


def chain_of(model: Model) -> EqualChain | Chain:
    """The chain of a model with K > 0."""
    rates = np.atleast_1d(np.divide(model.alpha, model.epsilon))
    return EqualChain(model.layers, rates[0]) if (rates == rates[0]).all() else Chain(rates)


def log_mobility(model: Model) -> float:
    """The logarithm of ∫κ = 1 / ∏α: how far a unit kick carries an agent in the end."""
    return -model.layers * float(np.mean(np.log(model.alpha))) if model.layers else 0.0
