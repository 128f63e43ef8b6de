"""The look that all figures share."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import matplotlib.style
import numpy as np
from matplotlib.colors import to_hex, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from . import _checks

STYLE: Any = {
    "figure.figsize": (6.0, 3.2),
    "figure.dpi": 120,
    "figure.constrained_layout.use": True,
    "figure.facecolor": "white",  # opaque, so that black labels stay legible in a dark JupyterLab
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": "medium",
    "axes.prop_cycle": cycler(color=["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"]),
    "legend.frameon": False,
    "legend.fontsize": "small",
    "font.size": 11,
    "pdf.fonttype": 42,  # TrueType, since many journals refuse the default, Type 3
    "ps.fonttype": 42,
}
# The colours of K follow the spectrum from indigo to purple, and then fade to grey. Their lightness varies
# too, so that those up to K = 8 differ for a colour-blind reader, on white and in the book's dark theme.
_SPECTRUM = {
    0: "#1c0069",
    1: "#1f5cb8",
    2: "#5cbdf0",
    3: "#139f6f",
    4: "#cfb000",
    5: "#dc6e00",
    6: "#bf2c45",
    7: "#720a38",
    8: "#a86cb0",
    10: "#5c3a70",
    16: "#808080",
}


def use_style() -> None:
    """Give all later figures the book's style. In a notebook they are also sharp on a dense screen."""
    mpl.rcParams.update(STYLE)
    if "ipykernel" in sys.modules:
        _double_the_resolution()


def _double_the_resolution() -> None:
    """Have a notebook draw twice the pixels each way, unless the user has chosen another format."""
    from IPython import get_ipython
    from matplotlib_inline.config import InlineBackend

    shell: Any = get_ipython()
    if shell is None:
        return
    # A format is chosen either in the backend's settings, or by set_matplotlib_formats in the shell's.
    backend = InlineBackend.instance()
    formatters = shell.display_formatter.formatters
    chosen = any(Figure in formatters[kind] for kind in ("image/svg+xml", "image/jpeg", "application/pdf"))
    if backend.figure_formats == {"png"} and not chosen:
        backend.figure_formats = {"retina"}


def colour(layers: float) -> str:
    """The colour that stands for this K throughout the book. K is any real number from 0.

    >>> colour(4), colour(4.5), colour(5)
    ('#cfb000', '#d68f00', '#dc6e00')
    """
    layers = _checks.number("layers", layers, zero=True)
    channels = to_rgba_array(list(_SPECTRUM.values())).T
    red, green, blue = (np.interp(layers, list(_SPECTRUM), channel) for channel in channels[:3])
    return to_hex((red, green, blue))


@contextmanager
def own_style() -> Iterator[None]:
    """The book's style on matplotlib's defaults, whatever the user has set."""
    with matplotlib.style.context(["default", STYLE]):
        yield
