"""Bad input is refused by name, and merely unusual input works."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import memagg
from memagg import Mixture, Model, simulate, sweep

SMALL, LINE, FLAT = Model(1, n_agents=5), Model(0, dim=1), np.ones(100)

BAD = [
    ("layers", lambda: Model(-1)),
    ("layers", lambda: Model("3")),
    ("layers", lambda: Model(1001)),
    ("layers must be 0, or at least 1.*small epsilon", lambda: simulate(Model(0.5), 1)),
    ("layers must be 0, or at least 1", lambda: sweep([Model(1), Mixture([Model(0.9), Model(2)])])),
    ("a real K takes a single number", lambda: Model(2.5, alpha=[1, 2, 3])),
    ("dim", lambda: Model(1, dim=4)),
    ("n_agents", lambda: Model(1, n_agents=-1)),
    ("n_agents = 0; give it agents", lambda: simulate(Model(1, n_agents=0), 1)),
    ("n_agents = 0; give it agents", lambda: memagg.gain(Model(1, n_agents=0))),
    ("n_agents = 0; give it agents", lambda: sweep(Model(1, n_agents=0))),
    ("sum of the kinds' n_agents", lambda: Mixture([Model(1, n_agents=0), Model(2, n_agents=0)])),
    ("n_agents", lambda: Model(1, n_agents=1e8)),
    ("lower n_agents or layers", lambda: simulate(Model(1000, 3, 10**7), 1)),
    ("radius must be below 0.5", lambda: Model(1, radius=0.5)),
    ("radius", lambda: Model(1, radius=math.nan)),
    ("alpha", lambda: Model(1, alpha=0)),
    ("epsilon has 2 values", lambda: Model(3, epsilon=[1, 2])),
    ("steepness", lambda: memagg.Exponential(math.inf)),
    ("response must be a function", lambda: Model(1, response=2)),
    ("response returned -", lambda: simulate(Model(1, response=lambda s: 2 - s), 1)),
    ("response returned nan", lambda: simulate(Model(1, response=lambda s: np.sqrt(2 - s)), 1)),
    ("weight", lambda: Model(1, weight=lambda u: 0.5 - u)),
    ("weight is 0", lambda: Model(1, weight=lambda u: 0 * u)),
    ("model must be", lambda: simulate(3, 1)),
    ("t_end", lambda: simulate(SMALL, -1)),
    ("t_end must lie from 2", lambda: simulate(SMALL, 1, start=simulate(SMALL, 2))),
    ("dt = 0.1 is unstable.*use dt", lambda: simulate(Model(1, epsilon=0.01), 1, dt=0.1)),
    ("start has shape", lambda: simulate(Model(1), 2, start=simulate(SMALL, 1))),
    (
        "edit both",
        lambda: simulate(SMALL, 2, start=replace(simulate(Model(1), 0), positions=np.zeros((5, 2)))),
    ),
    (
        "start contains NaN",
        lambda: simulate(SMALL, 1, start=replace(simulate(SMALL, 0), positions=[[np.nan]])),
    ),
    ("memory must be", lambda: simulate(SMALL, 1, memory="warm")),
    ("memory has shape", lambda: simulate(SMALL, 1, memory=np.zeros((5, 2)))),
    ("memory must be", lambda: sweep(SMALL, memory=np.zeros((1, 5, 2)))),
    ("record_memory=True", lambda: simulate(SMALL, 0).memories),
    ("alpha must be a list, not a dictionary", lambda: Model(2, alpha={1: 5.0, 2: 7.0})),
    ("epsilon is a set", lambda: Model(2, epsilon={5.0, 7.0})),
    ("alpha must be a list", lambda: Model(2, alpha=b"12")),
    ("alpha must be a list", lambda: Model(2, alpha=pd.DataFrame({1: [5.0], 2: [7.0]}))),
    ("models must be a list, not a dictionary", lambda: sweep({SMALL: "small"})),
    ("masked", lambda: memagg.find_clusters(np.ma.masked_greater([0.1, 0.7], 0.5))),
    ("record must be real", lambda: simulate(SMALL, 9, record=np.array([1, 2], "timedelta64[s]"))),
    ("speeds must be True or False", lambda: sweep(SMALL, speeds="False")),
    ("box must be", lambda: memagg.find_clusters([[1, 2]], box=[1, 2, 3])),
    ("eps must be below 50", lambda: memagg.find_clusters([[1, 2]], eps=60, box=100)),
    (
        'min_points must be a whole number or "calibrated"',
        lambda: memagg.find_clusters([0.1], min_points="a"),
    ),
    ("kinds differ in radius", lambda: Mixture([Model(1), Model(1, radius=0.1)])),
    ("kinds differ in weight", lambda: Mixture([Model(1), Model(1, weight=lambda u: 1 - u)])),
    ("kinds must be a list", lambda: Mixture([])),
    ("pass one of its kinds", lambda: memagg.stationary_covariance(Mixture([SMALL]))),
    ("some kinds do not have", lambda: simulate(Mixture([SMALL, Model(0)]), 1, memory=np.ones((1, 405, 2)))),
    ("top-hat weight or an Exp", lambda: memagg.effective_model(Model(1, response=np.exp, weight=np.cos))),
    ("run must come from", lambda: memagg.follow_clusters(np.zeros((5, 2)))),
    ("seed", lambda: simulate(SMALL, 1, seed=-1)),
    ("start has shape", lambda: simulate(SMALL, 1, seed=0, start=np.zeros((2, 5)).T[:4])),
    ("start contains NaN", lambda: simulate(SMALL, 1, start=np.full((5, 2), np.nan))),
    ("record.*rising", lambda: simulate(SMALL, 1, record=[1, 0])),
    ("record must lie", lambda: simulate(SMALL, 1, record=[2])),
    ("record fewer", lambda: simulate(Model(1, n_agents=10**6), 1e3, record=np.arange(10**6) / 1e3)),
    ("positions must have shape", lambda: memagg.find_clusters(np.zeros((2, 400)))),
    ("positions must be real", lambda: memagg.find_clusters([[0, 1], [0]])),
    ("eps", lambda: memagg.find_clusters([0.1], eps=0.7)),
    ("min_points", lambda: memagg.find_clusters([0.1], min_points=0)),
    ("false_alarm", lambda: memagg.calibrate_min_points(400, 1, false_alarm=5)),
    ("samples must be at least", lambda: memagg.calibrate_min_points(400, 1, false_alarm=1e-6)),
    ("layers must be above 0", lambda: memagg.kernel(1, 0)),
    ("mode", lambda: memagg.gain(SMALL, 0)),
    ("mode", lambda: memagg.gain(SMALL, (1, 2, 3))),
    ("response has a corner", lambda: memagg.gain(Model(1, response=lambda s: np.minimum(1, 1 / s)))),
    ("cannot be found reliably", lambda: memagg.growth_rate(Model(1, 1), 10**9 + 1)),
    ("use at least 80", lambda: memagg.solve_mean_field(LINE, np.ones(30), 1)),
    ("density must be 0 or more", lambda: memagg.solve_mean_field(LINE, FLAT - 2, 1)),
    ("use simulate", lambda: memagg.solve_mean_field(Model(2, dim=3), FLAT, 1)),
    ("dt = 5 cannot resolve", lambda: memagg.solve_mean_field(Model(1, dim=1), FLAT, 10, dt=5)),
    ("models is empty", lambda: sweep([])),
    ("one model twice", lambda: sweep([SMALL, SMALL])),
    ("runs", lambda: sweep(SMALL, runs=0)),
    ("executor", lambda: sweep(SMALL, executor="dask")),
    ("dbscan", lambda: sweep(SMALL, dbscan=(0.05, 12))),
    ("nucleus", lambda: sweep(SMALL, nucleus=6)),
    ("store", lambda: sweep(SMALL, store=3)),
]


@pytest.mark.parametrize("message, call", BAD, ids=[message for message, _ in BAD])
def test_bad_input_is_named(message, call):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


@pytest.mark.parametrize(
    "start",
    [[0, 0.25, 0.5], np.float32([[0], [0.25], [0.5]]), (-3, 7.25, -0.5), np.array([0, 9, 0.25, 9, 0.5])[::2]],
)
@pytest.mark.filterwarnings("ignore:The points in")
def test_any_spelling_of_positions_works(start):
    model = Model(1, 1, 3, 0.3)
    expected = simulate(model, 1, seed=0, start=np.array([[0], [0.25], [0.5]])).positions
    assert np.array_equal(simulate(model, 1, seed=0, start=start).positions, expected)
    assert memagg.perceived_density(start, 0.3) * 3 * 0.6 == pytest.approx([2, 3, 2])


@pytest.mark.filterwarnings("ignore:The points in")
def test_integer_positions_and_numpy_scalars_work():
    model = Model(np.int64(2), np.int32(2), 4.0, np.float32(0.25))
    assert not simulate(model, np.float64(0), seed=0, start=np.arange(8).reshape(4, 2)).positions.any()


def test_a_response_written_for_one_number_works():
    scalar = simulate(Model(1, response=lambda s: math.exp(-2 * s)), 1)
    assert np.array_equal(scalar.positions, simulate(Model(1), 1).positions)


def test_the_callers_array_is_left_alone():
    start = np.full((5, 2), 1.5)
    simulate(SMALL, 1, seed=0, start=start)
    replace(simulate(SMALL, 0), positions=start)
    assert (start == 1.5).all() and start.flags.writeable


def test_siblings_accept_the_same_input():
    times = np.arange(0, 0.31, 0.1)  # overshoots 0.3
    assert memagg.solve_mean_field(LINE, FLAT, 0.3, record=times).times[-1] == 0.3
    assert simulate(SMALL, 0.3, record=iter(times)).times[-1] == 0.3
    assert simulate(SMALL, 1, record={1, 0.5}).times.tolist() == [0.5, 1]
    assert sweep(SMALL, 1, 0.3, None, None, record=None, track=None).settings["record"] == [0.3]
    run = simulate(Model(0), 1)
    assert np.array_equal(memagg.find_clusters(run).labels, memagg.find_clusters(run.positions).labels)
    assert memagg.perceived_density(run, 0.05) == pytest.approx(run.density)
