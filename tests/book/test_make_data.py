"""``make data`` after an experiment has been edited."""

import importlib
import sys
from concurrent.futures import ThreadPoolExecutor

import make
import pytest

from companion import data

SOURCES = {
    "__init__": "",
    "shared": "FACTOR = 2\n\n\ndef scale(n):\n    return FACTOR * n\n",
    "other": "def shift(n):\n    return n + 10\n",
    "chapter": '''from . import shared
from .other import shift


def experiment(n):
    """Its rows."""
    return [{"value": shift(shared.scale(n)) + 100}]


def figure():
    return "blue"
''',
}


@pytest.fixture
def update(tmp_path, monkeypatch):
    """Edits a tiny package, and updates its table. Returns the values, and whether any was computed."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "tiny").mkdir()

    def update(old="", new="", numbers=(1, 2), keep=False):
        for name, source in SOURCES.items():
            (tmp_path / f"tiny/{name}.py").write_text(source.replace(old, new))
        for name in [name for name in sys.modules if name.split(".")[0] == "tiny"]:
            del sys.modules[name]
        importlib.invalidate_caches()
        recipe = data.Recipe(importlib.import_module("tiny.chapter").experiment, data.cases(n=numbers))
        with ThreadPoolExecutor(1) as pool:
            jobs, submit = [], pool.submit
            monkeypatch.setattr(pool, "submit", lambda *job: jobs.append(job) or submit(*job))
            make.update("t", recipe, pool, keep, tmp_path)
        return data.table("t", tmp_path).value.tolist(), bool(jobs)

    assert update() == ([112, 114], True)
    return update


@pytest.mark.parametrize(
    "old, new, values",
    [
        ("+ 100", "+ 200", [212, 214]),
        ("FACTOR = 2", "FACTOR = 3", [113, 116]),
        ("n + 10", "n - 10", [92, 94]),
    ],
)
def test_an_edit_to_anything_that_the_experiment_uses_replaces_the_rows(update, old, new, values):
    assert update(old, new) == (values, True)


@pytest.mark.parametrize("old, new", [("blue", "red"), ("Its rows", "The rows"), ("* n", "* n  # twice")])
def test_other_edits_keep_them(update, old, new):
    assert update(old, new) == ([112, 114], False)


def test_the_rows_can_be_kept_through_a_renaming(update):
    assert update("shift", "move", keep=True) == ([112, 114], False)
    assert update("shift", "move") == ([112, 114], False)


def test_a_case_that_has_left_the_recipe_leaves_the_table(update):
    assert update(numbers=[2]) == ([114], False)
