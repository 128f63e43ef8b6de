"""Which global names a notebook's cell takes from the cells before it, and which it sets."""

import dis
from types import CodeType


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
    return needs, sets
