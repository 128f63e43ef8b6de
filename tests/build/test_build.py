"""The book's build, with the real configuration and extensions, on tiny books in temporary folders."""

import copy
import json
import os
import re
import shutil
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import edits
import kernels
import nbformat
import parallel
import pytest
import yaml
from jupyter_client.manager import KernelManager
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from sphinx.errors import SphinxParallelError

ROOT = Path(__file__).parents[2]
SHORT_PAGES = [f"page{number}" for number in range(8)]  # Sphinx reads five or fewer in one process
# Leaves a line for each run, which says how the kernel is connected.
LOG = """import ipykernel
with open("../runs", "a") as file:
    print(ipykernel.get_connection_info(unpack=True)["transport"], file=file)"""
CAPTION = {"mystnb": {"figure": {"caption": "It is {eval}`n + 1`."}}}
CELLS = [
    new_markdown_cell("# Itô's chapter"),
    new_code_cell(f"{LOG}\nexec(open('companion/numbers.py').read())", metadata={"tags": ["hide-cell"]}),
    new_markdown_cell('First {eval}`n`.\n\n:::{dropdown} Solution\nA share of {eval}`f"{n / 8:.1%}"`.\n:::'),
    new_code_cell("n *= 2\nn", metadata=CAPTION),
    new_markdown_cell('Then {eval}`n`, and {eval}`"*a* <b>"`.'),
    new_markdown_cell("## Gain\n\n$$\na = b\n$$\n\n- So\n\n  $$\n  c = d\n  $$ (gain)\n\nSee {eq}`gain`."),
    new_markdown_cell('Before.\n\nGet <a href="../memagg-book.zip" download>the\narchive</a>.\n\nAfter.'),
    new_code_cell("import matplotlib.pyplot as plt\nplt.plot([0, 1])\nplt.show()"),
]
BIBLIOGRAPHY = r"""
@book{two, author = {G{\"o}del, K. and van Dam, B.}, title = {On two}, publisher = {P}, year = 1931}
@book{many, author = {Ames, A. and others}, title = {On many}, publisher = {P}, year = 2002, doi = {10.1/x}}
"""
CITING = "# Title of page5\n\n{cite:t}`two` agree {cite:p}`many,two`.\n\n```{bibliography}\n```\n"
EDIT_WHILE_RUNNING = "with open(open('../to-edit').read(), 'a') as file: print(file=file)"
# Stops a build as Ctrl-C does, when it comes to write its first page.
INTERRUPT = """import signal, sphinx.builders.html as html
signal.signal(signal.SIGINT, signal.default_int_handler)
html.StandaloneHTMLBuilder.write_doc = lambda *_: signal.raise_signal(signal.SIGINT)
"""
needs_fork = pytest.mark.skipif(os.name != "posix", reason="Sphinx runs tasks side by side only by fork")


class Book:
    def __init__(self, root):
        self.root = root
        for name in "book/_ext", "book/_static":
            shutil.copytree(ROOT / name, root / name)
        for name in "_config.yml", "requirements.txt", "pyproject.toml":
            shutil.copy(ROOT / name, root)
        self.write("book/references.bib", BIBLIOGRAPHY)
        self.write("book/companion/numbers.py", "n = 3")
        self.write("book/data/benchmark copy.json", "{}")
        self.write("book/data/.lock", "")
        self.write("book/data/opening.gif", "")
        self.write("memagg/model.py", "")
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        self.write("book/chapter.ipynb", nbformat.writes(new_notebook(cells=CELLS, metadata=kernel)))
        for name in SHORT_PAGES:
            self.write(f"book/{name}.md", f"# Title of {name}\n")
        self.write("book/page7.md", "# Title of page7\n\nSee {eq}`gain`. Also {ref}`this <six>`.\n")
        self.write("book/page5.md", CITING)
        self.write("book/page6.md", "(six)=\n# Title of page6\n")
        first, *rest = (f"book/{name}" for name in [*SHORT_PAGES, "chapter"])
        toc = {"format": "jb-book", "root": first, "options": {"numbered": 1}}
        toc["chapters"] = [{"file": name} for name in rest]
        self.write("_toc.yml", yaml.safe_dump(toc))

    @property
    def html(self):
        return self.root / "_build/html"

    def write(self, name, text):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text, "utf-8")

    def build(self, *flags, before="", warnings=("-W",)):
        """As on eight cores."""
        code = (
            "import memagg._machine as machine; machine.local_cores = lambda: 8;"
            "from jupyter_book.cli.main import main; main()"
        )
        command = [sys.executable, "-P", "-c", before + code, "build", ".", *warnings, *flags]
        return subprocess.run(command, cwd=self.root, capture_output=True, text=True)

    def rebuild(self):
        """As make edited does."""
        result = self.build("--keep-going")
        assert result.returncode == 0, result.stderr

    def runs(self):
        return (self.root / "runs").read_text("utf-8").split()

    def page(self, name):
        return (self.html / f"book/{name}.html").read_text("utf-8")

    def archived(self):
        with zipfile.ZipFile(self.html / "memagg-book.zip") as archive:
            return {name.removeprefix("memagg-book/"): archive.read(name) for name in archive.namelist()}

    def archived_cells(self):
        return nbformat.reads(self.archived()["book/chapter.ipynb"].decode(), 4).cells


