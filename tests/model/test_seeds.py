"""Seeds, and the starts and keys that they name."""

import numpy as np
import pytest

import memagg
from memagg import Model, seeds, simulate, sweep

SMALL = Model(1, n_agents=5)
MANY = [pytest.param(n, marks=pytest.mark.slow) for n in (12_288, 25_600, 64_000, 100_000, 2**18, 10**6)]


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize("n", [400, 2048, 4096, 6400, 16_384, *MANY])
def test_the_start_is_uniform(n, dim):
    cells = {1: 30_000, 2: 360, 3: 60}[dim]  # not the grid on which the package looks
    for seed in range(6 if n < 10**5 else 2):
        x = seeds.uniform_positions((seed,), n, dim) / 2**32
        cell = np.ravel_multi_index(tuple((x * cells).astype(int)), [cells] * dim)
        counts = np.bincount(cell, minlength=cells**dim).reshape([cells] * dim)
        pairs = (counts * (counts - 1)).sum() / 2
        expected = n * (n - 1) / 2 / cells**dim  # and the variance too
        assert abs(pairs - expected) < 5 * np.sqrt(expected) + 3
        structure = np.abs(np.fft.rfftn(counts - counts.mean())) ** 2 / n
        assert structure.max() < np.log(1e6 * structure.size)


def test_a_power_of_two_of_agents_perceives_the_right_density():
    model = Model(3, n_agents=2**18, radius=0.05 / 25.6)
    assert simulate(model, 0).density.mean() == pytest.approx(1 + 1 / np.pi, rel=0.005)


@pytest.mark.slow
def test_no_two_agents_share_their_noise():
    hashed = np.random.SeedSequence(11).generate_state(10**6, np.uint64)
    keys = seeds.noise_keys((11,), 10**6)
    assert (
        np.diff(np.sort(keys)).all() and (keys != hashed).sum() == (np.diff(np.sort(hashed)) == 0).sum() > 0
    )


@pytest.mark.parametrize("make", [np.random.default_rng, np.random.SeedSequence, lambda n: np.array([n, 1])])
def test_numpys_seeds_work_everywhere(make):
    for use in (
        lambda seed: simulate(SMALL, 0, seed=seed).positions,
        lambda seed: sweep(SMALL, 1, 0, seed=seed).positions(0, 0),
        lambda seed: [
            memagg.chance_level(30, 1, 0.1, least, samples=200, seed=seed) for least in (11, 12, 13)
        ],
    ):
        assert np.array_equal(use(make(3)), use(make(3))) and not np.array_equal(use(make(3)), use(make(4)))


def test_a_seed_sequence_names_the_run_of_its_numbers_and_a_generator_moves_on():
    assert simulate(SMALL, 0, seed=np.random.SeedSequence(3).spawn(2)[1]).seed == (3, 1)
    rng = np.random.default_rng(0)
    assert simulate(SMALL, 0, seed=rng).seed != simulate(SMALL, 0, seed=rng).seed


def test_a_random_state_gives_its_released_seed_without_default_rng(monkeypatch):
    monkeypatch.delattr(np.random, "default_rng")  # before NumPy 2.2 it refuses a RandomState
    assert seeds.as_seed(np.random.RandomState(3)) == (7607076641642346,)
    assert seeds.as_seed(np.random.PCG64(3)) == (66738791628325624,)
