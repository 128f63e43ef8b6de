"""The warning of a coarse step, against the discrete Lyapunov equation and the runs themselves."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg

import memagg
from memagg import Mixture, Model, simulate
from memagg.model import as_chain, chain_rates
from memagg.particles import reference
from memagg.theory._covariance import layer_covariance


def free(layers, n=4, **rates):
    return Model(layers, 1, n, 1e-4, lambda s: 0.7, **rates)


def errors(model, dt):
    """The relative error of each layer's variance under Euler's method, from SciPy's general solver."""
    alpha, epsilon = chain_rates(model)
    step = np.diag(1 - alpha * dt / epsilon) + np.diag(dt / epsilon[:-1], 1)
    kick = np.eye(len(alpha))[-1] * 0.7 / epsilon[-1]
    stepped = linalg.solve_discrete_lyapunov(step, np.outer(kick, kick) * dt)
    return stepped.diagonal() / memagg.stationary_covariance(as_chain(model)).diagonal() - 1


def warning_of(call):
    with pytest.warns(UserWarning, match="too coarse") as caught:
        call()
    (warning,) = caught
    assert warning.filename == __file__
    return str(warning.message)


def stated_error(message):
    return float(re.search(r"([\d,]+)% too large", message)[1].replace(",", "")) / 100


@given(st.lists(st.floats(0.05, 1.95), min_size=1, max_size=6))
def test_the_covariance_of_eulers_chain_solves_the_discrete_lyapunov_equation(decays):
    decays = np.array(decays)
    step = np.diag(1 - decays) + np.diag(decays[:-1], 1)
    kick = np.eye(len(decays))[-1] * decays[-1] / np.sqrt(0.3)
    found = layer_covariance(decays / 0.3, 0.3)
    assert step @ found @ step.T + np.outer(kick, kick) == pytest.approx(found, abs=1e-12 * found.max())


@given(st.lists(st.floats(1e-3, 0.1), min_size=1, max_size=6))
def test_a_step_that_is_not_looked_into_is_harmless(decays):
    assert errors(free(len(decays), epsilon=np.reciprocal(decays)), 1).max() < 0.06


COARSE = [
    (free(1.01), 0.01, 0),
    (free(1.001), 0.001, 0),
    (free(1.05), 0.05, 0),
    (free(1.1, alpha=1.5, epsilon=0.75), 0.05, 0),
    (free(1, epsilon=0.02), 0.01, 0),
    (free(4, alpha=2), 0.25, 0),
    (free(2, epsilon=[0.5, 0.00505]), 0.01, 0),
    (free(3, epsilon=[1, 1, 0.006]), 0.01, 2),
]


@pytest.mark.parametrize("model, dt, layer", COARSE)
def test_a_coarse_step_is_told_its_error_and_remedies_that_work(model, dt, layer):
    message = warning_of(lambda: simulate(model, 0, dt))
    assert stated_error(message) == pytest.approx(errors(model, dt)[layer], abs=0.005)
    assert ("layer 3" if layer else "the velocity") in message
    better, *others = map(float, re.findall(r"= ([\d.]*\d)", message.partition("Use")[2]))
    assert errors(model, better)[0] < 0.06
    simulate(model, 0, better)  # a warning would fail the test
    for layers in others:
        simulate(free(layers, alpha=model.alpha, epsilon=model.epsilon), 0, dt)


def test_the_stated_error_is_that_of_the_run():
    model = free(1.02, n=5000)
    with pytest.warns(UserWarning) as caught:
        velocity = simulate(model, 10, 0.02).memory[0]
    ratio = velocity.var() / memagg.velocity_autocorrelation(0, as_chain(model))
    assert ratio == pytest.approx(1 + stated_error(str(caught[0].message)), rel=4 * np.sqrt(2 / 5000))


@pytest.mark.parametrize(
    "model, dt",
    [
        (free(1), 0.18),
        (free(8), 0.1),
        (free(3.01), 0.01),  # near the limit, but three slow layers filter the quick one
        (free(6, epsilon=0.25), 0.025),
        (free(4, epsilon=[3.7, 0.1, 0.1, 0.1]), 0.05),
    ],
)
def test_a_step_that_keeps_the_velocity_right_is_taken_in_silence(model, dt):
    assert errors(model, dt)[0] < 0.1
    simulate(model, 0, dt)


def test_every_way_to_take_a_step_warns():
    model = free(1.01)
    x, y = np.zeros((4, 1)), np.zeros((2, 4, 1))
    fine = simulate(model, 0, 0.001)
    for call in (
        lambda: simulate(Mixture([free(2), model]), 0, 0.01),
        lambda: simulate(model, 0, 0.01, start=fine),
        lambda: reference.step(model, x, y, x, 0.01),
    ):
        assert "layers = 1.01" in warning_of(call)
    with pytest.warns(UserWarning, match="unstable"):
        reference.move(model, x, y, x[:, 0], x, 0.05)
