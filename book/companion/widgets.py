"""Sliders on a chapter's own functions."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from memagg.explorers import Explorer, page

STILL = "In JupyterLab this picture has sliders, and follows your changes to the code."


class Sliders(Explorer):
    """An explorer that calls the notebook's code at each move. A static page shows its first picture."""

    def to_html(self) -> str:
        """The first picture, with a note on where the sliders are."""
        values = [each[index] for each, index in zip(self.controls.values(), self.start)]
        image = page.image_tag(self._picture(values), self.about)
        return f'<figure class="still">{image}<figcaption>{STILL}</figcaption></figure>'


def _with_default(values: Iterable[Any], default: Any) -> tuple[list[Any], Any]:
    """A slider's values and its start. A default with a number for each layer is one more position."""
    if np.ndim(default) == 0:
        return sorted({*values, default}), default
    several = tuple(np.ravel(default).tolist())
    return [several, *sorted(values)], several


def sliders(draw: Callable[..., Any], about: str, **controls: Iterable[Any]) -> Sliders:
    """A slider for each named argument of ``draw``, which starts at that argument's default.

    Args:
        draw: Called with an empty figure, and with the sliders' values by name.
        about: What the picture shows, for those who cannot see it.
        controls: Each slider's values. The default joins them, so that a reader may choose any.
    """
    arguments = inspect.signature(draw).parameters
    values, start = {}, {}
    for name, each in controls.items():
        values[name], start[name] = _with_default(each, arguments[name].default)

    def draw_by_name(figure: Any, *chosen: Any) -> None:
        draw(figure, **dict(zip(controls, chosen)))

    return Sliders(about, draw_by_name, values, start)
