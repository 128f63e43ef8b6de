"""memagg within the limits of its process, which it leaves as it found it."""

import io
import os
import subprocess
import sys

import numpy as np
import pytest

import memagg
from memagg import _machine


@pytest.fixture
def cgroup(tmp_path, monkeypatch):
    def cgroup(membership, files):
        (tmp_path / "own").write_text(membership, "utf-8")
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text, "utf-8")
        monkeypatch.setattr(_machine, "CGROUPS", tmp_path)
        monkeypatch.setattr(_machine, "MEMBERSHIP", tmp_path / "own")
        monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)

    return cgroup


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no control groups")
@pytest.mark.parametrize(
    "membership, files",
    [
        ("0::/a/b", {"a/memory.max": "300000000", "a/b/memory.max": "max", "a/b/cpu.max": "250000 100000"}),
        (
            "4:memory:/a\n2:cpu,cpuacct:/a",
            {
                "memory/a/memory.limit_in_bytes": "300000000",
                "cpu/cpu.cfs_quota_us": "300000",
                "cpu/cpu.cfs_period_us": "100000",
                "cpu/a/cpu.cfs_quota_us": "-1",
                "cpu/a/cpu.cfs_period_us": "100000",
            },
        ),
    ],
)
def test_a_containers_limits_count(cgroup, membership, files):
    cgroup(membership, files)
    assert (_machine.memory_limit(), _machine.local_cores()) == (300_000_000, 3)
    with pytest.raises(ValueError, match="lower eps"):  # 2 million pairs
        memagg.find_clusters(np.zeros((2001, 2)), min_points=5)
    large = memagg.Model(1, 1, 150_000)
    with pytest.raises(ValueError, match="3 runs at once.*lower workers"):
        memagg.sweep(large, runs=3, t_end=0, workers=3)
    assert len(memagg.sweep(large, runs=3, t_end=0)) == 3


def test_the_address_space_counts(monkeypatch):
    resource = pytest.importorskip("resource", reason="Windows has no limit on the address space")
    monkeypatch.setattr(resource, "getrlimit", lambda kind: (10**9 if kind == resource.RLIMIT_AS else -1, -1))
    with pytest.raises(ValueError, match="lower n_agents"):
        memagg.simulate(memagg.Model(1, n_agents=10**6), 1)


@pytest.mark.slow
def test_a_progress_bar_leaves_the_start_method_open():
    code = """if True:
        import multiprocessing, memagg
        memagg.simulate(memagg.Model(1), 0.1, progress=True)
        memagg.sweep(memagg.Model(1), 1, 0.1)
        multiprocessing.set_start_method("spawn")"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


@pytest.mark.parametrize("missing", [False, True])
def test_a_dead_stderr_costs_no_run(monkeypatch, missing):
    closed = io.StringIO()
    closed.close()
    monkeypatch.setattr(sys, "stderr", None if missing else closed)
    assert memagg.simulate(memagg.Model(1), 0.1, progress=True).time == 0.1


@pytest.mark.slow
def test_a_disabled_compiler_gets_a_sentence(tmp_path):
    command = [sys.executable, "-m", "memagg", "reproduce", "1d", "--out", tmp_path / "out"]
    done = subprocess.run(
        command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True
    )
    assert (
        done.stderr.startswith("memagg: memagg cannot simulate while NUMBA_DISABLE_JIT")
        and done.returncode == 1
    )


def test_every_module_is_an_attribute_and_none_is_loaded_before_it_is_asked_for(root):
    package = root / "memagg"
    files = [*package.glob("[!_]*.py"), *package.glob("[!_]*/[!_]*.py")]
    names = [".".join(path.relative_to(root).with_suffix("").parts) for path in files]
    # An import of one module sets others as attributes, so each is removed and asked for again.
    code = f"""if True:
        import sys, memagg
        assert "numpy" not in sys.modules
        assert not hasattr(memagg, "no_such_module") and not hasattr(memagg.sweeps, "a.b")
        for name in {names}:
            module = eval(name)
            assert module.__name__ == name
            parent, _, child = name.rpartition(".")
            delattr(sys.modules[parent], child)
            assert eval(name) is module, name"""
    assert "memagg.torus" in names and "memagg.theory.memory" in names
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
