"""Add the PDF and the paper's figures to the built site. This is the last step before it is published.

They take minutes to make, so `make book` does without them. A page names such a file as
<span data-offer="memagg-book.pdf">some words</span>, with its path under _build. That is plain text
until this script has copied the file into the site, and made the words a link.
"""

import re
import shutil
from pathlib import Path

import contents

BOOK = "memagg-book.pdf"
OFFER = re.compile(r'<span data-offer="([^"]+)">(.*?)</span>', re.DOTALL)
ARCHIVE_ENTRY = re.compile(r'<li><a href="[^"]*memagg-book\.zip".*?</li>', re.DOTALL)
BOOK_ENTRY = f"""<li><a href="../{BOOK}" class="btn btn-sm dropdown-item">
<span class="btn__icon-container"><i class="fas fa-book"></i></span>
<span class="btn__text-container">The whole book (.pdf)</span></a></li>"""


def _with_links(page: str) -> str:
    """A page with its offers as links, and the PDF in its Download menu."""
    page = OFFER.sub(lambda offer: f'<a href="../{offer[1]}">{offer[2]}</a>', page)
    return page if BOOK_ENTRY in page else ARCHIVE_ENTRY.sub(lambda archive: archive[0] + BOOK_ENTRY, page)


def publish(build: Path) -> None:
    """Copy what the pages offer from ``build`` into its site. If a file is missing, nothing changes."""
    site = build / "html"
    pages = {path: path.read_text("utf-8") for path in site.glob("book/*.html")}
    if not pages:
        raise SystemExit(f"{site} has no pages. Build them first, with: make book")
    offered = sorted({BOOK, *(name for page in pages.values() for name, _ in OFFER.findall(page))})
    if missing := [name for name in offered if not (build / name).is_file()]:
        raise SystemExit(f"{build} lacks {', '.join(missing)}. First run: make pdf figures")
    for name in offered:
        (site / name).parent.mkdir(exist_ok=True)
        shutil.copy(build / name, site / name)
    for path, page in pages.items():
        path.write_text(_with_links(page), "utf-8")
    print(f"{site} now offers {', '.join(offered)}.")


if __name__ == "__main__":
    publish(contents.BUILD)
