"""The tables behind a general weight, against the user's own functions at every step."""

import sys

import numpy as np
import pytest

from memagg import Mixture, Model, simulate
from memagg.particles import engine, tables, weighing
from memagg.weight import Weight

PROFILES = {
    "bell": lambda u: (1 - u**2) ** 2,
    "jumps": lambda u: np.where(u < 0.3, 3.0, np.where(u <= 0.5, 1.0, 0.2)),
    "root": lambda u: np.sqrt(1 - u * u),
    "ring": lambda u: np.interp(u, [0, 0.33, 0.7, 1], [0, 1, 0.2, 0.4]),
}


@pytest.mark.parametrize("name", PROFILES)
def test_a_table_is_within_its_error_or_says_that_it_does_not_know(name):
    profile = PROFILES[name]
    table = tables.tabulate([profile], 1, 1e-14, [3.0])
    u = np.concatenate(
        [np.random.default_rng(0).random(100_000), 0.3 + np.linspace(-1e-11, 1e-11, 101), [0.5]]
    )
    left, scale, *coefficients = table.pieces[np.searchsorted(table.pieces[:, 0], u, "right") - 1].T
    values = np.polyval(coefficients, (u - left) * scale - 1)
    assert np.nanmax(np.abs(values - profile(u))) < 3e-14 and np.isnan(values).mean() < 1e-3


CASES = [Model(1, 2, 120, 0.1, weight=profile) for profile in PROFILES.values()] + [
    Mixture([Model(K, 2, 60, 0.1, alpha=2, epsilon=0.5 * K, weight=np.cos) for K in (1, 3)]),  # kicks differ
    Model(1, 1, 40, 0.125, weight=lambda u: 1 + 0 * u),  # densities on the very ends of the pieces
    Model(
        0, 1, 90, 0.05, lambda s: np.where(s < 2, 0.3, 0.0), weight=PROFILES["bell"]
    ),  # agents sleep and wake
    Model(
        2, 3, 90, 0.2, lambda s: 3 - s / 4, weight=PROFILES["bell"]
    ),  # a G that is negative where none goes
    Mixture(
        [Model(K, 2, 50, 0.1, lambda s, c=K: c * np.exp(-s), weight=PROFILES["jumps"]) for K in (2, 0, 1)]
    ),
]


def count_calls(monkeypatch, owner, name):
    calls = []
    method = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: calls.append(1) or method(*arguments))
    return calls


def assert_same_as_without_tables(run, monkeypatch, **start):
    monkeypatch.setattr(engine.Engine, "_by_weights", lambda self, state, *_: self._one_step(state))
    slow = simulate(run.model, run.time, run.dt, **start)
    for name in "positions", "memory", "density", "paths":
        assert np.array_equal(getattr(run, name), getattr(slow, name))


@pytest.mark.parametrize(
    "error", [weighing.WEIGHT_ERROR, pytest.param(1e-12, marks=pytest.mark.slow)], ids=["usual", "doubtful"]
)
@pytest.mark.parametrize("model", CASES)
def test_tables_give_the_same_bits_as_the_functions(model, error, monkeypatch):
    monkeypatch.setattr(weighing, "WEIGHT_ERROR", error)
    about_all = count_calls(monkeypatch, Weight, "density")
    run = simulate(model, 12, 0.02)
    slow_steps = len(about_all)
    assert_same_as_without_tables(run, monkeypatch)
    if slow_steps >= 300 and sys.platform == "win32" and model.weight is PROFILES["ring"]:
        pytest.xfail("on Windows this weight's run is right, but most of its steps do without the table")
    assert slow_steps < 300  # of 600


@pytest.mark.parametrize("dim, radius", [(1, 0.001), (2, 0.03), pytest.param(3, 0.1, marks=pytest.mark.slow)])
def test_the_functions_are_asked_only_about_agents_in_doubt(dim, radius, monkeypatch):
    monkeypatch.setattr(weighing, "WEIGHT_ERROR", 1e-12)  # some hundred times as many doubts
    crowd = Mixture([Model(K, dim, 1000, radius, epsilon=1 / K, weight=np.cos) for K in (1, 2)])
    about_all = count_calls(monkeypatch, Weight, "density")
    about_one = count_calls(monkeypatch, Weight, "possible_sums")
    run = simulate(crowd, 0.2, memory="moving")
    assert len(about_one) > 5 * len(about_all)  # the start and the end ask about all
    assert_same_as_without_tables(run, monkeypatch, memory="moving")


def test_a_kick_that_hangs_on_the_order_of_a_sum_is_not_guessed(monkeypatch):
    def last_bit(density):
        return 0.1 + 0.1 * (np.asarray(density).view(np.int64) & 1)

    model = Model(0, 2, 30, 0.3, last_bit, weight=np.cos)
    stepper = engine.Engine(model, 0.01, (0,))
    state = stepper.state(0, simulate(model, 0).positions, np.zeros((0, 30, 2)))
    crowd = stepper._all_awake.crowd(state, stepper.keys)
    kick = np.where(np.arange(32) == 3, np.float32(np.nan), np.float32(0))
    assert not stepper._settle_doubts(crowd, weighing.Sums(np.zeros(32, int), None, kick, *[None] * 4))


@pytest.mark.parametrize("stride", [1, 7])
def test_pauses_change_no_bit(stride, monkeypatch):
    monkeypatch.setattr(engine.Engine, "_stride", lambda *_: stride)
    assert_same_as_without_tables(simulate(Model(1, 3, 90, 0.2, weight=np.cos), 11, 0.02), monkeypatch)
