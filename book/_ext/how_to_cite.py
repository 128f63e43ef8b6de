"""A Sphinx extension that writes "How to cite" from CITATION.cff, so that the two cannot differ."""

from pathlib import Path
from typing import Any

import yaml
from docutils import nodes
from sphinx.util.docutils import SphinxDirective

Work = dict[str, Any]  # the book or the paper, as CITATION.cff describes it


def _names(work: Work, person: str, group: str) -> str:
    """The authors, each written by the template for a person or for a group."""
    return " and ".join((group if "name" in each else person).format_map(each) for each in work["authors"])


def sentence(work: Work) -> str:
    """An entry for a list of references."""
    authors = _names(work, "{given-names} {family-names}", "{name}")
    templates = {"title": "{}", "journal": "{}", "version": "Version {}", "year": "{}", "doi": "doi:{}"}
    parts = [template.format(work[key]) for key, template in templates.items() if key in work]
    return ". ".join([authors, *parts]) + "."


def bibtex(work: Work, key: str) -> str:
    """The same entry for BibTeX."""
    fields = {"author": _names(work, "{family-names}, {given-names}", "{{{name}}}")}
    fields |= {name: work[name] for name in ("title", "journal", "year", "doi", "url") if name in work}
    if "version" in work:
        fields["note"] = f"Version {work['version']}"
    elif "notes" in work:
        fields["note"] = work["notes"]
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items())
    kind = "article" if work["type"] == "article" else "misc"
    return f"@{kind}{{{key},\n{lines}}}"


class HowToCite(SphinxDirective):
    """The entry of the "paper" or of the "book", in words and for BibTeX."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        path = Path(self.env.srcdir, "CITATION.cff")
        self.env.note_dependency(str(path))
        book = yaml.safe_load(path.read_text("utf-8"))
        works = {"paper": (book["preferred-citation"], "erban2025"), "book": (book, "memagg")}
        work, key = works[self.arguments[0]]
        entry = bibtex(work, key)
        return [
            nodes.block_quote("", nodes.paragraph(text=sentence(work))),
            nodes.literal_block(entry, entry, language="bibtex"),
        ]


def setup(app: Any) -> dict[str, Any]:
    app.add_directive("how-to-cite", HowToCite)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
