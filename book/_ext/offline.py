"""A Sphinx extension that makes the built book work with no network and no kernel."""

import os
import shutil
from importlib.util import find_spec
from pathlib import Path
from typing import Any


def _drop_thebe(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Jupyter Book always adds thebe, which asks a CDN for a script."""
    context["script_files"][:] = [
        each for each in context["script_files"] if "thebe" not in repr(vars(each)).lower()
    ]


def _copy_mathjax(app: Any, error: Exception | None) -> None:
    """Only the renderer and its fonts, of all that sphinx-mathjax-offline ships."""
    package: Any = find_spec("sphinx-mathjax-offline")
    source, target = Path(package.origin).parent / "static/mathjax", Path(app.outdir) / "_static/mathjax"
    for folder in "output/chtml/fonts", "input/tex/extensions":
        shutil.copytree(source / folder, target / folder, dirs_exist_ok=True)
    shutil.copy(source / "tex-chtml.js", target)


def setup(app: Any) -> dict[str, Any]:
    # The notebooks' kernels inherit these. The last makes a false claim fail; see companion/checks.py.
    os.environ.update(MEMAGG_QUIET="1", MEMAGG_STATIC="1", MEMAGG_STRICT="1")
    app.config.mathjax_path = "mathjax/tex-chtml.js"
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("build-finished", _copy_mathjax)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
