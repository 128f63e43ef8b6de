"""Models and mixtures."""

from dataclasses import asdict, replace

import numpy as np
import pytest

import memagg
from memagg import Mixture, Model, growth_rate, simulate, sweep
from memagg.model import weight_of


def test_splitting_a_model_into_kinds_changes_nothing():
    whole, halves = Model(3), Mixture([Model(3, n_agents=151), Model(3, n_agents=249)])
    assert growth_rate(halves, 14) == pytest.approx(growth_rate(whole, 14))  # a negative gain
    assert np.array_equal(memagg.simulate(halves, 200, 0.02).paths, memagg.simulate(whole, 200, 0.02).paths)


def test_a_shelter_stays_where_it_is():
    crowd = Mixture([Model(2, n_agents=380), Model(0, n_agents=20, response=lambda s: 0)])
    run = memagg.simulate(crowd, 50, 0.02, memory="moving", record=[0, 50])
    moved = (run.paths[1] != run.paths[0]).any(axis=1)
    assert np.array_equal(moved, run.kinds == 0)


def test_a_function_that_changes_after_the_model_is_made_is_noticed():
    *early, last = [Model(1, weight=lambda u: (1 - u) ** p) for p in (1, 2, 4)]  # noqa: B023
    for model in early:
        for use in lambda m: simulate(m, 0), memagg.gain, lambda m: sweep(m, 1, 0), lambda m: Mixture([m]):
            with pytest.raises(ValueError, match="weight has changed.*p=p"):
                use(model)
    assert weight_of(last).transform(0) == pytest.approx(1)
    first, _ = [Model(1, response=lambda s: np.exp(-c * (s - 1))) for c in (1, 2)]  # noqa: B023
    with pytest.warns(UserWarning, match="response has changed") as caught:
        memagg.gain(first)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("place", [0, 1])
@pytest.mark.parametrize("dim, radius, weight", [(2, 0.1, None), (1, 0.45, None), (2, 0.1, lambda u: 1 - u)])
def test_a_kind_with_no_agents_changes_nothing_and_keeps_its_place(place, dim, radius, weight):
    alone = Model(2, dim, 150, radius, weight=weight)
    kinds = [alone]
    kinds.insert(place, Model(5, dim, 0, radius, memagg.Exponential(6), weight=weight))
    crowd = Mixture(kinds)
    run = memagg.simulate(crowd, 170, 0.02, memory="moving") if dim == 2 else memagg.simulate(crowd, 1)
    plain = memagg.simulate(alone, run.time, run.dt, memory="moving" if dim == 2 else None)
    assert np.array_equal(run.paths, plain.paths)
    assert (run.kinds == 1 - place).all()
    assert memagg.gain(crowd) == memagg.gain(alone)
    assert growth_rate(crowd, 7) == growth_rate(alone, 7)  # the empty kind's wave would decay more slowly


@pytest.mark.parametrize("old, new", [(2, 1), (1, 3)])
def test_a_default_radius_carried_to_another_dimension_is_pointed_out(old, new):
    model = Model(3, dim=old)
    with pytest.warns(UserWarning, match=f"radius=None .* or radius={model.radius} to keep it") as caught:
        moved = replace(model, dim=new)
    assert moved.radius == model.radius and caught[0].filename == __file__
    # Both remedies are silent, and so is any further copy.
    assert replace(model, dim=new, radius=None) == Model(3, dim=new)
    assert replace(model, dim=new, radius={1: 0.025, 2: 0.05}[old]) == replace(moved, layers=3)
    assert replace(Model(3), dim=3) == Model(3, dim=3)


def test_a_model_can_be_rebuilt_from_its_fields():
    model = Model(2.5, 1, 30, 0.1, np.cos, alpha=2)
    assert Model(**asdict(model)) == model
