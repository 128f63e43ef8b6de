"""The book's citations and its list of references as plain Markdown, for the archive."""

from typing import Any

from pybtex.richtext import Text


def _surname(person: Any) -> str:
    name = " ".join(person.prelast_names + person.last_names)
    return str(Text.from_latex(name))


def _authors(entry: Any) -> str:
    names = [_surname(person) for person in entry.persons["author"]]
    return f"{names[0]} et al." if len(names) > 2 or "others" in names else " and ".join(names)


def _link(text: str, entry: Any) -> str:
    doi = entry.fields.get("doi", "").replace("(", "%28").replace(")", "%29")
    return f"[{text}]({f'https://doi.org/{doi}' if doi else 'references.md'})"


def in_sentence(entries: list[Any]) -> str:
    """As in "Erban and Haskovec (2025) show", with a link to each work."""
    return ", ".join(_link(f"{_authors(each)} ({each.fields['year']})", each) for each in entries)


def in_brackets(entries: list[Any]) -> str:
    """As in "larvae gather (Jeanson et al., 2005)", with a link to each work."""
    links = [_link(f"{_authors(each)}, {each.fields['year']}", each) for each in entries]
    return f"({'; '.join(links)})"


def bibliography(env: Any) -> str:
    """Every work that the site lists, in its words and its order."""
    listed = env.get_domain("cite").citations
    return "\n".join(f"- {each.formatted_entry.text.render_as('plaintext')}" for each in listed)
