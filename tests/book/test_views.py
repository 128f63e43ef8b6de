"""The scripts behind `make pdf` and `make course`, on a few chapters, and the step that publishes."""

import re
import shutil
import subprocess
import sys
from urllib.parse import urlparse

import chromium
import contents
import course
import numpy as np
import printer
import publish
import pytest
from bs4 import BeautifulSoup
from chapters import Chapter, join
from notebooks import BOOK
from pages import PAGES
from pypdf import PdfReader

ADDRESS = "https://example.org/book-site/"


def words(page):
    return " ".join(page.extract_text().split())


def whole_text(pdf):
    return " ".join(map(words, pdf.pages))


def links(pdf):
    annotations = [each.get_object() for page in pdf.pages for each in page.get("/Annots", [])]
    return [each for each in annotations if each["/Subtype"] == "/Link"]


def bookmarks(pdf, outline=None):
    """Each bookmark's title, and its page counted from 1."""
    for item in pdf.outline if outline is None else outline:
        if isinstance(item, list):
            yield from bookmarks(pdf, item)
        else:
            yield item.title, pdf.get_destination_page_number(item) + 1


@pytest.fixture(scope="module")
def reading(built, browser, tmp_path_factory):
    path = tmp_path_factory.mktemp("course") / "reading.pdf"
    course.write_reading(browser, built.parent, ["kernel", "memory-length"], path)
    return PdfReader(path)


@pytest.fixture(scope="module")
def with_solutions(built, browser, tmp_path_factory):
    path = tmp_path_factory.mktemp("book") / "book.pdf"
    printer.write(browser, built.parent, [Chapter.read(built.parent, "two-dimensions")], "A <part>", path)
    return PdfReader(path)


def test_the_book_has_every_page():
    assert sorted(contents.parts()) == PAGES


def test_the_contents_and_the_bookmarks_give_the_page_of_each_heading(reading):
    marks = list(bookmarks(reading))
    assert marks[:2] == [("The model", 3), ("2. The memory kernel κ(t)", 3)]
    pages = [words(page).replace(" ", "") for page in reading.pages]
    headings = [(title, number) for title, number in marks if title not in contents.parts().values()]
    assert len(headings) > 10
    for title, number in headings:
        assert title.replace(" ", "") in pages[number - 1]
        assert f"{title}{number}".replace(" ", "") in pages[1]


def test_every_sheet_after_the_title_has_its_number_and_its_chapter(reading):
    for number, page in enumerate(reading.pages[1:], 2):
        margin = page.extract_text().splitlines()[0]  # which Chromium draws first
        assert re.fullmatch(rf"{number} ?(|[23]\. The memory .*|References)", margin)


def test_every_link_leads_into_the_document_or_to_the_web(reading):
    inner = [link["/Dest"] for link in links(reading) if "/Dest" in link]
    outer = [link["/A"]["/URI"] for link in links(reading) if "/Dest" not in link]
    assert "/kernel--equation-chain" in inner and set(inner) <= set(reading.named_destinations)
    assert {urlparse(address).scheme for address in outer} == {"https"}


def test_a_reading_has_the_exercises_and_the_books_numbers_but_no_answer(reading):
    text = whole_text(reading)
    assert "Does the order of the layers matter" in text and "(2.1)" in text and "(3.1)" in text
    assert re.findall(r"Solution|with check|assert |Equal transforms mean", text) == []


def test_a_reading_ends_with_the_references_that_it_cites(reading):
    last = words(reading.pages[-1])
    assert "Impact of memory on clustering" in last and "Forward flux sampling" not in last


def test_the_book_has_each_solution_with_its_code_and_no_check(with_solutions, built):
    page = BeautifulSoup((built / "two-dimensions.html").read_text("utf-8"), "html.parser")
    text = whole_text(with_solutions)
    assert "A <part>" in words(with_solutions.pages[0])
    titles = len(re.findall("(?<!# )Solution", text))  # a solution's code begins with that word too
    assert titles == [each.text for each in page.select(".sd-summary-text")].count("Solution")
    in_solutions = sum(each.text.count("with check(") for each in page.select(".tag_solution"))
    assert text.count("with check(") == in_solutions > 0


