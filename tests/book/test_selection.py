"""The payoffs of "Mixed memories", on cases that can be worked by hand."""

import numpy as np
import pandas as pd
import pytest

from companion import data, mixtures, selection


@pytest.fixture
def store(monkeypatch):
    """Put a small table in place of the stored ones."""
    selection.earnings.cache_clear()
    yield lambda rows: monkeypatch.setattr(data, "table", lambda name: pd.DataFrame(rows))
    selection.earnings.cache_clear()


def test_company_is_the_size_of_an_agents_own_cluster():
    jitter = np.random.default_rng(0).uniform(-0.005, 0.005, (50, 2))
    centres = np.repeat([[0.3, 0.3], [0.0, 0.7]], [20, 30], axis=0)
    positions = np.vstack([(centres + jitter) % 1, [[0.7, 0.1]]])
    assert mixtures.company(positions).tolist() == [20] * 20 + [30] * 30 + [0]


def test_a_payoff_counts_from_birth(monkeypatch):
    looks = iter(mixtures.LOOKS)
    monkeypatch.setattr(mixtures, "company", lambda x: np.full(400, next(looks)))
    rows = mixtures.invasion(3, run=0, dt=0.1, longest=300)
    assert [(row["100"], row["300"]) for row in rows] == [(50, 150)] * 7  # the mean of t


def test_a_zone_is_the_union_of_its_members_reach():
    apart = np.array([[0.004, 0.003], [0.504, 0.497]])
    assert mixtures.zone_radius(apart[[0, 0]], 0.12) == pytest.approx(0.12, rel=0.02)
    assert mixtures.zone_radius(apart, 0.12) == pytest.approx(0.12 * 2**0.5, rel=0.02)


def test_an_early_loss_can_hide_a_late_gain(store):
    store({"resident": 2, "run": 0, "mutant": [0, 1], "100": [60, 20], "500": [80, 80]})
    assert selection.advantage(2, 100)[1].item() == -40
    assert selection.advantage(2, 500)[1].item() == 0
    assert selection.advantage(2, 500, since=100)[1].item() == 10


def test_latecomers_gain_nothing_if_they_settle_in_proportion_to_size(store):
    settled = {"1": [1, 3], "2": [0, 4], "3": [4, 0], "4": [2, 2]}
    store({"resident": 2, "run": 0, "members": [100, 300], "zone": 0.1} | settled)
    assert selection.latecomers(2).iloc[0].tolist() == [0, 50, -150, -50]
