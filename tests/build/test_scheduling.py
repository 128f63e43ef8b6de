"""How pytest shares out the tests, seen in one real run of a few trivial ones."""

import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

TESTS = """
import pytest
def test_fast(): pass
def test_in_a_browser(browser): pass
@pytest.mark.slow
def test_slow(): pass
"""


@pytest.fixture(scope="module")
def output(root, tmp_path_factory):
    """Of make quick's command, on five cores, in a container that may use one and a half."""
    folder = tmp_path_factory.mktemp("suite")
    for name in "pyproject.toml", "tests/conftest.py", "tests/tools/scheduling.py":
        (folder / name).parent.mkdir(exist_ok=True)
        shutil.copy(root / name, folder / name)
    (folder / "tests/book").mkdir()
    (folder / "tests/book/test_page.py").write_text("raise ImportError", "utf-8")
    (folder / "tests/test_few.py").write_text(TESTS, "utf-8")
    cells = [new_code_cell("n = 0"), *(new_code_cell(f"assert n == {n}\nn += 1") for n in range(8))]
    nbformat.write(new_notebook(cells=cells), folder / "tests/count.ipynb")
    (folder / "cpu.max").write_text("150000 100000", "utf-8")
    code = """if True:
        import os, pathlib, pytest
        from memagg import _machine
        os.sched_getaffinity = lambda _: range(5)
        _machine.CGROUPS = pathlib.Path.cwd()
        _machine.MEMBERSHIP = pathlib.Path("none")
        pytest.main(["-n", "logical", "--quick", "-v"])"""
    settings = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    settings["PYTHONPATH"] = os.pathsep.join(str(root / name) for name in ("", "book/_ext", "tests/tools"))
    command = [sys.executable, "-c", code]
    return subprocess.run(command, cwd=folder, env=settings, capture_output=True, text=True).stdout


def test_pytest_starts_as_many_workers_as_a_containers_quota_allows(output):
    assert "2 workers" in output


def test_a_notebooks_cells_run_on_one_worker_in_their_order(output):
    workers, cells = zip(*re.findall(r"\[(gw\d)\].* PASSED .*Cell (\d)", output))
    assert len(set(workers)) == 1 and "".join(cells) == "012345678"


def test_quick_leaves_out_the_book_the_browser_and_what_is_slow(output):
    assert set(re.findall(r"::(test_\w+)", output)) == {"test_fast"}
    assert " 10 passed in " in output