def test_a_scene_is_a_late_and_light_still(with_solutions):
    page = next(page for page in with_solutions.pages[1:] if "A still." in words(page))
    assert re.search(r"t = 1,?000\b.{0,20} \d+ clusters?", words(page))
    assert "Full screen" not in words(page) and words(page).count("Another run") == 1  # the text names it
    poster = max((each.image for each in page.images), key=lambda image: image.width)
    assert poster.width > 1000  # the map takes about four inches
    assert np.median(poster.convert("L")) > 200


@pytest.mark.parametrize("address", [None, ADDRESS])
def test_a_link_out_of_the_document_leads_to_the_site_or_becomes_text(address):
    def chapter(name, text):
        return Chapter(name, BeautifulSoup(f"<div>{text}</div>", "html.parser").div)

    targets = "#id1", "two.html#id1", "two.html", "three.html#id1", "?layers=4", "https://example.com/"
    one = chapter("one", '<p id="id1"></p>' + "".join(f'<a href="{each}">x</a>' for each in targets))
    join([one, chapter("two", '<p id="id1"></p>')], address)
    to_site = [f"{ADDRESS}book/three.html#id1", f"{ADDRESS}book/one.html?layers=4"] if address else []
    found = [link["href"] for link in one.body.select("a")]
    assert found == ["#one--id1", "#two--id1", "#two", *to_site, "https://example.com/"]
    assert one.body.text == "x" * len(targets)


def test_by_default_a_course_is_welcomes_two_classes():
    welcome = (BOOK / "welcome.ipynb").read_text("utf-8")
    table = re.search(r"Two classes on the paper\.(.*?):::", welcome, re.DOTALL)[1]
    assert set(course.TWO_CLASSES) == set(re.findall(r"\(([\w-]+)\.ipynb", table))


def test_a_course_has_each_chapter_once_and_in_the_books_order():
    assert course.choose(["growth", "kernel", "growth"]) == ["kernel", "growth"]


def test_a_wrong_name_gets_the_right_ones():
    command = [sys.executable, course.__file__, "--check", "kernel", "kernal"]
    result = subprocess.run(command, capture_output=True, encoding="utf-8")
    complaint, *choices = result.stderr.splitlines()
    assert result.returncode == 1 and "'kernal'" in complaint and "'kernel'" not in complaint
    assert sorted(" ".join(choices).split()) == PAGES


def test_a_missing_chromium_is_named(monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda command: None)
    with pytest.raises(SystemExit, match="Install Chromium"):
        chromium.find()


def test_a_missing_site_is_named(tmp_path):
    with pytest.raises(SystemExit, match="make book"):
        Chapter.read(tmp_path, "kernel")


def test_publishing_links_to_the_pdf_and_the_figures_once_they_are_all_there(built, tmp_path):
    page = tmp_path / "html/book/cite.html"
    page.parent.mkdir(parents=True)
    # The site may have been published already, so the offers are taken from the page's source.
    offers = "".join(offer[0] for offer in publish.OFFER.finditer((BOOK / "cite.md").read_text("utf-8")))
    menu = publish.ARCHIVE_ENTRY.search((built / "cite.html").read_text("utf-8"))[0]
    page.write_text(menu + offers, "utf-8")
    names = ["memagg-book.pdf", *(f"figures/figure{n}.pdf" for n in range(1, 8)), "figures/captions.md"]
    (tmp_path / "figures").mkdir()
    for name in names[:-1]:
        (tmp_path / name).write_text(name, "utf-8")
    with pytest.raises(SystemExit, match="lacks figures/captions.md.*make pdf figures"):
        publish.publish(tmp_path)
    assert page.read_text("utf-8") == menu + offers

    (tmp_path / names[-1]).write_text(names[-1], "utf-8")
    for _ in range(2):
        publish.publish(tmp_path)
        _, *added = BeautifulSoup(page.read_text("utf-8"), "html.parser").select("a")
        assert [(page.parent / link["href"]).read_text("utf-8") for link in added] == [names[0], *names]


@pytest.mark.parametrize("with_answers", [True, False])
def test_a_rules_folded_picture_is_printed_only_with_the_answers(built, with_answers):
    chapter = Chapter.read(built.parent, "rules")
    if not with_answers:
        chapter.drop_answers()
    chapter.unfold()
    rules = chapter.body.select(".tag_hide-output")
    assert rules and all(bool(rule.select("details[open] img")) == with_answers for rule in rules)
