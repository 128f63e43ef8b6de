"""``make data`` after an experiment has been edited."""

import importlib
import json
import sys
from concurrent.futures import ThreadPoolExecutor

import make
import pytest
from digests import digest

from companion import data

SOURCES = {
    "tiny/__init__.py": "",
    "tiny/shared.py": "FACTOR = 2\n\n\ndef scale(n):\n    return FACTOR * n\n",
    "tiny/other.py": "def shift(n):\n    return n + 10\n",
    "tiny/chapter.py": '''from . import shared
from .other import shift


def experiment(n):
    """Its rows."""
    return [{"value": shift(shared.scale(n)) + 100}]


def figure():
    return "blue"
''',
}


@pytest.fixture
def experiment_of(tmp_path, monkeypatch):
    """Writes the files of a tiny book, and imports its experiment afresh."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def experiment_of(files, old="", new=""):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text.replace(old, new), encoding="utf-8")
        for name in [name for name in sys.modules if name.split(".")[0] == "tiny"]:
            del sys.modules[name]
        importlib.invalidate_caches()
        return importlib.import_module("tiny.chapter").experiment

    return experiment_of


@pytest.fixture
def update(experiment_of, tmp_path, monkeypatch):
    """Edits the tiny book, and updates its table. Returns the values, and whether any was computed."""

    def update(old="", new="", numbers=(1, 2), keep=False):
        recipe = data.Recipe(experiment_of(SOURCES, old, new), data.cases(n=numbers))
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


def cell(source, tag):
    return {"cell_type": "code", "metadata": {"tags": [tag]}, "source": [source]}


CELLS = [cell("speed = 7  # quick", "stepper"), cell("plot(8)", "figure")]
BOOK = SOURCES | {
    "tiny/inner/__init__.py": "from . import deep\n",
    "tiny/inner/deep.py": "DEPTH = 5\nUNUSED = 6\n",
    "story.ipynb": json.dumps({"cells": CELLS}),
    "data/film/positions.csv": "x\n0.25\n",
    "data/tables/earlier.csv": "x\n0.75\n",
}


@pytest.fixture
def is_noticed(experiment_of):
    """Does an edit change the digest of an experiment with this body, under this head of its module?"""

    def is_noticed(head, body, old, new):
        files = BOOK | {"tiny/chapter.py": f"{head}\ndef experiment(x, size):\n    {body}\n"}
        assert any(old in text for text in files.values())
        return digest(experiment_of(files)) != digest(experiment_of(files, old, new))

    return is_noticed


@pytest.mark.parametrize(
    "old, new",
    [
        ("x[:size]", "x[size:]"),
        ("x[:size]", "x[::size]"),
        ("if x:\n        f()\n        g()", "if x:\n        f()\n    else:\n        g()"),
        ("try: f()\n    except E: g()\n    else: h()", "try: f()\n    except E: g()\n    finally: h()"),
        ("lambda *x: x", "lambda **x: x"),
        ("lambda x, /, y: x", "lambda x, *, y: x"),
        ("lambda *, x=1, y: x", "lambda *, x, y=1: x"),
        ("x[..., 0]", "x[None, 0]"),
        ("x == b'a'", "x == b'b'"),
        ("x == 1", "x == '1'"),
        ("f'{x:.2f}'", "f'{x:.3f}'"),
        ("global a", "global b"),
    ],
)
def test_code_that_differs_has_another_digest(is_noticed, old, new):
    assert is_noticed("", old, old, new)


@pytest.mark.parametrize(
    "head, body, old, new",
    [
        ("from math import sin as f", "f(x)", "sin", "cos"),
        ("import math as m", "m.sqrt(x)", "math", "cmath"),
        ("R = {}\nR['a'] = 3", "R", "= 3", "= 4"),
        ("R = []\nR.append(3)", "R", "(3)", "(4)"),
        ("if True:\n    def f(): return 3", "f()", "return 3", "return 4"),
        ("", "from .other import shift", "n + 10", "n + 11"),
        ("", "from . import other", "n + 10", "n + 11"),
        ("from . import other", "getattr(other, x)", "n + 10", "n + 11"),
        ("from . import inner", "inner.deep.DEPTH", "DEPTH = 5", "DEPTH = 4"),
        ("import tiny.other", "tiny.other.shift(x)", "n + 10", "n + 11"),
        ("", "run('story.ipynb', 'stepper')", "speed = 7", "speed = 9"),
        ("", "read('film/positions.csv')", "0.25", "0.26"),
        ("", "data.table('earlier')", "0.75", "0.76"),
    ],
)
def test_the_digest_follows_what_the_experiment_uses(is_noticed, head, body, old, new):
    assert is_noticed(head, body, old, new)


@pytest.mark.parametrize(
    "head, body, old, new",
    [
        ("from math import cos, sin", "sin(x)", "cos", "tan"),
        ("from . import inner", "inner.deep.DEPTH", "UNUSED = 6", "UNUSED = 7"),
        ("SQUARES = [x * x for x in range(3)]", "x", "range(3)", "range(4)"),
        ("", "run('story.ipynb', 'stepper')", "plot(8)", "plot(9)"),
        ("", "run('story.ipynb', 'stepper')", "# quick", "# fast"),
        ("", "x['earlier']", "0.75", "0.76"),
    ],
)
def test_the_digest_ignores_what_it_does_not_use(is_noticed, head, body, old, new):
    assert not is_noticed(head, body, old, new)
