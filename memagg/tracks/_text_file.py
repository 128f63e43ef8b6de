"""A tracker's text file as a table: its encoding, header, separator and decimal mark.

The header is the line that names the most of the columns that the fit needs, and the separator is the one
that reveals those names. Cells stay text until the columns are chosen, so that no other column, such as a
note or a date, can decide the decimal mark.
"""

import codecs
import csv
import gzip
import io
import os
import re
import zlib
from itertools import islice, product
from pathlib import Path
from typing import Any

import pandas as pd

from .._machine import fits_in_memory
from .columns import NAME_THEM, NUMBER, count_named

SEPARATORS = ["\t", ";", ",", "|", " "]  # a space stands for any run of spaces and tabs
MOST_TITLE_LINES = 200
MEMORY_PER_BYTE = 30  # each cell becomes a string of its own
MISSING = ["", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", "None"]
READ_IT = "Or read the file yourself, with pd.read_csv, and pass the table."
_MARKED_ENCODINGS = {  # the mark of UTF-32 begins with that of UTF-16
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}


def _contents(path: Path) -> bytes:
    try:
        fits_in_memory("tracks", MEMORY_PER_BYTE * path.stat().st_size, "pass a table of the needed columns")
        data = path.read_bytes()
    except OSError as error:
        raise OSError(error.errno, f"tracks names {str(path)!r:.200}: {error.strerror}.") from None
    try:
        return gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"tracks is a damaged gzip file ({error}); fetch it again.") from None


def _decode(data: bytes) -> str:
    for encoding, marks in _MARKED_ENCODINGS.items():
        if data.startswith(marks):
            return data.decode(encoding, "replace")
    for encoding, high_bytes in {"utf-16-le": data[1:200:2], "utf-16-be": data[:200:2]}.items():
        if high_bytes.count(0) > len(high_bytes) / 2:
            return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:  # Older code pages agree on digits, and a misspelt id is still distinct.
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "backslashreplace")


def _lines(path: Path) -> list[str]:
    text = _decode(_contents(path))
    if "\0" in text:
        raise ValueError(
            "tracks holds NUL characters, so it is damaged or not a text file. Save it as CSV, or read it "
            "yourself, as with pd.read_excel or np.load, and pass the table or the array."
        )
    return io.StringIO(text.removesuffix("\x1a"), newline=None).readlines()


def _split(lines: list[str], separator: str, strict: bool) -> Any:
    if separator == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _is_number(cell: str) -> bool:
    return re.fullmatch(NUMBER, cell) is not None


def _holds_data(cells: list[str]) -> bool:
    """A row with another separator than the header's is one long cell, and must not pass for a note."""
    words = re.split(r"[\s;,|]", cells[0])
    return any(map(_is_number, cells)) or sum(map(_is_number, words)) > 2


def _header(lines: list[str], columns: Any) -> tuple[int, str, list[str]]:
    """The header's place among the lines, the separator, and the names of the columns."""
    headers = []
    for (place, line), separator in product(enumerate(lines[:MOST_TITLE_LINES]), SEPARATORS):
        if separator not in line or (separator == " " and "\t" in line):
            continue
        bare = line.lstrip("#% ")[: csv.field_size_limit()]  # PeTrack and NumPy write it as a comment
        names = [name.strip() for name in next(_split([bare], separator, strict=False), [])]
        if found := count_named([name for name in names if not _is_number(name)], columns):
            is_comment = line.startswith(("#", "%"))
            # Prose can name the columns too, so ties go to a line that looks more like a header.
            rank = found, not is_comment, separator != " ", place if is_comment else -place
            headers.append((rank, (place, separator, names)))
    if not headers:
        start = "".join(islice(filter(str.strip, lines), 2))
        raise ValueError(
            f"tracks has no header that names its frames and positions. It begins {start!r:.200}. "
            f"{NAME_THEM} {READ_IT} For a file without a header, give read_csv the names."
        )
    return max(headers, key=lambda each: each[0])[1]


