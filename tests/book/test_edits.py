"""A reader may change a chapter and run it all. Under nbval, the same false claim must fail."""

import subprocess
import sys

import kernels
import nbformat
import pytest
from jupyter_client.manager import AsyncKernelManager
from lab import readers_environment
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from notebooks import BOOK, code_cells, is_folded, read, tags

NOTICE = "This no longer holds"
# What a reader might put at the end of the cell of parameters.
PARAMETERS = [
    ("kernel", "K = 0"),
    ("kernel", "K = 8; alpha = 0.5; ratio = 0.5"),
    ("memory-length", "K = 0; alpha = 0.25"),
    ("mean-field", "K = 0; R = 0.2"),
    ("steady-states", "K = 0; R = 0.4; N = 300"),
    ("one-dimension", "K = 0; N = 100; R = 0.05"),
    ("two-dimensions", "K = 7.5; N = 200; R = 0.1"),
]
# Edits of the code in view, as (old, new): those that the exercises invite, and some of a method.
# The last entry says whether a claim of the chapter is then false.
EDITS = {
    "kernel": (
        [("b[0] = 0 ", "b[0] = -1 "), ("b[-1] = 1 / epsilon[-1]", "b[0], b[-1] = -1, 1 / epsilon[-1]")],
        True,
    ),
    "memory-length": ([("[1.0, 1.0, 1.0, 1.0]", "[3.7, 0.1, 0.1, 0.1]"), ("nu=K - 0.5", "nu=0.5")], True),
    "without-memory": ([("crowding(steepness=2)", "crowding(steepness=0.25)")], False),
    "mean-field": (
        [
            ("velocity_variance(epsilon=1)", "velocity_variance(epsilon=0.25)"),
            ("density_after(1, epsilon=1.0)", "density_after(1, epsilon=0.05)"),
            ("0.2 * np.ones_like(x)", "0.2 * (1 + np.cos(2 * np.pi * x) / 2)"),
            ("contrast(0, lamp)", "contrast(2, lamp)"),
            ("np.exp(-c * perceived)", "1 / (1 + c * perceived)"),
        ],
        True,
    ),
    "steady-states": (
        [
            ("correlation(epsilon=[1, 1])", "correlation(epsilon=[0.1, 1])"),
            ("guess = P ", "guess = 2 * P "),
            ("np.exp(-2 * uniform", "np.exp(-3 * uniform"),
        ],
        True,
    ),
    "finding-clusters": ([("N = 400", "N = 1600")], False),
    "one-dimension": (
        [
            ("R=0.025, c=2, dt=0.002", "R=0.05, c=2, dt=0.002"),
            ("eps=0.025, min_points=40", 'eps=0.05, min_points="calibrated"'),
            ("memagg.Exponential(2.0)", "memagg.Exponential(1.85)"),
            ("np.exp(-c * density(x, R))", "np.exp(-c * density(x, R) / 2)"),
        ],
        True,
    ),
    "two-dimensions": ([("np.exp(-c * density(x, R))", "np.exp(-c * density(x, R) / 2)")], True),
    "responsiveness": ([("duration = 2", "duration = 5"), ("epsilon=1)", "epsilon=0.01)")], False),
    "hidden-energy": ([("0.01 * np.cos(2 * np.pi * x)", "0.01 * np.cos(8 * np.pi * x)")], False),
    "stability": ([("threshold(q=2 * np.pi):", "threshold(q=np.pi):"), ("omega = 0", "omega = 2")], False),
    "four-hundred": (
        [
            ("radius = 0.05", "radius = 0.1"),
            ("for width in 1, 1.5:", "for width in 2, 2.2, 30:"),
            ("side = 1.75", "side = 1.25"),
        ],
        True,
    ),
    "birth": (
        [
            ("def race(K, N=400, R=0.05", "def race(K, N=400, R=0.1"),
            ("report(K, R=0.05)", "report(K, R=0.1)"),
            ("density=1.0", "density=0.8"),
        ],
        True,
    ),
    "growth": ([("{reached[200]:,.0f} for", "{reached[380] - reached[200]:,.0f} for")], False),
    "tracks": (
        [("(rough, 5, axis=0)", "(rough, 1, axis=0)"), ("spheres.frame % 12", "spheres.frame % 3")],
        True,
    ),
    "mixed": ([("# the first 20 are fixed", "\nstart[:20] = 0.5")], False),
    "other-memories": (
        [
            ("felt = signals[-1]  # change this line", "felt = np.maximum(2 * seen - signals[-1], 0)"),
            ("np.ones(N), dB, dt)  # put the light here", "0.75 + x[0] / 2, dB, dt)"),
            ("x = x % 1  # and the walls here", "x = 1 - abs(1 - abs(x))"),
        ],
        False,
    ),
}


def run_as_a_reader(notebook):
    """Run all cells, which must not raise. Returns the cells that said a claim no longer holds.

    Each of those is at once run again as the build runs it, and must then fail.
    """
    client = NotebookClient(notebook, timeout=900, resources={"metadata": {"path": BOOK}})
    client.kernel_manager_class = kernels.without_ports(AsyncKernelManager)
    noticed = []

    def run(cell, place):
        client.execute_cell(cell, place)
        return "".join(output.get("text", "") for output in cell.outputs)

    with client.setup_kernel(env=readers_environment() | {"MEMAGG_QUIET": "1"}):
        for place, cell in enumerate(list(notebook.cells)):
            if cell.cell_type == "code" and NOTICE in run(cell, place):
                noticed.append(cell)
                strict = f"import os\nos.environ['MEMAGG_STRICT'] = '1'\n{cell.source}"
                with pytest.raises(CellExecutionError, match="The claim was"):
                    run(nbformat.v4.new_code_cell(strict), place)
                run(nbformat.v4.new_code_cell("del os.environ['MEMAGG_STRICT']"), place)
    return noticed


@pytest.mark.parametrize("name, values", PARAMETERS)
def test_other_parameters_do_not_stop_a_chapter(name, values):
    notebook = read(name)
    (cell,) = [cell for cell in code_cells(notebook) if "parameters" in tags(cell)]
    for assignment in values.split("; "):
        assert f"\n{assignment.split()[0]} = " in f"\n{cell.source}"
        cell.source += f"\n{assignment}"
    run_as_a_reader(notebook)


@pytest.mark.parametrize("name", EDITS)
def test_an_edit_does_not_stop_a_chapter(name):
    edits, breaks_a_claim = EDITS[name]
    notebook = read(name)
    for old, new in edits:
        cell = next(cell for cell in code_cells(notebook) if old in cell.source and not is_folded(cell))
        cell.source = cell.source.replace(old, new)
    assert bool(run_as_a_reader(notebook)) == breaks_a_claim


@pytest.mark.parametrize("total, passes", [(4, True), (5, False)])
def test_a_false_claim_fails_under_nbval(total, passes, tmp_path):
    source = f"from companion.checks import check\nwith check('Two and two.'):\n    assert 2 + 2 == {total}"
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), tmp_path / "a.ipynb")
    (tmp_path / "companion").symlink_to(BOOK / "companion")
    command = [sys.executable, "-m", "pytest", "--nbval-lax", "--nbval-current-env", "a.ipynb"]
    result = subprocess.run(command, cwd=tmp_path, env=readers_environment(), capture_output=True, text=True)
    assert ("1 passed" if passes else "1 failed") in result.stdout
