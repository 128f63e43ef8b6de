"""What make and .ci/run do, with stand-ins for the programs that they call."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from functools import partial

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the Makefile needs a POSIX shell")
CHECKERS = "ruff", "mypy", "jupyter-book", "pytest"


@pytest.fixture
def run(root, tmp_path, need):
    need(shutil.which("make"), "no make on PATH")
    for name in "Makefile", "requirements.txt", "pyproject.toml":
        shutil.copy(root / name, tmp_path)
    settings = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
    settings["PATH"] = os.pathsep.join([str(tmp_path / ".venv/bin"), settings["PATH"]])

    def run(*command):
        return subprocess.run(command, cwd=tmp_path, env=settings, capture_output=True, text=True)

    return run


@pytest.fixture
def make(run):
    return partial(run, "make")


@pytest.fixture
def calls(tmp_path):
    """Fills .venv with programs that only note their calls. Returns those since it was last asked."""
    log = tmp_path / "calls"
    for name in *CHECKERS, "python":
        script(tmp_path / ".venv/bin" / name, f'echo {name} "$@" >> calls')

    def calls():
        lines = log.read_text("utf-8").splitlines()
        log.unlink()
        return lines

    return calls


def script(path, body):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n", "utf-8")
    path.chmod(0o755)
    return path


def old_python(path):
    """Answers -c as Python 3.9 would."""
    pretend = "import sys; sys.version_info = (3, 9, 0); exec(sys.argv[2])"
    return script(path, f'exec {shlex.quote(sys.executable)} -c "{pretend}" "$@"')


def test_no_target_is_taken_for_a_folder_of_its_name(make, tmp_path):
    """There is a folder called book, and a user may well make one called data or figures."""
    targets = re.findall(r"^([a-z]+):", (tmp_path / "Makefile").read_text("utf-8"), re.MULTILINE)
    for name in ".venv", ".venv/.ready", *targets:
        (tmp_path / name).mkdir()
    assert "book" in targets
    for target in targets:
        assert make("--question", target).returncode == 1, target  # 1 says that there is work to do


def test_make_test_builds_once_and_then_runs_every_notebook_under_nbval(make, calls, root):
    make("test")
    build, test = (shlex.split(call) for call in calls() if call.startswith(CHECKERS))
    assert (build[0], test[0]) == ("jupyter-book", "pytest")
    listing = [sys.executable, "-m", *test, "--collect-only", "-q", "--ignore-glob=*.py"]
    collected = subprocess.run(listing, cwd=root, capture_output=True, text=True).stdout
    notebooks = {path.name for path in (root / "book").glob("*.ipynb")}
    assert set(re.findall(r"^book/(\S+\.ipynb)::Cell", collected, re.MULTILINE)) == notebooks


def test_make_quick_builds_nothing(make, calls):
    make("quick")
    assert [call.split()[0] for call in calls() if call.startswith(CHECKERS)] == ["pytest"]


@pytest.mark.parametrize("failing", [None, *CHECKERS])
def test_ci_fails_if_any_of_its_checks_does(run, calls, root, tmp_path, failing):
    for path in (root / ".ci").iterdir():
        script(tmp_path / ".ci" / path.name, "true")
    for name in "python3", "chromium", "npx", "apt-get", "sudo":  # so that it finds nothing to install
        script(tmp_path / ".venv/bin" / name, "true")
    if failing:
        script(tmp_path / ".venv/bin" / failing, "false")
    shutil.copy(root / ".ci/run", tmp_path / ".ci")
    result = run("bash", ".ci/run")
    assert bool(result.returncode) == bool(failing), result.stderr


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


def test_a_sound_environment_gets_the_pins_once(make, calls):
    assert make("quick", "PYTHON=false").returncode == 0
    (install,) = [call for call in calls() if "pip install" in call]
    assert "-r requirements.txt" in install
    make("quick")
    assert not [call for call in calls() if "pip install" in call]


def test_only_the_benchmark_installs_freud(make, calls, root):
    project = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    assert [name for name in extras if "freud" in " ".join(extras[name])] == ["bench"]
    assert "freud" not in (root / "requirements.txt").read_text("utf-8")
    for target in "test", "bench":
        make(target)
        assert any("[bench]" in call for call in calls()) == (target == "bench")
