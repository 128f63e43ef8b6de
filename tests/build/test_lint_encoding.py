"""The part of make lint that finds a missing encoding."""

import ast
import subprocess
import sys

import lint_encoding
import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

LACKING = [
    '(root / "x").read_text()',
    'path.read_text(errors="replace")',
    'path.write_text("utf-8")',
    'open("b")',
    'open(name, "a")',
    'open(name, mode="w", newline="")',
    "path.open()",
    'path.open("w")',
    'gzip.open(path, "rt")',
]
SOUND = [
    'path.read_text("utf-8")',
    'path.write_text(text, "utf-8")',
    'open(name, "w", encoding="utf-8")',
    'open(name, "rb")',
    "open(name, mode)",
    'path.open("r+b")',
    "path.open(**options)",
    'Image.open("figure.png")',
    "os.open(path, os.O_RDONLY)",
]


@pytest.mark.parametrize("call", LACKING + SOUND)
def test_text_needs_an_encoding_and_bytes_do_not(call):
    assert lint_encoding.lacks_encoding(ast.parse(call, mode="eval").body) == (call in LACKING)


def test_the_command_names_the_line_in_a_module_or_a_notebook(tmp_path):
    def lint():
        command = [sys.executable, lint_encoding.__file__, "."]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    assert lint().returncode == 0
    (tmp_path / "a.py").write_text("import os\npath.read_text()", "utf-8")
    cells = [new_markdown_cell("open(it)"), new_code_cell("open(it)")]
    nbformat.write(new_notebook(cells=cells), tmp_path / "b.ipynb")
    done = lint()
    assert done.returncode == 1
    assert [line.split(": ")[0] for line in done.stderr.splitlines()] == ["a.py:2", "b.ipynb:cell 2:1"]
