"""What the explorers share: pictures as text, the page's scripts, and the way to ipywidgets."""

import base64
import html
import io
import os
import re
from importlib import resources
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

_IMPORT = re.compile(r'^import [^;]+ from "\./(\w+)\.js";\n', re.MULTILINE)
_PNG = "data:image/png;base64,"
_DENSITY = 2  # a picture's pixels to one of the page's, so that it is sharp on a dense screen


def is_static() -> bool:
    """Is this output bound for a page with no kernel behind it?"""
    return bool(os.environ.get("MEMAGG_STATIC"))


def widgets() -> Any:
    """The ipywidgets module."""
    try:
        import ipywidgets
    except ImportError:
        raise ImportError("The explorers need ipywidgets in a notebook: pip install ipywidgets") from None
    return ipywidgets


def picture(figure: Figure) -> str:
    """A figure as a data URL, with twice the pixels each way. A small palette keeps it to some 20 kB."""
    figure.set_facecolor("white")
    usual_dpi = figure.dpi
    figure.set_dpi(_DENSITY * usual_dpi)
    canvas = FigureCanvasAgg(figure)  # not savefig, whose result a user's settings can crop or rescale
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    figure.set_dpi(usual_dpi)
    packed = io.BytesIO()
    image.quantize(64, Image.Quantize.FASTOCTREE).save(packed, "png")
    return _PNG + base64.b64encode(packed.getvalue()).decode()


def image_tag(source: str, alt: str) -> str:
    """An image that shrinks to fit a phone. A result of :func:`picture` has the size of its figure."""
    width = ""
    if source.startswith(_PNG):
        image = Image.open(io.BytesIO(base64.b64decode(source.removeprefix(_PNG))))
        width = f' width="{image.width // _DENSITY}"'
    return f'<img src="{source}" alt="{html.escape(alt)}"{width} style="max-width:100%">'


def _read(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text("utf-8")


def _modules(name: str, found: dict[str, str]) -> dict[str, str]:
    """A script after all that it imports, each without its imports and exports."""
    code = _read(f"scripts/{name}.js")
    for other in _IMPORT.findall(code):
        if other not in found:
            _modules(other, found)
    found[name] = re.sub(r"^export ", "", _IMPORT.sub("", code), flags=re.MULTILINE)
    return found


def assets(script: str) -> str:
    """The style sheet and a script, inline, since a page opened from a file cannot import modules."""
    code = "".join(_modules(script, {}).values())
    style = _read("style.css")
    if resources.files(__package__).joinpath(f"scripts/{script}.css").is_file():  # rules for this scene alone
        style += _read(f"scripts/{script}.css")
    return f'<style>{style}</style><script>(() => {{"use strict";{code}}})()</script>'


class Scene:
    """An element that its script brings to life."""

    def __init__(self, script: str, about: str, **data: object) -> None:
        self.script = script
        self.about = about
        self.data = data

    def __repr__(self) -> str:
        return f"Scene: {self.about}"

    def _repr_html_(self) -> str:
        tag = f"memagg-{self.script}"
        about = html.escape(self.about)
        data = " ".join(f'data-{name}="{html.escape(str(value))}"' for name, value in self.data.items())
        fallback = (
            f'<span class="fallback">{about}. This needs JavaScript; in a notebook, run it again.</span>'
        )
        attributes = f'class="memagg mathjax_ignore" role="group" aria-label="{about}" {data}'
        return f"<{tag} {attributes}>{fallback}</{tag}>{assets(self.script)}"
