"""List the calls that read or write text without naming an encoding, for which Windows takes a code page.

Ruff's PLW1514 needs to know that an object is a Path, and so passes ``(root / "x").read_text()``.
This goes by the name of the call, in modules and in notebooks.
"""

import argparse
import ast
import json
import sys
from pathlib import Path

PLACE_OF_ENCODING = {"read_text": 0, "write_text": 1}
MODE_LETTERS = set("rwxabt+")


def _text(node):
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None


def _opens_text(call):
    """Is this call of ``open``, or of a method with that name, in text mode as far as one can see?"""
    is_method = isinstance(call.func, ast.Attribute)
    named = [keyword.value for keyword in call.keywords if keyword.arg == "mode"]
    given = named or call.args[0 if is_method else 1 :]
    if not given:
        return True
    # The mode is the first argument of path.open and the second of gzip.open. Image.open has none.
    modes = [mode for mode in map(_text, given[:2]) if mode and set(mode) <= MODE_LETTERS]
    return bool(modes) and "b" not in modes[0]


def lacks_encoding(call):
    if any(keyword.arg in ("encoding", None) for keyword in call.keywords):  # None stands for **options
        return False
    name = getattr(call.func, "attr", None) or getattr(call.func, "id", None)
    if name in PLACE_OF_ENCODING:
        return len(call.args) <= PLACE_OF_ENCODING[name]
    return name == "open" and _opens_text(call)


def _pieces(path):
    """The code in a file, each piece with its address."""
    text = path.read_text("utf-8")
    if path.suffix == ".py":
        return {str(path): text}
    cells = enumerate(json.loads(text)["cells"], 1)
    return {f"{path}:cell {n}": "".join(cell["source"]) for n, cell in cells if cell["cell_type"] == "code"}


def faults(folder):
    for path in sorted([*folder.rglob("*.py"), *folder.rglob("*.ipynb")]):
        if any(part.startswith(".") or part == "node_modules" for part in path.relative_to(folder).parts):
            continue
        for address, source in _pieces(path).items():
            for node in ast.walk(ast.parse(source, address)):
                if isinstance(node, ast.Call) and lacks_encoding(node):
                    yield f'{address}:{node.lineno}: give {ast.unparse(node.func)} the encoding "utf-8"'


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    sys.exit("\n".join(fault for folder in parser.parse_args().folders for fault in faults(folder)) or None)
