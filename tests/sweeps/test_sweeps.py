"""Sweeps: what determines a run, and the store."""

import errno
import json
import multiprocessing
import os
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import filelock
import numpy as np
import pandas as pd
import pytest
from small_sweeps import MODELS, assert_replays, files, sweep

import memagg
from memagg import Model, StoreError, load_sweep, simulate
from memagg.sweeps import task, workers
from memagg.sweeps.store import Store


@pytest.mark.parametrize(
    "options", [{"workers": 1}, {"workers": 5}, {"record": [1], "track": [0.5], "speeds": True}]
)
def test_a_run_depends_only_on_seed_model_and_index(options):
    assert_replays(sweep(MODELS[::-1], **options), MODELS[::-1])


@pytest.mark.slow
def test_executors_give_the_same_runs_even_for_a_lambda():
    models = [Model(1, 1, 40, 0.1, response=lambda s: 1 / (1 + s * s))]
    for pool in ThreadPoolExecutor(2), ProcessPoolExecutor(1, multiprocessing.get_context("spawn")):
        with pool:
            assert_replays(sweep(models, executor=pool), models)


def test_a_store_is_extended_round_the_models_and_never_recomputed(tmp_path, monkeypatch):
    sweep(MODELS[:1], runs=1, store=tmp_path)
    calls = []
    monkeypatch.setattr(
        workers, "compute", lambda m, s, i, *_: calls.append((m.layers, i)) or task.compute(m, s, i)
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
    (tmp_path / "notes.txt").write_text("mine", "utf-8")
    with pytest.raises(StoreError, match="holds other files"):
        sweep(store=tmp_path)
    future = json.dumps({"format": "memagg-sweep", "format_version": 4})
    for text, message in ("{", "damaged"), ("[]", "damaged"), (future, "upgrade memagg"):
        (tmp_path / "manifest.json").write_text(text, "utf-8")
        with pytest.raises(StoreError, match=message):
            sweep(store=tmp_path)
        assert (tmp_path / "manifest.json").read_text("utf-8") == text


def test_a_second_writer_is_refused_and_a_reader_is_not(tmp_path):
    sweep(store=tmp_path)
    with Store(tmp_path).locked():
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
        with pytest.raises(OSError, match=f"{os.strerror(errno.ENOSPC)}.*run the same sweep again"):
            sweep(store=tmp_path)
    assert len(load_sweep(tmp_path)) == 2 and not list(tmp_path.rglob("*.partial"))
    assert_replays(sweep(store=tmp_path))


def test_the_version_1_sample_opens_and_extends(root, tmp_path):
    store = shutil.copytree(root / "tests/fixtures/sweep-v1", tmp_path / "copy")
    old = load_sweep(store)
    assert_replays(old, runs=2)
    with pytest.raises(StoreError, match="kept no layers"):
        sweep(store=store, t_end=3, record=[1], track=[1, 2], speeds=True)
    assert len(old.history()) == 8 and old.speeds().samples.sum() == 4 * 40 * 2
    assert_replays(sweep(store=store, record=[1], track=[1, 2], speeds=True))
    assert (store / "manifest.json").read_bytes() == (
        root / "tests/fixtures/sweep-v1/manifest.json"
    ).read_bytes()
    memagg.pack_sweep(store)
    assert_replays(sweep(store=store, runs=4, record=[1], track=[1, 2], speeds=True), runs=4)


def test_the_version_2_sample_opens_and_is_carried_on(root, tmp_path):
    store = shutil.copytree(root / "tests/fixtures/sweep-v2", tmp_path / "copy")
    models = [MODELS[1], memagg.Mixture(MODELS)]
    assert load_sweep(store).runs().time.tolist() == [2, 1, 2, 1]  # packed, and loose
    results = sweep(models, runs=2, t_end=3, store=store, memory="moving", track=[1])
    for place, index in np.ndindex(2, 2):
        alone = simulate(models[place], 3, 0.01, (4, index), memory="moving")
        assert np.array_equal(results.positions(place, index), alone.frames)


@pytest.mark.parametrize("packed", [False, True])
def test_a_store_is_carried_on_without_recomputing(tmp_path, monkeypatch, packed):
    later = {"t_end": 5, "record": [1, 4], "track": [1, 3], "speeds": True, "dbscan": [(0.05, 6)]}
    fresh = sweep(**later)
    sweep(store=tmp_path, **later | {"t_end": 2, "record": [1], "track": [1]})
    if packed:
        memagg.pack_sweep(tmp_path)
    monkeypatch.setattr(task, "_first_state", pytest.fail)
    sweep(store=tmp_path, runs=1, **later)
    assert load_sweep(tmp_path).runs().time.tolist() == [5, 2, 2] * 2
    longer = sweep(store=tmp_path, **later)
    assert all(np.array_equal(longer.positions(*run), fresh.positions(*run)) for run in np.ndindex(2, 3))
    pd.testing.assert_frame_equal(longer.history(), fresh.history())
    pd.testing.assert_frame_equal(longer.speeds(), fresh.speeds(), rtol=1e-6)
    assert load_sweep(tmp_path).settings["record"] == [1, 2, 4, 5]


def test_the_first_call_still_works_after_a_store_was_carried_on(tmp_path):
    sweep(runs=2, store=tmp_path)
    sweep(runs=2, t_end=4, store=tmp_path)
    assert_replays(sweep(store=tmp_path))


def test_an_old_store_with_a_faulty_start_opens_says_so_and_is_not_extended(tmp_path, monkeypatch):
    big = {"models": Model(0, 2, 16_384, 0.01), "t_end": 0, "store": tmp_path}
    with monkeypatch.context() as old:
        old.setattr(task, "__version__", "0.1.0")
        old.setattr(memagg.seeds, "_is_patterned", lambda x: False)
        sweep(runs=1, **big)
    before = files(tmp_path)
    with pytest.warns(UserWarning, match="affected.*16,384"):
        assert len(load_sweep(tmp_path)) == 1
    with (
        pytest.warns(UserWarning, match="affected"),
        pytest.raises(StoreError, match="no sound run may join"),
    ):
        sweep(runs=2, **big)
    assert files(tmp_path) == before


def test_a_folder_with_only_the_systems_litter_is_new(tmp_path):
    for name in "desktop.ini", "Thumbs.db", ".DS_Store":
        (tmp_path / name).touch()
    assert_replays(sweep(store=tmp_path))


def test_a_store_that_cannot_be_locked(tmp_path, monkeypatch):
    def refuse(code):
        def acquire(self):
            raise OSError(code, os.strerror(code))

        monkeypatch.setattr(filelock.FileLock, "acquire", acquire)

    sweep(store=tmp_path)
    refuse(errno.EROFS)
    assert_replays(sweep(store=tmp_path))
    with pytest.raises(StoreError, match="read-only, and lacks 2"):
        sweep(store=tmp_path, runs=4)
    refuse(errno.ENOLCK)
    with pytest.raises(StoreError, match=f"cannot be locked.*{os.strerror(errno.ENOLCK)}"):
        sweep(store=tmp_path, runs=4)


FORKS_AND_DIES = """
import os, sys
from memagg.sweeps.store import Store
with Store(sys.argv[1]).locked():
    if os.fork():
        os._exit(0)
    print("forked", flush=True)
    sys.stdin.read()
    os._exit(0)
"""


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
def test_a_forked_worker_does_not_keep_the_lock(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", FORKS_AND_DIES, tmp_path], **pipes) as parent:
        assert parent.stdout.readline() == b"forked\n" and parent.wait() == 0
        assert_replays(sweep(store=tmp_path))


def test_a_failing_run_is_named():
    wild = Model(1, 1, 40, 0.1, lambda s: 1e300)
    with pytest.raises(FloatingPointError, match=r"Run 0 of model 1 \(layers = 1\) failed: The memory over"):
        sweep([MODELS[0], wild], runs=1)


def test_a_nucleus_starts_within_reach_of_itself():
    x = sweep(Model(1), runs=1, t_end=0, nucleus=30).positions(0, 0)[0]
    assert np.linalg.norm(x[:30, None] - x[:30], axis=-1).max() <= 0.05 < x[30:].std()


def test_an_effective_model_gets_the_warning_of_simulate():
    effective = memagg.effective_model(MODELS[1])
    for model in effective, memagg.Mixture([MODELS[0], effective]):
        with pytest.warns(UserWarning, match="averaged twice") as caught:
            sweep([MODELS[0], model], runs=2, t_end=0)
        assert [warning.filename for warning in caught] == [sweep.__code__.co_filename]


def test_a_scan_over_shares_may_have_none_of_a_kind(tmp_path):
    mixtures = [memagg.Mixture([Model(0, 1, n, 0.1), Model(2, 1, 40 - n, 0.1)]) for n in (0, 10, 40)]
    sweep(mixtures, store=tmp_path, track=[2], dbscan=[(0.05, 6)], memory="moving", nucleus=5)
    memagg.pack_sweep(tmp_path)
    table = load_sweep(tmp_path).history()
    assert table.groupby("model").memory_length.first().tolist() == [2, 1.5, 0]
    assert memagg.cluster_statistics(table).index.tolist() == [0, 1.5, 2]
    assert np.array_equal(sweep(mixtures[0]).positions(0, 1), sweep(MODELS[1]).positions(0, 1))


def test_a_store_is_resumed_under_another_spelling_of_the_weight(tmp_path):
    first = Model(1, 1, 40, 0.1, weight=lambda u: np.cos(np.pi * u / 2) ** 2)
    second = Model(1, 1, 40, 0.1, weight=lambda u: (1 + np.cos(np.pi * u)) / 2)
    sweep(first, runs=1, store=tmp_path)
    sweep(second, runs=2, store=tmp_path)
    assert load_sweep(tmp_path).runs().model.tolist() == [0, 0]


def test_a_nucleus_is_at_rest_in_a_moving_start():
    first, second = sweep(Model(2), runs=1, t_end=0.01, record=[0], nucleus=30, memory="moving").positions(
        0, 0
    )
    assert (first != second).any(axis=1).tolist() == [False] * 30 + [True] * 370


def test_a_step_that_is_too_coarse_for_one_model_gets_the_warning_of_simulate():
    with pytest.warns(UserWarning, match="too coarse for layers = 1.01"):
        sweep([MODELS[1], Model(1.01, 1, 40, 0.1)], runs=1, t_end=0.1)
