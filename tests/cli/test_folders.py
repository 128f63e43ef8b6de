"""What ``memagg reproduce`` and ``memagg pack`` do with a folder that is already in use."""

import pandas as pd
import pytest
from quick_figures import keep_figures
from small_sweeps import ctrl_c_after, files

import memagg
from memagg.cli import main


@pytest.fixture(autouse=True)
def empty_figures(monkeypatch):
    keep_figures(monkeypatch)


def reproduce(space, folder, more=""):
    words = f"reproduce {space} --runs 1 --t-end 0.1 --dt 0.01 --layers 1 {more}".split()
    return main([*words, "--out", str(folder)])


def test_all_resumes_and_packs(tmp_path):
    (tmp_path / "notes.txt").write_bytes(b"mine")
    assert reproduce("all", tmp_path) == 0
    before = {path: path.stat().st_mtime_ns for path in tmp_path.glob("?d/*/*.npz")}
    (tmp_path / "captions.md").unlink()  # as an earlier release left the folder
    assert reproduce("all", tmp_path, "--runs 2") == 0
    assert len(before) == 2
    assert all(path.stat().st_mtime_ns == time for path, time in before.items())

    assert main(["pack", str(tmp_path)]) == 0
    assert not list(tmp_path.glob("?d/*/*.npz"))
    for store in tmp_path / "1d", tmp_path / "2d":
        assert len(memagg.load_sweep(store)) == len(pd.read_csv(store / "runs.csv")) == 2
    assert (tmp_path / "notes.txt").read_bytes() == b"mine"


def test_all_resumes_after_a_stop_before_its_first_run(tmp_path, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(memagg, "sweep", interrupt)
    assert reproduce("all", tmp_path) == 130
    assert (tmp_path / "figure2.png").exists()
    assert reproduce("all", tmp_path) == 130  # and is not refused


@pytest.mark.parametrize("name", ["figure5.png", "Figure1.PNG", "figure7.pdf", "figure4-steepness-1.png"])
def test_all_spares_a_figure_of_ones_own(tmp_path, capsys, name):
    (tmp_path / name).write_bytes(b"mine")
    assert reproduce("all", tmp_path) == 1
    assert f"{name} is not from reproduce all" in capsys.readouterr().err
    assert files(tmp_path) == {tmp_path / name: b"mine"}


def test_all_spares_it_beside_the_folder_of_a_1d(tmp_path):
    assert reproduce("1d", tmp_path / "1d") == 0
    (tmp_path / "figure5.png").write_bytes(b"mine")
    assert reproduce("all", tmp_path) == 1
    assert (tmp_path / "figure5.png").read_bytes() == b"mine"


def test_all_spares_the_folder_of_a_2d_and_its_advice_works(tmp_path, capsys):
    plane = tmp_path / "plane"
    assert reproduce("2d", plane) == 0
    before = files(plane)
    assert reproduce("all", plane) == 1
    assert "move this one into that, as 1d or 2d" in capsys.readouterr().err
    assert files(plane) == before

    (tmp_path / "new").mkdir()
    (run,) = plane.rename(tmp_path / "new/2d").glob("*/*.npz")
    written = run.stat().st_mtime_ns
    assert reproduce("all", tmp_path / "new") == 0
    assert run.stat().st_mtime_ns == written


@pytest.mark.filterwarnings("default::UserWarning")
@pytest.mark.slow
def test_a_folder_in_which_an_earlier_release_mixed_both_resumes_and_packs_whole(tmp_path, capsys):
    assert reproduce("2d", tmp_path) == 0
    for space in "1d", "2d":
        assert reproduce(space, tmp_path / space) == 0
        for figure in (tmp_path / space).glob("figure*"):
            figure.replace(tmp_path / figure.name)
    assert reproduce("all", tmp_path) == 0
    assert "runs.csv belongs to an earlier sweep" in capsys.readouterr().err
    assert main(["pack", str(tmp_path)]) == 0
    assert capsys.readouterr().err.count("Packed") == 3
    assert [path.name for path in tmp_path.rglob("*.npz")] == ["runs.npz"] * 3


@pytest.mark.filterwarnings("default::UserWarning")
def test_captions_of_ones_own_are_kept(tmp_path, capsys):
    memagg.sweep(memagg.Model(1, dim=1, n_agents=50), 1, 0.1, 0.01, store=tmp_path)
    (tmp_path / "captions.md").write_bytes(b"Mine, in cp1252: \xe9")
    assert reproduce("1d", tmp_path, "--agents 50") == 0
    assert capsys.readouterr().err.count("captions.md is your own") == 1
    assert (tmp_path / "captions.md").read_bytes() == b"Mine, in cp1252: \xe9"


def test_a_model_has_one_number_in_the_table_and_in_the_store(tmp_path):
    for layers, expected in ("2 3", {0: 2, 1: 3}), ("2 2.5 3", {0: 2, 1: 2.5, 2: 3}), ("3", {2: 3}):
        assert reproduce("1d", tmp_path, f"--layers {layers}") == 0
        written, loaded = pd.read_csv(tmp_path / "runs.csv"), memagg.load_sweep(tmp_path).runs()
        assert dict(zip(written.model, written.layers)) == expected
        assert expected.items() <= dict(zip(loaded.model, loaded.layers)).items()


def test_the_first_command_works_after_a_longer_one_was_stopped(tmp_path):
    command = [*"reproduce 2d --runs 1 --layers 1 --dt 0.01 --out".split(), str(tmp_path), "--t-end"]
    assert main([*command, "10"]) == 0
    with ctrl_c_after(0):
        assert main([*command, "70"]) == 130
    assert main([*command, "10"]) == 0
