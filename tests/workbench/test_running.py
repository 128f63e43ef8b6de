"""Python in the built pages, in a real browser. Most tests share one page, since Python is slow to start."""

import os
import subprocess
import sys

import numpy as np
import pytest
from benches import (
    PATIENCE,
    click,
    code_in,
    native_end,
    positions,
    program,
    run,
    type_in,
    wait_for,
    wait_for_end,
)
from pages import serving, watched_pages
from playwright.sync_api import expect

import memagg

SHORT = program("one-dimension", "N = 150\nK = 1\nt_end = 2\nseed = 5")
LONG = program("one-dimension", "N = 50\nt_end = 10_000")


@pytest.fixture(scope="module")
def bench(browser, site):
    """The workbench of "One dimension", opened from a file with the network blocked."""
    with watched_pages(browser) as open_page:
        page = open_page(site / "book/one-dimension.html", reduced_motion="reduce")
        page.set_default_timeout(PATIENCE)
        yield page.locator("memagg-workbench").first


def status(bench):
    return bench.locator(".status").inner_text()


@pytest.mark.parametrize(
    "code",
    [
        SHORT,
        program("two-dimensions", "t_end = 4\nseed = 5"),
        program("mean-field", "samples = 900\nt_end = 3"),
    ],
    ids=["line", "plane", "mean field"],
)
def test_a_seed_gives_the_native_run(bench, code):
    assert not run(bench, code)
    np.testing.assert_allclose(positions(bench), native_end(code).ravel(), atol=1e-9, rtol=0)


def test_an_edit_to_the_step_changes_the_run_as_it_does_natively(bench):
    edited = SHORT.replace("np.exp(-c * density(x, R))", "1 / (1 + c * density(x, R))")
    assert not run(bench, edited)
    np.testing.assert_allclose(positions(bench), native_end(edited), atol=1e-9, rtol=0)
    assert np.median(np.abs(positions(bench) - native_end(SHORT))) > 0.01


def test_an_applied_floor_melts_the_clusters_that_the_package_counts(bench):
    code = program("one-dimension", "K = 1\nt_end = 30\ndt = 0.02")
    run(bench, code)
    found = memagg.find_clusters(positions(bench), min_points="calibrated")
    assert found.count and status(bench).startswith(f"t = 30: {found.count} cluster")
    run(bench, code.replace("np.exp(-c * density(x, R))", "(0.2 + np.exp(-c * density(x, R)))"), "Apply")
    assert status(bench) == "t = 60: no cluster"


def test_the_picture_moves_during_a_run_and_rests_after_stop(bench):
    type_in(bench, LONG)
    bench.page.keyboard.press("Control+Enter")
    wait_for(bench, "bench.picture.span === 10000 && bench.picture.record.painted > 1")
    click(bench, "Stop")
    stopped = status(bench)
    bench.page.wait_for_timeout(300)
    assert status(bench) == stopped and code_in(bench) == LONG
    assert bench.evaluate("bench => bench.picture.frame.time") < 10_000


@pytest.mark.parametrize(
    "line, words",
    [
        ("densty(x, R)", "NameError: name 'densty' is not defined. Did you mean: 'density'?"),
        ("import scipy", "cannot import scipy. Download the script"),
        ("import memagg", "cannot import memagg. Download the script"),
        ("raise ValueError('<img src=x>')", "ValueError: <img src=x>"),
        ("input()", "EOFError"),
        ("np.zeros((10**6, 10**6))", "more memory than the page has"),
        ("kept = [np.empty(10**8) for _ in range(99)]", "more memory than the page has"),
    ],
)
def test_an_error_stands_at_its_line_and_the_next_run_works(bench, line, words):
    code = SHORT.replace("    kick = ", f"    {line}\n    kick = ")
    problem = run(bench, code)
    assert words in problem and "driver" not in problem and code_in(bench) == code
    expect(bench.locator(".at-fault")).to_have_text(line)
    expect(bench.locator(".editor .message")).to_contain_text(words)
    assert not run(bench, SHORT) and not bench.locator(".message").count()


