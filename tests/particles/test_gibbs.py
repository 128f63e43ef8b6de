"""Interacting agents against their exact equilibrium.

Without memory and with G = exp(−c s), the positions have the density exp[(c / N) Σᵢ Σⱼ W(xᵢ − xⱼ)].
The oracles are that formula for two agents, and a Metropolis sampler for more. Neither uses memagg.
"""

from typing import NamedTuple

import numpy as np
import pytest
from scipy import integrate, stats

import memagg

SPHERE = {1: 2, 2: 2 * np.pi, 3: 4 * np.pi}  # the surface of the unit ball
BATCHES = 50
ALLOWED = 4  # standard errors
WRONG = 1.3  # a steepness that is off by this factor must be rejected


def top_hat(u):
    return np.ones_like(u)


def bell(u):
    return (1 - u**2) ** 2


class Case(NamedTuple):
    """A crowd, and how it is run.

    A lone agent's step must be small against the radius. The steepness must be low enough that the crowd
    does not freeze into one cluster for a whole batch, or the batches understate the error.
    """

    agents: int
    dim: int
    radius: float
    steepness: float
    profile: object
    dt: float
    t_end: float

    def __str__(self):
        return f"{self.agents}-agents-{self.dim}d-{self.profile.__name__}"


def over_ball(case, function):
    """The integral over the ball of a function of the weight's profile."""
    shells, _ = integrate.quad(lambda u: u ** (case.dim - 1) * function(case.profile(u)), 0, 1)
    return SPHERE[case.dim] * case.radius**case.dim * shells


def coupling(case):
    """By how much a pair with the profile 1 raises the logarithm of the probability."""
    return 2 * case.steepness / (case.agents * over_ball(case, lambda value: value))


def closeness(case, gaps):
    """The weight's profile at each of the gaps, whose last axis holds the coordinates."""
    shortest = gaps - np.rint(gaps)
    u = np.sqrt(np.einsum("...i,...i", shortest, shortest)) / case.radius
    return np.where(u <= 1, case.profile(u), 0)


def pairs(case, states):
    """The sum of the profile over all pairs, for each (N, d) state."""
    first, second = np.triu_indices(case.agents, 1)
    return closeness(case, states[:, first] - states[:, second]).sum(axis=1)


def by_engine(case, layers=0):
    """The mean of ``pairs`` over a run, and its standard error from batches of frames."""
    response = memagg.Exponential(case.steepness)
    weight = None if case.profile is top_hat else case.profile
    model = memagg.Model(layers, case.dim, case.agents, case.radius, response, weight=weight)
    times = np.linspace(case.t_end / 20, case.t_end, 100 * BATCHES)
    run = memagg.simulate(model, case.t_end, case.dt, seed=11, record=times)
    batches = pairs(case, run.frames).reshape(BATCHES, -1).mean(axis=1)
    return batches.mean(), stats.sem(batches)


def by_formula(case):
    """The same for two agents, whose gap has the density exp(coupling × profile). It has no error."""
    strength = coupling(case)
    total = 1 + over_ball(case, lambda value: np.expm1(strength * value))
    return over_ball(case, lambda value: value * np.exp(strength * value)) / total, 0


def by_metropolis(case, chains=100, sweeps=90):
    """The same from independent chains, in which one agent at a time may jump to a random place."""
    rng = np.random.default_rng(5)
    strength = coupling(case)
    x = rng.random((chains, case.agents, case.dim))
    found = []
    for _ in range(sweeps):
        for agent in range(case.agents):
            others = np.delete(x, agent, axis=1)
            trial = rng.random((chains, 1, case.dim))
            change = closeness(case, others - trial) - closeness(case, others - x[:, [agent]])
            accepted = np.log(rng.random(chains)) < strength * change.sum(axis=1)
            x[accepted, agent] = trial[accepted, 0]
        found.append(pairs(case, x))
    means = np.mean(found[sweeps // 3 :], axis=0)
    return means.mean(), stats.sem(means)


def score(first, second):
    """The distance between two estimates, in standard errors."""
    return abs(first[0] - second[0]) / np.hypot(first[1], second[1])


CASES = [
    Case(2, 1, 0.23, 0.55, top_hat, dt=2e-4, t_end=1500),
    Case(2, 3, 0.42, 0.45, top_hat, dt=1e-4, t_end=600),
    Case(2, 2, 0.37, 0.25, bell, dt=1e-3, t_end=1500),
    Case(9, 1, 0.13, 0.4, top_hat, dt=1e-4, t_end=250),
    Case(7, 1, 0.21, 0.35, bell, dt=5e-4, t_end=400),
    Case(11, 2, 0.27, 0.17, bell, dt=3e-4, t_end=300),
    Case(30, 2, 0.17, 0.2, top_hat, dt=5e-5, t_end=100),
]


@pytest.mark.parametrize(
    "case", [CASES[0], *(pytest.param(case, marks=pytest.mark.slow) for case in CASES[1:])], ids=str
)
def test_agents_without_memory_have_the_gibbs_distribution_of_their_own_steepness(case):
    oracle = by_formula if case.agents == 2 else by_metropolis
    found = by_engine(case)
    assert score(found, oracle(case)) < ALLOWED
    for factor in WRONG, 1 / WRONG:
        assert score(found, oracle(case._replace(steepness=factor * case.steepness))) > ALLOWED


@pytest.mark.parametrize("case", CASES[:3], ids=str)
def test_the_two_oracles_agree(case):
    assert score(by_metropolis(case, chains=400), by_formula(case)) < ALLOWED


def test_one_layer_of_memory_leaves_the_gibbs_distribution():
    case = CASES[0]._replace(dt=0.01, t_end=10_000)
    assert score(by_engine(case, layers=1), by_formula(case)) > ALLOWED
