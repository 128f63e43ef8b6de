"""Every built page, from file:// in a real browser with no network."""

import base64
import io
import os
import re
import zipfile
from pathlib import Path
from urllib.parse import unquote, urlparse

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from PIL import Image
from playwright.sync_api import expect

from memagg.style import colour

BOOK = Path(__file__).parents[2] / "book"
PAGES = sorted(path.stem for path in BOOK.iterdir() if path.suffix in (".ipynb", ".md"))
BRIGHTNESS_GAPS = """all => all.map(label => {
    const rgb = colour => colour.match(/[\\d.]+/g).map(Number), grey = ([r, g, b]) => (r + g + b) / 765;
    const fill = node => rgb(getComputedStyle(node).backgroundColor);
    let behind = label;
    while (fill(behind)[3] === 0) behind = behind.parentElement;
    return Math.abs(grey(rgb(getComputedStyle(label).color)) - grey(fill(behind)));
})"""
WITHOUT_CODE = """article => {
    const copy = article.cloneNode(true);
    copy.querySelectorAll(".cell_input, script, style").forEach(each => each.remove());
    return copy.textContent;
}"""
# For each formula that reaches beyond its box: the hint shown with it.
CUT = """() => [...document.querySelectorAll("div.math")].filter(block => {
    const formula = block.querySelector("mjx-math").getBoundingClientRect();
    const box = block.querySelector("mjx-container").getBoundingClientRect();
    return formula.width > Math.min(box.width, block.clientWidth) + 2;
}).map(block => getComputedStyle(block, "::after").content + block.id)"""

UNCAPTIONED = """all => all.filter(table => !table.caption?.textContent.trim())
    .map(table => table.textContent.replace(/\\s+/g, " ").slice(0, 80))"""
# Puts an output of our own at the top of a page, where the page's styles apply to it.
SHOW = """(article, html) => article.insertAdjacentHTML(
    "afterbegin", `<div class="cell"><div class="cell_output" id="sample">${html}</div></div>`)"""


@pytest.fixture(scope="module")
def built(root, browser, need):
    folder = root / "_build/html/book"
    need(folder.is_dir(), "the book is not built; run make book first")
    return folder


@pytest.mark.parametrize("name", PAGES)
def test_page(name, built, open_page):
    path = built / f"{name}.html"
    page = open_page(
        path, viewport={"width": 375, "height": 700}, color_scheme="dark", reduced_motion="reduce"
    )
    article = page.locator("article.bd-article")
    page.evaluate("window.MathJax?.startup?.promise")
    assert article.locator(".math").count() == article.locator(".math:has(mjx-container)").count()
    assert article.locator("mjx-merror, .traceback, .stderr, .problematic").count() == 0
    text = article.evaluate(WITHOUT_CODE)
    assert not re.search(r"\$|\{eval\}|np\.(float|int)64\(|\de\+\d\d|\bnan\b|Traceback", text)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.evaluate("document.documentElement.dataset.theme") == "dark"
    assert all(gap > 0.5 for gap in article.locator(".output :is(label, td)").evaluate_all(BRIGHTNESS_GAPS))

    assert article.locator("table").evaluate_all(UNCAPTIONED) == []
    assert article.locator("summary[aria-label]").count() == 0  # it would hide the fold's own label

    images = article.locator("img").evaluate_all("all => all.map(i => [i.src, i.alt, i.naturalWidth])")
    assert all(width > 0 and len(alt) > 20 and "_images" not in alt for _, alt, width in images)
    files = [Path(unquote(urlparse(source).path)) for source, *_ in images if source.startswith("file:")]
    assert sum(file.stat().st_size for file in [path, *files]) < 3e6

    for link in map(urlparse, set(page.locator("a[href]").evaluate_all("all => all.map(a => a.href)"))):
        if link.scheme == "file":
            target = Path(unquote(link.path))
            assert target.exists(), link.path
            assert not link.fragment or f'id="{unquote(link.fragment)}"' in target.read_text("utf-8"), link

    def pictures():
        return article.locator("memagg-explorer img").evaluate_all("all => all.map(image => image.src)")

    for place, explorer in enumerate(article.locator("memagg-explorer").all()):
        for slider in explorer.locator("label input").all():
            slider.press("Home")
            before = pictures()
            slider.press("End")
            assert [k for k, now in enumerate(pictures()) if now != before[k]] == [place]
    assert article.locator("memagg-live canvas").count() == (name == "playground")
    assert "This needs JavaScript" not in article.inner_text()
    assert page.locator("a[href*=mybinder], a[href*='github.com']").count() == 0 or "GITHUB_SHA" in os.environ

    assert all(width <= 800 for *_, width in images)  # so that their text is legible on a phone
    for image in article.locator("img:visible").all()[:1]:
        assert np.median(Image.open(io.BytesIO(image.screenshot())).convert("L")) < 40  # as dark as the page
    article.locator("details.sd-dropdown").evaluate_all("all => all.forEach(each => each.open = true)")
    page.wait_for_function(f"({CUT})().every(hint => hint.includes('scroll'))")
    page.set_viewport_size({"width": 1280, "height": 800})
    assert page.evaluate(CUT) == []
    assert article.locator(".cell_input pre").evaluate_all(
        "all => all.every(e => e.scrollWidth <= e.clientWidth)"
    )
    assert article.locator(".widget-subarea, script[type*='jupyter.widget']").count() == 0


