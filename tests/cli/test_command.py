"""``memagg reproduce`` as a real process: output, Ctrl-C, kill -9 and Dask."""

import io
import os
import signal
import subprocess
import sys
import time
import traceback
from concurrent.futures import Future
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from distributed import Client, KilledWorker
from PIL import Image
from quick_figures import keep_figures

import memagg
from memagg.cli import main

JOB = "reproduce 2d --layers 1 6 --runs 8 --t-end 500 --dt 0.01".split()
ENDLESS = "reproduce 2d --layers 8 --steepness 1 --runs 2 --t-end 1e7".split()
LOCAL = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0".split()
needs_signals = pytest.mark.skipif(
    os.name == "nt", reason="Windows cannot send SIGINT or SIGKILL to a process"
)


@pytest.fixture
def launch(tmp_path, ctrl_c):
    started = []

    def launch(*words, log="log"):
        with open(tmp_path / log, "ab") as file:
            started.append(
                subprocess.Popen([sys.executable, "-m", *words], cwd=tmp_path, stdout=file, stderr=file)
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
    assert (folder / "runs.csv").read_bytes() == (other / "runs.csv").read_bytes()
    a, b = memagg.load_sweep(folder), memagg.load_sweep(other)
    assert all(np.array_equal(a.positions(*run), b.positions(*run)) for run in np.ndindex(2, 8))


@pytest.mark.slow
def test_it_writes_a_row_per_run_and_the_figures(undisturbed):
    table = pd.read_csv(undisturbed / "runs.csv")
    assert len(table) == 16 and table.query("layers == 1").clusters_calibrated.min() > 2
    for number in 5, 6, 7:
        assert np.asarray(Image.open(undisturbed / f"figure{number}.png")).std() > 5


@pytest.mark.slow
@needs_signals
def test_it_resumes_after_ctrl_c_and_after_a_kill(launch, tmp_path, undisturbed):
    out = tmp_path / "memagg-2d"
    for stop, status in (signal.SIGINT, 130), (signal.SIGKILL, -9):
        process, before = launch("memagg", *JOB, "--workers", "1"), finished(out)
        wait_until(lambda before=before: finished(out) > before)
        process.send_signal(stop)
        assert process.wait(60) == status and finished(out) < 16
    assert launch("memagg", *JOB).wait(180) == 0
    assert_same(out, undisturbed)
    log = (tmp_path / "log").read_text("utf-8", "replace")
    assert "the same command resumes" in log and "16/16" in log and "Traceback" not in log


@pytest.fixture
def dask(launch, port):
    """A scheduler, a client, and a way to add workers."""
    address = f"tcp://127.0.0.1:{port}"
    scheduler = launch("dask", "scheduler", "--port", str(port), *LOCAL, log="dask")

    def add_workers(count):
        crew = [
            launch("dask", "worker", address, "--nthreads", "1", "--no-nanny", *LOCAL, log="dask")
            for _ in range(count)
        ]
        client.wait_for_workers(count, timeout=120)
        return crew

    with Client(address, timeout=120, set_as_default=False) as client:
        yield SimpleNamespace(address=address, scheduler=scheduler, client=client, add_workers=add_workers)


def busy(client):
    """Is a run being computed on any worker?"""

    def computing():
        stacks = map(traceback.extract_stack, sys._current_frames().values())
        return any(frame.name == "compute" for stack in stacks for frame in stack)

    time.sleep(0.25)  # each question costs three processes some work
    return any(client.run(computing).values())


@pytest.mark.slow
def test_dask_survives_the_loss_of_a_worker(launch, dask, tmp_path, undisturbed):
    out = tmp_path / "memagg-2d"
    crew = dask.add_workers(2)
    process = launch("memagg", *JOB, "--scheduler", dask.address)
    wait_until(lambda: finished(out) >= 2)
    crew[0].kill()
    assert finished(out) < 16 and process.wait(180) == 0
    direct = memagg.sweep(memagg.Model(1), runs=1, t_end=500, dt=0.01, executor=dask.client)
    assert_same(out, undisturbed)
    assert np.array_equal(direct.positions(0, 0), memagg.load_sweep(out).positions(0, 0))

    dask.client.run(lambda: setattr(sys.modules["memagg"], "__version__", "0.0.1"))
    with pytest.raises(ValueError, match="memagg is 0.0.1 on the worker"):
        memagg.sweep(memagg.Model(1), runs=1, t_end=1, executor=dask.client)


@pytest.mark.slow
@needs_signals
def test_ctrl_c_stops_the_workers_and_a_lost_scheduler_gets_a_sentence(launch, dask, tmp_path):
    dask.add_workers(1)
    process = launch("memagg", *ENDLESS, "--scheduler", dask.address)
    wait_until(lambda: busy(dask.client))
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130
    wait_until(lambda: not busy(dask.client))

    process = launch("memagg", *ENDLESS, "--scheduler", dask.address)
    wait_until(lambda: busy(dask.client))
    dask.client.close()
    dask.scheduler.kill()
    assert process.wait(120) == 1
    log = (tmp_path / "log").read_text("utf-8", "replace")
    assert (
        "scheduler was lost" in log and log.count("the same command resumes") == 2 and "Traceback" not in log
    )


def test_a_run_that_kills_its_workers_is_named():
    class Doomed:
        def submit(self, *_):
            future = Future()
            future.set_exception(KilledWorker("task", None, 3))
            return future

    with pytest.raises(OSError, match="Run 0 of model 0 .* lost with its worker.*same command resumes"):
        memagg.sweep(memagg.Model(1), runs=1, t_end=1, executor=Doomed())


def test_a_narrow_encoding_costs_no_figure(tmp_path, monkeypatch):
    keep_figures(monkeypatch)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    out = tmp_path / "Łódź"
    assert main(["reproduce", "1d", "--runs", "2", "--t-end", "1", "--layers", "1", "--out", str(out)]) == 0
    assert (out / "figure4.png").exists() and main(["pack", str(out)]) == 0 and finished(out) == 0


@pytest.mark.parametrize(
    "words, message",
    [
        ("--runs 0", "runs must be"),
        ("--dt 5", "dt = 5 is unstable"),
        ("--length 4", "leave 0 out of layers"),
        ("--layers 0.5", "layers"),
        ("--layers nan", "layers"),
        ("--layers 2 2.0", "twice"),
        ("--t-end -1", "t_end"),
        ("--t-end 1e300", "t_end"),
        ("--workers 0", "workers"),
        ("--nucleus 401", "nucleus"),
        ("--seed -1", "seed"),
    ],
)
@pytest.mark.parametrize("space", ["1d", "all"])
def test_a_bad_option_gets_one_line_and_no_folder(space, words, message, tmp_path, capsys):
    assert main(["reproduce", space, "--out", str(tmp_path / "out"), *words.split()]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "out").exists()


def test_help_has_examples(capsys):
    with pytest.raises(SystemExit):
        main(["reproduce", "--help"])
    assert "memagg reproduce all --quick" in capsys.readouterr().out
