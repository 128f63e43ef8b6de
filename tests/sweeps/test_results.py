"""A sweep's tables."""

import pandas as pd
import pytest
from small_sweeps import MODELS, sweep

import memagg
from memagg import Model
from memagg.sweeps import protocol


def test_tracked_clusters_equal_those_of_recorded_positions():
    results = sweep(record=[1], track=[1, 2], dbscan=[(0.05, 6)])
    pd.testing.assert_frame_equal(results.history(), results.to_dataframe(0.05, 6))
    assert results.history().clusters.max() > 0


def test_the_default_setting_warns_where_it_means_nothing():
    results = memagg.sweep(Model(2, n_agents=3200), runs=2, t_end=0)
    with pytest.warns(UserWarning, match='pure noise.*min_points="calibrated"'):
        assert results.to_dataframe().largest.min() > 3000
    assert results.to_dataframe(min_points="calibrated").outliers.min() > 3100
    with pytest.warns(UserWarning, match="can find no cluster"):
        memagg.sweep(Model(2, n_agents=10), runs=1, t_end=0, track=[0])


def test_runs_lists_parameters_without_clustering(monkeypatch):
    results = sweep([Model(2, 1, 40, alpha=[1, 2]), memagg.Mixture(MODELS)], runs=1)
    monkeypatch.setattr("memagg.sweeps.results.summarise", pytest.fail)
    table = results.runs()
    assert table.memory_length.tolist() == [1.5, 1] and table.alpha[0] == "1, 2" and table.epsilon[0] == 1
    assert table.kinds.tolist() == ["", "40 × K0 + 40 × K2"]


def test_a_mixtures_means_are_over_its_agents():
    kinds = [Model(1, 1, 30, alpha=0.5), Model(5, 1, 10, epsilon=2)]
    row = sweep(memagg.Mixture(kinds), runs=1).runs().iloc[0]
    assert (row.layers, row.memory_length, row.n_agents) == (2, (30 * 2 + 10 * 10) / 40, 40)


@pytest.mark.parametrize("name", ["alpha", "epsilon"])
def test_rates_sort_as_numbers_when_some_are_lists(name):
    models = [Model(2, 1, 40, **{name: rates}) for rates in ([10, 1], 3, [2, 5], 2, [2, 1])]
    results = sweep([*models, MODELS[0]], runs=1, track=[2], dbscan=[(0.05, 6)], speeds=True)
    for table in results.runs(), results.to_dataframe(0.05, 6), results.history(), results.speeds():
        for by in name, [name, "run"]:
            assert table.sort_values(by).model.unique().tolist() == [3, 4, 2, 1, 0, 5]
        for column in table:
            table.sort_values(column)
    by_rate = memagg.cluster_statistics(results.history().query("layers == 2"), name)
    assert by_rate.sort_index().index.tolist() == [2, "2, 1", "2, 5", 3, "10, 1"]
    joined = pd.concat([sweep(model, runs=1).runs() for model in models[:2]])
    assert joined.sort_values(name)[name].tolist() == [3, "10, 1"]


def test_rows_are_selected_by_rate_when_some_are_lists():
    table = sweep([Model(2, 1, 40, alpha=rates) for rates in ([10, 1], 3, [2, 5], 2)], runs=1).runs()
    assert table.query("alpha >= 3").model.tolist() == [0, 1]
    assert table.query("alpha <= 2").model.tolist() == [3] and table.alpha.max() == "10, 1"


def test_seeds_of_one_number_and_of_several_sort_together():
    table = pd.concat([sweep(MODELS[1], seed=seed).to_dataframe(0.05, 6) for seed in (10, (9, 2), 9)])
    assert memagg.cluster_statistics(table, "seed").index.tolist() == [9, (9, 2), 10]


def test_sizes_are_those_of_the_clusters_found():
    results = sweep(MODELS[1], runs=1)
    found = memagg.find_clusters(results.positions(0, 0)[-1], 0.02, 3)
    row = results.to_dataframe(0.02, 3).iloc[0]
    assert found.outliers > 0 and found.count > 1
    assert [row.smallest, row.mean_size, row.largest] == [
        min(found.sizes),
        found.sizes.mean(),
        max(found.sizes),
    ]


def test_a_sweep_warns_once_and_before_any_run_if_the_default_eps_does_not_suit(tmp_path):
    models = [Model(K, dim=3, radius=0.1233) for K in (1, 2)]
    with pytest.raises(UserWarning, match="eps=0.1233"):  # warnings are errors here
        memagg.sweep(models, runs=1, t_end=0, store=tmp_path / "store")
    assert not (tmp_path / "store").exists()
    with pytest.warns(UserWarning, match="eps=0.1233") as caught:
        memagg.sweep(models, runs=2, t_end=0, track=[0], store=tmp_path / "store")
    assert len(caught) == 1
    stored = memagg.load_sweep(tmp_path / "store")
    assert len(stored.history()) == len(stored.to_dataframe()) == 4


def test_a_sweep_with_its_own_eps_leaves_the_warning_to_a_table_without_one():
    results = memagg.sweep(Model(1, dim=3, radius=0.1233), runs=1, t_end=0, dbscan=[(0.1233, 14)])
    assert results.to_dataframe(0.1233, 14).eps.tolist() == [0.1233]
    with pytest.warns(UserWarning, match="eps=0.1233"):
        results.to_dataframe()


def test_the_papers_protocol_on_the_line_is_silent_and_the_bare_default_is_not():
    line = Model(1, dim=1)
    results = memagg.sweep(line, runs=1, t_end=1, **protocol.extras(1, 400, 1))
    assert results.history().min_points.tolist() == [20, 40]
    with pytest.warns(UserWarning, match="pure noise"):
        memagg.sweep(line, runs=1, t_end=1, track=[1])