@pytest.mark.parametrize("value, words", [("x * np.nan", "NaN"), ("np.outer(x, x)", "shape (150, 150)")])
def test_positions_that_cannot_be_drawn_get_a_sentence(bench, value, words):
    assert words in run(bench, SHORT.replace("    kick = ", f"    return {value}, y\n    kick = "))


def test_print_shows_text_up_to_a_cap(bench):
    assert not run(bench, SHORT + "for _ in range(9999):\n    print('<b>bold</b>')")
    printed = bench.locator(".printed").text_content()
    assert printed.startswith("<b>bold</b>\n") and printed.endswith("are shown.") and len(printed) < 11_000


def test_stop_ends_an_endless_loop_and_the_next_run_works(bench):
    endless = "print('looping')\nwhile True: pass"
    type_in(bench, endless)
    click(bench, "Run")
    wait_for(bench, "bench.querySelector('.printed').textContent.includes('looping')")
    click(bench, "Stop")
    wait_for_end(bench)
    assert code_in(bench) == endless
    assert not run(bench, SHORT) and status(bench).startswith("t = 2")


def test_a_download_computes_the_pages_run(bench, tmp_path):
    run(bench, SHORT)
    with bench.page.expect_download() as download:
        click(bench, "Download")
    download.value.save_as(tmp_path / download.value.suggested_filename)
    names = "runpy.run_path('one_dimension.py', run_name='__main__')"
    command = f"import runpy, numpy; numpy.save('end', {names}['positions'])"
    subprocess.run(
        [sys.executable, "-c", command], cwd=tmp_path, env=os.environ | {"MPLBACKEND": "agg"}, check=True
    )
    np.testing.assert_allclose(np.load(tmp_path / "end.npy"), positions(bench), atol=1e-9, rtol=0)


@pytest.fixture
def served(site):
    """The address of the site, under a sub-path."""
    with serving(site.parents[1]) as address:
        yield f"{address}/_build/html/"


SNOOP = """
import js
print(js.origin, hasattr(js, "document"), hasattr(js, "localStorage"))
try:
    js.indexedDB.open("site")
except Exception:
    print("no database")
"""


def test_over_http_a_rule_is_one_click_away_and_cannot_reach_the_site(browser, served):
    with browser.new_context() as context:
        context.set_default_timeout(PATIENCE)
        page = context.new_page()
        asked = []
        page.on("request", lambda request: asked.append(request.url))
        page.goto(served + "book/rules.html", wait_until="networkidle")
        assert not [address for address in asked if "runtime-" in address]

        page.route("**/runtime-*-1.js", lambda route: route.abort())
        page.locator("#two-shelters").get_by_role("button", name="Run this rule").click()
        bench = page.locator("#two-shelters memagg-workbench")
        wait_for_end(bench)
        assert "could not be loaded" in bench.locator(".problem").inner_text()
        page.unroute_all()

        page.locator("#two-kinds").get_by_role("button", name="Run this rule").click()
        kinds = page.locator("#two-kinds memagg-workbench")
        expect(kinds.get_by_text("stranger = 0")).to_be_in_viewport()
        wait_for(kinds, "bench.picture.frame?.time > 0")
        assert kinds.evaluate("bench => [...new Set(bench.picture.frame.kinds)]") == [0, 1]

        click(bench, "Run")
        wait_for(bench, "bench.picture.frame?.shelters.length === 2")
        expect(kinds).not_to_contain_class("running")
        expect(kinds).not_to_contain_class("has-crowd")
        click(kinds, "Apply")
        expect(kinds.get_by_role("status")).to_contain_text("starts afresh", timeout=PATIENCE)

        run(bench, SNOOP)
        assert bench.locator(".printed").text_content() == "null False False\nno database\n"
        assert all(address.startswith((served, "data:")) for address in asked)
