"""A Sphinx extension that calls the first page "Welcome" in the sidebar, under the book's own title."""

from typing import Any


def _name_first_page(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    context["root_title"] = "Welcome"


def setup(app: Any) -> dict[str, Any]:
    app.connect("html-page-context", _name_first_page, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
