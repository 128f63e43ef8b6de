"""A chapter's claims, as checks that fail a test but never stop a reader, and its folded solutions."""

import base64
import html
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from IPython import get_ipython
from IPython.display import display
from IPython.utils.capture import capture_output

NO = "0", "no", "false", "off"
# jupyterlab-myst's style sheet would take away the triangle.
SUMMARY = """<summary style="display: list-item; cursor: pointer">Show the solution's output</summary>"""


def _has_reader() -> bool:
    """Did a person run this cell? JupyterLab and its kin allow a cell to ask for input, and no batch does."""
    kernel = getattr(get_ipython(), "kernel", None)
    return kernel is not None and bool(kernel.get_parent().get("content", {}).get("allow_stdin"))


def is_strict() -> bool:
    """Must a false claim fail? It must unless a person is reading. ``MEMAGG_STRICT`` overrules that."""
    setting = os.environ.get("MEMAGG_STRICT", "").strip().lower()
    return setting not in NO if setting else not _has_reader()


@contextmanager
def check(claim: str) -> Iterator[None]:
    """Run the statements that support a claim of the text.

    A reader who has changed the chapter may have made the claim false, or its statements meaningless.
    That reader is told so, and the notebook runs on.
    """
    try:
        yield
    except Exception as error:
        if is_strict():
            error.add_note(f"The claim was: {claim}")
            raise
        print(f"This no longer holds, perhaps because you changed something: {claim}")
        if not isinstance(error, AssertionError):
            print(f"Its code stopped at {type(error).__name__}: {error}")


def _as_html(data: dict[str, Any]) -> str:
    """One output of a cell, in the richest of its forms."""
    if "text/html" in data:
        return str(data["text/html"])
    if "image/png" in data:
        image = data["image/png"]
        encoded = image if isinstance(image, str) else base64.b64encode(image).decode()
        return f'<img src="data:image/png;base64,{encoded}" alt="A figure of the solution">'
    return f"<pre>{html.escape(data.get('text/plain', ''))}</pre>"


def fold_output() -> None:
    """Put all that the rest of this cell prints or draws behind a fold, which the reader may open.

    JupyterLab opens the output of every cell that runs, even if the cell is folded. The site does not.
    """
    shell = get_ipython()
    if shell is None or os.environ.get("MEMAGG_STATIC"):
        return
    capture = capture_output()
    captured = capture.__enter__()

    def show(result: Any) -> None:
        shell.events.unregister("post_run_cell", show)
        capture.__exit__(None, None, None)
        printed = captured.stdout + captured.stderr
        outputs = [{"text/plain": printed}] if printed else []
        outputs += [output.data for output in captured.outputs]
        if outputs:
            body = "".join(map(_as_html, outputs))
            fold = f"<details>{SUMMARY}\n{body}</details>"
            display({"text/html": fold, "text/plain": printed}, raw=True)

    shell.events.register("post_run_cell", show)  # by then, matplotlib has shown the cell's figures


def whole_layers(layers: float, least: int = 1) -> int:
    """The nearest K that a chapter's own code can take. A reader who chose another is told so."""
    nearest = max(least, round(layers))
    if nearest != layers:
        print(f"This chapter needs a whole number of layers from {least}, so it goes on with K = {nearest}.")
    return nearest
