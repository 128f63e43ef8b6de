"""Takes chapters out of the built site, and makes them fit to stand together in one document."""

import base64
import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urljoin, urlsplit

from bs4 import BeautifulSoup, NavigableString, Tag
from PIL import Image, ImageSequence

ANSWERS = "Solution", "Answer"  # the titles of the dropdowns that give an answer away


def read_page(site: Path, name: str) -> BeautifulSoup:
    """A whole page of the site."""
    path = site / "book" / f"{name}.html"
    if not path.is_file():
        raise SystemExit(f"{path} is missing. Build the site first, with: make book")
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


def remove(scope: Tag, selector: str) -> None:
    for element in scope.select(selector):
        element.extract()


@dataclass
class Chapter:
    """The text of one page, without the site around it."""

    name: str
    body: Tag

    @classmethod
    def read(cls, site: Path, name: str) -> "Chapter":
        (body,) = read_page(site, name).select("article.bd-article")
        remove(body, ".headerlink, .toctree-wrapper, article > script")
        body.name = "div"
        body.attrs = {"class": "chapter"}
        return cls(name, body)

    def drop_answers(self) -> None:
        remove(self.body, ".tag_solution, .tag_hide-output > details")  # a folded picture is an answer too
        for fold in self.body.select("details.sd-dropdown"):
            if fold.select("summary")[0].get_text().strip() in ANSWERS:
                fold.extract()

    def unfold(self) -> None:
        """Open dropdowns, folded pictures and the solutions' code. Checks and figures' code are left out."""
        for fold in self.body.select(
            "details.sd-dropdown, .tag_solution > details, .tag_hide-output > details"
        ):
            fold["open"] = ""
        remove(self.body, "details:not([open])")

    def end_movies(self, site: Path) -> None:
        """Show each GIF's last frame. A browser would print its first, where nothing has happened yet."""
        for image in self.body.select("img[src$='.gif']"):
            still = io.BytesIO()
            with Image.open(site / "book" / str(image["src"])) as movie:
                *_, last = ImageSequence.all_frames(movie)
                last.save(still, "png")
            image["src"] = f"data:image/png;base64,{base64.b64encode(still.getvalue()).decode()}"

    def keep_punctuation_with_formulas(self) -> None:
        """A browser may break the line after any formula, and so begin the next with a comma."""
        for formula in self.body.select("span.math"):
            following = formula.next_sibling
            if isinstance(following, NavigableString) and following.startswith(tuple(".,;:?)")):
                pair = formula.wrap(Tag(name="span", attrs={"class": "unbroken"}))
                pair.append(str(following)[0])
                following.replace_with(str(following)[1:])

    def links(self) -> list[tuple[Tag, str]]:
        """Each link within the site, and the id that its target has in the joint document."""
        found = []
        for link in self.body.select("a[href]"):
            address = urlsplit(str(link["href"]))
            if not address.scheme:
                page = address.path.removesuffix(".html") or self.name
                found.append((link, _joint_id(page, unquote(address.fragment))))
        return found

    def qualify_ids(self) -> None:
        """Put the chapter's name before each id, since most chapters have an "exercises" and an "id1"."""
        for element in self.body.select("[id]:not(.cell_output .output *)"):  # an output's styles use its ids
            element["id"] = _joint_id(self.name, str(element["id"]))
        self.body["id"] = self.name


def _joint_id(page: str, anchor: str) -> str:
    return f"{page}--{anchor}" if anchor else page


def cited_by(chapters: Sequence[Chapter], references: Chapter) -> Chapter:
    """The page of references, with only the entries that these chapters cite."""
    targets = {target for chapter in chapters for _, target in chapter.links()}
    for entry in references.body.select(".citation"):
        if _joint_id(references.name, str(entry["id"])) not in targets:
            entry.extract()
    return references


def join(chapters: Sequence[Chapter], address: str | None) -> None:
    """Lead each link to its place among these chapters, or else to the site at ``address``.

    With no address, such a link becomes plain text: a path on this machine is of no use to a reader.
    """
    for chapter in chapters:
        chapter.qualify_ids()
    ids = {chapter.name for chapter in chapters}
    ids |= {str(element["id"]) for chapter in chapters for element in chapter.body.select("[id]")}
    for chapter in chapters:
        for link, target in chapter.links():
            sets_up_a_scene = "?" in link["href"]
            if target in ids and not sets_up_a_scene:
                link["href"] = f"#{target}"
            elif address:
                link["href"] = urljoin(f"{address}book/{chapter.name}.html", str(link["href"]))
            else:
                link.unwrap()
