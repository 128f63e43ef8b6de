"""Gains and growth rates, against a matrix eigenvalue problem and their definitions."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, linalg, optimize, special

import memagg
from memagg import Exponential, Mixture, Model, gain, growth_rate
from memagg.model import layer_rates

UNEQUAL = {"alpha": [1.0, 0.5, 2.0], "epsilon": [0.3, 1.0, 1.5]}


def matrices(model):
    alpha, epsilon = layer_rates(model)
    return np.diag(-alpha / epsilon) + np.diag(1 / epsilon[:-1], 1), np.eye(len(alpha))[-1] / epsilon[-1]


def leading_eigenvalue(model, slope, degree, n=1):
    """Of the linearised 1-D kinetic operator in a Hermite basis: no dispersion relation is involved."""
    A, b = matrices(model)
    g, q, K = float(model.response(1.0)), 2 * np.pi * n, len(b)
    root = np.linalg.cholesky(linalg.solve_continuous_lyapunov(A, -(g**2) * np.outer(b, b)))
    drift, noise = np.linalg.solve(root, A @ root), np.linalg.solve(root, b)
    states = [s for s in itertools.product(range(degree + 1), repeat=K) if sum(s) <= degree]
    place, lower = {s: i for i, s in enumerate(states)}, np.zeros((K, len(states), len(states)))
    for s, k in itertools.product(states, range(K)):
        if s[k]:
            lower[k, place[(*s[:k], s[k] - 1, *s[k + 1 :])], place[s]] = math.sqrt(s[k])
    operator = sum(drift[j, k] * lower[j].T @ lower[k] for j in range(K) for k in range(K))
    operator = operator - 1j * q * root[0, 0] * (lower[0] + lower[0].T)
    raising = np.tensordot(noise, lower, 1).T
    operator[:, 0] += slope * g**2 * np.sinc(2 * n * model.radius) * (raising @ raising)[:, 0]
    return np.linalg.eigvals(operator).real.max()


@pytest.mark.parametrize(
    "options, slope, degree, n",
    [
        ({"layers": 1}, -2, 40, 1),
        ({"layers": 1}, -2, 90, 8),  # stable
        ({"layers": 1}, -0.2, 40, 1),  # stable
        ({"layers": 2}, -2, 18, 1),
        ({"layers": 2}, 3.66, 20, 1),  # a growing oscillation
        ({"layers": 2}, 1, 20, 1),  # a decaying one
        ({"layers": 3}, -2, 11, 1),
        ({"layers": 3, **UNEQUAL}, -2, 11, 1),
    ],
)
def test_growth_rate_is_the_leading_eigenvalue(options, slope, degree, n):
    model = Model(dim=1, response=lambda s: np.exp(-2 + slope * (s - 1)), **options)
    assert growth_rate(model, n) == pytest.approx(leading_eigenvalue(model, slope, degree, n), abs=1e-5)


@pytest.mark.parametrize("dim, mode", [(1, 3), (2, (3, 4)), (3, (1, 2, 2)), (2, 13)])
def test_a_vanishing_memory_gives_the_closed_form(dim, mode):
    q = 2 * np.pi * np.linalg.norm(mode)
    z = q * 0.05
    transform = [np.sin(z) / z, 2 * special.j1(z) / z, 3 * special.spherical_jn(1, z) / z][dim - 1]
    for model in Model(0, dim, radius=0.05), Model(1.5, dim, radius=0.05, epsilon=1e-9):
        assert gain(model, mode) == pytest.approx(4 * transform, rel=1e-5)
        assert growth_rate(model, mode) == pytest.approx(
            q**2 * np.exp(-4) / 2 * (4 * transform - 1), rel=1e-5
        )


@pytest.mark.parametrize("layers", [0.3, 1, 4, 5.8, 6, 12])
@pytest.mark.parametrize("steepness", [1.5, 2, 3])
def test_a_wave_grows_exactly_when_its_gain_exceeds_one(layers, steepness):
    model = Model(layers, response=Exponential(steepness))
    assert (growth_rate(model) > 0) == (gain(model) > 1)
    assert 0 < gain(model) < gain(Model(0, response=Exponential(steepness)))


def test_any_response_and_weight():
    plain, tent = Model(2, 1, radius=0.1), Model(2, 1, radius=0.1, weight=lambda u: 1 - u)
    assert gain(tent, 3) / gain(plain, 3) == pytest.approx(np.sinc(0.3) ** 2 / np.sinc(0.6))
    assert gain(Model(2, 1, radius=0.1, response=lambda s: np.exp(-2) / s**2), 3) == pytest.approx(
        gain(plain, 3)
    )


def echo(crowd, u):
    """H(u) from its definition, on the line."""
    total = 0
    for kind in crowd.kinds:
        size = float(kind.response(1))
        slope = float(kind.response(1 + 1e-6) - kind.response(1 - 1e-6)) / 2e-6
        response = special.gammainc(kind.layers, u) if kind.layers else 1
        imprint = np.exp(-2 * np.pi**2 * memagg.mean_squared_displacement(u, kind))
        feedback = -size * slope * np.sinc(0.05) * 4 * np.pi**2
        total = total + kind.n_agents / crowd.n_agents * feedback * response**2 * imprint
    return total


def shy(s):
    return np.exp(-2 + 0.5 * (s - 1))


@pytest.mark.parametrize(
    "kinds",
    [
        [Model(1, 1, 100), Model(8, 1, 300)],
        [Model(0, 1, 50, response=Exponential(1.5)), Model(7, 1, 350)],
        [Model(1, 1, 20), Model(8, 1, 380)],  # stable
        [Model(2, 1, 300), Model(1, 1, 100, response=shy)],
        [Model(0, 1, 300), Model(0, 1, 100, response=shy)],
        [Model(2, 1, 300), Model(0, 1, 100, response=lambda s: 0 * s)],
    ],
)
def test_a_mixtures_gain_and_rate_solve_the_dispersion_relation(kinds):
    crowd, u = Mixture(kinds), np.linspace(0, 200, 20_001)
    kernel = echo(crowd, u)
    assert gain(crowd) == pytest.approx(integrate.simpson(kernel, x=u), rel=1e-6)
    root = optimize.brentq(lambda rate: integrate.simpson(kernel * np.exp(-rate * u), x=u) - 1, -0.1, 5)
    assert growth_rate(crowd) == pytest.approx(root, rel=1e-5)
