"""The response that finitely many agents feel."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import memagg
from memagg import Exponential, Mixture, Model, effective_model, gain
from memagg.model import weight_of
from memagg.torus import separation


@pytest.mark.parametrize(
    "model",
    [
        Model(1, 2, 60, 0.15),
        Model(1, 1, 60, 0.05, lambda s: 1 / (1 + s**3)),
        Model(1, 3, 60, 0.25, Exponential(1), weight=lambda u: 1 - u),
    ],
)
def test_the_effective_response_is_the_mean_over_random_neighbours(model):
    others = np.random.default_rng(0).random((30_000, 59, model.dim))
    weight = weight_of(model)
    seen = (weight(np.zeros(1)) + weight(np.linalg.norm(separation(others, 0), axis=2)).sum(axis=1)) / 60
    squares = model.response(seen) ** 2
    assert abs(effective_model(model).response(1) ** 2 - squares.mean()) < 4 * squares.std() / np.sqrt(30_000)


@pytest.mark.parametrize("n", [1, 400, 10**7])
def test_the_sum_over_counts_equals_the_closed_form(n):
    closed, summed = (
        effective_model(Model(3, n_agents=n, response=g)) for g in (Exponential(), Exponential().__call__)
    )
    s = np.array([0, 0.5, 1, 4])
    assert summed.response(s) == pytest.approx(closed.response(s), rel=1e-7)
    assert effective_model(closed) == closed


def test_many_agents_have_the_plain_gain():
    assert gain(effective_model(Model(4, n_agents=10**7))) == pytest.approx(gain(Model(4)), rel=1e-3)
    with pytest.warns(UserWarning, match="averaged twice"):
        memagg.simulate(effective_model(Model(1)), 0)


def test_kinds_average_over_the_whole_crowd():
    crowd = effective_model(Mixture([Model(1, n_agents=40), Model(8, n_agents=360)]))
    assert crowd.kinds[0].response(1) == effective_model(Model(1)).response(1)


def closed_form(crowd, radius=0.05, steepness=2.0):
    """G_eff(1) in the plane, from the generating function of the binomial count."""
    ball = np.pi * radius**2
    w = np.exp(-2 * steepness / (crowd * ball))
    return np.sqrt(w * (1 - ball * (1 - w)) ** (crowd - 1))


@pytest.mark.parametrize("first", [0, 130, 300])
def test_effective_kinds_average_over_the_mixture_that_they_join(first):
    kinds = [Model(2, n_agents=first), Model(3, n_agents=300 - first)]
    joined = Mixture([effective_model(kind) for kind in kinds])
    assert [kind.response(1) for kind in joined.kinds] == pytest.approx([closed_form(300)] * 2)
    assert joined == effective_model(Mixture(kinds))
    sheltered = Mixture([joined.kinds[0], Model(0, n_agents=70, response=lambda s: 0)])
    assert sheltered.kinds[0].response(1) == pytest.approx(closed_form(first + 70))


@pytest.mark.parametrize(
    "change", [{"n_agents": 900}, {"radius": 0.08}, {"dim": 3}, {"weight": lambda u: 1 - u}, {"layers": 2.5}]
)
def test_a_copy_of_an_effective_model_follows_its_new_parameters(change):
    model = Model(3, n_agents=250, response=Exponential(1.5))
    copy = replace(pickle.loads(pickle.dumps(effective_model(model))), **change)
    assert gain(copy) == gain(effective_model(replace(model, **change))) != gain(effective_model(model))


def test_a_kind_or_a_response_that_is_taken_out_keeps_its_crowd():
    kind = effective_model(Mixture([Model(1, n_agents=40), Model(8, n_agents=260)])).kinds[0]
    assert replace(kind, layers=4).response(1) == pytest.approx(closed_form(300))
    assert Model(4, n_agents=5000, response=kind.response).response(1) == pytest.approx(closed_form(300))
    assert gain(Mixture([replace(kind, response=Exponential(2))])) == gain(Model(1))
