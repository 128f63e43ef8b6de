import numpy as np
import pytest
from scipy import stats

from memagg.particles.noise import normals
from memagg.seeds import noise_keys


def draw(seed, steps, dim=2, agents=2000):
    keys = noise_keys((seed,), agents)
    return np.array([normals(keys, step, dim) for step in range(steps)], dtype=float)


@pytest.fixture(scope="module")
def z():
    return draw(0, steps=1000)


def splitmix(key, index):
    z = (key + (index + 1) * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def test_deviates_are_box_muller_of_splitmix64():
    assert [splitmix(1234567, n) for n in (0, 1)] == [6457827717110365317, 3203168211198807973]  # published
    for step in range(2000):
        high, low = divmod(splitmix(1234567, step), 2**32)
        radius = np.sqrt(-2 * np.log((high % 2**31 + 0.5) / 2**31))
        angle = ((low | 1) - 2**32 * (low >> 31)) / 2**31 * np.pi / 4
        pair = radius * np.array([np.cos(angle) * (-1) ** (high >> 31), np.sin(angle)])
        found = normals(np.array([1234567], np.uint64), step, 2)[:, 0]
        assert found == pytest.approx(pair[::-1] if low & 1 else pair, abs=1e-5)


@pytest.mark.parametrize("power, mean, variance", [(1, 0, 1), (2, 1, 2), (3, 0, 15), (4, 3, 96)])
def test_moments(z, power, mean, variance):
    assert abs(np.mean(z**power) - mean) < 4 * np.sqrt(variance / z.size)


@pytest.mark.parametrize("edge", [2, 3, 4, 4.5])
def test_tails(z, edge):
    assert stats.binomtest(int((abs(z) > edge).sum()), z.size, 2 * stats.norm.sf(edge)).pvalue > 1e-3


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_kolmogorov_smirnov(dim):
    assert stats.kstest(draw(1, 100, dim).ravel(), "norm").pvalue > 1e-3


def test_independence_between_agents_steps_axes_and_seeds(z):
    line, space = draw(2, 200, dim=1), draw(3, 200, dim=3)
    pairs = [(z[..., 1:], z[..., :-1]), (z[..., 16:], z[..., :-16]), (z[1:], z[:-1]), (z[:, 0], z[:, 1])]
    pairs += [(z[:200], draw(1, 200)), (line[1:], line[:-1]), (space[1:, 0], space[:-1, 2])]
    for a, b in pairs:
        for power in 1, 2:
            assert abs(np.corrcoef(a.ravel() ** power, b.ravel() ** power)[0, 1]) < 4 / np.sqrt(a.size)
