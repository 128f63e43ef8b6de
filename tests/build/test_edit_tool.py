"""The tool with which tests/book/test_edits.py changes a chapter."""

import pytest
from editing import affected, edit
from nbformat.v4 import new_code_cell

SOURCE = """
def f(a, b=1):
    c = 2  # a comment
    return a + b + c
c = 10
for i in [0]:
    result = f(  [100, 200][i], ) + c
table = [0, 5000]
result += table[0]
"""


@pytest.mark.parametrize(
    "place, code, result",
    [
        ("value of c", "20", 123),
        ("value of c in f", "3 * {}", 117),
        ("value of i", "[1]", 213),
        ("argument b of f", "7", 119),
        ("argument 0 of f", "-{}", -87),
        ("result of f", "{} * 2", 216),
        ("index of table", "1", 5113),
    ],
)
def test_an_edit_changes_the_place_that_it_names(place, code, result):
    cells = [new_code_cell("pass"), new_code_cell(SOURCE), new_code_cell(SOURCE)]
    edit(cells, place, code)
    names = {}
    exec(cells[1].source, names)
    assert names["result"] == result and cells[2].source == SOURCE


def test_an_edit_that_would_change_nothing_is_an_error():
    with pytest.raises(LookupError, match="value of d"):
        edit([new_code_cell(SOURCE)], "value of d", "1")
    with pytest.raises(AssertionError, match="10 already"):
        edit([new_code_cell(SOURCE)], "value of c", "10")


@pytest.mark.parametrize(
    "edited, expected",
    [(0, [0, 1, 2, 3, 4, 5, 6]), (1, [0, 1, 2, 3, 4]), (3, [0, 1, 2, 3, 4]), (5, [0, 5, 6]), (7, [7])],
)
def test_an_edit_runs_with_the_cells_that_it_reaches_and_those_that_they_need(edited, expected):
    before = [
        "import math",
        "def area(): return math.pi * r**2",
        "def double(): return [2 * area() for _ in 'ab']",
        "r = 3",  # the functions above see it, though it comes after them
        "print(double())",
        "r = 4\nside = 2 * r",
        "side += math.e",
        "side = 1\nprint(side)",
    ]
    after = [source + "\npass" * (number == edited) for number, source in enumerate(before)]
    assert affected(before, after) == expected
