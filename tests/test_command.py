"""``memagg reproduce`` as a real process: output, Ctrl-C, kill -9 and Dask."""

import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from distributed import Client
from PIL import Image

import memagg
from memagg.cli import main

JOB = "reproduce 2d --layers 1 6 --runs 8 --t-end 500 --dt 0.01".split()


@pytest.fixture
def launch(tmp_path):
    started = []

    def launch(*words):
        with open(tmp_path / "log", "ab") as log:
            started.append(
                subprocess.Popen([sys.executable, "-m", *words], cwd=tmp_path, stdout=log, stderr=log)
            )
        return started[-1]

    yield launch
    for process in started:
        process.kill()
        process.wait()


def wait_until(ready):
    deadline = time.monotonic() + 180
    while not ready():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def finished(folder):
    return len(list(folder.glob("*/*.npz")))


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    out = tmp_path_factory.mktemp("whole")
    assert main([*JOB, "--out", str(out)]) == 0
    return out


def assert_same(folder, other):
    assert (folder / "runs.csv").read_text() == (other / "runs.csv").read_text()
    a, b = memagg.load_sweep(folder), memagg.load_sweep(other)
    assert all(np.array_equal(a.positions(*run), b.positions(*run)) for run in np.ndindex(2, 8))


def test_it_writes_a_row_per_run_and_the_figures(undisturbed):
    table = pd.read_csv(undisturbed / "runs.csv")
    assert len(table) == 16 and table.query("layers == 1").clusters_calibrated.min() > 2
    for number in 5, 6, 7:
        assert np.asarray(Image.open(undisturbed / f"figure{number}.png")).std() > 5


def test_it_resumes_after_ctrl_c_and_after_a_kill(launch, tmp_path, undisturbed):
    out = tmp_path / "memagg-2d"
    for stop, status in (signal.SIGINT, 130), (signal.SIGKILL, -9):
        process, before = launch("memagg", *JOB, "--workers", "1"), finished(out)
        wait_until(lambda before=before: finished(out) > before)
        process.send_signal(stop)
        assert process.wait(60) == status and finished(out) < 16
    assert launch("memagg", *JOB).wait(180) == 0
    assert_same(out, undisturbed)
    log = (tmp_path / "log").read_text()
    assert "the same command resumes" in log and "16/16" in log and "Traceback" not in log


def test_dask_survives_the_loss_of_a_worker(launch, port, tmp_path, undisturbed):
    address, out = f"tcp://127.0.0.1:{port}", tmp_path / "memagg-2d"
    local = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0".split()
    launch("dask", "scheduler", "--port", str(port), *local)
    crew = [launch("dask", "worker", address, "--nthreads", "1", "--no-nanny", *local) for _ in range(2)]
    with Client(address, timeout=120, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        process = launch("memagg", *JOB, "--scheduler", address)
        wait_until(lambda: finished(out) >= 2)
        crew[0].kill()
        assert finished(out) < 16 and process.wait(180) == 0
        direct = memagg.sweep(memagg.Model(1), runs=1, t_end=500, dt=0.01, executor=client)
    assert_same(out, undisturbed)
    assert np.array_equal(direct.positions(0, 0), memagg.load_sweep(out).positions(0, 0))


@pytest.mark.parametrize(
    "words, message",
    [("--runs 0", "runs must be"), ("--dt 5", "dt = 5 is unstable"), ("--length 4", "leave 0 out of layers")],
)
def test_a_bad_option_gets_one_line_and_no_folder(words, message, tmp_path, capsys):
    assert main(["reproduce", "1d", "--out", str(tmp_path / "out"), *words.split()]) == 1
    assert message in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_help_has_examples(capsys):
    with pytest.raises(SystemExit):
        main(["reproduce", "--help"])
    assert "memagg reproduce 2d --quick" in capsys.readouterr().out