def test_the_menu_opens_on_a_phone(built, open_page):
    page = open_page(built / "kernel.html", viewport={"width": 375, "height": 700})
    page.locator(".primary-toggle:visible").click()
    page.get_by_role("link", name="Steady states").click(timeout=10_000)
    assert page.url.endswith("steady-states.html")


def test_welcome_and_the_download_button_give_the_archive(built, open_page):
    page = open_page(built / "welcome.html")
    archive = built.parent / "memagg-book.zip"
    assert page.locator("article a[download]").evaluate("link => link.href") == archive.as_uri()
    page.get_by_role("button", name="Download").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Notebooks (.zip)").click()
    assert Path(download.value.path()).read_bytes() == archive.read_bytes()


def test_the_archive_has_every_page_with_its_numbers_filled_in(built):
    with zipfile.ZipFile(built.parent / "memagg-book.zip") as archive:
        pages = [path for path in zipfile.Path(archive, "memagg-book/book/").iterdir() if path.stem in PAGES]
        assert {path.stem for path in pages} == set(PAGES)
        assert [path.name for path in pages if "{eval}" in path.read_text("utf-8")] == []


@pytest.mark.parametrize("word", ["Ito", "Itô"])
def test_a_search_needs_no_accent(built, browser, word):
    # Not open_page: the results' summaries are fetched, which a browser refuses for files.
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto(f"{(built.parent / 'search.html').as_uri()}?q={word}")
        expect(page.locator("#search-results a[href*='without-memory']").first).to_be_visible(timeout=60_000)


def test_solutions_are_open_in_print_and_closed_again_after_it(built, open_page):
    page = open_page(built / "kernel.html")
    solutions = page.locator("details.sd-dropdown .sd-card-body")
    assert solutions.count() > 1 and not any(each.is_visible() for each in solutions.all())
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert all(each.is_visible() for each in solutions.all())
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert not any(each.is_visible() for each in solutions.all())


def test_a_claim_and_its_verdicts_fit_a_phone(built, open_page):
    page = open_page(built / "claims.html", viewport={"width": 375, "height": 700})
    cards = page.locator("table.scorecard")
    assert cards.count() > 1
    assert cards.evaluate_all("all => all.every(card => card.getBoundingClientRect().right <= innerWidth)")


def contrast(element):
    """The WCAG ratio between the lightest and the darkest pixel of an element, as it is drawn."""
    pixels = np.asarray(Image.open(io.BytesIO(element.screenshot())).convert("RGB"))[2:-2, 2:-2] / 255
    linear = np.where(pixels < 0.04045, pixels / 12.92, ((pixels + 0.055) / 1.055) ** 2.4)
    luminance = linear @ [0.2126, 0.7152, 0.0722]
    return (luminance.max() + 0.05) / (luminance.min() + 0.05)


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_verdicts_are_legible(built, open_page, theme):
    page = open_page(built / "references.html", color_scheme=theme)
    names = "holds", "consistent", "fails", "hangs"
    badges = "".join(f'<p><b class="verdict {name}">█ {name}</b></p>' for name in names)
    page.locator("article.bd-article").evaluate(SHOW, f'<div class="output text_html">{badges}</div>')
    ratios = {name: contrast(page.locator(f"#sample .{name}")) for name in names}
    assert min(ratios.values()) > 4.5, ratios


def test_each_memorys_colour_stands_out_in_the_dark_theme(built, open_page):
    page = open_page(built / "references.html", color_scheme="dark")
    ratios = {}
    for layers in range(9):
        pixels = np.ones((40, 40, 3))
        pixels[10:30] = to_rgb(colour(layers))
        file = io.BytesIO()
        Image.fromarray((255 * pixels).astype("uint8")).save(file, "png")
        image = f'<img src="data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}">'
        page.locator("article.bd-article").evaluate(SHOW, image)
        ratios[layers] = contrast(page.locator("#sample img").first)
    assert min(ratios.values()) > 3, ratios  # what WCAG asks of a graphic
