"""A digest of an experiment's code, by which ``make data`` knows that a table is out of date.

It covers the experiment, and every function and constant of ``companion`` that the experiment reaches.
Comments, docstrings and layout do not count. Nor does ``memagg``, whose runs keep their bits.
"""

import ast
import hashlib
import importlib
import inspect
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any


@cache
def _tree(module: ModuleType) -> ast.Module:
    tree = ast.parse(Path(inspect.getfile(module)).read_text("utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and ast.get_docstring(node):
            del node.body[0]
    return tree


def _defines(statement: ast.stmt, name: str) -> bool:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return statement.name == name
    return any(
        isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store) and node.id == name
        for node in ast.walk(statement)
    )


def _is_sibling(value: Any, module: ModuleType) -> bool:
    """Is this a module of the same package?"""
    return isinstance(value, ModuleType) and value.__name__.split(".")[0] == module.__name__.split(".")[0]


def _origins(statement: ast.ImportFrom, module: ModuleType, name: str) -> Iterator[tuple[ModuleType, str]]:
    """Where the name comes from, if this statement imports it from the same package."""
    for alias in statement.names:
        if (alias.asname or alias.name) == name:
            path = "." * statement.level + (statement.module or "")
            source = importlib.import_module(path, module.__package__)
            if _is_sibling(source, module):
                yield source, alias.name


def _uses(statement: ast.stmt, module: ModuleType) -> Iterator[tuple[ModuleType, str]]:
    """The names that a statement reads, each with the module in which to look it up."""
    for node in ast.walk(statement):
        if isinstance(node, ast.Name):
            yield module, node.id
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            owner = vars(module).get(node.value.id)
            if _is_sibling(owner, module):
                yield owner, node.attr  # type: ignore[misc]


def _reached(module: ModuleType, name: str, seen: set[tuple[ModuleType, str]]) -> Iterator[ast.stmt]:
    """The statements that define a name, and those that define what they use."""
    if (module, name) in seen:
        return
    seen.add((module, name))
    for statement in _tree(module).body:
        if isinstance(statement, ast.ImportFrom):
            onward = list(_origins(statement, module, name))
        elif _defines(statement, name):
            yield statement
            onward = list(_uses(statement, module))
        else:
            continue
        for other, used in onward:
            yield from _reached(other, used, seen)


def _words(node: ast.AST) -> list[Any]:
    """A node's kind and content. ``ast.dump`` would do, but its text changes with Python's version."""
    plain = [value for _, value in ast.iter_fields(node) if isinstance(value, str | int | float | complex)]
    return [type(node).__name__, len(list(ast.iter_child_nodes(node))), *plain]


def digest(experiment: Callable[..., Any]) -> str:
    """Twelve characters that change when the experiment's code does."""
    module = importlib.import_module(experiment.__module__)
    statements = _reached(module, experiment.__name__, set())
    words = [_words(node) for statement in statements for node in ast.walk(statement)]
    return hashlib.sha256(repr(words).encode()).hexdigest()[:12]
