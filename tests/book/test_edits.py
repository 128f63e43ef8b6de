"""A reader may change a chapter and run it all. Under nbval, the same false claim must fail."""

import os
import subprocess
import sys

import kernels
import nbformat
import pytest
from editing import affected, edit
from jupyter_client.manager import AsyncKernelManager
from lab import readers_environment
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat.v4 import new_code_cell, new_notebook
from notebooks import BOOK, code_cells, is_folded, read, tags

NOTICE = "This no longer holds"
# What a reader might put in the cell of parameters.
PARAMETERS = [
    ("kernel", dict(K=0)),
    ("kernel", dict(K=8, alpha=0.5, ratio=0.5)),
    ("kernel", dict(alpha=[1, 0.5, 2])),
    ("memory-length", dict(K=0, alpha=0.25)),
    ("mean-field", dict(K=0, R=0.2)),
    ("steady-states", dict(K=0, R=0.4, N=300)),
    ("one-dimension", dict(K=0, N=100, R=0.05)),
    ("two-dimensions", dict(K=7.5, N=200, R=0.1)),
]
# Edits that the exercises invite, which leave every claim true. See tools/editing.py for the places.
EXERCISES = {
    "kernel": {"value of b[0]": "-1"},
    "memory-length": {"argument epsilon of Model": "[3.7, 0.1, 0.1, 0.1]"},
    "without-memory": {"argument steepness of crowding": "0.25"},
    "mean-field": {
        "argument epsilon of velocity_variance": "0.25",
        "argument epsilon of density_after": "0.05",
        "result of lamp": "{} * (1 + np.cos(2 * np.pi * x) / 2)",
        "argument 0 of contrast": "2",
    },
    "steady-states": {"argument epsilon of correlation": "[0.1, 1]", "value of guess": "2 * {}"},
    "finding-clusters": {"value of N": "1600"},
    "one-dimension": {
        "argument R of run": "0.05",
        "argument eps of find_clusters": "0.05",
        "argument min_points of find_clusters": "'calibrated'",
        "argument 0 of Exponential": "1.85",
    },
    "responsiveness": {"value of duration": "5", "argument epsilon of Model": "0.01"},
    "hidden-energy": {"value of wave": "1 + 0.01 * np.cos(8 * np.pi * x)"},
    "stability": {"argument q of threshold": "np.pi", "value of omega": "2"},
    "four-hundred": {"value of radius": "0.1", "value of width": "2, 2.2, 30"},
    "birth": {"argument R of report": "0.1", "argument density of nucleation_rate": "0.8"},
    "growth": {"index of reached": "380"},
    "tracks": {"argument 1 of sliding_window_view": "1"},
    "mixed": {"value of start": "np.where(np.arange(400)[:, None] < 20, 0.5, {})"},
    "other-memories": {
        "value of felt in my_step": "np.maximum(2 * seen - {}, 0)",
        "argument 2 of step": "0.75 + x[0] / 2",
        "value of x in lit_room": "1 - abs(1 - abs(x))",
    },
}
# Edits of a chapter's method, which make one of its claims false.
METHODS = {
    "kernel": {"value of b in matrices": "-np.eye(len(epsilon))[0]"},
    "memory-length": {"argument nu of Matern": "0.5"},
    "mean-field": {"result of noise_field": "1 / (1 - np.log({}))"},
    "steady-states": {"result of g_squared": "{} ** 1.5"},
    "one-dimension": {"result of density": "{} / 2"},
    "two-dimensions": {"result of density": "{} / 2"},
    "four-hundred": {"value of side": "1.25"},
    "birth": {"argument R of race": "0.1"},
    "tracks": {"value of sparse": "spheres[spheres.frame % 3 == 0]"},
}


@pytest.fixture(scope="module")
def run():
    """Runs code, and returns what it printed. One kernel serves all, which saves each chapter's imports."""
    client = NotebookClient(new_notebook(cells=[new_code_cell()]), resources={"metadata": {"path": BOOK}})
    client.timeout = 900
    client.kernel_manager_class = kernels.without_ports(AsyncKernelManager)

    def run(source):
        outputs = client.execute_cell(new_code_cell(source), 0).outputs
        return "".join(each.get("text") or each.get("data", {}).get("text/plain", "") for each in outputs)

    with client.setup_kernel(env=readers_environment() | {"MEMAGG_QUIET": "1"}):
        yield run


def set_strict(run, value):
    run(f"__import__('os').environ['MEMAGG_STRICT'] = '{value}'")


def run_as_a_reader(run, name, edited):
    """Run the cells that the edits affect, which must not raise. Returns those that noticed a false claim.

    Each of those is at once run again as the build runs it, and must then fail.
    """
    before, after = ([cell.source for cell in code_cells(each)] for each in (read(name), edited))
    run("%reset -f")
    set_strict(run, "no")
    noticed = []
    for number in affected(before, after):
        if NOTICE in run(after[number]):
            noticed.append(after[number])
            set_strict(run, "yes")
            with pytest.raises(CellExecutionError, match="The claim was"):
                run(after[number])
            set_strict(run, "no")
    return noticed


@pytest.mark.xdist_group("edited parameters")
@pytest.mark.parametrize("name, values", PARAMETERS)
def test_other_parameters_do_not_stop_a_chapter(run, name, values):
    notebook = read(name)
    cells = [cell for cell in code_cells(notebook) if "parameters" in tags(cell)]
    for parameter, value in values.items():
        edit(cells, f"value of {parameter}", repr(value))
    run_as_a_reader(run, name, notebook)


@pytest.mark.xdist_group("edited code")
@pytest.mark.parametrize("name", EXERCISES | METHODS)
def test_an_edit_does_not_stop_a_chapter(run, name):
    notebook = read(name)
    in_view = [cell for cell in code_cells(notebook) if not is_folded(cell)]
    for place, code in EXERCISES.get(name, {}).items():
        edit([cell for cell in in_view if "exercise" in tags(cell)], place, code)
    for place, code in METHODS.get(name, {}).items():
        edit([cell for cell in in_view if "exercise" not in tags(cell)], place, code)
    assert bool(run_as_a_reader(run, name, notebook)) == (name in METHODS)


def test_a_false_claim_fails_under_nbval(tmp_path):
    claim = "from companion.checks import check\nwith check('Two and two.'):\n    assert 2 + 2 == {}"
    cells = [new_code_cell(claim.format(total)) for total in (4, 5)]
    nbformat.write(new_notebook(cells=cells), tmp_path / "a.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval-lax", "--nbval-current-env", "a.ipynb"]
    environment = readers_environment() | {"PYTHONPATH": os.pathsep.join([str(BOOK), str(BOOK.parent)])}
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "1 failed, 1 passed" in result.stdout and "The claim was: Two and two." in result.stdout
    assert "FAILED a.ipynb::Cell 1" in result.stdout
