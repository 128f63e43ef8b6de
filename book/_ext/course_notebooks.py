"""The notebooks of a course: some chapters of the archive, with all that they need and without solutions."""

import zipfile
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

import download
import nbformat
import plain

NAME = "memagg-course"
README = """\
# Memory and spontaneous aggregation

Chapters of the book as notebooks, with the helpers, the data and the package `memagg` that they use.

{chapters}

In this folder, with Python 3.11 or later, and best in a virtual environment:

```bash
pip install -r requirements.txt
jupyter lab book
```

Open a chapter, and choose Run > Run All Cells. The exercises come without solutions. Equations have their
numbers in the whole book. The numbers in the text stay as they are when you change the code.

`pins.txt` lists the versions with which the book was built; if one does not install, delete its line.
"""


def _pages(files: dict[str, bytes]) -> dict[str, str]:
    """The file of each page, by the page's name."""
    paths = [path for path in map(PurePosixPath, files) if path.parent.name == "book"]
    return {path.stem: str(path) for path in paths if path.suffix in (".ipynb", ".md")}


def _for_students(page: str, files: dict[str, bytes], site: str | None) -> str:
    """A page without its solutions, and with no link to a file that is not there."""
    text = files[page].decode()
    if not page.endswith(".ipynb"):
        return plain.relink(text, page, files, site)
    notebook = nbformat.reads(text, 4)
    notebook.cells = [cell for cell in notebook.cells if "solution" not in cell.metadata.get("tags", [])]
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = plain.relink(cell.source, page, files, site)
    return nbformat.writes(notebook)


def write(html: Path, pages: Sequence[str], target: Path) -> None:
    """Write a zip of some chapters.

    Args:
        html: The folder of a finished build, whose archive is read.
        pages: The chapters' names, such as "kernel".
        target: The zip to write.
    """
    with zipfile.ZipFile(html / f"{download.NAME}.zip") as archive:
        files = {name.partition("/")[2]: archive.read(name) for name in archive.namelist()}
        site = archive.comment.decode() or None
    known = _pages(files)
    if unknown := [name for name in pages if name not in known]:
        raise ValueError(f"The book has no page {', '.join(unknown)}. Choose from: {' '.join(sorted(known))}")
    chosen = [known[name] for name in dict.fromkeys(pages)]
    for page in set(known.values()) - set(chosen):
        del files[page]
    texts = {page: _for_students(page, files, site) for page in chosen}
    texts["README.md"] = README.format(chapters="\n".join(f"- [{page}]({page})" for page in chosen))
    target.parent.mkdir(parents=True, exist_ok=True)
    download.write_zip(target, NAME, files | texts)
