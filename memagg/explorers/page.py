"""What the explorers share: pictures as text, the page's scripts, and the way to ipywidgets."""

import base64
import html
import io
import os
from importlib import resources
from typing import Any

from matplotlib.figure import Figure
from PIL import Image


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
    """A figure as a data URL. A small palette keeps a hundred of them within a megabyte."""
    figure.savefig(raw := io.BytesIO(), format="rgba", dpi=figure.dpi, facecolor="white")
    image = Image.frombytes("RGBA", figure.canvas.get_width_height(), raw.getvalue()).convert("RGB")
    image.quantize(64, Image.Quantize.FASTOCTREE).save(packed := io.BytesIO(), "png")
    return "data:image/png;base64," + base64.b64encode(packed.getvalue()).decode()


def image_tag(source: str, alt: str) -> str:
    """An image that shrinks to fit a phone."""
    return f'<img src="{source}" alt="{html.escape(alt)}" style="max-width:100%">'


def assets(*scripts: str) -> str:
    """The style sheet and these scripts, inline, so that the output is complete on its own."""
    style, *code = (
        resources.files(__package__).joinpath(name).read_text("utf-8") for name in ("style.css", *scripts)
    )
    return f"<style>{style}</style><script>(() => {{{''.join(code)}}})()</script>"
