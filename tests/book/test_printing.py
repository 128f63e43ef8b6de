"""A page, printed from the reader's browser."""

import io
from contextlib import contextmanager

import numpy as np
import pytest
from pages import SHOW, watched_pages
from PIL import Image
from pypdf import PdfReader


@pytest.fixture(scope="module")
def kernel(built, browser):
    with watched_pages(browser) as open_page:
        page = open_page(built / "kernel.html", color_scheme="dark", reduced_motion="reduce")
        page.evaluate("MathJax.startup.promise")
        yield page


@contextmanager
def on_paper(page):
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    try:
        yield
    finally:
        page.evaluate("dispatchEvent(new Event('afterprint'))")
        page.emulate_media(media="null")


def shown(elements):
    return [place for place, each in enumerate(elements.all()) if each.is_visible()]


def test_only_an_opened_solution_is_printed_and_with_its_code(kernel):
    solutions = kernel.locator("details.sd-dropdown")
    texts, code = solutions.locator(".sd-card-body"), kernel.locator(".tag_solution .cell_input")
    assert solutions.count() > 2 and shown(texts) == []
    solutions.nth(1).locator("summary").click()
    with on_paper(kernel):
        assert shown(solutions) == shown(texts) == shown(code) == [1]
    assert (shown(texts), shown(code)) == ([1], [])
    printed = "".join(page.extract_text() for page in PdfReader(io.BytesIO(kernel.pdf())).pages)
    assert "factor = error(100)" in printed and printed.count("with check(") == 1


def test_the_dark_theme_prints_black_on_white(kernel):
    with on_paper(kernel):
        for selector in "section > p", ".cell_output img":
            picture = kernel.locator(f"article {selector}:visible").first.screenshot()
            greys = np.asarray(Image.open(io.BytesIO(picture)).convert("L"))
            assert np.median(greys) > 240 and greys.min() < 60, selector
    assert kernel.evaluate("document.documentElement.dataset.theme") == "dark"


def test_every_tab_is_printed_under_its_label(kernel):
    tabs = "".join(
        f'<input type="radio" name="tabs" {state}><label class="sd-tab-label">Label</label>'
        '<div class="sd-tab-content">Content</div>'
        for state in ("checked", "", "")
    )
    kernel.locator("article.bd-article").evaluate(SHOW, f'<div class="sd-tab-set">{tabs}</div>')
    assert kernel.locator("#sample .sd-tab-content:visible").count() == 1
    with on_paper(kernel):
        parts = kernel.locator("#sample :is(label, .sd-tab-content)").all()
        tops = [each.bounding_box()["y"] for each in parts]
    assert len(tops) == 6 and (np.diff(tops) > 0).all()


# Columns split their content by the same rules as sheets do, and a script can measure the pieces.
IN_COLUMNS = """(article, height) => {
    article.style.cssText = `columns: 640px; gap: 60px; width: 640px; column-fill: auto; height: ${height}px`;
    const start = article.getBoundingClientRect().left;
    const columns = boxes => new Set([...boxes].map(box => Math.floor((box.left - start + 20) / 700))).size;
    const spread = element => columns(element.getClientRects());
    const spreadOfCode = frame => columns([...frame.querySelectorAll("pre > span[class]")]
        .map(word => word.getBoundingClientRect()));
    const all = selector => [...article.querySelectorAll(selector)].filter(each => each.checkVisibility());
    const found = {
        sheets: columns(all("p").map(each => each.getBoundingClientRect())),
        equations: all("div.math").filter(equation => spread(equation) > 1).length,
        frames: all(".cell_input").filter(frame => spread(frame) > spreadOfCode(frame)).length,
    };
    article.style.cssText = "";
    return found;
}"""


def test_no_break_parts_an_equation_from_its_number_or_leaves_an_empty_frame(kernel):
    with on_paper(kernel):
        for height in range(500, 1000, 45):
            faults = kernel.locator("article.bd-article").evaluate(IN_COLUMNS, height)
            assert faults.pop("sheets") > 5
            assert faults == {"equations": 0, "frames": 0}, height
