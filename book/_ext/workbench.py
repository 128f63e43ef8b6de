"""A Sphinx extension that puts workbenches into the pages. Without their runtime, the still pictures stay.

``programs`` says which cells get one, ``runtime`` fetches Python, and ``book/_workbench`` has the scripts.
"""

import html
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import nbformat
import programs
import runtime
from docutils import nodes
from sphinx.util import logging

import memagg

STATIC = "workbench"  # the folder in _static
OPENER = '<button type="button" class="workbench-opener" hidden>{}</button>'


def _raw(text: str) -> nodes.raw:
    return nodes.raw("", text, format="html")


def start_tag(name: str, code: str, flags: Iterable[str] = ()) -> str:
    """What opens a workbench. The reader's edits are saved under ``name``."""
    data = {"name": name, "code": code, "shades": str(memagg.explorers.kymograph().data["shades"])}
    values = [f'data-{key}="{html.escape(value)}"' for key, value in data.items()]
    attributes = " ".join([*values, *(f"data-{flag}" for flag in flags)])
    return (
        f'<memagg-workbench class="memagg mathjax_ignore" role="group" aria-label="Workbench" {attributes}>'
    )


def _add_workbench(node: nodes.Element, settings: dict[str, Any], page: str, code: str) -> None:
    """Put a workbench round a cell's still picture, or behind a button below the cell."""
    variant = settings.get("rule") or settings.get("exercise")
    flags = [flag for flag in ("rule", "samples") if settings.get(flag)]
    start = start_tag(f"{page}/{variant}" if variant else page, code, flags)
    if variant:
        button = OPENER.format("Run this rule" if "rule" in settings else "Try it in a workbench")
        content = [_raw(f"{button}<template>{start}</memagg-workbench></template>")]
    else:
        outputs = [each for each in node.children if "cell_output" in each["classes"]]  # none if it failed
        for output in outputs:
            node.remove(output)
        content = [_raw(start), *outputs, _raw("</memagg-workbench>")]
    holder = [_raw('<div class="workbench-holder">'), *content, _raw("</div>")]
    node.parent.insert(node.parent.index(node) + 1, holder)


class Workbenches:
    """One build's workbenches."""

    def __init__(self) -> None:
        self.pages: set[str] = set()
        self.remedy = ""

    def _has_runtime(self, app: Any) -> bool:
        """The first page that needs the runtime installs it."""
        if not self.pages and not self.remedy:
            try:
                runtime.install(runtime.fetch(), Path(app.outdir, "_static", STATIC))
            except runtime.Unavailable as error:
                self.remedy = str(error)
        return not self.remedy

    def place(self, app: Any, tree: nodes.document, name: str) -> None:
        asking = [
            each for each in tree.findall(nodes.container) if programs.TAG in each.get("cell_metadata", {})
        ]
        if not asking or app.builder.format != "html" or not self._has_runtime(app):
            return
        cells = nbformat.read(app.env.doc2path(name), 4).cells
        for node in asking:
            cell = cells[node["cell_index"]]
            _add_workbench(
                node, cell.metadata[programs.TAG], Path(name).name, programs.program_of(cell, cells)
            )
        self.pages.add(name)

    def link(self, app: Any, page: str, *_: Any) -> None:
        if page in self.pages:
            app.add_js_file(f"{STATIC}/workbench.js", loading_method="defer")
            app.add_css_file(f"{STATIC}/workbench.css")

    def finish(self, app: Any, error: Exception | None) -> None:
        if self.remedy:
            logging.getLogger(__name__).info(f"The pages have still pictures and no workbench: {self.remedy}")


def setup(app: Any) -> dict[str, Any]:
    workbenches = Workbenches()
    app.connect("doctree-resolved", workbenches.place)
    app.connect("html-page-context", workbenches.link)
    app.connect("build-finished", workbenches.finish)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
