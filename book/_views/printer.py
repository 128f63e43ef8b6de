"""Prints chapters of the built site as one PDF."""

import io
import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import contents
import document
from chapters import Chapter, join
from extensions import site_address
from playwright.sync_api import Browser, Page
from pypdf import PdfReader, PdfWriter

from memagg._files import write_atomically

STILLS = Path(__file__).with_name("stills.js")
SHARPNESS = 3  # a scene's pixels to each of the page's, which makes 288 to the inch
FILL_IN = """numbers => {
    for (const link of document.querySelectorAll(".book-contents a"))
        link.querySelector(".folio").textContent = numbers[link.hash.slice(1)];
}"""


def _print(page: Page) -> PdfReader:
    return PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True, print_background=True)))


def _page_numbers(pdf: PdfReader) -> dict[str, int]:
    """The page of everything that a link leads to, counted from 1."""
    pages: dict[object, int] = {page.indirect_reference: number for number, page in enumerate(pdf.pages, 1)}
    return {name.lstrip("/"): pages[place.page] for name, place in pdf.named_destinations.items()}


def _print_with_contents(page: Page, path: Path) -> PdfReader:
    problems: list[str] = []
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("requestfailed", lambda request: problems.append(f"{request.url} did not load"))
    page.emulate_media(media="print")
    page.goto(path.as_uri(), timeout=0)
    page.evaluate("window.MathJax?.startup.promise")
    page.evaluate(STILLS.read_text("utf-8"))
    page.evaluate("document.fonts.ready")
    if problems:
        raise SystemExit("\n".join(["The pages are not fit to print:", *problems]))
    page.evaluate(FILL_IN, _page_numbers(_print(page)))
    return _print(page)


def _add_bookmarks(
    pdf: PdfWriter, headings: Sequence[document.Heading], numbers: Mapping[str, int], parent: Any = None
) -> None:
    for heading in headings:
        index = numbers[heading.target] - 1
        mark = pdf.add_outline_item(title=heading.text, page_number=index, parent=parent, is_open=False)
        _add_bookmarks(pdf, heading.below, numbers, mark)


def write(browser: Browser, site: Path, chapters: Sequence[Chapter], subtitle: str, target: Path) -> None:
    """Print the chapters to ``target``, and say so. An earlier file stays until the new one is whole."""
    address = site_address(os.environ)
    for chapter in chapters:
        chapter.unfold()
        chapter.end_movies(site)
        chapter.keep_punctuation_with_formulas()
    join(chapters, address)
    options: Any = {"offline": True, "reduced_motion": "reduce", "device_scale_factor": SHARPNESS}
    with tempfile.TemporaryDirectory() as folder, browser.new_context(**options) as context:
        path = Path(folder, "book.html")
        path.write_text(document.compose(site, chapters, subtitle, address), "utf-8")
        printed = _print_with_contents(context.new_page(), path)

    pdf = PdfWriter(printed, incremental=True)
    _add_bookmarks(pdf, document.outline(chapters), _page_numbers(printed))
    pdf.add_metadata({"/Author": contents.settings("_config.yml")["author"], "/Subject": subtitle})
    pdf.page_mode = "/UseOutlines"
    target.parent.mkdir(parents=True, exist_ok=True)
    file = io.BytesIO()
    pdf.write(file)
    write_atomically(target, file.getvalue(), "Then run this command again.")
    print(f"Wrote {target}: {len(pdf.pages)} pages, {target.stat().st_size / 1e6:.1f} MB.")
