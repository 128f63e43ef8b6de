"""Lays chapters out as one HTML document: a title page, the contents, and a heading for every sheet."""

import html
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

import contents
from bs4 import Tag
from chapters import Chapter, read_page

HERE = Path(__file__).parent


@dataclass
class Heading:
    """A line of the contents. It is a part, a chapter or a section."""

    title: Tag | str
    target: str
    below: list["Heading"] = field(default_factory=list)

    @property
    def markup(self) -> str:
        return html.escape(self.title) if isinstance(self.title, str) else self.title.decode_contents()

    @property
    def text(self) -> str:
        """The title where no formula can be typeset."""
        text = self.title if isinstance(self.title, str) else self.title.get_text()
        return text.replace(r"\(", "").replace(r"\)", "")


def _heading(chapter: Chapter) -> Heading:
    sections = chapter.body.select("section:has(> h2)")
    below = [Heading(section.select("h2")[0], str(section["id"])) for section in sections]
    return Heading(chapter.body.select("h1")[0], chapter.name, below)


def outline(chapters: Sequence[Chapter]) -> list[Heading]:
    """The parts with their chapters, and the chapters that belong to no part."""
    parts = contents.parts()
    found = []
    for caption, members in groupby(chapters, lambda chapter: parts[chapter.name]):
        headings = [_heading(chapter) for chapter in members]
        found += [Heading(caption, headings[0].target, headings)] if caption else headings
    return found


def _entry(heading: Heading) -> str:
    """A link with room for a page number, which is known only after a first printing."""
    return f'<a href="#{heading.target}"><span>{heading.markup}</span><span class="folio">000</span></a>'


def _contents(headings: Sequence[Heading]) -> Iterator[str]:
    for heading in headings:
        if isinstance(heading.title, str):
            yield f'<p class="part">{heading.markup}</p>'
            yield from _contents(heading.below)
        else:
            sections = " ".join(map(_entry, heading.below))
            yield f'<div class="entry">{_entry(heading)}<p>{sections}</p></div>'


def _title_page(subtitle: str, address: str | None) -> str:
    config, book = contents.settings("_config.yml"), contents.settings("CITATION.cff")
    paper = book["preferred-citation"]
    authors = " and ".join(f"{each['given-names']} {each['family-names']}" for each in paper["authors"])
    return (
        (HERE / "title.html")
        .read_text("utf-8")
        .format(
            title=html.escape(config["title"]),
            author=html.escape(config["author"]),
            subtitle=html.escape(subtitle),
            version=book["version"],
            paper=html.escape(paper["title"]),
            paper_authors=html.escape(authors),
            doi=paper["doi"],
            site=f'<a href="{html.escape(address)}">{html.escape(address)}</a>' if address else "",
        )
    )


def _running_head(chapter: Chapter) -> str:
    """CSS that gives the chapter sheets of its own, with its title in their margin."""
    title = json.dumps(_heading(chapter).text, ensure_ascii=False)
    sheet = f"sheet-{chapter.name}"
    return (
        f'[id="{chapter.name}"] {{ page: {sheet} }} @page {sheet} {{ @bottom-left {{ content: {title} }} }}'
    )


def _site_assets(site: Path, chapters: Sequence[Chapter]) -> str:
    """The chapters' style sheets, and MathJax. The theme's scripts serve only its menus."""
    wanted = "link[rel=stylesheet], script[src*=mathjax], script:-soup-contains('window.MathJax')"
    tags = (str(tag) for each in chapters for tag in read_page(site, each.name).select(f"head :is({wanted})"))
    return "\n".join(dict.fromkeys(tags))


def compose(site: Path, chapters: Sequence[Chapter], subtitle: str, address: str | None) -> str:
    """The whole document. It takes its pictures and styles from the site's folder."""
    return f"""<!DOCTYPE html>
<html lang="en" data-theme="light"><head><meta charset="utf-8">
<base href="{(site / "book").resolve().as_uri()}/">
<title>{html.escape(contents.settings("_config.yml")["title"])}</title>
{_site_assets(site, chapters)}
<style>{(HERE / "paper.css").read_text("utf-8")}{"".join(map(_running_head, chapters))}</style>
</head><body><main class="bd-main"><div class="bd-content"><div class="bd-article-container">
<article class="bd-article">
{_title_page(subtitle, address)}
<nav class="book-contents"><h1>Contents</h1>{"".join(_contents(outline(chapters)))}</nav>
{"".join(str(chapter.body) for chapter in chapters)}
</article></div></div></main></body></html>"""
