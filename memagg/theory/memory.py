"""The memory kernel, and the motion of an agent in the uniform state."""

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Floats, finite_array
from ..model import Model, Rates, amplitude, as_model, layer_rates
from .chain import Chain, chain_of, log_mobility


def kernel(t: ArrayLike, layers: float, alpha: Rates = 1.0, epsilon: Rates = 1.0) -> Floats:
    """The memory kernel κ(t): the velocity a time t after a unit kick. It is 0 for t < 0.

    With one α and ε = 1 it is t^(K−1) exp(−αt) / Γ(K), which is infinite at t = 0 if K < 1.

    Args:
        t: One time or an array.
        layers: Any real K > 0.
        alpha: One number, or one per layer.
        epsilon: One number, or one per layer.

    >>> kernel([0, 1], layers=2).round(4)  # t exp(−t)
    array([0.    , 0.3679])
    """
    t = finite_array("t", t)
    model = Model(layers, alpha=alpha, epsilon=epsilon)
    if model.layers == 0:
        raise ValueError(
            "layers must be above 0: without memory the kernel is Dirac's delta, not a function."
        )
    return np.where(t < 0, 0.0, chain_of(model).kernel(np.abs(t), log_mobility(model)))[()]


def memory_length(layers: float, alpha: Rates = 1.0, epsilon: Rates = 1.0) -> float:
    """The mean lag of the kernel, Σ εₖ / αₖ. With one α and ε = 1 that is K / α.

    >>> memory_length(layers=3, alpha=2)
    1.5
    """
    model = Model(layers, alpha=alpha, epsilon=epsilon)
    delays = np.divide(model.epsilon, model.alpha)
    return float(delays.sum() if delays.ndim else model.layers * delays)


def stationary_covariance(model: Model) -> Floats:
    """The (K, K) covariance Σ of one component of the layers in the uniform state, where G = G(1).

    It solves the Lyapunov equation AΣ + ΣAᵀ + G² b bᵀ = 0.
    N is ignored: for finitely many agents, pass :func:`effective_model`.

    >>> stationary_covariance(Model(layers=2, response=lambda s: 1.0))
    array([[0.25, 0.25],
           [0.25, 0.5 ]])
    """
    alpha, epsilon = layer_rates(as_model(model))
    if model.layers == 0:
        return np.zeros((0, 0))
    size = amplitude(model, 1.0) / np.cumprod(alpha[::-1])[::-1]
    return Chain(alpha / epsilon).covariance * np.outer(size, size)


def _diffusivity(model: Model) -> float:
    """The variance that one coordinate gains per unit time, in the long run."""
    return float((amplitude(model, 1.0) * np.exp(log_mobility(model))) ** 2)


def velocity_autocorrelation(t: ArrayLike, model: Model) -> Floats:
    """⟨y¹(s) y¹(s + t)⟩ for one component in the uniform state, for any real K > 0.

    It is infinite at t = 0 if K ≤ ½. N is ignored: for finitely many agents, pass :func:`effective_model`.
    """
    if as_model(model).layers == 0:
        raise ValueError("layers must be above 0: without memory an agent has no velocity.")
    return _diffusivity(model) * chain_of(model).correlation(np.abs(finite_array("t", t)))


def mean_squared_displacement(t: ArrayLike, model: Model) -> Floats:
    """σ²(t) = ⟨(x(s + t) − x(s))²⟩ for one component in the uniform state, for any real K.

    N is ignored: for finitely many agents, pass :func:`effective_model`.

    >>> float(mean_squared_displacement(1, Model(layers=1, response=lambda s: 1.0)).round(4))  # t − 1 + e⁻ᵗ
    0.3679
    """
    t = np.abs(finite_array("t", t))
    return _diffusivity(as_model(model)) * (chain_of(model).spread(t) if model.layers else t)
