"""Packing a store, also one that copying has left with two versions of a run."""

import shutil
import subprocess
import sys

import numpy as np
import pytest
from small_sweeps import MODELS, assert_replays, ctrl_c_after, files, sweep

from memagg import StoreError, load_sweep, pack_sweep, simulate
from memagg._files import from_npz, to_npz


def copy_over(source, target):
    """As rsync does: files are replaced or added, and none is removed."""
    shutil.copytree(source, target, dirs_exist_ok=True)


@pytest.fixture
def old_and_new(tmp_path):
    """A store of loose files at t = 1, and its copy carried on to t = 2 and packed."""
    old = tmp_path / "old"
    sweep(store=old, t_end=1)
    new = shutil.copytree(old, tmp_path / "new")
    sweep(store=new)
    pack_sweep(new)
    return old, new


def test_old_loose_files_neither_hide_nor_replace_longer_packed_runs(old_and_new):
    old, new = old_and_new
    copy_over(new, old)
    assert_replays(load_sweep(old))
    pack_sweep(old)
    assert_replays(load_sweep(old))


def test_an_old_manifest_costs_no_packed_run(old_and_new):
    old, new = old_and_new
    copy_over(old, new)
    before = files(new)
    with pytest.raises(StoreError, match="would lose a run.*repeat the longest sweep"):
        pack_sweep(new)
    assert files(new) == before
    sweep(store=new, runs=1)  # the remedy
    pack_sweep(new)
    assert_replays(load_sweep(new))


def test_packed_models_that_the_manifest_lacks_are_kept(tmp_path):
    sweep(MODELS[:1], store=tmp_path / "old")
    sweep(store=tmp_path / "new")
    pack_sweep(tmp_path / "new")
    copy_over(tmp_path / "old", tmp_path / "new")
    pack_sweep(tmp_path / "new")
    with pytest.warns(UserWarning, match="holds 3 finished runs that its manifest does not describe"):
        assert len(load_sweep(tmp_path / "new")) == 3
    sweep(store=tmp_path / "new", runs=1)
    assert_replays(load_sweep(tmp_path / "new"))


def test_loose_models_that_the_manifest_lacks_are_not_passed_over_in_silence(tmp_path):
    sweep(MODELS[:1], store=tmp_path / "old")
    sweep(store=tmp_path / "new", runs=2)
    copy_over(tmp_path / "old", tmp_path / "new")
    with pytest.warns(UserWarning, match="holds 2 finished runs.*all the store's models"):
        load_sweep(tmp_path / "new")


def test_longer_packed_runs_under_an_old_copy_are_not_passed_over_in_silence(old_and_new):
    old, new = old_and_new
    copy_over(old, new)
    with pytest.warns(UserWarning, match="holds 6 finished runs.*restore the newer"):
        assert load_sweep(new).runs().time.max() == 1
    with pytest.warns(UserWarning, match="holds 6 finished runs"):
        sweep(store=new, t_end=1)


@pytest.mark.parametrize("packed", [False, True])
def test_the_advice_works_after_two_extensions(tmp_path, packed):
    store = tmp_path / "store"
    sweep(store=store, t_end=0.5, record=[0.2])
    shutil.copy(store / "manifest.json", tmp_path)
    sweep(store=store, t_end=1)
    sweep(store=store, t_end=2)
    if packed:
        pack_sweep(store)
    shutil.copy(tmp_path / "manifest.json", store)
    with pytest.raises(StoreError, match="give as record every time at which a sweep recorded or ended"):
        sweep(store=store, t_end=2)
    with ctrl_c_after(0):  # nothing is computed again
        sweep(store=store, t_end=2, record=[0.2, 0.5, 1])
    assert_replays(load_sweep(store))


@pytest.mark.parametrize("t_end", [1, 2])
def test_two_different_runs_with_one_stamp_are_both_kept(old_and_new, t_end):
    old, new = old_and_new
    sweep(store=old, t_end=t_end)
    copy_over(new, old)
    path = next(old.glob("K2*/00001.npz"))
    record = from_npz(path.read_bytes())
    record["positions"][0, 7] += 1  # as another machine's rounding might
    path.write_bytes(to_npz(record))
    before = files(old)
    with pytest.raises(StoreError, match="00001.npz and .*runs.npz disagree"):
        pack_sweep(old)
    assert files(old) == before


def test_a_copy_with_layers_is_preferred_to_one_without(root, tmp_path):
    extras = {"runs": 2, "record": [1], "track": [1, 2], "speeds": True}
    sweep(store=tmp_path, **extras)
    pack_sweep(tmp_path)
    copy_over(root / "tests/fixtures/sweep-v1", tmp_path)
    pack_sweep(tmp_path)
    assert len(sweep(store=tmp_path, t_end=3, **extras)) == 4


def test_a_packed_run_keeps_its_index_when_earlier_ones_are_missing(tmp_path):
    sweep(store=tmp_path)
    for path in tmp_path.glob("*/00000.npz"):
        path.unlink()
    pack_sweep(tmp_path)
    results = load_sweep(tmp_path)
    assert results.runs().run.tolist() == [1, 2, 1, 2]
    assert np.array_equal(results.positions(1, 2), simulate(MODELS[1], 2, 0.01, (4, 2)).frames)


def test_other_files_are_left_alone(tmp_path):
    sweep(store=tmp_path)
    mine = [tmp_path / ".thesis.partial", next(tmp_path.glob("K2*")) / "notes.npz"]
    for path in mine:
        path.write_text("mine", "utf-8")
    pack_sweep(tmp_path)
    assert [path.read_text("utf-8") for path in mine] == ["mine", "mine"]


KILLED_AT = """
import os, sys, memagg
left = int(sys.argv[2])
def audit(event, arguments):
    global left
    if event in ("os.rename", "os.remove", "os.rmdir") and str(arguments[0]).startswith(sys.argv[1]):
        left -= 1
        if left < 0:
            os._exit(9)
pack = memagg.pack_sweep
sys.addaudithook(audit)
pack(sys.argv[1])
"""


@pytest.mark.slow
@pytest.mark.parametrize("changes", [0, 2, 6])  # before the manifest, before the pack, among the removals
def test_packing_survives_a_kill(tmp_path, changes):
    sweep(store=tmp_path)
    assert subprocess.run([sys.executable, "-c", KILLED_AT, tmp_path, str(changes)]).returncode == 9
    assert_replays(load_sweep(tmp_path))
    pack_sweep(tmp_path)
    assert {path.name for path in tmp_path.rglob("*")} - {".lock"} == {"manifest.json", "runs.npz"}
    assert_replays(load_sweep(tmp_path))


def test_a_damaged_pack_is_named_and_kept(tmp_path):
    sweep(store=tmp_path)
    pack_sweep(tmp_path)
    path = tmp_path / "runs.npz"
    path.write_bytes(cut := path.read_bytes()[:-40])
    with pytest.raises(StoreError, match="runs.npz is damaged"):
        sweep(store=tmp_path)
    assert path.read_bytes() == cut
