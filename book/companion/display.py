"""Numbers and tables as a person would write them, and the parts of a diagram."""

import html
import math
from collections.abc import Hashable, Iterable

import pandas as pd
from matplotlib.axes import Axes
from pandas.io.formats.style import Styler

from memagg.style import STYLE

PALETTE: list[str] = STYLE["axes.prop_cycle"].by_key()["color"]
BLUE, ORANGE = PALETTE[:2]
GREY = "#888888"
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def about(value: float) -> str:
    """Two significant digits.

    >>> [about(value) for value in (0.04321, 116.3, 32_851, 4.2e7, 3e9, 2.2e-12, 0)]
    ['0.043', '120', '33,000', '42 million', '3 billion', '2.2 × 10⁻¹²', '0']
    """
    rounded = float(f"{value:.2g}")
    size = abs(rounded)
    if size == 0 or 1e-4 <= size < 1e6:
        return f"{rounded:,g}".replace("-", "−")
    for unit, name in (1e6, "million"), (1e9, "billion"):
        if unit <= size < 1000 * unit:
            return f"{about(rounded / unit)} {name}"
    power = math.floor(math.log10(size))
    return f"{about(rounded / 10**power)} × 10{str(power).translate(_RAISED)}"


def _escaped(names: Iterable[Hashable]) -> list[str | None]:
    return [None if name is None else html.escape(str(name)) for name in names]


def table(rows: pd.DataFrame, caption: str, digits: int = 2) -> Styler:
    """A table for a page, under a caption that says what it holds and in which units.

    >>> "<caption>K &lt; 3</caption>" in table(pd.DataFrame({"gain": [1.5]}), "K < 3").to_html()
    True
    """
    rows = rows.rename_axis(index=_escaped(rows.index.names), columns=_escaped(rows.columns.names))
    shown = rows.style.format(precision=digits, thousands=",", na_rep="–", escape="html")
    shown = shown.format_index(str, escape="html", axis="index")
    shown = shown.format_index(str, escape="html", axis="columns")
    return shown.set_caption(html.escape(caption))


def blank(ax: Axes) -> None:
    """Axes for a diagram: to scale, and with no frame."""
    ax.set_aspect("equal")
    ax.set_axis_off()


def arrow(ax: Axes, start: tuple[float, float], end: tuple[float, float], colour: str = "k") -> None:
    """An arrow of a diagram."""
    ax.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0})
