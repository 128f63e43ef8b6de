"""A Sphinx extension that offers the book as one archive, which runs away from any clone."""

import os
import time
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import opening
import repository
import sources
import standalone

NAME = "memagg-book"
COPIED = "memagg", "book/companion", "book/data", "book/references.bib", "pyproject.toml", "CITATION.cff"
LEFT_OUT = {"book/data/opening.gif"}  # only the repository's README shows it
REQUIREMENTS = """\
--constraint pins.txt
--editable .[notebooks]
"""
README = """\
# Memory and spontaneous aggregation

The book's chapters as notebooks, with the helpers, the data and the package `memagg` that they use.
In this folder, with Python 3.11 or later, and best in a virtual environment:

```bash
pip install -r requirements.txt
jupyter lab book/welcome.ipynb
```

Open a chapter, and choose Run > Run All Cells. Checks and solutions start folded: click one to open it.

The numbers in the text are those of the published pages, and stay as they are when you change the code.
`pins.txt` lists the versions with which the book was built; if one does not install, delete its line.
"""


def write_zip(path: Path, folder: str, contents: Mapping[str, str | bytes], comment: str = "") -> None:
    """A zip that unpacks into one folder."""
    with zipfile.ZipFile(path, "w") as archive:
        archive.comment = comment.encode()
        for name, content in contents.items():
            entry = zipfile.ZipInfo(f"{folder}/{name}", time.localtime()[:6])
            entry.external_attr = 0o100644 << 16  # an ordinary file that everyone may read
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def _write_archive(app: Any, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    root = Path(app.srcdir)
    contents: dict[str, str | bytes] = {
        "README.md": README,
        "requirements.txt": REQUIREMENTS,
        "pins.txt": (root / "requirements.txt").read_bytes(),
    }
    for path in sources.files(root, *COPIED):
        if path.as_posix() not in LEFT_OUT:
            contents[path.as_posix()] = (root / path).read_bytes()
    site = repository.site_address(os.environ)
    first_cells = [opening.cell(site, NAME, (root / "pyproject.toml").read_text("utf-8"))] if site else []
    pages = {standalone.file_name(app.env, name): name for name in sorted(app.env.found_docs)}
    files = {*contents, *pages}
    for file, name in pages.items():
        contents[file] = standalone.Page(app.env, name, files, site).text(first_cells)
    # The comment tells a course where to find the chapters that it leaves out.
    write_zip(Path(app.outdir, f"{NAME}.zip"), NAME, contents, comment=site or "")


def _point_button(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """The theme would offer the page's source, which does not run alone."""
    archive = {
        "type": "link",
        "url": context["pathto"](f"{NAME}.zip", 1),
        "text": "Notebooks (.zip)",
        "tooltip": "All chapters, with all that they need to run",
        "icon": "fas fa-file-zipper",
        "label": "download-archive-button",
    }
    for group in context.get("header_buttons", []):
        if group.get("label") == "download-buttons":
            group["tooltip"] = "Download"
            printing = [each for each in group["buttons"] if each["type"] != "link"]
            group["buttons"] = [archive, *(each | {"text": "This page (.pdf)"} for each in printing)]


def setup(app: Any) -> dict[str, Any]:
    app.setup_extension("myst_nb")  # first, so that our role replaces its own
    app.add_role("eval", standalone.RecordedEval(), override=True)
    app.connect("html-page-context", _point_button, priority=900)
    app.connect("build-finished", _write_archive)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
