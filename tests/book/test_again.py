"""After Run All, any cell can run again: no later cell has given a name that it reads another value."""

import ast

import pytest
from names import needs_and_sets
from notebooks import NAMES, code_cells, read


def imported(source):
    aliases = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.alias)]
    return {alias.asname or alias.name for alias in aliases}


def overwritten(sources):
    """The names that a cell needs and a later cell sets."""
    functions, needed, found = {}, set(), set()
    for source in sources:
        needs, sets = needs_and_sets(source, functions)
        found |= needed & (sets - imported(source))
        needed |= needs
    return found


@pytest.mark.parametrize(
    "sources, names",
    [
        (["a = 1", "print(a)", "a = 2"], {"a"}),
        (["a = 1\ndef f(): return a", "f()", "for a in (): pass"], {"a"}),
        (["a = 1\nprint(a)", "a = 2"], set()),
        (["import os", "os.sep", "import os"], set()),
    ],
)
def test_an_overwritten_name_is_found(sources, names):
    assert overwritten(sources) == names


@pytest.mark.parametrize("name", NAMES)
def test_no_later_cell_overwrites_a_name_that_a_cell_needs(name):
    assert not overwritten(cell.source for cell in code_cells(read(name))), "rename it in the later cell"
