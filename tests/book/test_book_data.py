"""The book's stored sweeps and tables."""

import re

import make
import numpy as np
import pandas as pd
import pytest
from digests import digest
from notebooks import BOOK

import companion
import memagg
from companion import data
from memagg.sweeps import task
from memagg.sweeps.plan import describe
from memagg.sweeps.protocol import PROTOCOLS
from memagg.sweeps.store import Store

STORES = sorted(path.parent for path in BOOK.glob("data/*/manifest.json"))


@pytest.mark.parametrize("folder", STORES, ids=lambda path: path.name)
def test_stored_runs_replay_from_their_seeds(folder):
    settings, specs = Store(folder).read_manifest()
    for spec in specs[:: max(1, len(specs) // 4)] if settings["track"] else specs[-1:]:  # it clusters least
        values = {name: spec[name] for name in ("layers", "dim", "n_agents", "radius", "alpha", "epsilon")}
        model = memagg.Model(**values, response=memagg.Exponential(spec["steepness"]))
        assert describe(model)["folder"] == spec["folder"]
        index, stored = max(Store(folder).load(settings, [spec])[0].items())
        if settings["track"]:
            again = task.compute(model, settings | {"track": settings["track"][:4], "record": [10]}, index)
            assert np.array_equal(again["checksums"], stored["checksums"][:4])
            assert np.array_equal(again["history"], stored["history"][:4])
        else:  # only the end is stored
            assert np.array_equal(task.compute(model, settings, index)["positions"], stored["positions"])


@pytest.mark.parametrize("dim, layers, t_end", [(1, 7, 1e3), (2, 9, 1e4)])
def test_the_papers_protocol_is_stored_in_full(dim, layers, t_end):
    results = memagg.load_sweep(BOOK / f"data/paper-{dim}d")
    assert (len(results), results.settings["t_end"], results.settings["dt"]) == (100 * layers, t_end, 1e-3)
    assert PROTOCOLS[dim].calibrated == memagg.calibrate_min_points(400, dim)


def test_all_data_have_a_recipe_and_are_packed():
    assert {name for name, _ in make.SWEEPS} == {path.name for path in STORES}
    assert make.TABLES.keys() == {path.stem for path in data.TABLES_FOLDER.glob("*.csv")}
    assert not list(BOOK.glob("data/*/*/*.npz"))


def test_a_stored_run_is_found_by_its_layers():
    results = data.sweep("length-2d")  # its models have 1, 2, 4 and 8 layers
    assert np.array_equal(data.ends("length-2d", layers=2, run=3), results.positions(1, 3)[-1])


@pytest.mark.parametrize("name", make.TABLES)
def test_stored_tables_are_complete_and_replay(name):
    recipe, table = make.TABLES[name], data.table(name)
    assert not data.missing(name, recipe)
    assert make.stored_digests()[name] == digest(recipe.experiment), "run book/data/make.py; see its --help"
    case = recipe.cases[0]
    stored = table[(table[list(case)] == pd.Series(case)).all(axis=1)].reset_index(drop=True)
    again = data.compute(recipe.experiment, case)
    again = again.reindex(columns=stored.columns)  # other cases may have more columns
    pd.testing.assert_frame_equal(again, stored, check_dtype=False, rtol=1e-4)


def test_the_map_of_the_chapters_names_all_data():
    named = set(re.findall(r"[\w-]+", companion.__doc__))
    assert {*make.TABLES, *dict(make.SWEEPS)} <= named
