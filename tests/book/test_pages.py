"""Every built page, from file:// in a real browser with no network."""

import base64
import functools
import http.server
import io
import json
import os
import re
import threading
import zipfile
from pathlib import Path
from urllib.parse import unquote, urlparse

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from notebooks import BOOK
from PIL import Image
from playwright.sync_api import expect

from memagg.style import colour

PAGES = sorted(path.stem for path in BOOK.iterdir() if path.suffix in (".ipynb", ".md"))
# The pages of the three released editions. Each edition kept those of the one before.
RELEASED = {
    "e255883": """welcome without-memory kernel memory-length mean-field steady-states stability
        finding-clusters one-dimension two-dimensions responsiveness playground discussion claims numerics
        sweeps notation api references""",
    "a83f22d": "four-hundred growth mixed tools build-on-this",
    "89a0c52": "hidden-energy birth box-and-start other-memories tracks which-response glossary",
}
MOVED = {"box-and-start": "four-hundred", "which-response": "claims"}
PHONE = {"viewport": {"width": 375, "height": 700}, "reduced_motion": "reduce"}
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
    page = open_page(path, color_scheme="dark", **PHONE)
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
    assert "".join(article.locator(".caption-number").all_text_contents()).strip() == ""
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
    hosted = "a[href*=mybinder], a[href*='github.com']"  # the text may cite a repository
    assert page.locator(hosted).count() == article.locator(hosted).count() or "GITHUB_SHA" in os.environ

    # At two pixels to each of the page's, a wider figure would have illegible text on a phone.
    assert all(width <= 1600 for *_, width in images)
    assert article.locator(".cell_output img:visible").evaluate_all(DISTORTED) == []
    for image in article.locator("img:visible").all()[:1]:
        assert np.median(Image.open(io.BytesIO(image.screenshot())).convert("L")) < 40  # as dark as the page
    article.locator("details.sd-dropdown").evaluate_all("all => all.forEach(each => each.open = true)")
    page.wait_for_function(f"({CUT})().every(hint => hint.includes('scroll'))")
    page.set_viewport_size({"width": 1280, "height": 800})
    assert page.evaluate(CUT) == []
    assert article.locator(".cell_output img:visible").evaluate_all(BLURRED) == []
    assert article.locator(".cell_input pre").evaluate_all(
        "all => all.every(e => e.scrollWidth <= e.clientWidth)"
    )
    assert article.locator(".widget-subarea, script[type*='jupyter.widget']").count() == 0


@pytest.mark.parametrize("edition", RELEASED)
def test_every_released_address_leads_to_a_chapter(built, browser, edition):
    with browser.new_context(offline=True, java_script_enabled=False) as context:  # needs no script
        page = context.new_page()
        for name in RELEASED[edition].split():
            page.goto((built / f"{name}.html").as_uri(), wait_until="commit")
            page.wait_for_url(f"**/{MOVED.get(name, name)}.html*")
            expect(page.locator("article.bd-article h1")).to_be_visible()


@pytest.mark.parametrize(
    "old, anchor, new",
    [
        ("box-and-start", "", "four-hundred.html#a-wider-box"),
        ("box-and-start", "#which-comes-first", "four-hundred.html#a-wider-box"),
        ("box-and-start", "#the-start-from-rest", "birth.html#the-start-from-rest"),
        ("box-and-start", "#equation-none", "birth.html#the-start-from-rest"),
        ("which-response", "#how-steep", "claims.html"),
    ],
)
def test_an_old_anchor_leads_to_its_section(built, open_page, old, anchor, new):
    page = open_page(built / f"{old}.html", anchor, reduced_motion="reduce")
    page.wait_for_url(f"**/{new}")
    assert page.locator(":target").count() == ("#" in new)


def test_the_site_has_its_mark_and_offers_the_playground_straight_after_welcome(built, open_page):
    page = open_page(built / "kernel.html")
    sidebar = page.locator(".bd-sidebar-primary")
    mark = sidebar.locator(".navbar-brand img:visible")
    assert mark.evaluate("image => image.complete && image.naturalWidth > 0")
    assert page.locator("link[rel=icon]").evaluate("link => link.href") == mark.evaluate("image => image.src")
    welcome, playground, first, second = sidebar.locator("nav.bd-links a").all()[:4]
    assert (welcome.inner_text(), playground.inner_text()) == ("Welcome", "Playground")
    boxes = [link.bounding_box() for link in (welcome, playground, first, second)]
    gaps = [below["y"] - above["y"] - above["height"] for above, below in (boxes[:2], boxes[2:])]
    assert gaps[0] == pytest.approx(gaps[1], abs=2)  # spaced like any two chapters


