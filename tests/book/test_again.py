"""After Run All, any cell can run again: no later cell has given a name that it reads another value."""

import ast
import dis
from types import CodeType

import pytest
from notebooks import NAMES, code_cells, read


def globals_read(code):
    """The global names that a function reads, in its inner functions too."""
    names = {each.argval for each in dis.get_instructions(code) if each.opname == "LOAD_GLOBAL"}
    return names.union(*(globals_read(each) for each in code.co_consts if isinstance(each, CodeType)))


def with_their_reads(names, functions):
    """These names, and those that the functions among them read."""
    more = names.union(*(functions.get(name, ()) for name in names))
    return names if more == names else with_their_reads(more, functions)


def needs_and_sets(source, functions):
    """The names that a cell reads before it sets them, and those that it sets. Adds to ``functions``."""
    needs, sets = set(), set()
    for step in dis.get_instructions(compile(source, "cell", "exec")):
        if step.opname == "STORE_NAME":
            sets.add(step.argval)
        elif step.opname == "LOAD_NAME":
            needs |= with_their_reads({step.argval}, functions) - sets
        elif isinstance(step.argval, CodeType):
            reads = globals_read(step.argval)
            if step.argval.co_name.isidentifier():
                functions[step.argval.co_name] = reads
            else:  # a lambda or a comprehension, which we take to run at once
                needs |= with_their_reads(reads, functions) - sets
    aliases = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.alias)]
    return needs, sets - {alias.asname or alias.name for alias in aliases}


def overwritten(sources):
    """The names that a cell needs and a later cell sets."""
    functions, needed, found = {}, set(), set()
    for source in sources:
        needs, sets = needs_and_sets(source, functions)
        found |= needed & sets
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
