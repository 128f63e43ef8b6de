"""The recipes in "Using memagg", on small files in each tracker's layout."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import memagg
from companion.tracks import arena, as_table, film

PATHS = (500 * film(arena(1, animals=8), 60, 0.2, 4e-4, (1,))).round(3)
PATHS[0, 0] = np.nan  # so that nothing depends on a full first row
TABLE = as_table(PATHS)
SPOTS = TABLE.dropna().set_axis(["FRAME", "TRACK_ID", "POSITION_X", "POSITION_Y"], axis=1)
CELLS = json.loads((Path(__file__).parents[2] / "book/build-on-this.ipynb").read_text("utf-8"))["cells"]
RECIPES = re.findall(r"```python\n(.*?)```", "".join("".join(cell["source"]) for cell in CELLS), re.S)


def follow(mark, **names):
    """Run the one recipe that holds this text, and return its fit."""
    (recipe,) = [each for each in RECIPES if mark in each]
    names = {"pd": pd, "memagg": memagg, "dt": 0.2, "radius": 100} | names
    exec(recipe, names)
    return names["fit"]


def any_csv(path):
    TABLE.to_csv(path, index=False, sep=";", encoding="utf-8-sig")


def idtracker(path):
    triples = np.pad(PATHS, [(0, 0), (0, 0), (0, 1)], constant_values=1).reshape(60, -1)
    header = "".join(f"X{i}\tY{i}\tProbId{i}\t" for i in range(1, 9))
    np.savetxt(path, triples, "%.3f", delimiter="\t", header=header, comments="")


def idtracker_ai(path):
    wide = pd.DataFrame(PATHS.reshape(60, -1), columns=[f"{axis}{i}" for i in range(1, 9) for axis in "xy"])
    wide.set_axis(pd.Index(np.arange(60) / 5, name="seconds")).to_csv(path, na_rep="nan")


def old_trackmate(path):
    SPOTS.assign(ID=range(len(SPOTS)), POSITION_Z=0).to_csv(path, index=False)


def new_trackmate(path):
    head, body = SPOTS.to_csv(index=False, lineterminator="\n").split("\n", 1)
    path.write_text("\n".join([head, head.title(), head.lower(), ",,(µm),(µm)", body]), "utf-8")


def deeplabcut(path):
    thorax = np.pad(PATHS, [(0, 0), (0, 0), (0, 1)], constant_values=1)
    thorax[0, 0] = 250, 250, 0.02  # a guess
    levels = [["net"], [f"ant{i}" for i in range(8)], ["head", "thorax"], ["x", "y", "likelihood"]]
    parts = pd.MultiIndex.from_product(levels, names=["scorer", "individuals", "bodyparts", "coords"])
    pd.DataFrame(np.stack([0 * thorax, thorax], axis=2).reshape(60, -1), columns=parts).to_csv(path)


@pytest.fixture(scope="module")
def expected():
    return memagg.fit_tracks(PATHS, 0.2, 100)


@pytest.mark.parametrize(
    "write, name",
    [
        (any_csv, "tracks.csv"),
        (idtracker, "trajectories.txt"),
        (idtracker_ai, "trajectories.csv"),
        (old_trackmate, "tracks.csv"),
        (new_trackmate, "tracks.csv"),
        (deeplabcut, "poses.csv"),
    ],
)
def test_a_trackers_file_gives_the_arrays_fit(write, name, expected, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / name)
    assert follow(name).log_likelihood == pytest.approx(expected.log_likelihood, abs=1e-3)
    assert "from 471 steps in 2-D" in capsys.readouterr().out


@pytest.mark.slow
def test_the_recipe_for_several_films(capsys):
    films = [500 * film(arena(1, animals=30), frames, 0.2, 2e-4, (2, frames)) for frames in (60, 90)]
    assert follow("fit.radii", films=films).radius == 60
    assert "2 films of 30 animals" in capsys.readouterr().out


@pytest.mark.slow
def test_the_recipe_for_walls_restores_the_memory():
    """Free agents, folded into a square, are agents that bounce off its walls."""
    model = memagg.Model(1, n_agents=40, response=lambda density: 30.0)
    free = film(model, 400, 0.2, 0, (3,)) + np.random.default_rng(3).uniform(0, 800, (40, 2))
    folded = np.abs(free % 800 - 400) + np.random.default_rng(4).normal(0, 0.3, free.shape)
    table = as_table(folded)
    plain = memagg.fit_tracks(table, 0.2, 20, layers=1)
    cut = follow("near_wall", table=table, radius=20, margin=15, width=400, height=400)
    assert 1 - plain.epsilon > 4 * plain.errors.epsilon
    assert cut.layers == 1 and abs(cut.epsilon - 1) < 4 * cut.errors.epsilon


def test_every_recipe_is_tested_and_prints_its_fit():
    assert len(RECIPES) == 6 and all("print(fit)" in recipe for recipe in RECIPES)
