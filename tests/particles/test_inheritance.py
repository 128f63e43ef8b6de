"""Going on with another K or other rates, against the covariance that the matrix exponential carries on."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg

import memagg
from memagg import Mixture, Model, simulate
from memagg.model import as_chain, chain_rates


def free(layers, n=2000, **rates):
    return Model(layers, 2, n, 1e-3, lambda s: 0.7, **rates)


def steady(model):
    return memagg.stationary_covariance(as_chain(model))


def moving(model):
    return simulate(model, 0, 1e-4, memory="moving")


def carried_on(run, model, **options):
    return simulate(model, run.time, start=run, **options).memory


def rise(old, new, layers):
    """The expected peak of ⟨v²⟩ from these layers, over the larger of the two models' steady values."""
    alpha, epsilon = chain_rates(new)
    drift = np.diag(-alpha / epsilon) + np.diag(1 / epsilon[:-1], 1)
    excess = np.cov(layers.reshape(len(layers), -1)) - steady(new)
    rows = linalg.expm(drift * np.linspace(0, 8, 81)[:, None, None])[:, 0]
    peak = steady(new)[0, 0] + np.einsum("ti,ij,tj->t", rows, excess, rows).max()
    return peak / max(steady(old)[0, 0], steady(new)[0, 0])


ERROR = 4 * np.sqrt(2 / 4000)  # of a variance


@pytest.mark.parametrize(
    "before, after", [(2.01, 3), (1.001, 2), (1.1, 1.9), (2.02, 5.5), (3, 2.01), (4, 1.1)]
)
@pytest.mark.parametrize("rates", [{}, {"alpha": 1.6, "epsilon": 0.8}])
def test_another_k_brings_no_burst(before, after, rates):
    old, new = free(before, **rates), free(after, **rates)
    run = moving(old)
    layers = carried_on(run, new)
    assert np.array_equal(layers[0], run.memory[0])
    assert rise(old, new, layers) < 1 + ERROR


def test_a_quick_layer_that_is_scaled_keeps_the_resting_point():
    def coasting(model, layers):
        alpha, epsilon = chain_rates(model)
        return np.tensordot(epsilon / np.cumprod(alpha), layers, 1)

    run = moving(free(2.01, 30, alpha=1.6))
    new = free(3, 30, alpha=1.6)
    only_quick = replace(run, memory=run.memory * np.array([0, 0, 1])[:, None, None])
    assert coasting(new, carried_on(only_quick, new)) == pytest.approx(coasting(run.model, only_quick.memory))


@pytest.mark.parametrize("before, after", [(2.5, 3), (2.001, 2.01), (3, 2.01), (2.01, 2.01)])
def test_layers_that_cause_no_burst_keep_their_bits(before, after):
    run = moving(free(before, 30))
    assert np.array_equal(carried_on(run, free(after, 30)), run.memory)


def test_each_agent_of_a_mixture_is_treated_by_its_own_two_kinds():
    run = moving(Mixture([free(2.01, 10), free(3, 20)]))
    layers = carried_on(run, Mixture([free(2.01, 4), free(3, 26)]))
    scaled = (layers != run.memory).any(axis=(0, 2))
    assert np.flatnonzero(scaled).tolist() == list(range(4, 10))


def test_a_burst_from_other_rates_is_kept_and_told():
    old, new = free(2, epsilon=[1, 0.01]), free(2)
    run = moving(old)
    with pytest.warns(UserWarning, match='memory="moving"') as caught:
        layers = carried_on(run, new)
    assert np.array_equal(layers, run.memory)
    stated = float(re.search(r"about (\d+) times", str(caught[0].message))[1])
    assert stated == pytest.approx(rise(old, new, layers), rel=ERROR + 0.5 / stated)
    # Neither a remedy nor a crowd at rest gets the warning.
    carried_on(run, new, memory="moving")
    carried_on(run, new, memory=run.memory)
    carried_on(simulate(old, 0), new)


def test_a_copy_that_was_given_the_new_model_goes_on_in_the_same_way():
    run, new = moving(free(2.01, 30)), free(3, 30)
    assert np.array_equal(carried_on(replace(run, model=new), new), carried_on(run, new))
    own = run.memory / 2
    assert np.array_equal(carried_on(replace(run, model=new, memory=own), new), own)
