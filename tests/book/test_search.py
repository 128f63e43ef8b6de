"""The built site's search."""

import re

import pytest
from pages import serving
from playwright.sync_api import expect

SEARCH = """words => {
    document.getElementById("search-results").replaceChildren();
    Search.performSearch(words);
}"""
RANKING = """words => Search._performSearch(...Search._parseQuery(words)).reverse()
    .map(([page, , anchor]) => page.replace("book/", "") + anchor)"""


@pytest.fixture(scope="module")
def served(built):
    """The site's address on loopback. A search fetches its excerpts, which a browser refuses for files."""
    with serving(built.parent) as address:
        yield address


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


@pytest.fixture(scope="module")
def from_file(built, browser):
    # Not watched: the results' summaries are fetched, which a browser refuses for files.
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto((built.parent / "search.html").as_uri())
        yield page


@pytest.mark.parametrize("word", ["Ito", "Itô"])
def test_a_search_needs_no_accent(from_file, word):
    from_file.evaluate(SEARCH, word)
    from_file.get_by_text("Search finished").wait_for()
    expect(from_file.locator("#search-results a[href*='without-memory']")).to_be_visible()


@pytest.mark.parametrize(
    "words, first",
    [
        ("DBSCAN", "finding-clusters#dbscan"),
        ("Fokker", "mean-field"),
        ("nucleation", "birth"),
        ("kernel", "kernel"),
        ("resting point", "kernel#the-resting-point"),
        ("find_clusters", "api#memagg.find_clusters"),
        ("memagg.Model", "api#memagg.Model"),
    ],
)
def test_the_page_that_treats_a_thing_comes_first_and_no_page_comes_twice(from_file, words, first):
    results = from_file.evaluate(RANKING, words)
    assert results[0] == first
    places = [each if each.startswith("api#memagg") else each.partition("#")[0] for each in results]
    assert len(places) == len(set(places)) > 1


def test_a_function_with_the_very_name_comes_straight_after_the_first_chapter(from_file):
    assert from_file.evaluate(RANKING, "sweep")[:2] == ["sweeps", "api#memagg.sweep"]
