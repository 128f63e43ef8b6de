"""The filter's likelihood, against a dense Gaussian whose covariance comes from the kernel alone."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import memagg
from memagg.tracks.kalman import innovations, transition

FRAMES = np.array([0, 1, 2, 5, 6, 7, 8, 10, 11, 12])


def by_filter(x, noise, error, layers, epsilon):
    gap = np.diff(FRAMES, prepend=0)
    # With the fit's own types and layout, numba need not compile the filter again.
    step = np.ascontiguousarray(np.diff(x, axis=0, prepend=x[:1]))
    miss, variance = innovations(step, gap, noise, float(error**2), transition(layers, epsilon))
    return stats.norm.logpdf(miss[1:], scale=np.sqrt(variance[1:, None])).sum()


def step_covariance(noise, error, layers, epsilon):
    """Each step is a sum over all earlier kicks, of the way that each kick moves the agent in that time."""

    def products(time):
        age = (FRAMES - time).clip(0)
        steps = -np.diff(special.gammaincc(layers, age / epsilon) if layers else 1.0 * (age == 0))
        return np.outer(steps, steps)

    edges = [-60 * epsilon, *FRAMES]
    parts = zip([noise[0], *noise], edges, edges[1:])
    motion = sum(each * integrate.quad_vec(products, a, b, epsrel=1e-10)[0] for each, a, b in parts)
    difference = np.diff(np.eye(len(FRAMES)), axis=0)
    return motion + error**2 * difference @ difference.T


@pytest.mark.parametrize(
    "layers, epsilon, error",
    [(0, 1, 0.3), (1, 0.05, 0.1), (1, 40, 0.01), (2, 1.7, 0), (4, 3, 0.002), (12, 0.4, 0.1)],
)
def test_the_likelihood_is_that_of_a_dense_gaussian(layers, epsilon, error):
    rng = np.random.default_rng(layers)
    noise = rng.uniform(0.2, 3, len(FRAMES))
    dense = stats.multivariate_normal(cov=step_covariance(noise, error, layers, epsilon))
    for dim in 1, 2, 3:
        steps = dense.rvs(dim, rng).reshape(dim, -1)
        x = np.cumsum(np.vstack([np.full(dim, 7.0), steps.T]), axis=0)
        found = by_filter(x, noise, error, layers, epsilon)
        assert found == pytest.approx(dense.logpdf(steps).sum(), abs=1e-6)


@pytest.mark.parametrize("layers", [1, 3, 6])
def test_a_track_starts_with_stationary_layers(layers):
    move, added, start = transition(layers, 2.5)
    model = memagg.Model(layers, response=lambda s: 1.0, epsilon=2.5)
    assert np.allclose(start[1:, 1:], memagg.stationary_covariance(model))
    assert np.allclose((move @ start @ move.T + added)[1:, 1:], start[1:, 1:])
