"""The perceived density, against all pairs and against a query for each agent."""

import tracemalloc

import numpy as np
import pytest
from scipy.spatial import KDTree

from memagg import Model, perceived_density
from memagg.particles import reference
from memagg.torus import ball_volume
from memagg.weight import Weight


@pytest.mark.parametrize("weight", [None, np.cos])
@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize("n", [1, 2, 300])
def test_the_density_is_the_mean_weight_over_all_pairs(n, dim, weight):
    x = np.random.default_rng(n).normal(0, 0.2, (n, dim)) % 1
    x[n // 2] = x[0]
    expected = reference.density(Model(0, dim, n, 0.13, weight=weight), x)
    assert perceived_density(x, 0.13, weight) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("side, radius", [(16, 0.125), (20, 0.05), (20, 0.25), (30, 0.1)])
def test_agents_at_the_very_radius_count_as_in_a_query_for_each(side, radius):
    x = np.indices((side, side)).reshape(2, -1).T / side
    counts = KDTree(x, boxsize=1).query_ball_point(x, radius, return_length=True)
    assert np.array_equal(perceived_density(x, radius), counts / (len(x) * ball_volume(radius, 2)))


def test_the_pairs_of_a_dense_cluster_are_not_listed():
    x = np.random.default_rng(0).random((6400, 2)) / 100
    x[::64] += 0.5  # every 64th agent is outside it
    tracemalloc.start()
    counts = perceived_density(x, 0.05) * 6400 * ball_volume(0.05, 2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert counts == pytest.approx(np.where(x[:, 0] < 0.5, 6300, 100))
    assert peak < 10e6  # they would take 300 MB


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_the_density_is_always_among_the_possible_sums(dim):
    x = np.random.default_rng(dim).normal(0, 0.2, (256, dim)) % 1
    weight = Weight(0.1, dim, lambda u: np.exp(-9 * u))
    for point, density in zip(x, weight.density(x)):
        sums = weight.possible_sums(point, x)
        assert density in sums / 256 and np.ptp(sums) < 1e-13 * sums[0]
