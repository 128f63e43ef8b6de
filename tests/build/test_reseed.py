"""make reseed, on notebooks of a few lines."""

import json
import subprocess
import sys

import nbformat
import numpy as np
import pytest
import reseed
from nbformat.v4 import new_code_cell, new_notebook

# Every way in which a chapter draws random numbers.
DRAWS = """
import json, subprocess, sys
import numpy as np, pandas as pd
from scipy import stats
import memagg

model = memagg.Model(layers=0, dim=1, n_agents=20)
child = "import numpy; print(numpy.random.default_rng(0).random())"
draws = {
    "default_rng": np.random.default_rng(0).random(),
    "a list": np.random.default_rng(seed=[3, 4]).random(),
    "PCG64": np.random.Generator(np.random.PCG64(5)).random(),
    "SciPy": stats.norm.rvs(random_state=0),
    "pandas": pd.Series(np.arange(1e5)).sample(random_state=0).item(),
    "simulate": memagg.simulate(model, 0.01).positions.sum(),
    "a generator": memagg.simulate(model, 0.01, seed=np.random.default_rng(1)).positions.sum(),
    "a child process": float(subprocess.check_output([sys.executable, "-c", child])),
}
"""


def notebook(path, *cells):
    nbformat.write(new_notebook(cells=list(cells)), path)
    return path


def run(*arguments):
    return subprocess.run([sys.executable, reseed.__file__, *arguments], capture_output=True, text=True)


def test_every_seed_is_shifted_and_a_shift_repeats(tmp_path):
    record = new_code_cell("with open('draws', 'a') as file: print(json.dumps(draws), file=file)")
    path = notebook(tmp_path / "draws.ipynb", new_code_cell(DRAWS), record)
    for shift in 1, 2, 1:
        assert reseed.failures(path, shift) == []
    first, second, again = map(json.loads, (tmp_path / "draws").read_text("utf-8").splitlines())
    unshifted = {}
    exec(DRAWS, unshifted)
    assert first == again
    for name, value in unshifted["draws"].items():
        assert len({value, first[name], second[name]}) == 3, name


def test_a_lucky_check_is_listed_and_a_sound_one_and_a_replay_are_not(tmp_path):
    luck = np.random.default_rng(0).normal(size=100).mean()
    lucky = f"assert abs(mean - {luck}) < 1e-06"
    start = new_code_cell("import numpy as np\nmean = np.random.default_rng(0).normal(size=100).mean()")
    sound = new_code_cell("assert abs(mean) < 0.5")
    replay = new_code_cell(lucky, metadata={"tags": ["hide-cell", "replay"]})
    good = notebook(tmp_path / "good.ipynb", start, sound, replay)
    bad = notebook(tmp_path / "bad.ipynb", start, new_code_cell(f"{lucky}\nassert mean == {luck}"), sound)

    result = run("--shift", "4", good)
    assert (result.returncode, result.stdout) == (0, "shift 4, good.ipynb: passes\n1 of 1 shifts pass.\n")
    result = run("--shift", "4,6", bad)
    assert result.returncode == 1
    assert f"shift 6, bad.ipynb: cell 2: {lucky} -> AssertionError" in result.stdout
    assert result.stdout.count("AssertionError") == 4
    assert result.stdout.endswith("0 of 2 shifts pass.\n")


def test_a_crash_is_a_failure(tmp_path):
    path = notebook(tmp_path / "crash.ipynb", new_code_cell("import os\nos._exit(3)"))
    assert "status 3" in reseed.failures(path, 1)[0]


def test_shifts_are_numbers_lists_or_ranges():
    assert reseed.parse_shifts("7, 2-4 3") == [2, 3, 4, 7]


@pytest.mark.parametrize("arguments", [["--shift", "5-2"], ["--shift", ""], ["--shift", "x"], ["no.ipynb"]])
def test_nothing_to_run_is_an_error(arguments):
    result = run(*arguments)
    assert result.returncode == 2 and arguments[-1] in result.stderr
