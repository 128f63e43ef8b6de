"""Turns MyST's markup into Markdown that reads well in any Jupyter, with or without jupyterlab-myst."""

import re
import textwrap
from collections.abc import Container, Iterator
from posixpath import normpath
from urllib.parse import urljoin

# A directive, or a block of code, in which nothing may change. Only a longer fence holds another.
FENCE = re.compile(
    r"^(?P<fence>:{3,}|`{3,})(?:\{(?P<name>[\w-]+)\})? *(?P<title>.*)\n"
    r"(?::[\w-]+:.*\n)*(?P<body>(?:.*\n)*?)(?P=fence) *$",
    re.MULTILINE,
)
TARGET = re.compile(r"^\([\w-]+\)=\n", re.MULTILINE)
AUTODOC = re.compile(r"^\.\. auto\w+:: ([\w.]+)", re.MULTILINE)
LINK = re.compile(
    r"(?P<code>`+)(?s:.+?)(?P=code)"
    r"|\[(?P<text>[^\[\]]+)\]\((?P<target>[^\s()]+)\)"
    r'|<a href="(?P<href>[^"]+)"[^>]*>(?P<inner>(?s:.+?))</a>'
)
FILE = re.compile(r"[\w./-]+\.[a-z]{2,}(?=#|\?|$)")
# Links that set a scene's controls, or load code into a workbench, need the site's scripts.
SITE_ONLY = "?", "#workbench"
# No one kind of fold works in both: jupyterlab-myst opens <details> and drops its formulas, and the rest
# do not know {dropdown}. So each gets its own, inside what the other takes for a comment: <!-- --> in
# plain Markdown, and a line with % in MyST. The end of the cell closes the dropdown.
FOLD = """\
<div><!--

::::::{{dropdown}} {title}
% <!-- --><details><summary>{title}</summary>

{body}

</details></div>"""


def equation(formula: str, number: str | None) -> str:
    """A displayed equation, with its number if it has one.

    The star keeps jupyterlab-myst from adding a number of its own. One line can also stand in a quotation.
    """
    tag = rf" \tag{{{number}}}" if number else ""
    return rf"$$\begin{{equation*}} {' '.join(formula.split())}{tag} \end{{equation*}}$$"


def _block(match: re.Match[str]) -> str:
    name, title = match["name"], match["title"]
    if not name:
        return match[0]
    if name == "raw":
        return ""
    if name == "eval-rst":
        return "\n".join(f"- `{each}`" for each in AUTODOC.findall(match["body"]))
    body = blocks(match["body"]).strip()
    if name == "table":
        return f"**Table.** {title}\n\n{body}"
    if name in ("admonition", "note", "tip", "warning"):
        box = f"**{title or name.capitalize()}**\n\n{body}"
        return textwrap.indent(box, "> ", lambda line: True)
    return f"**{title}**\n\n{body}\n" if title else body


def blocks(text: str) -> str:
    """The text without directives: a box becomes a quotation, and anything else a title and its content."""
    return FENCE.sub(_block, TARGET.sub("", text))


def cells(text: str) -> Iterator[tuple[str | None, str]]:
    """The text as cells, with each dropdown in its own. Yields the fold's title, or None, and the source."""
    start = 0
    for match in FENCE.finditer(text):
        if match["name"] == "dropdown":
            if before := blocks(text[start : match.start()]).strip():
                yield None, before
            yield match["title"], FOLD.format(title=match["title"], body=blocks(match["body"]).strip())
            start = match.end()
    if rest := blocks(text[start:]).strip():
        yield None, rest


def relink(text: str, page: str, files: Container[str], site: str | None) -> str:
    """Leads to the site those links that ``files`` cannot serve, or leaves their words if there is no site.

    Args:
        text: Markdown.
        page: The file that holds it, such as "book/kernel.ipynb".
        files: The files that come with it, named in the same way.
        site: The site's address, which ends in a slash.
    """

    def link(match: re.Match[str]) -> str:
        target, words = match["target"] or match["href"] or "", match["text"] or match["inner"]
        file = FILE.match(target)
        is_missing = file and normpath(urljoin(page, file[0])) not in files
        if not (is_missing or target.startswith(SITE_ONLY)):
            return match[0]
        if site is None:
            return words
        published = re.sub(r"\.(ipynb|md)(?=#|\?|$)", ".html", urljoin(page, target))
        return f"[{words}]({site}{published})"

    return LINK.sub(link, text)
