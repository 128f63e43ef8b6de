"""Sweeps: what determines a run, the store, and the statistics."""

import errno
import json
import multiprocessing
import os
import shutil
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import memagg
from memagg import Exponential, Model, StoreError, load_sweep, simulate
from memagg.sweeps import task, workers
from memagg.sweeps.store import Store

MODELS = [Model(0, 1, 40, 0.1), Model(2, 1, 40, 0.1)]


def sweep(models=MODELS, **options):
    return memagg.sweep(models, **{"runs": 3, "t_end": 2, "dt": 0.01, "seed": 4} | options)


def assert_replays(results, models=MODELS, runs=3):
    assert len(results) == runs * len(models)
    for place, index in np.ndindex(len(models), runs):
        alone = simulate(models[place], 2, 0.01, seed=(4, index))
        assert np.array_equal(results.positions(place, index)[-1], alone.positions)


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("[!.]*") if path.is_file()}


@pytest.mark.parametrize(
    "options", [{"workers": 1}, {"workers": 5}, {"record": [1], "track": [0.5], "speeds": True}]
)
def test_a_run_depends_only_on_seed_model_and_index(options):
    assert_replays(sweep(MODELS[::-1], **options), MODELS[::-1])


def test_executors_give_the_same_runs_even_for_a_lambda():
    models = [Model(1, 1, 40, 0.1, response=lambda s: 1 / (1 + s * s))]
    for pool in ThreadPoolExecutor(2), ProcessPoolExecutor(1, multiprocessing.get_context("spawn")):
        with pool:
            assert_replays(sweep(models, executor=pool), models)


def test_a_store_is_extended_round_the_models_and_never_recomputed(tmp_path, monkeypatch):
    sweep(MODELS[:1], runs=1, store=tmp_path)
    calls = []
    monkeypatch.setattr(
        workers, "compute", lambda m, s, i, stop: calls.append((m.layers, i)) or task.compute(m, s, i)
    )
    assert_replays(sweep(store=tmp_path, workers=1))
    assert len(sweep(MODELS[1:], runs=2, store=tmp_path)) == 2
    assert calls == [(2, 0), (0, 1), (2, 1), (0, 2), (2, 2)]
    assert_replays(load_sweep(tmp_path))


def test_a_response_is_known_by_its_values(tmp_path):
    sweep(Model(1, 1, 40), store=tmp_path)
    before = files(tmp_path)
    sweep(Model(1, 1, 40, response=lambda s: np.exp(-s) ** 2), store=tmp_path)
    assert files(tmp_path) == before


@pytest.mark.parametrize(
    "options, name",
    [
        ({"dt": 0.02}, "dt"),
        ({"seed": 5}, "seed"),
        ({"t_end": 3}, "t_end"),
        ({"models": Model(2, 1, 41, 0.1)}, "n_agents"),
        ({"models": Model(2, 1, 40, 0.1, Exponential(1))}, "steepness"),
        ({"models": Model(2, 1, 40, 0.1, lambda s: 1 / (1 + s))}, "response"),
    ],
)
def test_other_parameters_are_refused_and_nothing_changes(tmp_path, options, name):
    sweep(store=tmp_path)
    before = files(tmp_path)
    with pytest.raises(StoreError, match=f"was made with {name} ="):
        sweep(store=tmp_path, **options)
    assert files(tmp_path) == before


@pytest.mark.parametrize("damage", ["cut", "flip", "swap"])
def test_a_damaged_run_is_named_and_redone_once_moved_away(tmp_path, damage):
    sweep(store=tmp_path)
    path, other = sorted(tmp_path.glob("K2*/*.npz"))[:2]
    data = path.read_bytes()
    flipped = data[:150] + bytes([data[150] ^ 1]) + data[151:]
    path.write_bytes({"cut": data[:100], "flip": flipped, "swap": other.read_bytes()}[damage])
    before = files(tmp_path)
    for call in load_sweep, lambda store: sweep(store=store):
        with pytest.raises(StoreError, match="00000.npz is damaged"):
            call(tmp_path)
    assert files(tmp_path) == before
    path.unlink()
    assert_replays(sweep(store=tmp_path))


def test_foreign_damaged_and_future_folders_are_refused(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(StoreError, match="holds other files"):
        sweep(store=tmp_path)
    future = json.dumps({"format": "memagg-sweep", "format_version": 2})
    for text, message in ("{", "damaged"), ("[]", "damaged"), (future, "upgrade memagg"):
        (tmp_path / "manifest.json").write_text(text)
        with pytest.raises(StoreError, match=message):
            sweep(store=tmp_path)
        assert (tmp_path / "manifest.json").read_text() == text


def test_a_second_writer_is_refused_and_a_reader_is_not(tmp_path):
    settings = sweep(store=tmp_path).settings
    with Store(tmp_path).writing(settings, []):
        with pytest.raises(StoreError, match="another sweep"):
            sweep(store=tmp_path)
        assert len(load_sweep(tmp_path)) == 6


def test_a_full_disk_loses_no_finished_run(tmp_path, monkeypatch):
    room = [1, 2, 3]  # the manifest and two runs

    def fsync(_):
        if not room:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        room.pop()

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        with pytest.raises(OSError, match="No space left.*run the same sweep again"):
            sweep(store=tmp_path)
    assert len(load_sweep(tmp_path)) == 2 and not list(tmp_path.rglob("*.partial"))
    assert_replays(sweep(store=tmp_path))


def test_the_version_1_sample_opens_and_extends(root, tmp_path):
    store = shutil.copytree(root / "tests/sweep-v1", tmp_path / "copy")
    old = load_sweep(store)
    assert_replays(old, runs=2)
    assert len(old.history()) == 8 and old.speeds().samples.sum() == 4 * 40 * 2
    assert_replays(sweep(store=store, record=[1], track=[1, 2], speeds=True))


def test_tracked_clusters_equal_those_of_recorded_positions():
    results = sweep(record=[1], track=[1, 2], dbscan=[(0.05, 6)])
    pd.testing.assert_frame_equal(results.history(), results.to_dataframe(0.05, 6))
    assert results.history().clusters.max() > 0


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


def test_a_nucleus_starts_within_reach_of_itself():
    x = sweep(Model(1), runs=1, t_end=0, nucleus=30).positions(0, 0)[0]
    assert np.linalg.norm(x[:30, None] - x[:30], axis=-1).max() <= 0.05 < x[30:].std()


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
