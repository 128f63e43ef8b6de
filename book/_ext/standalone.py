"""Rewrites a page for the archive, where any Jupyter reads it alone and knows nothing of the build."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import citations
import nbformat
import plain
from docutils.nodes import make_id
from myst_nb.ext.eval import EvalRoleAny

LINES_PER_CELL = 10_000  # MyST-NB numbers a notebook's lines from this times the cell's number
EVAL = re.compile(r"\{eval\}(`+)(.+?)\1", re.DOTALL)
EQUATION = re.compile(r"^( *)\$\$\n(.+?)\n *\$\$(?: \((\S+)\))? *$", re.DOTALL | re.MULTILINE)
REFERENCE = re.compile(r"\{eq\}`(.+?)`")
CROSS_LINK = re.compile(r"\{ref\}`([^`<]+?) *<([^`>]+)>`")
CITATION = re.compile(r"\{cite:([pt])\}`(.+?)`")
BIBLIOGRAPHY = re.compile(r"^```\{bibliography\}.*?^```$", re.DOTALL | re.MULTILINE)
FILE_LINK = re.compile(r"\{download\}`([^`<]+?) *<([^`>]+)>`")
ANSWERS = "Solution", "Answer"  # the titles of the dropdowns that a course leaves out
DOWNLOAD_PARAGRAPH = re.compile(r'^(?:.+\n)*.*href="[^"]*memagg-book\.zip".*(?:\n.+)*\n*', re.MULTILINE)


def _key(cell: int, expression: str) -> str:
    return " ".join([str(cell), *expression.split()])


def file_name(env: Any, page: str) -> str:
    """A page's file in the archive, such as "book/kernel.ipynb"."""
    return page + Path(env.doc2path(page)).suffix


class RecordedEval(EvalRoleAny):
    """The {eval} role. It also keeps each result in the page's metadata."""

    def run(self) -> Any:
        nodes, messages = super().run()
        env = self.document.settings.env
        results = env.metadata[env.docname].setdefault("results", {})
        results[_key(self.line // LINES_PER_CELL, self.text)] = "".join(node.astext() for node in nodes)
        return nodes, messages


@dataclass
class Page:
    """One page of a finished build."""

    env: Any  # Sphinx's environment
    name: str  # the page's name in it
    files: Container[str]  # all that the archive holds
    site: str | None  # the site's address, if the build knows it

    def _equation(self, label: str) -> tuple[str, str]:
        """The page that holds an equation, and its published number."""
        home, _ = self.env.get_domain("math").equations[label]
        number = self.env.toc_fignumbers[home]["displaymath"][make_id(f"equation-{label}")]
        return home, ".".join(map(str, number))

    def _numbered(self, match: re.Match[str]) -> str:
        """An equation under its published number."""
        indent, formula, label = match.groups()
        return indent + plain.equation(formula, self._equation(label)[1] if label else None)

    def _reference(self, match: re.Match[str]) -> str:
        """An equation's number. JupyterLab would look for its label in this file, among the headings too."""
        if match[1] not in self.env.get_domain("math").equations:  # the page only quotes the role
            return match[0]
        home, number = self._equation(match[1])
        if home == self.name:
            return f"({number})"
        return self._link(f"({number})", home)

    def _cross_link(self, match: re.Match[str]) -> str:
        """A link to a figure or a section leads to its page."""
        text, label = match.groups()
        target = self.env.get_domain("std").anonlabels.get(label.lower())
        return self._link(text, target[0]) if target else match[0]

    def _citation(self, match: re.Match[str]) -> str:
        known = self.env.get_domain("cite").bibdata.data.entries
        keys = [key.strip() for key in match[2].split(",")]
        if not all(key in known for key in keys):  # the page only quotes the role
            return match[0]
        style = citations.in_sentence if match[1] == "t" else citations.in_brackets
        return style([known[key] for key in keys])

    def _link(self, text: str, page: str) -> str:
        return f"[{text}]({Path(self.env.doc2path(page)).name})"

    def _markdown(self, text: str, cell: int = 0) -> str:
        """A cell's text, with the build's results, numbers and citations, and with no dead link."""
        results = self.env.metadata[self.name].get("results", {})

        def result(match: re.Match[str]) -> str:
            value = results.get(_key(cell, match[2]))
            if value is None:  # the page only quotes the role
                return match[0]
            return re.sub(r"[\\`*_$<|\[\]]", r"\\\g<0>", value)

        text = DOWNLOAD_PARAGRAPH.sub("", text)
        text = EQUATION.sub(self._numbered, text)
        text = REFERENCE.sub(self._reference, text)
        text = CROSS_LINK.sub(self._cross_link, text)
        text = FILE_LINK.sub(r"[\1](\2)", text)
        text = CITATION.sub(self._citation, text)
        text = BIBLIOGRAPHY.sub(lambda _: citations.bibliography(self.env), text)
        text = EVAL.sub(result, text)
        return plain.relink(text, file_name(self.env, self.name), self.files, self.site)

    def _cells(self, cell: Any, number: int) -> Iterator[Any]:
        """The cells that one of the book's becomes."""
        if cell.cell_type == "markdown":
            for title, source in plain.cells(self._markdown(cell.source, number)):
                metadata = {"tags": ["solution"]} if title in ANSWERS else cell.metadata
                yield nbformat.v4.new_markdown_cell(source, metadata=metadata)
            return
        # Jupyter does not show a caption that is in a cell's metadata.
        caption = cell.metadata.get("mystnb", {}).get("figure", {}).pop("caption", None)
        yield cell
        if caption:
            yield nbformat.v4.new_markdown_cell(f"**Figure.** {self._markdown(caption, number)}")

    def text(self, opening: list[Any]) -> str:
        """The page's file, as the archive holds it. A notebook starts with the opening cells."""
        path = Path(self.env.doc2path(self.name))
        if path.suffix != ".ipynb":
            return plain.blocks(self._markdown(path.read_text("utf-8")))
        notebook = nbformat.read(path, 4)
        cells = [new for number, cell in enumerate(notebook.cells, 1) for new in self._cells(cell, number)]
        notebook.cells = opening + cells
        return nbformat.writes(notebook)
