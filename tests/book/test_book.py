"""The book's sources."""

import ast
import builtins
import re
import subprocess
import symtable
import sys

import pytest
import yaml
from notebooks import BOOK, MAIN, NAMES, code_cells, is_folded, read, tags

import memagg


def test_every_page_is_in_the_table_of_contents(root):
    toc = yaml.safe_load((root / "_toc.yml").read_text("utf-8"))
    listed = {toc["root"], *(chapter["file"] for part in toc["parts"] for chapter in part["chapters"])}
    litter = {".ipynb_checkpoints", "node_modules"}
    files = (path for path in BOOK.rglob("*") if not litter & set(path.relative_to(BOOK).parts))
    pages = [path for path in files if path.suffix in (".ipynb", ".md")]
    assert listed == {path.relative_to(root).with_suffix("").as_posix() for path in pages}


def test_the_api_page_lists_every_public_name():
    assert set(
        re.findall(r"auto(?!module)\w+:: (?!memagg\.)(\w+)", (BOOK / "api.md").read_text("utf-8"))
    ) == set(memagg.__all__)


def test_the_numerics_import_no_plotting():
    code = "import sys; from memagg import *; assert not {'matplotlib', 'ipywidgets'} & sys.modules.keys()"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("name", NAMES)
def test_cells_hold_no_outputs_and_fit_the_page(name):
    for cell in code_cells(read(name)):
        assert not cell.outputs
        assert max(map(len, cell.source.splitlines())) <= 79


@pytest.mark.parametrize("name", NAMES)
def test_what_the_page_folds_starts_folded_in_jupyterlab(name):
    for cell in code_cells(read(name)):
        assert cell.metadata.get("jupyter", {}).get("source_hidden", False) == is_folded(cell)


def asserts(tree):
    return {node for node in ast.walk(tree) if isinstance(node, ast.Assert)}


def guarded_asserts(tree):
    """Those inside ``with check(...)``."""
    blocks = [node for node in ast.walk(tree) if isinstance(node, ast.With)]
    checks = [block for block in blocks if ast.unparse(block.items[0]).startswith("check(")]
    return set().union(*map(asserts, checks))


@pytest.mark.parametrize("name", NAMES)
def test_asserts_stand_in_the_checks_of_folded_cells(name):
    for cell in code_cells(read(name)):
        tree = ast.parse(cell.source)
        assert asserts(tree) == guarded_asserts(tree), cell.source
        if asserts(tree):
            assert "hide-cell" in tags(cell) and tags(cell) & {"check", "solution"}, cell.source


def is_import(statement):
    return isinstance(statement, ast.Import | ast.ImportFrom)


def global_names(source):
    """The global names that a cell sets, and those that it reads, in its functions too."""
    top = symtable.symtable(source, "cell", "exec")
    bound = {each.get_name() for each in top.get_symbols() if each.is_assigned() or each.is_imported()}
    read, scopes = set(), [top]
    for scope in scopes:
        scopes += scope.get_children()
        read |= {each.get_name() for each in scope.get_symbols() if each.is_global() and each.is_referenced()}
    return bound, read


@pytest.mark.parametrize("name", NAMES)
def test_no_visible_cell_needs_a_name_from_a_folded_one(name):
    in_view = {*vars(builtins), "display"}
    for cell in code_cells(read(name)):
        bound, needed = global_names(cell.source)
        if is_folded(cell):
            imports = filter(is_import, ast.parse(cell.source).body)
            imported, _ = global_names("\n".join(map(ast.unparse, imports)))
            in_view -= bound - imported  # these now hold values that the reader has not seen
        else:
            in_view |= bound
            assert needed <= in_view, cell.source


@pytest.mark.parametrize("name", MAIN)
def test_a_main_chapter_has_one_cell_of_plain_parameters(name):
    (cell,) = [cell for cell in code_cells(read(name)) if "parameters" in tags(cell)]
    statements = ast.parse(cell.source).body
    values = {each.targets[0].id: ast.literal_eval(each.value) for each in statements}
    assert "K" in values and not is_folded(cell)


@pytest.mark.parametrize("name", NAMES)
def test_a_solution_opens_with_a_neutral_line_and_folds_its_output(name):
    for cell in code_cells(read(name)):
        first = next((each for each in ast.parse(cell.source).body if not is_import(each)), ast.Pass())
        is_solution = "solution" in tags(cell)
        assert cell.source.startswith("# Solution\n") == is_solution, cell.source
        assert (ast.unparse(first) == "fold_output()") == is_solution, cell.source
        if is_solution:
            assert "hide-cell" in tags(cell), cell.source
            assert "figure" not in cell.metadata.mystnb, "the archive would show its caption in the open"
