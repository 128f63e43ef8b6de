"""Writing files: links, permissions and pipes are treated as ``open`` treats them."""

import errno
import os
import stat
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import memagg
from memagg._files import write_atomically


@pytest.fixture
def links(tmp_path):
    """Skips a test where symbolic links cannot be made, as on Windows without developer mode."""
    probe = tmp_path / "probe"
    with suppress(OSError):
        probe.symlink_to("nothing")
    if not probe.is_symlink():
        pytest.skip("this account cannot make symbolic links")
    probe.unlink()


@pytest.mark.parametrize("exists", [True, False])
def test_a_run_is_saved_through_a_link(tmp_path, links, exists):
    (tmp_path / "disk").mkdir()
    target = tmp_path / "disk/run.npz"
    if exists:
        target.write_bytes(b"old")
    link = tmp_path / "latest.npz"
    link.symlink_to("disk/run.npz")
    memagg.simulate(memagg.Model(1, 1, 20), 0.5, 0.01).save(link)
    assert link.is_symlink() and memagg.load_run(target).time == 0.5


def test_a_store_is_written_through_links(tmp_path, links):
    store = tmp_path / "store"
    model = memagg.Model(1, 1, 20)
    memagg.sweep(model, 1, 1, 0.01, store=store)
    memagg.pack_sweep(store)
    for name in "manifest.json", "runs.npz":
        (store / name).rename(tmp_path / name)
        (store / name).symlink_to(tmp_path / name)
    memagg.sweep(model, 2, 3, 0.01, store=store)
    memagg.pack_sweep(store)
    assert memagg.load_sweep(tmp_path).runs().time.tolist() == [3, 3]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no file modes")
def test_a_private_file_stays_private(tmp_path):
    path = tmp_path / "file"
    path.touch(0o600)
    write_atomically(path, b"new")
    assert path.read_bytes() == b"new" and stat.S_IMODE(path.stat().st_mode) == 0o600


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_pipe_stays_a_pipe(tmp_path):
    path = tmp_path / "pipe"
    os.mkfifo(path)
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomically(path, b"data")
        assert path.is_fifo() and reader.read() == b"data"


def assert_refused(path):
    with pytest.raises(OSError, match=f"Could not write .*{path.name}: .* Try again") as refusal:
        write_atomically(path, b"data", "Try again.")
    assert list(path.parent.iterdir()) == [path]
    assert "close it" not in str(refusal.value)


def test_a_folder_is_refused_and_kept(tmp_path):
    (tmp_path / "folder").mkdir()
    assert_refused(tmp_path / "folder")


def test_a_loop_of_links_is_refused_and_kept(tmp_path, links):
    (tmp_path / "loop").symlink_to("loop")
    assert_refused(tmp_path / "loop")
    assert (tmp_path / "loop").is_symlink()


def in_use(*_, **__):
    """What Windows answers for a file that another program has open."""
    raise PermissionError(errno.EACCES, "Access is denied")


def test_a_file_that_is_open_elsewhere_is_kept_and_the_advice_is_to_close_it(tmp_path, monkeypatch):
    run = memagg.simulate(memagg.Model(1, 1, 20), 0.5, 0.01)
    path = tmp_path / "run.npz"
    path.write_bytes(b"old")
    if os.name != "nt":
        monkeypatch.setattr(os, "replace", in_use)
    with open(path, "rb"), pytest.raises(PermissionError, match="run.npz: .* has it open, close it"):
        run.save(path)
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


def test_packing_names_the_run_that_is_open_elsewhere(tmp_path, monkeypatch):
    memagg.sweep(memagg.Model(1, 1, 20), 2, 1, 0.01, store=tmp_path)
    unlink = Path.unlink
    monkeypatch.setattr(Path, "unlink", lambda path: in_use() if path.name == "00001.npz" else unlink(path))
    with pytest.raises(PermissionError, match="remove .*00001.npz: .* close it .* pack again"):
        memagg.pack_sweep(tmp_path)
    assert len(memagg.load_sweep(tmp_path)) == 2


def test_a_movie_is_not_drawn_for_a_file_that_is_open_elsewhere(tmp_path, monkeypatch):
    movie = memagg.plots.animate(np.full((2, 20, 2), 0.5), min_points=5, ax=Figure(dpi=30).subplots())
    path = tmp_path / "run.gif"
    movie.save(path)
    monkeypatch.setattr(memagg.plots, "open", in_use, raising=False)
    with pytest.raises(PermissionError, match="run.gif: .* close it"):
        movie.save(path)
