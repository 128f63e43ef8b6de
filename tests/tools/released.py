"""The names that have been released, and that must therefore keep working.

``tests/fixtures/released.txt`` lists them, one to a line, and ``tests/model/test_released.py`` tests
against it. At a release, run this file to add the new ones. It never takes a name away.
"""

import argparse
import ast
import dis
import importlib
import inspect
import pkgutil
import re
import runpy
import sys
from contextlib import suppress
from functools import cache
from inspect import Parameter
from pathlib import Path
from unittest import mock

import memagg
import memagg.cli

ROOT = Path(__file__).parents[2]
LIST = ROOT / "tests/fixtures/released.txt"
POSITIONAL = Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD


def _is_public(path):
    return not any(part.startswith("_") for part in path.split("."))


def _is_ours(thing):
    return str(getattr(thing, "__module__", "")).startswith("memagg")


def _plain(parameter):
    """Without its annotation, and with ... for a default that is not a literal."""
    default = parameter.default
    try:
        ast.literal_eval(repr(default))
    except (ValueError, SyntaxError):
        default = default if default is Parameter.empty else ...
    return parameter.replace(annotation=Parameter.empty, default=default)


def signature(thing):
    """How to call it, or None for a module, a property or a class that leaves that to a built-in."""
    with suppress(TypeError, ValueError):
        parameters = inspect.signature(thing).parameters.values()
        return inspect.Signature([_plain(each) for each in parameters if _is_public(each.name)])


@cache
def members(cls):
    """The public methods, properties and fields of a class, and the attributes that its __init__ sets."""
    found = {}
    for base in filter(_is_ours, cls.__mro__):
        found |= dict.fromkeys([*vars(base), *inspect.get_annotations(base)])
        if inspect.isfunction(base.__init__):
            steps = dis.get_instructions(base.__init__)
            found |= dict.fromkeys(step.argval for step in steps if step.opname == "STORE_ATTR")
    return {name: getattr(cls, name, None) for name in found if _is_public(name)}


def _line(path, thing):
    return f"{path}{signature(thing) or ''}".replace("=Ellipsis", "=...")


def python_names():
    """Each public module, the functions and classes that it defines or exports, and their members."""
    modules = [module.name for module in pkgutil.walk_packages(memagg.__path__, "memagg.")]
    for module in map(importlib.import_module, filter(_is_public, ["memagg", *modules])):
        yield module.__name__
        exported = getattr(module, "__all__", [])
        for name in filter(_is_public, {*vars(module), *exported}):
            thing = getattr(module, name)
            defined = callable(thing) and getattr(thing, "__module__", None) == module.__name__
            if defined or name in exported:
                yield _line(f"{module.__name__}.{name}", thing)
            if defined and inspect.isclass(thing):
                for member, value in members(thing).items():
                    yield _line(f"{module.__name__}.{name}.{member}", value)


def _flags(parser, command):
    for action in parser._actions:
        for flag in action.option_strings or [""]:
            start = f"{command} {flag}".strip()
            if isinstance(action.choices, dict) and action.nargs == argparse.PARSER:
                for name, subparser in action.choices.items():
                    yield from _flags(subparser, f"{start} {name}")
            elif action.choices:
                yield from (f"{start} {choice}" for choice in action.choices)
            elif action.nargs == 0:
                yield start
            else:
                yield f"{start} VALUE"
                if action.nargs in ("+", "*"):
                    yield f"{start} VALUE VALUE"


def other_names(root=ROOT):
    """The command's flags, the make targets and the addresses of the pages, redirects included."""
    # The parser is caught as main uses it, so that its own name is no promise.
    catch = mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit)
    with catch as parse, suppress(SystemExit):
        memagg.cli.main([])
    yield from _flags(parse.call_args.args[0], "memagg")

    for target in re.findall(r"^([a-z]+):", (root / "Makefile").read_text("utf-8"), re.MULTILINE):
        yield f"make {target}"

    for page in re.findall(r"(?:file|root): (\S+)", (root / "_toc.yml").read_text("utf-8")):
        yield f"{page}.html"
    for page in runpy.run_path(str(root / "book/_ext/moved.py"))["MOVED"]:
        yield f"book/{page}.html"


def _find(path):
    """What this path names. Raises LookupError, AttributeError or ImportError if it is gone."""
    with suppress(ModuleNotFoundError):
        return importlib.import_module(path)
    parent, _, name = path.rpartition(".")
    owner = _find(parent)
    return members(owner)[name] if inspect.isclass(owner) else getattr(owner, name)


def change(old, new):
    """Why a call that fitted the old signature would now fail or mean something else, or None."""
    before, after = list(old.parameters.values()), list(new.parameters.values())
    kinds = {parameter.kind for parameter in after}
    for place, was in enumerate(before):
        now = new.parameters.get(was.name)
        if was.kind in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD):
            if was.kind not in kinds:
                return f"{was} is gone"
        elif now is None:
            return f"{was.name} is gone"
        elif was.kind in POSITIONAL and (now.kind not in POSITIONAL or after.index(now) != place):
            return f"{was.name} has lost its place"
        elif now.kind is Parameter.POSITIONAL_ONLY is not was.kind:
            return f"{was.name} can no longer be named"
        elif was.default is not Parameter.empty and now.default != was.default:
            return f"the default of {was.name} has changed"
    for now in after:
        optional = now.default is not Parameter.empty or now.kind in (now.VAR_POSITIONAL, now.VAR_KEYWORD)
        if now.name not in old.parameters and not optional:
            return f"{now.name} is new, and has no default"


def _python_fault(line):
    path, bracket, parameters = line.partition("(")
    try:
        now = signature(_find(path))
    except (LookupError, AttributeError, ImportError):
        return "it is gone"
    if not bracket:
        return None
    if now is None:
        return "it can no longer be called"
    return change(signature(eval(f"lambda {parameters[:-1]}: None")), now)


def broken(lines):
    """Those of the lines that no longer hold, each with the reason."""
    others = set(other_names())
    faults = {}
    for line in lines:
        if line == "memagg" or line.startswith("memagg."):
            faults[line] = _python_fault(line)
        elif line not in others:
            faults[line] = "it is gone"
    return {line: fault for line, fault in faults.items() if fault}


def extend(path=LIST):
    """Add today's names to the list. A signature that has grown replaces the one that it grew from."""
    old = path.read_text("utf-8").splitlines()
    if faults := broken(old):
        sys.exit("\n".join(["Restore these first:", *(f"{line}: {why}" for line, why in faults.items())]))
    lines = {line.partition("(")[0]: line for line in [*old, *python_names(), *other_names()]}
    path.write_text("".join(f"{lines[name]}\n" for name in sorted(lines)), "utf-8", newline="\n")
    print(f"{path.name} has {len(lines) - len(old)} new names. Read its diff: each is a promise.")


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    extend()
