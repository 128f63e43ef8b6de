"""The modules that the chapters share."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import make
import numpy as np
import pandas as pd
import pytest

import memagg
from companion import box, capture, data, growth, heaps, measured, nucleation, theory, trials, waves, zones


def test_a_heap_is_those_who_will_rest_together():
    x = np.array([[0.99, 0.5], [0.01, 0.5], [0.0, 0.52], [0.0, 0.49], [0.5, 0.5]])
    y = np.zeros((2, 5, 2))
    y[1, 3] = 0.2  # passing through
    run = replace(memagg.simulate(memagg.Model(2, n_agents=5), 0), positions=x, memory=y)
    assert nucleation.heap_sizes(run).tolist() == [3, 3, 3, 1, 1]


def test_the_zone_of_one_tight_cluster_is_its_ball():
    x = np.full((400, 2), 0.5)
    run = memagg.simulate(memagg.Model(1), 0, seed=0, start=x)
    assert zones.quiet_radius(zones.noise_profile(run, x[0], outliers=0)) == pytest.approx(0.05, abs=0.006)


def test_the_capture_rate_has_its_two_limits():
    assert capture.rate(1, 0.03, 0.3) == pytest.approx(2 * np.pi * 0.03**4 / 0.3**2, rel=0.2)
    assert capture.rate(1, 1000, 0.3) == pytest.approx(np.sqrt(np.pi) * 1000 * 0.3, rel=0.02)


def test_the_gamblers_ruin_solves_the_chain_of_births_and_deaths():
    layers, agents, radius = 3, 300, 0.06
    model = memagg.Model(layers, 2, agents, radius, memagg.Exponential(1.6))
    noise = memagg.effective_model(model).response(1.0)
    w = np.exp(-3.2 / (agents * np.pi * radius**2))
    gain = agents * capture.rate(layers, 0.09, noise)
    sizes = np.arange(2, 41)
    loss = sizes / (layers + 0.09**2 / (4 * noise**2 * w ** (sizes - 1)))
    # (gain + loss) h = gain h(n + 1) + loss h(n − 1), with h(1) = 0 and h(41) = 1.
    matrix = np.diag(gain + loss) - gain * np.eye(len(sizes), k=1) - np.diag(loss[1:], k=-1)
    chance = np.linalg.solve(matrix, gain * (sizes == 40))
    assert heaps.critical_size(model) == pytest.approx(np.interp(0.5, chance, sizes))
    assert heaps.mean_wait(model) == pytest.approx(1 / (agents * gain * chance[0]))


def test_the_stored_predictions_are_todays_theory():
    stored = measured.predictions()
    for setting in trials.BLIND[::4] + trials.BLIND_AGAIN[::4]:
        assert trials.predict(**setting._asdict())[0] == pytest.approx(
            stored.loc[setting].to_dict(), rel=1e-4
        )


def test_no_blind_setting_was_seen_before():
    settings = trials.TRIED + trials.BLIND + trials.BLIND_AGAIN
    assert len(set(settings)) == len(settings)


def test_a_short_memory_makes_more_clusters_and_loses_no_agent():
    short, long = (growth.history(memagg.Model(layers)) for layers in (3, 8))
    assert long.clusters.iloc[-1] == pytest.approx(1, abs=1e-3)
    assert short.clusters.iloc[-1] > 2
    assert np.diff(short.outliers) == pytest.approx(-1)


def test_a_censored_wait_is_estimated_without_its_delay():
    waits = pd.Series(200 + np.random.default_rng(0).exponential(3000, 4000))
    found = measured.exponential_wait(waits.clip(upper=2000), waits < 2000)
    assert found["mean"] == pytest.approx(3000, rel=4 / np.sqrt((waits < 2000).sum()))


def test_a_wide_box_keeps_what_an_agent_senses():
    paper, wide = memagg.Model(8), box.wide(1.5)
    assert heaps.calming(wide) == pytest.approx(heaps.calming(paper))
    assert heaps.critical_size(wide) == pytest.approx(heaps.critical_size(paper), rel=0.002)


def test_a_planted_wave_is_measured():
    x = waves.wavy(200_000, 2, np.random.default_rng(1))
    assert box.strongest_wave(x) == pytest.approx(waves.WAVE, abs=4 * np.sqrt(2 / len(x)))


def test_the_controls_step_keeps_the_layers_stationary():
    matrix, root = box._transition(3)
    covariance = memagg.stationary_covariance(memagg.Model(3, response=lambda s: 1.0))
    after = matrix[1:, 1:] @ covariance @ matrix[1:, 1:].T + (root @ root.T)[1:, 1:]
    assert after == pytest.approx(covariance)


def test_the_echo_grows_at_the_packages_rate():
    model = memagg.Model(2, dim=1)
    then, now = theory.history(model, np.array([20.0, 24.0]))
    assert np.log(now / then) / 4 == pytest.approx(memagg.growth_rate(model), rel=1e-3)
    assert memagg.gain(memagg.Model(theory.threshold(2))) == pytest.approx(1, abs=1e-3)


def test_a_table_is_resumed_and_not_recomputed(tmp_path):
    calls = []

    def square(n):
        calls.append(n)
        return [{"square": n * n}]

    with ThreadPoolExecutor(1) as pool:
        for top in 2, 4:
            list(data.fill("t", data.Recipe(square, data.cases(n=range(top))), pool, tmp_path))
    assert calls == [0, 1, 2, 3] and data.table("t", tmp_path).square.tolist() == [0, 1, 4, 9]


@pytest.mark.parametrize("name", make.TABLES)
def test_stored_tables_are_complete_and_replay(name):
    recipe, table = make.TABLES[name], data.table(name)
    assert not data.missing(name, recipe)
    case = recipe.cases[0]
    stored = table[(table[list(case)] == pd.Series(case)).all(axis=1)].reset_index(drop=True)
    if name == "splitting":  # a whole case takes long, so only its flux
        seeds = ((104, case["layers"], case["run"], number) for number in range(1, 999))
        assert nucleation._first_crossings(case["layers"], seeds, 40)[1] == stored.trials[0]
    else:
        again = data.compute(recipe.experiment, case)
        again = again.reindex(columns=stored.columns)  # other cases may have more columns
        pd.testing.assert_frame_equal(again, stored, check_dtype=False, rtol=1e-4)