@pytest.mark.parametrize("how", ["click", "new tab"])
def test_a_thing_to_try_brings_its_question_to_the_scene(built, open_page, how):
    query = "?layers=4&steepness=1"
    page = open_page(built / "playground.html", query if how == "new tab" else "?alpha=2", **PHONE)
    link = page.locator(f"section > p > a[href='{query}']")
    if how == "click":
        link.click()
    scene = page.locator("memagg-live")
    model = scene.evaluate("live => live.swarm.model")
    assert (model["steepness"], model["alpha"]) == (1, 1)
    expect(scene.get_by_text("How far must you lower")).to_be_in_viewport(ratio=1)
    expect(scene.locator("canvas")).to_be_in_viewport(ratio=0.9)
    scene.get_by_role("button", name="Back to the questions").click()
    expect(link).to_be_in_viewport()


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


def test_the_archive_stands_alone_with_its_checks_and_solutions_folded(built):
    with zipfile.ZipFile(built.parent / "memagg-book.zip") as archive:
        assert [name for name in archive.namelist() if name.endswith("opening.gif")] == []
        notebooks = [json.loads(archive.read(name)) for name in archive.namelist() if name.endswith(".ipynb")]
    cells = [cell for notebook in notebooks for cell in notebook["cells"]]
    prose = "".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    assert re.findall(r"memagg-book\.zip|\{(?:eq|ref)\}`.*?`", prose) == []
    folds = [cell["metadata"] for cell in cells if "hide-cell" in cell["metadata"].get("tags", [])]
    assert folds and all(fold["jupyter"]["source_hidden"] for fold in folds)


@pytest.fixture(scope="module")
def served(built):
    """The site's address on loopback. A search fetches its excerpts, which a browser refuses for files."""
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=built.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize("word, quoted", [("Ito", "Itô"), ("kernel", "kernel"), ("velocity", "velocity")])
def test_a_search_quotes_the_word_in_its_prose(served, browser, word, quoted):
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(f"{served}/search.html?q={word}")
        page.get_by_text("Search finished").wait_for()
        page.wait_for_load_state("networkidle")
        page.evaluate("MathJax.startup.promise")
        results = page.locator("#search-results")
        assert any(quoted in each for each in results.locator(".context").all_inner_texts())
        assert results.locator(".context mjx-container").count() > 0
        assert re.findall(r"Notebooks \(\.zip\)|\\[(\[a-z].{,20}", results.inner_text()) == []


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


def test_the_dark_theme_prints_black_on_white(built, open_page):
    page = open_page(built / "kernel.html", color_scheme="dark")
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    for selector in "section > p", ".cell_output img":
        picture = page.locator(f"article {selector}:visible").first.screenshot()
        greys = np.asarray(Image.open(io.BytesIO(picture)).convert("L"))
        assert np.median(greys) > 240 and greys.min() < 60, selector
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert page.evaluate("document.documentElement.dataset.theme") == "dark"


def test_every_tab_is_printed_under_its_label(built, open_page):
    page = open_page(built / "references.html")
    tabs = "".join(
        f'<input type="radio" name="tabs" {state}><label class="sd-tab-label">Label</label>'
        '<div class="sd-tab-content">Content</div>'
        for state in ("checked", "", "")
    )
    page.locator("article.bd-article").evaluate(SHOW, f'<div class="sd-tab-set">{tabs}</div>')
    assert page.locator("#sample .sd-tab-content:visible").count() == 1
    page.emulate_media(media="print")
    tops = [each.bounding_box()["y"] for each in page.locator("#sample :is(label, .sd-tab-content)").all()]
    assert len(tops) == 6 and (np.diff(tops) > 0).all()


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
    names = "holds", "consistent", "fails"
    badges = "".join(f'<p><b class="verdict {name}">█ {name}</b></p>' for name in names)
    page.locator("article.bd-article").evaluate(SHOW, f'<div class="output text_html">{badges}</div>')
    ratios = {name: contrast(page.locator(f"#sample .{name}")) for name in names}
    assert min(ratios.values()) > 4.5, ratios


def test_each_memorys_colour_stands_out_in_the_dark_theme(built, open_page):
    page = open_page(built / "references.html", color_scheme="dark")
    ratios = {}
    for layers in [*range(11), 16]:
        pixels = np.ones((40, 40, 3))
        pixels[10:30] = to_rgb(colour(layers))
        file = io.BytesIO()
        Image.fromarray((255 * pixels).astype("uint8")).save(file, "png")
        image = f'<img src="data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}">'
        page.locator("article.bd-article").evaluate(SHOW, image)
        ratios[layers] = contrast(page.locator("#sample img").first)
    assert min(ratios.values()) > 3, ratios  # what WCAG asks of a graphic
