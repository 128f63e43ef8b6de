"""Every built page, from file:// in a real browser with no network."""

import re
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest

BOOK = Path(__file__).parents[1] / "book"
PAGES = sorted(path.stem for path in BOOK.iterdir() if path.suffix in (".ipynb", ".md"))
BRIGHTNESS_GAPS = """all => all.map(label => {
    const rgb = colour => colour.match(/[\\d.]+/g).map(Number), grey = ([r, g, b]) => (r + g + b) / 765;
    const fill = node => rgb(getComputedStyle(node).backgroundColor);
    let behind = label;
    while (fill(behind)[3] === 0) behind = behind.parentElement;
    return Math.abs(grey(rgb(getComputedStyle(label).color)) - grey(fill(behind)));
})"""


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
    assert not re.search(r"\$|\{eval\}|np\.float64|\bnan\b|Traceback", article.inner_text())
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.evaluate("document.documentElement.dataset.theme") == "dark"
    assert all(gap > 0.5 for gap in article.locator(".output :is(label, td)").evaluate_all(BRIGHTNESS_GAPS))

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
    assert article.locator("memagg-live canvas").count() == (name in ("welcome", "playground"))
    assert article.locator(".widget-subarea, script[type*='jupyter.widget']").count() == 0


def test_the_menu_opens_on_a_phone(built, open_page):
    page = open_page(built / "kernel.html", viewport={"width": 375, "height": 700})
    page.locator(".primary-toggle:visible").click()
    page.get_by_role("link", name="Steady states").click(timeout=10_000)
    assert page.url.endswith("steady-states.html")