def _rows(lines: list[str], start: int, separator: str) -> dict[int, list[str]]:
    """The cells from ``lines[start]`` on, by the number of their line. Comments and units are left out."""
    rows = {}
    reader = _split(lines[start:], separator, strict=True)
    number = start + 1
    try:
        for cells in reader:
            text = "".join(cells).strip()
            if text and not re.match(r"#(\s|$)", text):
                rows[number] = cells
            number = start + reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"tracks cannot be read from line {number} on: {error}. Check its quotes.") from None
    for numbers in list(rows), reversed(list(rows)):  # further headers, and then notes at the end
        for number in numbers:
            if _holds_data(rows[number]):
                break
            del rows[number]
    return rows


def read_cells(path: str | os.PathLike[str], columns: Any) -> tuple[pd.DataFrame, str]:
    """A table of text, whose index is the number of the line; and its separator."""
    lines = _lines(Path(path).expanduser())
    place, separator, names = _header(lines, columns)
    rows = _rows(lines, place + 1, separator)
    for number, cells in rows.items():
        overflows = any(map(str.strip, cells[len(names) :]))
        if overflows or (separator == " " and len(cells) < len(names)):
            raise ValueError(
                f"tracks has {len(cells)} cells in line {number}, but {len(names)} names in its header, "
                f"line {place + 1}. Give each column a name and a cell, and put quotes around any that holds "
                f"the separator {separator!r}. {READ_IT}"
            )
        rows[number] = cells[: len(names)] + [""] * (len(names) - len(cells))
    table = pd.DataFrame(list(rows.values()), index=list(rows), columns=names, dtype=object)
    return table.mask(table.isin(MISSING)), separator


def _quote(cells: pd.Series) -> str:
    (name, line), value = next(iter(cells.items()))
    return f"{name} = {value!r:.40} in line {line}"


def _decimal_mark(cells: pd.Series, separator: str) -> str:
    """A mark that cannot be grouping thousands is the decimal one."""
    marked = {}
    proofs = {}
    for mark, other in ".,", ",.":
        marked[mark] = cells[cells.str.contains(mark, regex=False)]
        is_grouped = marked[mark].str.fullmatch(rf"[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([{other}]\d*)?")
        if not is_grouped.all():
            proofs[mark] = marked[mark][~is_grouped]
    if len(proofs) == 2:
        raise ValueError(
            f"tracks has two decimal marks: {_quote(proofs['.'])}, and {_quote(proofs[','])}. Use one."
        )
    if proofs:
        return next(iter(proofs))
    if marked[","].empty and (marked["."].empty or separator == ","):
        return "."
    mark = "." if marked[","].empty else ","
    # A program that writes three decimals gives them to every x and y, and marks for thousands are rarer.
    written_alike = cells[cells.index.isin(["x", "y", *marked[mark].index.unique(0)], level=0)]
    has_three_decimals = written_alike.str.fullmatch(rf"[-+]?\d+[{mark}]\d{{3}}").all()
    if has_three_decimals and (mark == "." or (separator == ";" and marked["."].empty)):
        return mark
    raise ValueError(
        f"tracks has {_quote(marked[mark])}, where {mark!r} may mark decimals or thousands. Save the numbers "
        "without marks for thousands, or read the file with pd.read_csv's decimal and thousands, and pass "
        "the table."
    )


def with_points(chosen: pd.DataFrame, separator: str) -> pd.DataFrame:
    """The frames and coordinates, still as text, with decimal points and no marks for thousands."""
    names = chosen.columns.drop("animal", errors="ignore")
    cells = pd.concat({name: chosen[name].dropna().astype(str) for name in names})
    cells = cells.str.strip().str.replace("−", "-")
    cells = cells.str.replace(r"(?<=\d)[\s'’](?=\d{3}(?!\d))", "", regex=True)
    numbers = cells[cells.str.fullmatch(NUMBER)]  # anything else is refused later, as it was written
    mark = _decimal_mark(numbers, separator)
    thousands = "," if mark == "." else "."
    numbers = numbers.str.replace(thousands, "").str.replace(mark, ".")
    chosen = chosen.copy()
    for name, column in numbers.groupby(level=0):
        chosen.loc[column.index.get_level_values(1), name] = column.to_numpy()
    return chosen
