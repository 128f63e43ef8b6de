"""Write some chapters as one reading and as notebooks, without solutions. This is `make course`."""

import argparse
import textwrap
from collections.abc import Sequence
from pathlib import Path

import chromium
import contents
import printer
from chapters import Chapter, cited_by
from extensions import write_notebooks
from playwright.sync_api import Browser

TARGET = contents.BUILD / "course"
TWO_CLASSES = (  # those that Welcome proposes
    *("without-memory", "kernel", "memory-length", "mean-field"),
    *("steady-states", "finding-clusters", "one-dimension", "two-dimensions", "responsiveness"),
)


def choose(names: Sequence[str]) -> list[str]:
    """These pages in the book's order. A wrong name ends the command with the right ones."""
    known = list(contents.parts())
    if wrong := [name for name in names if name not in known]:
        choices = textwrap.fill(" ".join(known), 79, break_on_hyphens=False)
        raise SystemExit(f"The book has no page {', '.join(map(repr, wrong))}. Choose PAGES from:\n{choices}")
    return [name for name in known if name in names]


def write_reading(browser: Browser, site: Path, names: Sequence[str], target: Path) -> None:
    """The chapters without their answers, and the references that they cite."""
    chapters = [Chapter.read(site, name) for name in names]
    for chapter in chapters:
        chapter.drop_answers()
    if "references" not in names:
        references = cited_by(chapters, Chapter.read(site, "references"))
        if references.body.select(".citation"):
            chapters.append(references)
    printer.write(browser, site, chapters, "Chapters for a course, without solutions", target)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", help="such as kernel (default: Welcome's two classes)")
    parser.add_argument("--check", action="store_true", help="only check the names, and look for Chromium")
    arguments = parser.parse_args()
    names = choose(arguments.pages or TWO_CLASSES)
    chromium.find()
    if arguments.check:
        return
    with chromium.launch() as browser:
        write_reading(browser, contents.SITE, names, TARGET / "reading.pdf")
    notebooks = TARGET / "notebooks.zip"
    write_notebooks(contents.SITE, names, notebooks)
    print(f"Wrote {notebooks}.")


if __name__ == "__main__":
    main()
