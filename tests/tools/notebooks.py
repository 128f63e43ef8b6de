"""The book's notebooks, for the tests that read or change them."""

from pathlib import Path

import nbformat

BOOK = Path(__file__).parents[2] / "book"
NAMES = sorted(path.stem for path in BOOK.glob("*.ipynb"))
MAIN = ["kernel", "memory-length", "mean-field", "steady-states", "one-dimension", "two-dimensions"]
FOLDING = {"hide-input", "hide-cell", "remove-input", "remove-cell"}


def read(name):
    return nbformat.read(BOOK / f"{name}.ipynb", 4)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def tags(cell):
    return set(cell.metadata.get("tags", []))


def is_folded(cell):
    return bool(FOLDING & tags(cell))
