"""Print the built site as one PDF, with its solutions. This is `make pdf`."""

import argparse

import chromium
import contents
import printer
from chapters import Chapter

TARGET = contents.BUILD / "memagg-book.pdf"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="only look for Chromium, before a long build")
    arguments = parser.parse_args()
    chromium.find()
    if arguments.check:
        return
    chapters = [Chapter.read(contents.SITE, name) for name in contents.parts()]
    with chromium.launch() as browser:
        printer.write(browser, contents.SITE, chapters, "The whole book, with its solutions", TARGET)


if __name__ == "__main__":
    main()
