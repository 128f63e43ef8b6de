"""The first cell of the archive's notebooks, with which each runs alone on a hosted service."""

import json
import tomllib

import nbformat

SOURCE = """\
# Away from the book's folder, this cell fetches and installs the book.
from pathlib import Path

if not Path("companion").is_dir():
    import io, os, subprocess, sys, urllib.request, zipfile

    address = {address}
    folder = Path({name}).resolve()
    if not folder.exists():  # one that is there may hold your own changes
        with urllib.request.urlopen(address, timeout=60) as reply:
            zipfile.ZipFile(io.BytesIO(reply.read())).extractall()
    pip = [sys.executable, "-m", "pip", "install", "--quiet"]
    libraries = {libraries}
    subprocess.run([*pip, f"{{folder}}[widgets]", *libraries], check=True)
    os.chdir(folder / "book")
    sys.path.insert(0, os.getcwd())"""


def _libraries(pyproject: str) -> list[str]:
    """What the chapters need besides memagg. A hosted service brings its own Jupyter."""
    needs = tomllib.loads(pyproject)["project"]["optional-dependencies"]["notebooks"]
    return [each for each in needs if not each.startswith(("memagg", "jupyterlab"))]


def cell(site: str, name: str, pyproject: str) -> nbformat.NotebookNode:
    """The cell that fetches ``name``.zip from the site. It pins nothing, since the host has NumPy already."""
    values = {"address": f"{site}{name}.zip", "name": name, "libraries": _libraries(pyproject)}
    source = SOURCE.format_map({key: json.dumps(value) for key, value in values.items()})
    metadata = {"jupyter": {"source_hidden": True}, "tags": ["opening"]}
    return nbformat.v4.new_code_cell(source, metadata=metadata)
