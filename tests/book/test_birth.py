"""The experiments of "Nucleation"."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import memagg
from companion import birth


def test_a_nucleus_is_those_who_will_rest_together():
    x = np.array([[0.99, 0.5], [0.01, 0.5], [0.0, 0.52], [0.0, 0.49], [0.5, 0.5]])
    y = np.zeros((2, 5, 2))
    y[1, 3] = 0.2  # passing through
    run = replace(memagg.simulate(memagg.Model(2, n_agents=5), 0), positions=x, memory=y)
    assert birth.nucleus_sizes(run).tolist() == [3, 3, 3, 1, 1]


def test_all_members_of_a_dropped_nucleus_are_in_reach_of_one_another():
    model = memagg.Model(3, n_agents=30, radius=0.07)
    run = birth.with_nucleus(model, 30, seed=(1,))
    assert (birth.nucleus_sizes(run) == 30).all()


def test_a_censored_time_is_estimated_without_its_delay():
    times = pd.Series(200 + np.random.default_rng(0).exponential(3000, 4000))
    born = times < 2000
    found = birth.mean_nucleation_time(times.clip(upper=2000), born)
    assert found.estimate == pytest.approx(3000, rel=4 / np.sqrt(born.sum()))
    assert found.high / found.low == pytest.approx(np.exp(2 * 1.96 / np.sqrt(born.sum())), rel=0.001)


def test_the_stored_predictions_are_todays_theory():
    stored = birth.predictions()
    for setting in birth.SETTINGS:
        (today,) = birth.predict(**setting._asdict())
        assert today == pytest.approx(stored.loc[setting].to_dict(), rel=1e-4)


def test_no_two_settings_share_a_seed():
    assert len({setting.seed(130) for setting in birth.SETTINGS}) == len(birth.SETTINGS)
