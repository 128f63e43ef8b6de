"""The workbench before Python runs: its editor, its saved edits, its links and its layout."""

import base64
import gzip
import json
import random

import pytest
from benches import bare_page, click, code_in, program, type_in
from playwright.sync_api import expect
from scenes import PHONE

MINE = "K = 3  # mine: <b>ϑ</b>\n"


def link(content, version=1):
    """A link as Numerics describes it."""
    packed = base64.urlsafe_b64encode(gzip.compress(content)).decode().rstrip("=")
    return f"#workbench={version}.{packed}"


@pytest.fixture
def open_bench(open_page, site, tmp_path):
    """Opens a chapter's workbench. By default, that of "One dimension" on a bare page, for speed."""
    alone = tmp_path / "alone.html"
    alone.write_text(bare_page(site / "_static/workbench", "one-dimension"), "utf-8")

    def open_bench(chapter=None, fragment="", **options):
        path = site / f"book/{chapter}.html" if chapter else alone
        page = open_page(path, fragment, reduced_motion="reduce", **options)
        return page.locator("memagg-workbench").first

    return open_bench


def follow(bench, fragment):
    bench.page.evaluate("fragment => { location.hash = fragment; }", fragment)


@pytest.mark.parametrize("chapter", ["one-dimension", "two-dimensions", "mean-field", "rules"])
def test_a_chapter_shows_its_own_cells_and_fits_a_phone(open_bench, chapter):
    bench = open_bench(chapter, **PHONE)
    assert code_in(bench) == program(chapter)
    stage, editor = (bench.locator(part).bounding_box() for part in (".stage", ".editor"))
    button = bench.get_by_role("button", name="Run", exact=True).bounding_box()
    assert stage["y"] < button["y"] < editor["y"]
    assert editor["y"] + editor["height"] - stage["y"] < PHONE["viewport"]["height"] - 100
    assert editor["x"] + editor["width"] <= PHONE["viewport"]["width"]


def test_edits_survive_a_reload_and_a_reset_can_be_undone(open_bench):
    bench = open_bench()
    type_in(bench, MINE)
    bench.page.reload()
    assert code_in(bench) == MINE
    click(bench, "Reset")
    bench.page.reload()
    assert code_in(bench) == program("one-dimension")
    click(bench, "Bring my edits back")
    bench.page.reload()
    assert code_in(bench) == MINE


def test_the_keyboard_types_a_slash_and_can_leave_the_editor(open_bench):
    bench = open_bench("rules")
    type_in(bench, "a")
    bench.page.keyboard.type(" / b")
    assert code_in(bench) == "a / b"
    bench.page.keyboard.press("Tab")
    expect(bench.get_by_label("Pace")).to_be_focused()


def test_a_link_is_marked_waits_for_run_and_leaves_saved_edits_alone(open_bench):
    sender = open_bench()
    type_in(sender, "print('theirs: <i>ϑ</i>')")
    click(sender, "Copy link")
    address = sender.get_by_role("textbox", name="Link").input_value()

    bench = open_bench()
    type_in(bench, MINE)
    bench.page.goto("about:blank")
    bench.page.goto(address)
    expect(bench.get_by_text("Someone else's code")).to_be_in_viewport()
    assert code_in(bench) == "print('theirs: <i>ϑ</i>')"
    assert not bench.page.locator("script[src*='runtime-']").count()

    type_in(bench, "theirs, edited")
    bench.page.reload()
    expect(bench.get_by_text("Someone else's code")).to_be_visible()
    assert code_in(bench) == "theirs, edited"
    click(bench, "Reset")
    click(bench, "Back to my code")
    assert code_in(bench) == MINE and "#" not in bench.page.url
    click(bench, "Reset")
    click(bench, "Bring my edits back")
    assert code_in(bench) == MINE


def test_a_bad_link_is_refused_and_nothing_is_lost(open_bench):
    good = link(program("rules").encode())
    refusals = [
        (good[:-9], "damaged"),
        (link(b"#" * 5_000_000), "too long"),
        (good[:200] + good[200:210][::-1] + good[210:], "damaged"),
        (link(random.Random(0).randbytes(20_000)), "too long"),
        (link(b"\xff\xfe"), "damaged"),
        (link(b"K = 1", version=2), "later edition"),
        ("#workbench=<img src=x>", "damaged"),
    ]
    bench = open_bench()
    type_in(bench, MINE)
    for fragment, words in refusals:  # each has other words than the last
        follow(bench, fragment)
        expect(bench.get_by_role("alert")).to_contain_text(words)
        assert code_in(bench) == MINE


def test_code_that_no_link_can_hold_is_refused_at_the_sender(open_bench):
    bench = open_bench()
    type_in(bench, "# " + random.Random(0).randbytes(20_000).hex())
    click(bench, "Copy link")
    expect(bench.get_by_role("status")).to_contain_text("too long for a link. Download")


def test_version_1_of_the_link_and_of_the_saved_edits_opens(open_bench, root):
    stored = json.loads((root / "tests/fixtures/workbench-v1.json").read_bytes())
    bench = open_bench("one-dimension", stored["link"]["fragment"])
    expect(bench.get_by_text("Someone else's code")).to_be_visible()
    assert code_in(bench) == stored["link"]["code"]
    bench.page.evaluate("saved => localStorage.setItem(saved.key, saved.code)", stored["edits"])
    click(bench, "Back to my code")
    assert code_in(bench) == stored["edits"]["code"]


@pytest.mark.parametrize("width, height", [(1280, 720), (1920, 1080)])
def test_the_full_screen_holds_picture_status_and_controls(open_bench, width, height):
    bench = open_bench("rules", viewport={"width": width, "height": height})
    click(bench, "Full screen")
    for part in ".stage", ".status", ".drive .buttons", ".editor", ".extras":
        expect(bench.locator(part)).to_be_in_viewport(ratio=0.99)
    assert bench.locator(".editor").bounding_box()["height"] > 0.6 * height


def test_paper_has_the_still_picture_and_no_editor(open_bench):
    bench = open_bench("two-dimensions")
    bench.page.emulate_media(media="print")
    expect(bench.locator(".on-paper img")).to_be_visible()
    expect(bench.locator(".editor")).to_be_hidden()
