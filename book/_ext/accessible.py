"""A Sphinx extension for readers with a screen reader, and for those who search."""

import unicodedata
from typing import Any

from sphinx.search.en import SearchEnglish


class SearchWithoutAccents(SearchEnglish):
    """Indexes "Itô" under "Ito" too."""

    def split(self, input: str) -> list[str]:
        letters = unicodedata.normalize("NFD", input)
        plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
        words = super().split(input)
        if plain == input:
            return words
        return words + [word for word in super().split(plain) if word not in words]


def _label_folds(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """MyST-NB gives every fold one aria-label, which is read out in place of the fold's own words."""
    if "body" in context:
        context["body"] = context["body"].replace('<summary aria-label="Toggle hidden content">', "<summary>")


def _typeset_excerpts(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Have Sphinx put MathJax on the search page, for the formulas that _static/excerpts.js quotes."""
    if page == "search":
        app.env.get_domain("math").data["has_equations"][page] = True


def setup(app: Any) -> dict[str, Any]:
    app.add_search_language(SearchWithoutAccents)
    app.connect("html-page-context", _label_folds)
    app.connect("html-page-context", _typeset_excerpts, priority=100)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
