"""What the two chapters on simulations take from their modules."""

import numpy as np
import pytest

import memagg
from companion import one_dimension, two_dimensions
from memagg.torus import separation


def test_a_tile_keeps_every_position_to_half_a_level():
    x = np.vstack([np.random.default_rng(1).random((50, 2)), [0, np.nextafter(1, 0)]])
    assert np.abs(two_dimensions.from_text(two_dimensions.as_text(x)) - x).max() <= 2**-17


def test_an_agent_in_space_has_the_planes_neighbours():
    x = np.random.default_rng(2).random((1500, 3))
    in_reach = np.linalg.norm(separation(x[:, None], x), axis=-1) <= two_dimensions.SPACE_RADIUS
    pairs = np.triu(in_reach, 1).sum()
    expected = np.pi * 0.05**2 * 1500 * 1499 / 2
    assert pairs == pytest.approx(expected, abs=4 * np.sqrt(expected))


@pytest.mark.parametrize("dim", [1, 2])
def test_the_increments_add_up_to_a_free_agents_path(dim):
    free = memagg.Model(0, dim, n_agents=30, response=lambda s: 0.3)
    run = memagg.simulate(free, 0.35, dt=0.01, seed=(4, 2), record=[0, 0.35])
    moved = run.paths[1] - run.paths[0]
    assert moved == pytest.approx(0.3 * one_dimension.increments(run).sum(axis=0), abs=1e-6)
