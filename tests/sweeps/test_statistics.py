"""The statistics made from a sweep's tables."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from small_sweeps import MODELS, sweep

import memagg
from memagg import Model, simulate


@pytest.mark.parametrize("model", [Model(2), Model(1, 1, 500, 0.2)])  # by shell, and in sorted order
def test_speeds_equal_those_of_single_states(model):
    states = [simulate(model, t, 0.01, (4, 0)) for t in (1, 2)]
    seen = np.concatenate([run.density for run in states])
    speed = np.concatenate([np.linalg.norm(run.memory[0], axis=1) for run in states])
    expected = pd.Series(speed).groupby(seen)
    found = memagg.speed_statistics(sweep(model, runs=1, speeds=True).speeds())
    assert found.samples.tolist() == expected.size().tolist()
    assert found.speed.to_numpy() == pytest.approx(expected.mean().to_numpy(), rel=1e-5)
    assert found.spread.to_numpy() == pytest.approx(expected.std(ddof=0).to_numpy(), abs=1e-4)


def test_cluster_statistics_on_a_table_small_enough_to_check():
    runs = {
        "clusters": [1, 3, 0],
        "outliers": [10, 40, 100],
        "smallest": [90, 10, None],
        "largest": [90, 30, None],
    }
    row = memagg.cluster_statistics(pd.DataFrame(runs).assign(layers=2, n_agents=100)).loc[2]
    assert row["size"][["mean", "min", "max"]].tolist() == pytest.approx([150 / 4, 10, 90])  # pooled
    interval = stats.ttest_1samp([1, 3, 0], 0).confidence_interval()
    assert row.clusters[["low", "high"]].tolist() == pytest.approx(list(interval))
    assert row["empty"][["mean", "low"]].tolist() == pytest.approx([100 / 3, 100 * (1 - 0.975 ** (1 / 3))])


def test_a_run_counts_once_however_often_it_was_recorded():
    table = sweep(record=[0, 1]).to_dataframe(0.05, 6)
    at_the_end = memagg.cluster_statistics(sweep().to_dataframe(0.05, 6))
    pd.testing.assert_frame_equal(memagg.cluster_statistics(table), at_the_end)
    by_time = memagg.cluster_statistics(table, ["layers", "time"])
    assert by_time.clusters["mean"].tolist() == table.groupby(["layers", "time"]).clusters.mean().tolist()


@pytest.mark.parametrize(
    "name, change",
    [
        ("n_agents", {"n_agents": 50}),
        ("radius", {"radius": 0.2}),
        ("alpha", {"alpha": [1, 2]}),
        ("epsilon", {"epsilon": 0.5}),
        ("weight", {"weight": lambda u: 1 - u}),
        ("steepness", {"response": lambda s: 1 / (1 + s)}),
    ],
)
def test_different_models_are_never_pooled(name, change):
    same = {"layers": 2, "dim": 1, "n_agents": 40, "radius": 0.1}
    table = sweep([Model(**same), Model(**same | change)]).to_dataframe(0.05, 6)
    with pytest.warns(UserWarning, match=f"differ in {name},"):
        found = memagg.cluster_statistics(table)
    assert sorted(found.outliers["mean"]) == sorted(table.groupby("model").outliers.mean())


def test_custom_responses_keep_their_rows():
    models = [Model(1, 1, 40, 0.1, lambda s, p=p: (1 + s) ** -p) for p in (1, 2)]
    results = sweep(models, speeds=True)
    with pytest.warns(UserWarning, match="differ in response"):
        assert len(memagg.cluster_statistics(results.to_dataframe(0.05, 6), "steepness")) == 2
    with pytest.warns(UserWarning, match="differ in response"):
        assert (
            memagg.speed_statistics(results.speeds()).groupby("function").samples.sum().tolist() == [240] * 2
        )


def test_the_size_interval_agrees_with_the_jackknife():
    rng = np.random.default_rng(0)
    clusters = rng.integers(0, 9, 300)
    members = clusters * 20 + rng.integers(0, 30, 300) * (clusters > 0)  # most of their spread is shared
    runs = {"clusters": clusters, "outliers": 250 - members, "smallest": 1, "largest": 1}
    size = memagg.cluster_statistics(pd.DataFrame(runs).assign(layers=3, n_agents=250)).loc[3, "size"]
    left_out = (members.sum() - members) / (clusters.sum() - clusters)
    half = stats.t.ppf(0.975, 299) * np.sqrt(299 * left_out.var())
    assert [size["mean"] - size.low, size.high - size["mean"]] == pytest.approx([half, half], rel=0.01)


def test_two_spellings_of_one_dbscan_setting_count_once():
    once = sweep(Model(1), track=[1, 2], dbscan=[(0.05, 12), (0.05, 6)]).history()
    twice = sweep(Model(1), track=[1, 2], dbscan=[(None, None), (0.05, 6), (0.05, 12)]).history()
    pd.testing.assert_frame_equal(twice, once)
    assert len(once) == 3 * 2 * 2


def test_a_run_in_two_joined_tables_counts_once():
    few = sweep(MODELS[::-1], runs=2, speeds=True)
    many = sweep(runs=4, speeds=True)
    for table, statistics in [
        (lambda results: results.to_dataframe(0.05, 6), memagg.cluster_statistics),
        (lambda results: results.speeds(), memagg.speed_statistics),
    ]:
        with pytest.warns(UserWarning, match="counted once"):
            joined = statistics(pd.concat([table(few), table(many)]))
        pd.testing.assert_frame_equal(joined, statistics(table(many)))


def test_other_seeds_and_a_bootstrap_are_counted_in_full():
    first, second = (sweep(MODELS[1], seed=seed).to_dataframe(0.05, 6) for seed in (1, (1, 2)))
    for table in pd.concat([first, second]), first.iloc[[0, 0, 0, 1, 2]].drop(columns="run"):
        interval = stats.ttest_1samp(table.outliers, 0).confidence_interval()
        assert memagg.cluster_statistics(table).outliers.low[2] == pytest.approx(interval.low)


def test_speeds_carry_the_density_and_the_response_of_their_model():
    model = Model(1, 1, 40, 0.1, memagg.Exponential(0.7))
    table = memagg.speed_statistics(sweep(model, speeds=True).speeds())
    density = table.neighbours.to_numpy() / (40 * 0.2)
    assert table.density.to_numpy() == pytest.approx(density)
    assert table.response.to_numpy() == pytest.approx(model.response(density))


@pytest.mark.parametrize(
    "name, value", [("dt", 0.02), ("memory", "moving"), ("nucleus", 5), ("eps", 0.04), ("min_points", 7)]
)
def test_different_settings_are_never_pooled(name, value):
    table = sweep(MODELS[1]).to_dataframe(0.05, 6)
    other = table.assign(**{name: value}, seed=9)
    with pytest.warns(UserWarning, match=f"differ in {name},"):
        assert len(memagg.cluster_statistics(pd.concat([table, other]))) == 2
