"""Gathers a workbench's program from a chapter's own cells.

The cells tagged ``workbench`` make the program. A cell with ``workbench`` in its metadata gets one:

- ``{}``: in place of its still picture.
- ``{"rule": NAME}``: behind a button, with the cell's own definitions in place of the program's.
- ``{"exercise": NAME, "changes": CODE}``: the same, with the definitions in CODE.

With ``"samples": true`` it counts no clusters. The reader's edits are saved under NAME, so keep it.
"""

import ast
from collections.abc import Iterable
from typing import Any

TAG = "workbench"


def _name(statement: ast.stmt) -> str | None:
    """The function or the one variable that a statement defines."""
    match statement:
        case ast.FunctionDef(name=name) | ast.Assign(targets=[ast.Name(id=name)]):
            return name
    return None


def _definitions(code: str) -> dict[str, tuple[slice, ast.stmt]]:
    """Each name that the code defines, with its lines."""
    statements = [(_name(each), each) for each in ast.parse(code).body]
    return {name: (slice(each.lineno - 1, each.end_lineno), each) for name, each in statements if name}


def _without_drawing(source: str) -> str:
    """A cell without the call that may end it. In the page, the workbench draws."""
    last = ast.parse(source).body[-1]
    if not isinstance(last, ast.Expr):
        return source
    return "\n".join(source.splitlines()[: last.lineno - 1]).rstrip()


def gather(cells: Iterable[Any]) -> str:
    """The tagged cells as one script, with the import of NumPy."""
    sources = [_without_drawing(cell.source) for cell in cells if TAG in cell.metadata.get("tags", [])]
    if not sources:
        raise ValueError(f"A workbench needs cells with the tag {TAG!r}, and this chapter has none.")
    return "import numpy as np\n\n" + "\n\n\n".join(sources) + "\n"


def vary(program: str, changes: str) -> str:
    """A program with other definitions. New names go just above ``step``; other statements are left out."""
    for name, (place, statement) in _definitions(changes).items():
        lines = program.splitlines()
        new = changes.splitlines()[place]
        known = _definitions(program)
        if name in known:
            old_place, old = known[name]
            comment = lines[old_place][-1].encode()[old.end_col_offset :].decode()
            if isinstance(statement, ast.Assign) and "#" not in new[-1]:
                new[-1] += comment
            lines[old_place] = new
        else:
            above_step = known["step"][0].start
            lines[above_step:above_step] = [*new, "", ""]
        program = "\n".join(lines) + "\n"
    return program


def program_of(cell: Any, cells: Iterable[Any]) -> str:
    """The program of the workbench that a cell asks for."""
    settings = cell.metadata[TAG]
    changes = cell.source if "rule" in settings else settings.get("changes", "")
    return vary(gather(cells), changes)
