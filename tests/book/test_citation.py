"""CITATION.cff, and what must agree with it."""

import how_to_cite
import pybtex.database
import pytest
import yaml
from notebooks import BOOK

import memagg


@pytest.fixture(scope="module")
def book(root):
    return yaml.safe_load((root / "CITATION.cff").read_text("utf-8"))


def test_the_cited_version_is_the_packages(book):
    assert book["version"] == memagg.__version__


def test_the_paper_is_cited_as_the_books_own_references_cite_it(book):
    ours = pybtex.database.parse_file(BOOK / "references.bib").entries["erban2025"]
    offered = pybtex.database.Entry.from_string(
        how_to_cite.bibtex(book["preferred-citation"], "key"), "bibtex"
    )
    assert (offered.type, offered.persons) == (ours.type, ours.persons)
    for field in "title", "journal", "year", "doi":
        assert offered.fields[field] == ours.fields[field]


def test_a_group_is_one_author_and_the_version_is_named():
    authors = [{"name": "Ants and bees"}, {"given-names": "Given", "family-names": "Family"}]
    work = {"type": "software", "title": "Swarms", "version": "1.2.3", "authors": authors}
    assert how_to_cite.sentence(work) == "Ants and bees and Given Family. Swarms. Version 1.2.3."
    entry = pybtex.database.Entry.from_string(how_to_cite.bibtex(work, "key"), "bibtex")
    assert [person.last_names for person in entry.persons["author"]] == [["{Ants and bees}"], ["Family"]]
    assert entry.fields["note"] == "Version 1.2.3"
