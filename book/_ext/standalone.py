"""Rewrites a page for the archive, where JupyterLab reads it alone and knows nothing of the build."""

import re
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
from docutils.nodes import make_id
from myst_nb.ext.eval import EvalRoleAny

LINES_PER_CELL = 10_000  # MyST-NB numbers a notebook's lines from this times the cell's number
EVAL = re.compile(r"\{eval\}(`+)(.+?)\1", re.DOTALL)
EQUATION = re.compile(r"^( *)\$\$\n(.+?)\n *\$\$(?: \((\S+)\))? *$", re.DOTALL | re.MULTILINE)
REFERENCE = re.compile(r"\{eq\}`(.+?)`")
CROSS_LINK = re.compile(r"\{ref\}`([^`<]+?) *<([^`>]+)>`")
DOWNLOAD_PARAGRAPH = re.compile(r'^(?:.+\n)*.*href="[^"]*memagg-book\.zip".*(?:\n.+)*\n*', re.MULTILINE)


def _key(cell: int, expression: str) -> str:
    return " ".join([str(cell), *expression.split()])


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
    """One page of a finished build: Sphinx's environment, and the page's name in it."""

    env: Any
    name: str

    def _equation(self, label: str) -> tuple[str, str]:
        """The page that holds an equation, and its published number."""
        home, _ = self.env.get_domain("math").equations[label]
        number = self.env.toc_fignumbers[home]["displaymath"][make_id(f"equation-{label}")]
        return home, ".".join(map(str, number))

    def _numbered(self, match: re.Match[str]) -> str:
        """An equation under its published number. JupyterLab would count them all afresh."""
        indent, formula, label = match.groups()
        option = f":enumerator: {self._equation(label)[1]}" if label else ":enumerated: false"
        return textwrap.indent(f"```{{math}}\n{option}\n{textwrap.dedent(formula)}\n```", indent)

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

    def _link(self, text: str, page: str) -> str:
        return f"[{text}]({Path(self.env.doc2path(page)).name})"

    def _markdown(self, text: str, cell: int = 0) -> str:
        """A cell's text, with the build's results and numbers, and with no link to the archive itself."""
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
        return EVAL.sub(result, text)

    def text(self) -> str:
        """The page's file, as the archive holds it."""
        path = Path(self.env.doc2path(self.name))
        if path.suffix != ".ipynb":
            return self._markdown(path.read_text("utf-8"))
        notebook = nbformat.read(path, 4)
        cells = []
        for number, cell in enumerate(notebook.cells, 1):
            cells.append(cell)
            if cell.cell_type == "markdown":
                cell.source = self._markdown(cell.source, number)
            # JupyterLab does not show a caption that is in a cell's metadata.
            caption = cell.metadata.get("mystnb", {}).get("figure", {}).pop("caption", None)
            if caption:
                cells.append(nbformat.v4.new_markdown_cell(f"**Figure.** {self._markdown(caption, number)}"))
        notebook.cells = cells
        return nbformat.writes(notebook)
