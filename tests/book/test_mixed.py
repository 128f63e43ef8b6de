"""The payoffs of "Mixed memories", on cases that can be worked by hand."""

import numpy as np
import pandas as pd
import pytest

from companion import data, mixed


@pytest.fixture
def store(monkeypatch):
    """Put a small table in place of the stored ones."""
    mixed.advantages.cache_clear()
    yield lambda rows: monkeypatch.setattr(data, "table", lambda name: pd.DataFrame(rows))
    mixed.advantages.cache_clear()


def test_each_agent_gets_the_size_of_its_own_cluster():
    jitter = np.random.default_rng(0).uniform(-0.005, 0.005, (50, 2))
    centres = np.repeat([[0.3, 0.3], [0.0, 0.7]], [20, 30], axis=0)
    positions = np.vstack([(centres + jitter) % 1, [[0.7, 0.1]]])
    assert mixed.own_cluster_size(positions).tolist() == [20] * 20 + [30] * 30 + [0]


def test_a_payoff_counts_from_birth(monkeypatch):
    times = iter(mixed.CENSUS_TIMES)
    monkeypatch.setattr(mixed, "own_cluster_size", lambda positions: np.full(400, next(times)))
    rows = mixed.invasion(3, run=0, dt=0.1, longest=300)
    assert [(row["100"], row["300"]) for row in rows] == [(50, 150)] * 7  # the mean of t


def test_a_zone_is_the_union_of_its_members_reach():
    apart = np.array([[0.004, 0.003], [0.504, 0.497]])
    assert mixed.reached_radius(apart[[0, 0]], 0.12) == pytest.approx(0.12, rel=0.02)
    assert mixed.reached_radius(apart, 0.12) == pytest.approx(0.12 * 2**0.5, rel=0.02)


def test_an_advantage_is_over_the_residents_of_the_same_run(store):
    payoffs = {"100": [60, 20, 10, 15], "500": [80, 90, np.nan, np.nan]}
    store({"resident": 2, "run": [0, 0, 1, 1], "mutant": [0, 1, 0, 1]} | payoffs)
    assert mixed.advantages(100).loc[2][1].tolist() == [-40, 5]
    assert mixed.advantages(500).loc[2][1].tolist() == [10]  # the second run ended sooner


def test_latecomers_gain_nothing_if_they_settle_in_proportion_to_size(store):
    settled = {"1": [1, 3], "2": [0, 4], "3": [4, 0], "4": [2, 2]}
    store({"resident": 2, "run": 0, "members": [100, 300], "zone": 0.1} | settled)
    assert mixed.measured_bonus(2).iloc[0].tolist() == [0, 50, -150, -50]


def test_a_waves_rate_is_its_exponent(store):
    times = np.tile(np.linspace(12, 36, 49), 2)
    heights = np.repeat([0.02, 0.05], 49)
    amplitudes = heights * np.exp(-0.04 * times)
    store({"share": 0.1, "run": np.repeat([0, 1], 49), "time": times, "amplitude": amplitudes})
    assert mixed.wave_rates().rate.item() == pytest.approx(-0.04, rel=1e-3)