@pytest.fixture(scope="module")
def first_build(tmp_path_factory):
    """The folder in which the book was built, and a copy of it as that build left it."""
    book = Book(tmp_path_factory.mktemp("book"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GITHUB_REPOSITORY", "owner/name")
        patch.setenv("GITHUB_SHA", "abc123")
        patch.delenv("MEMAGG_SITE", raising=False)
        book.rebuild()
    return book, shutil.copytree(book.root, tmp_path_factory.mktemp("kept") / "book")


@pytest.fixture(scope="module")
def built(first_build):
    """For the tests that only read."""
    book, kept = first_build
    reader = copy.copy(book)
    reader.root = kept
    return reader


@pytest.fixture
def book(first_build):
    """The book after its first build, to edit and build again. Sphinx needs it back in the same folder."""
    book, kept = first_build
    shutil.rmtree(book.root)
    shutil.copytree(kept, book.root)
    return book


def test_the_builds_kernels_use_no_ports(built):
    assert built.runs() == ["ipc" if os.name == "posix" else "tcp"]


def test_the_archives_notebooks_hold_the_numbers_of_their_place(built):
    cells = built.archived_cells()
    assert cells[3].source == "First 3."
    assert "A share of 37.5%." in cells[4].source and cells[4].metadata.tags == ["solution"]
    assert cells[6].source == "**Figure.** It is 7."
    assert cells[7].source == r"Then 6, and \*a\* \<b>."
    assert cells[2] == CELLS[1]


def test_the_archives_equations_have_their_published_numbers(built):
    number = re.search(r'class="eqno">\((.+?)\)', built.page("chapter"))[1]
    assert number == "8.1"
    assert built.archived_cells()[8].source == (
        "## Gain\n\n$$\\begin{equation*} a = b \\end{equation*}$$\n\n"
        "- So\n\n  $$\\begin{equation*} c = d \\tag{8.1} \\end{equation*}$$\n\nSee (8.1)."
    )
    assert b"See [(8.1)](chapter.ipynb). Also [this](page6.md)." in built.archived()["book/page7.md"]


def test_the_archive_does_not_link_to_itself(built):
    assert built.archived_cells()[9].source == "Before.\n\nAfter."


def test_the_archives_citations_name_their_authors(built):
    text = built.archived()["book/page5.md"].decode()
    words = re.sub(r"\[(.+?)\]\(.+?\)", r"\1", text)
    assert "Gödel and van Dam (1931) agree (Ames et al., 2002; Gödel and van Dam, 1931)." in words
    assert "[Ames et al., 2002](https://doi.org/10.1/x)" in text
    assert "- K. Gödel and B. van Dam. On two. P, 1931." in text.replace("\xa0", " ")


def test_the_archives_notebooks_open_by_fetching_it_from_github_pages(built):
    assert '"https://owner.github.io/name/memagg-book.zip"' in built.archived_cells()[0].source


def test_a_build_on_github_links_to_binder(built):
    assert "mybinder.org/v2/gh/owner/name/abc123" in built.page("chapter")


def test_the_archive_holds_the_sources_and_no_litter(built):
    data = {"book/data/benchmark copy.json", "book/references.bib"}
    helpers = {"book/companion/numbers.py"}
    package = {"memagg/model.py", "pyproject.toml", "requirements.txt", "pins.txt", "README.md"}
    pages = {"book/chapter.ipynb", *(f"book/{name}.md" for name in SHORT_PAGES)}
    assert built.archived().keys() == data | helpers | package | pages
    assert built.archived()["pins.txt"] == (ROOT / "requirements.txt").read_bytes()


def test_the_download_button_offers_the_archive_and_no_lone_notebook(built):
    assert 'href="../memagg-book.zip"' in built.page("chapter")
    assert 'href="../_sources' not in built.page("chapter")


def test_a_word_is_indexed_with_and_without_its_accent(built):
    text = (built.html / "searchindex.js").read_text("utf-8")
    index = json.loads(text.removeprefix("Search.setIndex(").removesuffix(")"))
    assert index["titleterms"]["ito"] == index["titleterms"]["itô"] == index["docnames"].index("book/chapter")


def test_the_sidebar_calls_the_first_page_welcome(built):
    assert re.search(r'href="page0.html">\s*Welcome\s*</a>', built.page("chapter"))


def test_a_fold_keeps_its_own_label(built):
    assert re.search(r"<summary>\s*<p[^>]*>Show code cell", built.page("chapter"))


def test_a_new_title_reaches_every_sidebar_and_runs_no_notebook(book):
    book.write("book/page3.md", "# A new title\n")
    book.rebuild()
    assert len(book.runs()) == 1  # though its figure is newer than the start of the first build
    assert "A new title" in book.page("chapter") and "_images/" in book.page("chapter")
    assert b"Then 6," in book.archived()["book/chapter.ipynb"]


def test_an_edit_is_seen_whatever_its_date_and_even_during_a_build(book):
    book.write("book/companion/numbers.py", f"n = 40\n{EDIT_WHILE_RUNNING}")
    os.utime(book.root / "book/companion/numbers.py", (0, 0))  # as when it is unpacked or moved in
    book.write("to-edit", "chapter.ipynb")
    book.rebuild()
    assert b"Then 80," in book.archived()["book/chapter.ipynb"]

    book.write("to-edit", "data/benchmark copy.json")
    book.rebuild()
    assert len(book.runs()) == 3, "the edit of the notebook was missed"
    book.rebuild()
    assert len(book.runs()) == 4, "the edit of the data was missed"


def test_a_removed_or_renamed_input_counts_and_a_cache_does_not(tmp_path):
    book = Book(tmp_path)
    digests = [edits.digest(book.root)]
    book.write("memagg/__pycache__/model.nbi", "compiled")
    assert edits.digest(book.root) == digests[0]
    renamed = (book.root / "memagg/model.py").rename(book.root / "memagg/other.py")
    digests.append(edits.digest(book.root))
    renamed.unlink()
    assert len({*digests, edits.digest(book.root)}) == 3


def test_a_false_claim_fails_every_later_build_even_after_ctrl_c(book, monkeypatch):
    monkeypatch.delenv("MEMAGG_STRICT", raising=False)  # the build itself must make the check strict
    shutil.copy(ROOT / "book/companion/checks.py", book.root / "book/companion")
    claim = "from companion.checks import check\nn = 3\nwith check('no such number'):\n    assert n == 4"
    book.write("book/companion/numbers.py", claim)
    assert "Interrupted" in book.build("--keep-going", before=INTERRUPT).stderr
    for warnings in (), ("-W", "--keep-going"):
        result = book.build(warnings=warnings)
        assert result.returncode and "no such number" in result.stderr
        assert "succeeded" not in result.stdout


def test_an_error_in_writing_a_page_fails_the_build(book):
    book.write("book/page1.md", "# Title\n\n```pyhton\nx = 1\n```\n")
    result = book.build()
    assert result.returncode and "pyhton" in result.stderr


@needs_fork
def test_an_early_error_in_a_task_is_not_lost():
    tasks = parallel.Queue(2)
    tasks.add_task(lambda: 1 / 0)
    for _ in range(5):
        time.sleep(0.1)  # Sphinx's own queue would collect the error while it adds a later task
        tasks.add_task(lambda: None)
    with pytest.raises(SphinxParallelError, match="ZeroDivisionError"):
        tasks.join()


@needs_fork
def test_tasks_start_in_their_order():
    tasks = parallel.Queue(1)
    finished = []
    for name in "abcde":
        tasks.add_task(str.upper, name, lambda _, result: finished.append(result))
    tasks.join()
    assert finished == list("ABCDE")


def test_a_kernel_starts_from_a_deep_temporary_folder(tmp_path, monkeypatch):
    deep = tmp_path / ("deep" * 30)
    deep.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(deep))
    manager = kernels.without_ports(KernelManager)()
    manager.start_kernel()
    client = manager.client()
    try:
        client.start_channels()
        client.wait_for_ready(timeout=120)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert not list(Path(manager.ip).parent.glob(Path(manager.ip).name + "*"))
