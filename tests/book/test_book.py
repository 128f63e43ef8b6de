"""The book's sources."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
import repository
import yaml

import memagg

BOOK = Path(__file__).parents[2] / "book"


def test_every_page_is_in_the_table_of_contents(root):
    toc = yaml.safe_load((root / "_toc.yml").read_text())
    listed = {toc["root"], *(chapter["file"] for part in toc["parts"] for chapter in part["chapters"])}
    pages = [
        path for path in BOOK.rglob("*") if path.suffix in (".ipynb", ".md") and "checkpoint" not in path.name
    ]
    assert listed == {path.relative_to(root).with_suffix("").as_posix() for path in pages}


@pytest.mark.parametrize("path", sorted(BOOK.glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_hold_no_outputs(path):
    assert not any(cell.get("outputs") for cell in json.loads(path.read_text())["cells"])


def test_the_api_page_lists_every_public_name():
    assert set(re.findall(r"auto(?!module)\w+:: (?!memagg\.)(\w+)", (BOOK / "api.md").read_text())) == set(
        memagg.__all__
    )


def test_the_numerics_import_no_plotting():
    code = "import sys; from memagg import *; assert not {'matplotlib', 'ipywidgets'} & sys.modules.keys()"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_only_githubs_build_has_buttons():
    assert repository.theme_options({}) == {"repository_url": "", "launch_buttons": {}}
    options = repository.theme_options({"GITHUB_REPOSITORY": "owner/name", "GITHUB_SHA": "abc"})
    assert (options["repository_url"], options["repository_branch"]) == (
        "https://github.com/owner/name",
        "abc",
    )


@pytest.mark.parametrize("path", sorted(BOOK.glob("*.ipynb")), ids=lambda path: path.stem)
def test_checks_are_folded_and_lines_fit(path):
    for cell in json.loads(path.read_text())["cells"]:
        if cell["cell_type"] == "code":
            lines = "".join(cell["source"]).splitlines()
            assert max(map(len, lines)) <= 79
            if not cell["metadata"].get("tags"):
                assert not any(line.lstrip().startswith("assert ") for line in lines)
