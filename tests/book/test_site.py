"""The site as a whole: its addresses, its menus, its downloads and its colours."""

import base64
import doctest
import functools
import io
import json
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from pages import PAGES, PHONE, SHOW, watched_pages
from PIL import Image
from playwright.sync_api import expect

import memagg
from memagg.style import colour

# The pages of the three released editions. Each edition kept those of the one before.
RELEASED = {
    "e255883": """welcome without-memory kernel memory-length mean-field steady-states stability
        finding-clusters one-dimension two-dimensions responsiveness playground discussion claims numerics
        sweeps notation api references""",
    "a83f22d": "four-hundred growth mixed tools build-on-this",
    "89a0c52": "hidden-energy birth box-and-start other-memories tracks which-response glossary",
}
MOVED = {"box-and-start": "four-hundred", "which-response": "claims"}


@pytest.fixture(scope="module")
def plain(built, browser):
    """A page with no scene and no formula, in the theme that is asked for. Each is loaded once."""
    with watched_pages(browser) as open_page:
        yield functools.cache(lambda theme: open_page(built / "cite.html", color_scheme=theme))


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


def test_the_site_has_its_mark_and_offers_the_playground_straight_after_welcome(plain):
    page = plain("light")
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
    page = open_page(built / "references.html", **PHONE)
    page.locator(".primary-toggle:visible").click()
    page.get_by_role("link", name="Steady states").click(timeout=10_000)
    assert page.url.endswith("steady-states.html")


def test_welcome_and_the_download_button_give_the_archive(built, open_page):
    page = open_page(built / "welcome.html", reduced_motion="reduce")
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


def test_a_claim_and_its_verdicts_fit_a_phone(built, open_page):
    page = open_page(built / "claims.html", **PHONE)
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
def test_verdicts_are_legible(plain, theme):
    page = plain(theme)
    names = "holds", "consistent", "fails"
    badges = "".join(f'<p><b class="verdict {name}">█ {name}</b></p>' for name in names)
    page.locator("article.bd-article").evaluate(SHOW, f'<div class="output text_html">{badges}</div>')
    ratios = {name: contrast(page.locator(f"#sample .{name}")) for name in names}
    assert min(ratios.values()) > 4.5, ratios


def test_each_memorys_colour_stands_out_in_the_dark_theme(plain):
    page = plain("dark")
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


def test_an_example_is_copied_without_its_prompts_and_its_output(built, open_page):
    page = open_page(built / "api.html", permissions=["clipboard-read", "clipboard-write"])
    example = page.locator(".doctest:has(.go)").last
    example.locator(".copybtn").click()
    statements = doctest.DocTestParser().get_examples(example.locator("pre").inner_text())
    copied = page.evaluate("navigator.clipboard.readText()")
    assert statements and copied.split() == "".join(each.source for each in statements).split()


def test_the_site_cites_this_version_and_the_paper(plain):
    text = plain("light").locator("#how-to-cite").inner_text()
    assert f"Version {memagg.__version__}" in text and "@article{erban2025" in text
