"""The Makefile and the project's settings. Nothing here installs anything."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib

import pytest


@pytest.fixture
def make(root, tmp_path, need):
    need(shutil.which("make"), "no make on PATH")
    for name in "Makefile", "requirements.txt", "pyproject.toml":
        shutil.copy(root / name, tmp_path)
    settings = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}

    def make(*arguments):
        return subprocess.run(
            ["make", *arguments], cwd=tmp_path, env=settings, capture_output=True, text=True
        )

    return make


def script(path, body):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


def old_python(path):
    """Answers -c as Python 3.9 would."""
    pretend = "import sys; sys.version_info = (3, 9, 0); exec(sys.argv[2])"
    return script(path, f'exec {shlex.quote(sys.executable)} -c "{pretend}" "$@"')


@pytest.mark.parametrize(
    "target", ["book", "edited", "test", "reseed", "lab", "lint", "bench", "data", "clean"]
)
def test_each_target_exists(make, target):
    result = make("--dry-run", target)
    assert result.returncode == 0 and "Nothing to be done" not in result.stdout


def test_make_test_builds_once_and_runs_every_notebook_under_nbval(make, root):
    commands = make("--dry-run", "test").stdout
    assert commands.count("jupyter-book build") == 1
    arguments = shlex.split(re.search(r"bin/pytest(.*)", commands)[1])
    listing = [sys.executable, "-m", "pytest", *arguments, "--collect-only", "-q", "--ignore-glob=*.py"]
    collected = subprocess.run(listing, cwd=root, capture_output=True, text=True).stdout
    notebooks = {path.name for path in (root / "book").glob("*.ipynb")}
    assert set(re.findall(r"^book/(\S+\.ipynb)::Cell", collected, re.MULTILINE)) == notebooks


def test_ci_lints_builds_and_tests(make, root):
    calls = re.findall(r"^make (\w+)", (root / ".ci/run").read_text(), re.MULTILINE)
    commands = "".join(make("--dry-run", call).stdout for call in calls)
    assert set(re.findall(r"bin/(\S+)", commands)) >= {"ruff", "mypy", "jupyter-book", "pytest"}


def test_an_old_python_is_refused_and_leaves_no_environment(make, tmp_path):
    result = make("book", f"PYTHON={old_python(tmp_path / 'python3.9')}")
    assert result.returncode and "needs Python 3.11 or later" in result.stderr
    assert not (tmp_path / ".venv").exists()


def test_an_old_environment_is_named_and_left_to_its_owner(make, tmp_path):
    python = old_python(tmp_path / ".venv/bin/python")
    result = make("book")
    assert result.returncode and "Remove .venv" in result.stderr
    assert python.exists()


def test_a_half_made_environment_is_removed(make, tmp_path):
    no_ensurepip = script(tmp_path / "python", 'test "$1" = -c || { mkdir .venv; exit 1; }')
    assert make("book", f"PYTHON={no_ensurepip}").returncode
    assert not (tmp_path / ".venv").exists()


def test_a_sound_environment_is_kept(make, tmp_path):
    script(tmp_path / ".venv/bin/python", 'echo "$@" >> calls')
    assert make(".venv/.ready", "PYTHON=false").returncode == 0
    assert "-m pip install --quiet -r requirements.txt" in (tmp_path / "calls").read_text()


def test_only_the_benchmark_installs_freud(make, root):
    project = tomllib.loads((root / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    assert [name for name in extras if "freud" in " ".join(extras[name])] == ["bench"]
    assert "freud" not in (root / "requirements.txt").read_text()
    assert "[bench]" in make("--dry-run", "bench").stdout
    assert "[bench]" not in make("--dry-run", "test").stdout


def test_pytest_starts_as_many_workers_as_a_containers_quota_allows(root, tmp_path):
    (tmp_path / "cpu.max").write_text("250000 100000")  # two and a half cores
    shutil.copy(root / "tests/conftest.py", tmp_path)
    (tmp_path / "test_nothing.py").write_text("def test_nothing(): pass")
    code = f"""if True:
        import os, pathlib, sys, pytest
        from memagg import _machine
        os.sched_getaffinity = lambda _: range(5)
        _machine.CGROUPS = pathlib.Path.cwd()
        _machine.MEMBERSHIP = pathlib.Path("none")
        sys.path += {sys.path}

        class Count:
            def pytest_xdist_setupnodes(self, specs):
                pytest.exit(f"{{len(specs)}} workers")

        pytest.main(["-n", "logical"], plugins=[Count()])"""
    settings = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, cwd=tmp_path, env=settings, capture_output=True, text=True)
    assert "3 workers" in done.stdout + done.stderr
