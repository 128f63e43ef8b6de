"""The programs that the build gathers from the chapters."""

import subprocess
import sys
from itertools import islice

import numpy as np
import programs
import pytest
from benches import native_end, native_run, program
from notebooks import BOOK, NAMES, code_cells, read

from companion import rules

ASKING = [(name, cell) for name in NAMES for cell in code_cells(read(name)) if "workbench" in cell.metadata]
SMALL = """\
K = 2  # layers, as in ϑ
N = 5


def step(x):
    return x + K
"""


def test_a_change_keeps_the_comment_and_the_rest():
    assert programs.vary(SMALL, "K = 10") == SMALL.replace("K = 2", "K = 10")


def test_a_rule_replaces_step_brings_its_own_names_and_draws_nothing():
    names = {}
    exec(programs.vary(SMALL, "wind = N + 2\ndef step(x):\n    return x + wind\nwatch(step)"), names)
    assert names["step"](1) == 8


def test_a_chapter_without_tagged_cells_is_told_the_tag():
    with pytest.raises(ValueError, match="tag 'workbench'"):
        programs.gather(read("kernel").cells)


def test_each_workbench_of_a_page_has_a_name_of_its_own():
    settings = [(name, cell.metadata.workbench) for name, cell in ASKING]
    names = [(name, each.get("rule") or each.get("exercise")) for name, each in settings]
    assert len(set(names)) == len(names)


@pytest.mark.parametrize("name, cell", ASKING, ids=[cell.id for _, cell in ASKING])
def test_every_program_moves_its_crowd_with_numpy_alone(name, cell):
    code = programs.program_of(cell, read(name).cells)
    assert [line for line in code.splitlines() if "import " in line] == ["import numpy as np"]
    first, *_, last = islice(native_run(code), 10)
    assert first[0] == 0 < last[0] and not np.array_equal(first[1], last[1])


@pytest.mark.parametrize("cell", [cell for _, cell in ASKING if "rule" in cell.metadata.workbench])
def test_a_rule_in_the_page_is_the_rule_of_the_stored_runs(cell):
    in_page = programs.vary(programs.program_of(cell, read("rules").cells), "t_end = 2")
    stored = rules.program(cell.metadata.workbench.rule)
    *_, (_, x, _) = stored["run"](*(stored[name] for name in ("K", "N", "R", "c", "dt")), t_end=2)
    np.testing.assert_array_equal(native_end(in_page), x % 1)


def test_the_rules_start_from_the_cells_of_two_dimensions():
    shared = [
        cell.source
        for cell in read("two-dimensions").cells
        if cell.source.startswith(("def pairs", "def run"))
    ]
    assert len(shared) == 2 and all(source in program("rules") for source in shared)


@pytest.mark.parametrize(
    "agents, spread, radius", [(1, 1, 0.1), (90, 1, 0.13), (90, 0.1, 0.04), (60, 1, 0.45)]
)
def test_the_strip_finds_the_pairs_that_brute_force_does(agents, spread, radius):
    names = {}
    exec(program("two-dimensions"), names)
    x = spread * (np.random.default_rng(agents).random((agents, 2)) - 0.5) % 1  # round the corner
    gap = (x[:, None] - x + 0.5) % 1 - 0.5
    expected = np.argwhere(np.triu(np.linalg.norm(gap, axis=2) <= radius, 1))
    assert sorted(map(sorted, zip(*names["pairs"](x, radius)))) == expected.tolist()


def test_the_downloaded_script_computes_the_same_run_in_the_plane(tmp_path, monkeypatch):
    code = program("rules", "t_end = 1\nseed = 4\nkinds = np.arange(N) % 2\nshelters = [(0.5, 0.5, 0.1)]")
    ending = (BOOK / "_workbench/ending.py").read_text("utf-8")
    (tmp_path / "rule.py").write_text(f"{code}\n{ending}\nnp.save('end', positions)", "utf-8")
    monkeypatch.setenv("MPLBACKEND", "agg")
    subprocess.run([sys.executable, "rule.py"], cwd=tmp_path, check=True)
    np.testing.assert_array_equal(np.load(tmp_path / "end.npy"), native_end(code))
