"""How the build gets the workbench's runtime, and what it does without it."""

import json
import shutil
import zipfile
from types import SimpleNamespace

import pytest
import runtime
import workbench
from docutils import nodes
from docutils.utils import new_document


def test_every_package_is_pinned_by_its_hash_and_not_by_an_address():
    packages = json.loads((runtime.FOLDER / "package-lock.json").read_bytes())["packages"]
    del packages[""]  # the project itself
    assert packages and all("integrity" in each and "resolved" not in each for each in packages.values())


def test_without_npm_a_page_keeps_its_picture_and_one_line_says_what_to_install(monkeypatch, tmp_path):
    said = []
    monkeypatch.setattr(shutil, "which", lambda name: None)
    monkeypatch.setattr(workbench.logging, "getLogger", lambda name: SimpleNamespace(info=said.append))
    app = SimpleNamespace(builder=SimpleNamespace(format="html"), outdir=tmp_path)
    tree = new_document("page")
    tree += nodes.container("", nodes.image(), cell_metadata={"workbench": {}})
    before = tree.pformat()
    build = workbench.Workbenches()
    for name in "one", "two":
        build.place(app, tree, name)
        build.link(app, name)
    build.finish(app, None)
    (line,) = said
    assert tree.pformat() == before and "install Node.js, with npm" in line and "\n" not in line


def test_a_download_that_fails_its_hash_is_refused(tmp_path, monkeypatch):
    name = "numpy-1.0-py3-none-any.whl"
    zipfile.ZipFile(tmp_path / name, "w").close()
    (tmp_path / "numpy.txt").write_text(f"--no-index\n./{name} --hash=sha256:{'0' * 64}", "utf-8")
    (tmp_path / "pyodide").mkdir()
    about = {"info": {"python": "3.14.2", "abi_version": "2026_0"}}
    (tmp_path / "pyodide/pyodide-lock.json").write_text(json.dumps(about), "utf-8")
    monkeypatch.setattr(runtime, "FOLDER", tmp_path)
    monkeypatch.setattr(runtime, "MODULES", tmp_path)
    with pytest.raises(runtime.Unavailable, match="DO NOT MATCH THE HASHES"):
        runtime._numpy(tmp_path / "cache")


def test_the_site_has_the_licences(site):
    text = (site / "_static/workbench/licences.txt").read_text("utf-8")
    for words in (
        "Mozilla Public License",
        "PYTHON SOFTWARE FOUNDATION",
        "NumPy Developers",
        "@codemirror/view",
    ):
        assert words in text


def test_the_archive_has_no_runtime(site):
    with zipfile.ZipFile(site / "memagg-book.zip") as archive:
        assert not [name for name in archive.namelist() if "workbench" in name or "node_modules" in name]
