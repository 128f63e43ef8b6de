"""The archive's Markdown, the cell that opens its notebooks, and the course that is cut from it."""

import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace

import course_notebooks
import download
import nbformat
import opening
import plain
import pytest
import repository
from markdown_it import MarkdownIt
from nbconvert.filters import markdown2html_mistune
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from notebooks import NAMES, read

SITE = "https://example.org/memory/"
PYPROJECT = (Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8")


@pytest.mark.parametrize(
    "myst, markdown",
    [
        (":::{admonition} Algorithm: x\n:class: note\n1. Go.\n:::", "> **Algorithm: x**\n> \n> 1. Go."),
        (":::{note}\nMind.\n:::", "> **Note**\n> \n> Mind."),
        ("```{table} Sizes.\n| a |\n|---|\n```", "**Table.** Sizes.\n\n| a |\n|---|"),
        ("::::{tab-set}\n:::{tab-item} A\n```python\nx\n```\n:::\n::::", "**A**\n\n```python\nx\n```"),
        ("```{eval-rst}\n.. autoclass:: Run()\n   :members:\n```", "- `Run`"),
        ("(label)=\n## Title", "## Title"),
        ("```text\n:::{note}\nQuoted.\n:::\n```", "```text\n:::{note}\nQuoted.\n:::\n```"),
    ],
)
def test_a_directive_becomes_plain_markdown(myst, markdown):
    assert plain.blocks(f"Before.\n\n{myst}\n\nAfter.") == f"Before.\n\n{markdown}\n\nAfter."


@pytest.mark.parametrize("render", [MarkdownIt().render, markdown2html_mistune])
def test_without_myst_a_dropdown_is_a_fold_in_a_cell_of_its_own(render):
    before, (title, fold), after = plain.cells("Why?\n\n:::{dropdown} Answer\n*Because.*\n:::\n\nNext.")
    assert (before, title, after) == ((None, "Why?"), "Answer", (None, "Next."))
    shown = re.sub(r"<!--.*?-->|</?p>|\n", "", render(fold), flags=re.DOTALL)
    assert shown == "<div><details><summary>Answer</summary><em>Because.</em></details></div>"


@pytest.mark.parametrize("name", NAMES)
def test_a_chapter_uses_only_markup_that_the_archive_translates(name):
    text = "\n\n".join(cell.source for cell in read(name).cells if cell.cell_type == "markdown")
    assert set(re.findall(r"\{([\w:]+)\}`", text)) <= {"cite:p", "cite:t", "download", "eq", "eval", "ref"}
    folds = [title for title, _ in plain.cells(text) if title]
    assert len(folds) == text.count("{dropdown}"), "a dropdown within something else would be left open"
    assert not re.search(r"(:::|```)\{", plain.blocks(text))


@pytest.mark.parametrize(
    "link, published",
    [
        ("[it](gone.ipynb#part)", "book/gone.html#part"),
        ("[it](../memagg-book.pdf)", "memagg-book.pdf"),
        ('<a href="?layers=1&amp=2">it</a>', "book/here.html?layers=1&amp=2"),
        ("[it](#workbench-walls)", "book/here.html#workbench-walls"),
    ],
)
def test_a_link_to_what_is_not_there_leads_to_the_site_or_leaves_its_words(link, published):
    files = {"book/here.ipynb"}
    assert plain.relink(f"See {link}.", "book/here.ipynb", files, SITE) == f"See [it]({SITE}{published})."
    assert plain.relink(f"See {link}.", "book/here.ipynb", files, None) == "See it."


def test_other_links_and_their_look_alikes_stay():
    text = "[a](b.md#c), [d](#e), [f](https://g.org/h.md), `x[i](a.real)`, $[0,1](0.5)$, [i](../README.md)"
    assert plain.relink(text, "book/a.ipynb", {"book/b.md", "README.md"}, None) == text


@pytest.mark.parametrize(
    "environment, address",
    [
        ({}, None),
        ({"GITHUB_REPOSITORY": "Owner/Name"}, "https://owner.github.io/Name/"),
        ({"GITHUB_REPOSITORY": "Owner/owner.github.io"}, "https://owner.github.io/"),
        ({"GITHUB_REPOSITORY": "a/b", "GITHUB_SERVER_URL": "https://git.example.org"}, None),
        ({"GITHUB_REPOSITORY": "a/b", "MEMAGG_SITE": "https://example.org/memory"}, SITE),
        ({"MEMAGG_SITE": f"{SITE}index.html"}, SITE),
    ],
)
def test_the_sites_address(environment, address):
    assert repository.site_address(environment) == address


def test_an_address_without_its_scheme_is_refused():
    with pytest.raises(ValueError, match="MEMAGG_SITE must be like https://"):
        repository.site_address({"MEMAGG_SITE": "example.org/memory"})


@pytest.fixture
def hosted(tmp_path, monkeypatch):
    """An empty folder, and the opening cell for a site of files. .ci/hosted lets pip really run."""
    download.write_zip(tmp_path / "memagg-book.zip", "memagg-book", {"book/companion/a.py": "published"})
    (tmp_path / "home").mkdir()
    monkeypatch.chdir(tmp_path / "home")
    monkeypatch.setattr(sys, "path", list(sys.path))
    commands = []
    monkeypatch.setattr(subprocess, "run", lambda command, check: commands.append(command))
    source = opening.cell(f"{tmp_path.as_uri()}/", "memagg-book", PYPROJECT).source
    return SimpleNamespace(folder=Path.cwd(), run=lambda: exec(source, {}), commands=commands)


def test_the_opening_cell_does_nothing_at_home(hosted):
    Path("companion").mkdir()
    hosted.run()
    assert (Path.cwd(), os.listdir(), hosted.commands) == (hosted.folder, ["companion"], [])


def test_the_opening_cell_installs_once_and_keeps_a_readers_changes(hosted):
    hosted.run()
    hosted.run()
    (command,) = hosted.commands
    assert "scipy" in str(command) and "jupyterlab" not in str(command[1:])
    assert Path("companion/a.py").read_text("utf-8") == "published"
    Path("companion/a.py").write_text("changed", "utf-8")
    os.chdir(hosted.folder)  # as when the kernel starts again
    hosted.run()
    assert Path("companion/a.py").read_text("utf-8") == "changed"


def chapter(name):
    solution = {"tags": ["solution"]}
    cells = [
        new_markdown_cell("See [one](one.ipynb), [two](two.ipynb) and [words](words.md)."),
        new_code_cell("guess = 1", metadata={"tags": ["exercise"]}),
        new_markdown_cell(f"The secret of {name}.", metadata=solution),
        new_code_cell(f"secret_of_{name} = 2", metadata=solution),
    ]
    return nbformat.writes(new_notebook(cells=cells))


def course(folder, pages, site=""):
    contents = {f"book/{name}.ipynb": chapter(name) for name in ("one", "two")}
    contents |= {"book/words.md": "[Two](two.ipynb)", "book/data/notes.md": "", "README.md": "The book."}
    download.write_zip(folder / "memagg-book.zip", "memagg-book", contents, site)
    course_notebooks.write(folder, pages, folder / "course/notebooks.zip")
    with zipfile.ZipFile(folder / "course/notebooks.zip") as archive:
        return {name.partition("/")[2]: archive.read(name).decode() for name in archive.namelist()}


@pytest.mark.parametrize("site, two", [("", "two"), (SITE, f"[two]({SITE}book/two.html)")])
def test_a_course_has_its_chapters_and_no_solution_or_dead_link(tmp_path, site, two):
    files = course(tmp_path, ["one", "words"], site)
    assert files.keys() == {"book/one.ipynb", "book/words.md", "book/data/notes.md", "README.md"}
    assert "secret" not in str(files) and "two.ipynb" not in str(files)
    sources = [cell.source for cell in nbformat.reads(files["book/one.ipynb"], 4).cells]
    assert sources == [f"See [one](one.ipynb), {two} and [words](words.md).", "guess = 1"]


def test_a_wrong_name_gets_the_right_ones_and_no_course(tmp_path):
    with pytest.raises(ValueError, match="no page three. Choose from: one two words$"):
        course(tmp_path, ["one", "three"])
    assert not (tmp_path / "course").exists()
