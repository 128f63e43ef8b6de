"""A digest of an experiment's code, by which ``make data`` knows that a table is out of date.

It covers the experiment, and every function, constant and import of ``companion`` that the experiment
reaches. It also covers what that code names in plain strings: a file of ``book/data``, a stored table,
and a notebook's cells, if the code names both the notebook and their tag. A name that is put together
at run time, as in an f-string, is not followed.

Comments, docstrings and layout do not count. Nor does ``memagg``, whose runs keep their bits.
"""

import ast
import copy
import hashlib
import importlib
import inspect
import json
import os
from collections.abc import Callable, Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from types import ModuleType
from typing import Any

Name = tuple[ModuleType, str]  # a name, and the module in which to look it up


def _parse(source: str) -> ast.Module:
    """The syntax tree, without docstrings."""
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and ast.get_docstring(node):
            del node.body[0]
    return tree


@cache
def _tree(module: ModuleType) -> ast.Module:
    return _parse(Path(inspect.getfile(module)).read_text("utf-8"))


def _package(name: str) -> str:
    return name.split(".")[0]


def _is_sibling(value: Any, module: ModuleType) -> bool:
    """Is this a module of the same package?"""
    return isinstance(value, ModuleType) and _package(value.__name__) == _package(module.__name__)


def _bound(alias: ast.alias) -> str:
    """The name that an import gives."""
    return alias.asname or _package(alias.name)


def _root(node: ast.AST) -> str | None:
    """The name at the start of ``name.part[index](...)``."""
    while isinstance(node, ast.Attribute | ast.Subscript | ast.Call):
        node = node.func if isinstance(node, ast.Call) else node.value
    return node.id if isinstance(node, ast.Name) else None


def _set_by(node: ast.AST) -> Iterator[str | None]:
    """The names that a statement of a module defines or changes, as in ``x[0] = 1`` or ``x.append(1)``."""
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        yield node.name
    elif isinstance(node, ast.alias):
        yield _bound(node)
    elif isinstance(node, ast.Expr):
        yield _root(node.value)
    elif isinstance(getattr(node, "ctx", None), ast.Store | ast.Del) and _root(node):
        yield _root(node)
    elif not isinstance(node, ast.comprehension):  # its variable is its own
        for child in ast.iter_child_nodes(node):
            yield from _set_by(child)


def _everything(module: ModuleType) -> Iterator[Name]:
    for statement in _tree(module).body:
        yield from ((module, name) for name in _set_by(statement) if name)


def _source(statement: ast.ImportFrom, module: ModuleType) -> ModuleType | None:
    """The module that this statement imports from, if it is of the same package."""
    path = resolve_name("." * statement.level + (statement.module or ""), module.__package__)
    return importlib.import_module(path) if _package(path) == _package(module.__name__) else None


def _value(node: ast.AST, module: ModuleType) -> Any:
    """What ``name`` or ``sibling.name`` stands for at the top of a module, or else None."""
    if isinstance(node, ast.Name):
        return vars(module).get(node.id)
    if isinstance(node, ast.Attribute) and _is_sibling(owner := _value(node.value, module), module):
        return vars(owner).get(node.attr)
    return None


def _uses(node: ast.AST, module: ModuleType) -> Iterator[Name]:
    """The names that some code reads. Of a module that it passes around whole, it may read any."""
    if _is_sibling(value := _value(node, module), module):
        yield from _everything(value)
    elif isinstance(node, ast.Attribute) and _is_sibling(owner := _value(node.value, module), module):
        yield owner, node.attr
    elif isinstance(node, ast.Name):
        yield module, node.id
    elif isinstance(node, ast.ImportFrom) and (source := _source(node, module)):
        for alias in node.names:
            imported = getattr(__import__(source.__name__, fromlist=[alias.name]), alias.name)
            yield from _everything(imported) if _is_sibling(imported, module) else [(source, alias.name)]
    else:
        for child in ast.iter_child_nodes(node):
            yield from _uses(child, module)


def _narrowed(statement: ast.stmt, name: str) -> ast.stmt:
    """An import of several names, as an import of this one alone."""
    if isinstance(statement, ast.Import | ast.ImportFrom):
        statement = copy.copy(statement)
        statement.names = [alias for alias in statement.names if _bound(alias) == name]
    return statement


def _reached(module: ModuleType, name: str, seen: set[Name]) -> Iterator[ast.stmt]:
    """The statements that set a name, and those that set what they use."""
    if (module, name) in seen:
        return
    seen.add((module, name))
    for whole in _tree(module).body:
        if name in _set_by(whole):
            statement = _narrowed(whole, name)
            # Within the package only the definition counts, so that it can move to another module.
            if not (isinstance(statement, ast.ImportFrom) and _source(statement, module)):
                yield statement
            for other, used in _uses(statement, module):
                yield from _reached(other, used, seen)


def _words(node: Any) -> Any:
    """A tree as nested lists. ``ast.dump`` would do, but its text changes with Python's version.

    Versions differ in the fields that a node has but does not use, and in the empty parts of an f-string.
    """
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.JoinedStr):
        return ["JoinedStr", *(part for part in _words(node.values) if part != "''")]
    if isinstance(node, ast.AST):
        used = [(field, value) for field, value in sorted(ast.iter_fields(node)) if value not in (None, [])]
        return [type(node).__name__, *([field, _words(value)] for field, value in used)]
    return [_words(item) for item in node] if isinstance(node, list) else node


def _tagged_cells(notebook: Path, tags: set[str]) -> Iterator[ast.Module]:
    for cell in json.loads(notebook.read_bytes())["cells"]:
        if cell["cell_type"] == "code" and tags & set(cell["metadata"].get("tags", [])):
            yield _parse("".join(cell["source"]))


def _text(node: ast.AST) -> str | None:
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None


def _inputs(statements: list[ast.stmt], book: Path) -> Iterator[Any]:
    """The content of the cells and the files that the statements name."""
    nodes = [node for statement in statements for node in ast.walk(statement)]
    texts = {text for node in nodes if (text := _text(node))}
    files = [book / "data" / text for text in sorted(texts)]
    for node in nodes:
        if isinstance(node, ast.Call) and node.args and ast.unparse(node.func) in ("table", "data.table"):
            files.append(book / f"data/tables/{_text(node.args[0])}.csv")
    for path in files:
        if path.is_relative_to(book) and os.path.isfile(path):  # unlike Path.is_file, this takes any text
            yield hashlib.sha256(path.read_bytes()).hexdigest()
    for notebook in sorted(book.glob("*.ipynb")):
        if notebook.name in texts:
            yield _words(list(_tagged_cells(notebook, texts)))


def digest(experiment: Callable[..., Any]) -> str:
    """Twelve characters that change when the experiment's code or its inputs do."""
    module = importlib.import_module(experiment.__module__)
    package = importlib.import_module(_package(module.__name__))
    statements = list(_reached(module, experiment.__name__, set()))
    inputs = list(_inputs(statements, book=Path(inspect.getfile(package)).parents[1]))
    return hashlib.sha256(ascii([_words(statements), inputs]).encode()).hexdigest()[:12]
