"""Writing files: links, permissions and pipes are treated as ``open`` treats them."""

import os
import stat

import pytest

import memagg
from memagg._files import write_atomically


@pytest.mark.parametrize("exists", [True, False])
def test_a_run_is_saved_through_a_link(tmp_path, exists):
    (tmp_path / "disk").mkdir()
    target = tmp_path / "disk/run.npz"
    if exists:
        target.write_bytes(b"old")
    link = tmp_path / "latest.npz"
    link.symlink_to("disk/run.npz")
    memagg.simulate(memagg.Model(1, 1, 20), 0.5, 0.01).save(link)
    assert link.is_symlink() and memagg.load_run(target).time == 0.5


def test_a_store_is_written_through_links(tmp_path):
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


def test_a_private_file_stays_private(tmp_path):
    path = tmp_path / "file"
    path.touch(0o600)
    write_atomically(path, b"new")
    assert path.read_bytes() == b"new" and stat.S_IMODE(path.stat().st_mode) == 0o600


def test_a_pipe_stays_a_pipe(tmp_path):
    path = tmp_path / "pipe"
    os.mkfifo(path)
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomically(path, b"data")
        assert path.is_fifo() and reader.read() == b"data"


def test_a_folder_or_a_loop_of_links_is_refused_and_kept(tmp_path):
    (tmp_path / "folder").mkdir()
    (tmp_path / "loop").symlink_to("loop")
    for name in "folder", "loop":
        with pytest.raises(OSError, match=f"Could not write .*{name}: .* Try again"):
            write_atomically(tmp_path / name, b"data", "Try again.")
    assert (tmp_path / "loop").is_symlink() and len(list(tmp_path.iterdir())) == 2
