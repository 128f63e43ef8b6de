"""Every built page, from file:// in a real browser with no network. The tests of a page share one load."""

import functools
import io
import os
import re
from pathlib import Path
from urllib.parse import unquote, urlparse
from urllib.request import url2pathname

import numpy as np
import pytest
from pages import PAGES, PHONE, watched_pages
from PIL import Image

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

DISTORTED = """all => all.filter(image =>
    Math.abs(image.height - image.width * image.naturalHeight / image.naturalWidth) > 2
).map(image => image.alt)"""
BLURRED = """all => all.filter(image => image.naturalWidth < 1.99 * image.width)
    .filter(image => /\\.png$|^data:image\\/png/.test(image.src)).map(image => image.alt)"""
UNCAPTIONED = """all => all.filter(table => !table.caption?.textContent.trim())
    .map(table => table.textContent.replace(/\\s+/g, " ").slice(0, 80))"""
# What a box hides of its content, where the reader cannot scroll to it.
CLIPPED = """main => {
    const isHidden = element => {
        const {left, right, width} = element.getBoundingClientRect();
        for (let box = element.parentElement; box; box = box.parentElement) {
            const overflow = getComputedStyle(box).overflowX, edges = box.getBoundingClientRect();
            if (overflow === "visible") continue;
            const scrolls = overflow !== "hidden" && overflow !== "clip" && box.closest("article");
            if (scrolls) return false;
            if (width > 1 && (right > edges.right + 1 || left < edges.left - 1)) return true;
        }
        return false;
    };
    const parts = "mjx-assistive-mml, mjx-assistive-mml *, mjx-math > * *, svg *, pre *, .cm-editor *";
    return [...main.querySelectorAll(`:is(article, .prev-next-area) :not(${parts})`)]
        .filter(element => element.checkVisibility() && isHidden(element))
        .map(element => element.outerHTML.slice(0, 120));
}"""
DESKTOP = {"width": 1280, "height": 800}


@pytest.fixture(scope="module", params=PAGES)
def name(request):
    return request.param


@pytest.fixture(scope="module")
def loaded(name, built, browser):
    """A page in the dark theme, typeset, and with its solutions open."""
    with watched_pages(browser) as open_page:
        page = open_page(built / f"{name}.html", color_scheme="dark", **PHONE)
        page.evaluate("window.MathJax?.startup?.promise")
        page.locator("details.sd-dropdown").evaluate_all("all => all.forEach(each => each.open = true)")
        yield page


@pytest.fixture
def article(loaded):
    """The page's text, on a phone."""
    loaded.set_viewport_size(PHONE["viewport"])
    return loaded.locator("article.bd-article")


def file_of(address):
    return Path(url2pathname(urlparse(address).path))


@functools.cache
def source(path):
    return path.read_text("utf-8")


def test_formulas_are_typeset(article):
    assert article.locator(".math").count() == article.locator(".math:has(mjx-container)").count()
    assert article.locator("mjx-merror").count() == 0


def test_no_error_or_raw_value_shows(article):
    assert article.locator(".traceback, .stderr, .problematic").count() == 0
    text = article.evaluate(WITHOUT_CODE)
    assert not re.search(r"\$|\{eval\}|np\.(float|int)64\(|\de\+\d\d|\bnan\b|Traceback", text)


def test_nothing_is_cut_off_on_a_phone(loaded, article):
    assert loaded.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert loaded.locator("main").evaluate(CLIPPED) == []
    assert article.locator(".cell_output img:visible").evaluate_all(DISTORTED) == []
    loaded.wait_for_function(f"({CUT})().every(hint => hint.includes('scroll'))")


def test_the_dark_theme_reaches_tables_and_figures(loaded, article):
    assert loaded.evaluate("document.documentElement.dataset.theme") == "dark"
    assert all(gap > 0.5 for gap in article.locator(".output :is(label, td)").evaluate_all(BRIGHTNESS_GAPS))
    for image in article.locator("img:visible").all()[:1]:
        assert np.median(Image.open(io.BytesIO(image.screenshot())).convert("L")) < 40  # as dark as the page


def test_tables_and_folds_have_their_own_words_and_no_number(article):
    assert article.locator("table").evaluate_all(UNCAPTIONED) == []
    assert "".join(article.locator(".caption-number").all_text_contents()).strip() == ""
    assert article.locator("summary[aria-label]").count() == 0  # it would hide the fold's own label


def test_images_load_are_described_and_are_small(article, built, name):
    images = article.locator("img").evaluate_all("all => all.map(i => [i.src, i.alt, i.naturalWidth])")
    assert all(width > 0 and len(alt) > 20 and "_images" not in alt for _, alt, width in images)
    files = [file_of(address) for address, *_ in images if address.startswith("file:")]
    assert sum(file.stat().st_size for file in [built / f"{name}.html", *files]) < 3e6
    # At two pixels to each of the page's, a wider figure would have illegible text on a phone.
    assert all(width <= 1600 for *_, width in images)


def test_links_lead_somewhere(loaded):
    for address in set(loaded.locator("a[href]").evaluate_all("all => all.map(a => a.href)")):
        if address.startswith("file:"):
            target, anchor = file_of(address), unquote(urlparse(address).fragment)
            assert target.exists(), address
            assert not anchor or f'id="{anchor}"' in source(target), address


def test_only_a_hosted_build_has_buttons_for_its_repository(loaded, article):
    hosted = "a[href*=mybinder], a[href*='github.com']"  # the text may cite a repository
    assert loaded.locator(hosted).count() == article.locator(hosted).count() or "GITHUB_SHA" in os.environ


def test_scenes_and_sliders_work_without_a_kernel(article, name):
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
    assert article.locator(".widget-subarea, script[type*='jupyter.widget']").count() == 0


def test_formulas_figures_and_code_fit_a_desktop(loaded, article):
    loaded.set_viewport_size(DESKTOP)
    assert loaded.evaluate(CUT) == []
    assert article.locator(".cell_output img:visible").evaluate_all(BLURRED) == []
    assert article.locator(".cell_input pre").evaluate_all(
        "all => all.every(e => e.scrollWidth <= e.clientWidth)"
    )
