"""The stationary covariance of a chain's layers, for the exact motion and for Euler's steps."""

import numpy as np

from .._checks import Floats


def layer_covariance(rates: Floats, dt: float = 0.0) -> Floats:
    """The (K, K) covariance under unit noise, in the units of ``chain``. With ``dt``, that of Euler's method.

    A step takes layer i to (1 − rᵢ dt) yᵢ + rᵢ dt yᵢ₊₁, and leaves the stationary covariance as it is. That
    gives each entry from the three that are nearer to the noise, so the matrix is filled from that corner.
    Every term is positive unless a step overshoots, so no digits are lost however far apart the rates are.

    >>> layer_covariance(np.array([1.0]), dt=0.75)  # 1 / (2 − dt)
    array([[0.8]])
    """
    n = len(rates)
    kept = 1 - rates * dt
    covariance = np.zeros((n + 1, n + 1))
    covariance[n - 1, n - 1] = rates[-1] / (1 + kept[-1])
    for total in reversed(range(2 * n - 2)):
        i = np.arange(max(0, total - n + 1), min(total, n - 1) + 1)
        j = total - i
        gained = rates[i] * kept[j] * covariance[i + 1, j] + rates[j] * kept[i] * covariance[i, j + 1]
        gained += rates[i] * rates[j] * dt * covariance[i + 1, j + 1]
        covariance[i, j] = gained / (rates[i] + rates[j] * kept[i])
    return covariance[:n, :n]
