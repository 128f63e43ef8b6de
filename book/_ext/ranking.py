"""A Sphinx extension that weighs each word of each page, for the order of a search's results.

Sphinx's own index knows only whether a page has a word. _static/ranking.js uses these weights.
"""

import json
from collections import Counter
from functools import cache
from pathlib import Path
from typing import Any

from docutils import nodes

SCRIPT = "word-weights.js"
PAGE_TITLE, HEADING, PROSE = 40, 8, 1  # what one use of a word counts for


def _passages(tree: nodes.document) -> list[tuple[str, int]]:
    """A page's headings and paragraphs, each with the weight of its words. Code counts for nothing."""
    first, *others = [section[0].astext() for section in tree.findall(nodes.section)]
    prose = [paragraph.astext() for paragraph in tree.findall(nodes.paragraph)]
    return [(first, PAGE_TITLE), *((text, HEADING) for text in others), *((text, PROSE) for text in prose)]


def _write_weights(app: Any, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    language = app.builder.indexer.lang
    stem = cache(language.stem)
    pages = {}
    for name in sorted(app.env.found_docs):
        weights: Counter[str] = Counter()
        for text, weight in _passages(app.env.get_doctree(name)):
            for word in language.split(text):
                weights[stem(word.lower())] += weight
        pages[name] = {word: weight for word, weight in weights.items() if weight > PROSE}
    Path(app.outdir, "_static", SCRIPT).write_text(f"window.wordWeights = {json.dumps(pages)};", "utf-8")


def _load_on_search_page(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if page == "search":
        app.add_js_file(SCRIPT)
        app.add_js_file("ranking.js")


def setup(app: Any) -> dict[str, Any]:
    app.connect("html-page-context", _load_on_search_page)
    app.connect("build-finished", _write_weights)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
