"""A picture that stays in a saved notebook, where a widget would leave only "model not found".

A widget's state lives in the kernel, so its picture is also sent as an ordinary output, just before it.
Each of the two outputs carries a rule that hides the other, and so only one of them is ever seen.
"""

import html
import uuid
from typing import Any

from . import page

# In JupyterLab, a widget without a model is an output that holds text and no element.
_HIDE_DEAD_WIDGET = (
    ".jp-OutputArea-child:has(.memagg-still) + .jp-OutputArea-child:not(:has(.jp-OutputArea-output *))"
    " { display: none; }"
)


class Still:
    """The latest picture of a widget, in every output that shows the widget."""

    def __init__(self) -> None:
        self._name = f"memagg-{uuid.uuid4().hex}"
        self._figure = ""
        self._is_shown = False

    def _bundle(self) -> dict[str, str]:
        return {"text/html": f"<style>{_HIDE_DEAD_WIDGET}</style>{self._figure}"}

    def keep(self, image_tag: str, caption: str) -> None:
        """Take the widget's present picture."""
        caption = f"<figcaption><em>{html.escape(caption)}</em></figcaption>"
        self._figure = f'<figure class="memagg-still {self._name}">{image_tag}{caption}</figure>'
        if self._is_shown:
            from IPython.display import update_display

            update_display(self._bundle(), raw=True, display_id=self._name)

    def show_with(self, widget: Any, text: str) -> None:
        """Display the picture and the widget. ``text`` stands for the widget where none can be shown."""
        widgets = page.widgets()
        from IPython.display import display

        hide_still = widgets.HTML(f"<style>.{self._name} {{ display: none; }}</style>")
        hide_still.layout.display = "none"
        display(self._bundle(), raw=True, display_id=self._name)
        display(widgets.VBox([widget, hide_still])._repr_mimebundle_() | {"text/plain": text}, raw=True)
        self._is_shown = True
