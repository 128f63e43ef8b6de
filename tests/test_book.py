"""The book's sources and data."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

import memagg
from memagg.sweeps import task
from memagg.sweeps.plan import describe
from memagg.sweeps.protocol import PROTOCOLS
from memagg.sweeps.store import Store

BOOK = Path(__file__).parents[1] / "book"


def test_every_page_is_in_the_table_of_contents(root):
    toc = yaml.safe_load((root / "_toc.yml").read_text())
    listed = {toc["root"], *(chapter["file"] for part in toc["parts"] for chapter in part["chapters"])}
    pages = [
        path for path in BOOK.rglob("*") if path.suffix in (".ipynb", ".md") and "checkpoint" not in path.name
    ]
    assert listed == {path.relative_to(root).with_suffix("").as_posix() for path in pages}


@pytest.mark.parametrize("path", sorted(BOOK.glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_hold_no_outputs(path):
    assert not any(cell.get("outputs") for cell in json.loads(path.read_text())["cells"])


def test_the_api_page_lists_every_public_name():
    assert set(re.findall(r"auto(?!module)\w+:: (\w+)", (BOOK / "api.md").read_text())) == set(memagg.__all__)


def test_the_numerics_import_no_plotting():
    code = "import sys; from memagg import *; assert not {'matplotlib', 'ipywidgets'} & sys.modules.keys()"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("folder", sorted(BOOK.glob("data/*/")), ids=lambda path: path.name)
def test_stored_runs_replay_from_their_seeds(folder):
    settings, specs = Store(folder).read_manifest()
    for spec in specs[:: max(1, len(specs) // 4)] if settings["track"] else specs[:1]:
        values = {name: spec[name] for name in ("layers", "dim", "n_agents", "radius", "alpha", "epsilon")}
        model = memagg.Model(**values, response=memagg.Exponential(spec["steepness"]))
        assert describe(model)["folder"] == spec["folder"]
        index, stored = max(Store(folder).load(settings, spec).items())
        if settings["track"]:
            again = task.compute(model, settings | {"track": settings["track"][:4], "record": [10]}, index)
            assert np.array_equal(again["checksums"], stored["checksums"][:4])
            assert np.array_equal(again["history"], stored["history"][:4])
        elif (
            model.n_agents * model.dim < 2000
        ):  # only the end is stored, and for larger runs that takes too long
            assert np.array_equal(task.compute(model, settings, index)["positions"], stored["positions"])


@pytest.mark.parametrize("dim, layers, t_end", [(1, 7, 1e3), (2, 9, 1e4)])
def test_the_papers_protocol_is_stored_in_full(dim, layers, t_end):
    results = memagg.load_sweep(BOOK / f"data/paper-{dim}d")
    assert (len(results), results.settings["t_end"], results.settings["dt"]) == (100 * layers, t_end, 1e-3)
    assert PROTOCOLS[dim].calibrated == memagg.calibrate_min_points(400, dim)
