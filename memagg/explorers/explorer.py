"""One definition, two lives: sliders on a kernel, or sliders on pictures drawn in advance."""

import html
import itertools
import json
import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

from matplotlib.figure import Figure

from .. import _checks
from ..style import own_style
from . import page
from ._stills import Still

MAX_STATES = 200


def _text(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


class Explorer:
    """A figure with a slider for each of its parameters.

    Args:
        about: What the picture shows, for those who cannot see it.
        draw: Called with an empty figure and one value from each control.
        controls: Each slider's label and its values. A static page allows 200 combinations.
        start: The first value of each control; by default the first listed.
    """

    def __init__(
        self,
        about: str,
        draw: Callable[..., Any],
        controls: Mapping[str, Sequence[Any]],
        start: Sequence[Any] | Mapping[str, Any] = (),
    ) -> None:
        self.about = about
        self.draw = draw
        if not hasattr(controls, "items"):
            raise TypeError(f"controls must be a dictionary from labels to values; got {controls!r:.60}.")
        self.controls = {
            label: sorted(values) if _checks.is_unordered(values) else list(values)
            for label, values in controls.items()
        }
        if isinstance(start, Mapping):
            start = [start.get(label) for label in self.controls]
        if not self.controls or not all(self.controls.values()):
            raise ValueError("controls must give at least one label, each with at least one value.")
        lists = list(self.controls.values())
        start = list(start) or [values[0] for values in lists]
        if len(start) != len(lists) or any(value not in values for value, values in zip(start, lists)):
            raise ValueError(f"start must hold one of the listed values for each control; got {start!r}.")
        self.start = [values.index(value) for value, values in zip(start, lists)]
        self._still = Still()

    def _picture(self, values: Sequence[Any]) -> str:
        with own_style():
            figure = Figure()
            self.draw(figure, *values)
            return page.picture(figure)

    @cached_property
    def widget(self) -> Any:
        """The ipywidgets version: the sliders, then the picture."""
        widgets = page.widgets()
        sliders = [
            widgets.SelectionSlider(
                options=[(_text(value), value) for value in values],
                index=index,
                description=label,
                continuous_update=False,
                style={"description_width": "8em"},
                layout={"width": "min(100%, 32em)"},
            )
            for (label, values), index in zip(self.controls.items(), self.start)
        ]
        view = widgets.HTML()

        def redraw() -> None:
            view.value = page.image_tag(self._picture([slider.value for slider in sliders]), self.about)
            setting = ", ".join(f"{slider.description} = {_text(slider.value)}" for slider in sliders)
            self._still.keep(view.value, f"{setting}. Run the cell again for its sliders.")

        def redraw_or_explain(_: Any) -> None:
            try:
                redraw()
            except Exception as error:  # JupyterLab would hide it in its log, and leave the old picture
                view.value = f"<pre>{html.escape(f'{type(error).__name__}: {error}')}</pre>"
                raise

        for slider in sliders:
            slider.observe(redraw_or_explain, "index")
        redraw()
        return widgets.VBox([*sliders, view])

    def to_html(self) -> str:
        """The version that needs no kernel and no network, with every state drawn in advance."""
        if (count := math.prod(map(len, self.controls.values()))) > MAX_STATES:
            raise ValueError(
                f"controls have {count} combinations; list fewer values, for {MAX_STATES} at most."
            )
        states = [self._picture(values) for values in itertools.product(*self.controls.values())]
        sliders = [
            f'<label><span>{html.escape(label)}</span><input type="range" min="0" max="{len(values) - 1}" '
            f'value="{index}" data-values="{html.escape(json.dumps([_text(value) for value in values]))}" '
            'data-lm-suppress-shortcuts="true" autocomplete="off"><output></output></label>'
            for (label, values), index in zip(self.controls.items(), self.start)
        ]
        return (
            f'<memagg-explorer class="memagg mathjax_ignore" role="group" '
            f'aria-label="{html.escape(self.about)}">'
            f'{"".join(sliders)}<img alt="{html.escape(self.about)}">'
            f'<script type="application/json">{json.dumps(states)}</script></memagg-explorer>'
        ) + page.assets("explorer")

    def _ipython_display_(self) -> None:
        if page.is_static():
            raise NotImplementedError  # IPython then asks for the MIME bundle
        self._still.show_with(self.widget, f"Explorer: {self.about}")

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        text = {"text/plain": f"Explorer: {self.about}"}
        return (
            text | {"text/html": self.to_html()}
            if page.is_static()
            else self.widget._repr_mimebundle_() | text
        )


class Smooth(Explorer):
    """An explorer of a formula that the page computes too, so that it redraws during a drag."""

    def __init__(self, view: str, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.scene = page.Scene("curves", self.about, view=view)

    def to_html(self) -> str:
        """The version that needs no kernel and no network."""
        return self.scene._repr_html_()

    def _ipython_display_(self) -> None:
        raise NotImplementedError  # a scene needs no kernel, so a saved notebook keeps it as it is

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        return {"text/plain": f"Explorer: {self.about}", "text/html": self.to_html()}
