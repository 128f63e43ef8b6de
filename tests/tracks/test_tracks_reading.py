"""Tables as people have them give the clean table's fit, or a message that names the cause."""

import io
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import distance

import memagg
from companion.films import arena, film
from memagg.tracks.film import Film
from memagg.tracks.reading import read

PATHS = (500 * film(arena(1, animals=8), 60, 0.2, 4e-4, (1,))).round(3)
CLEAN = pd.DataFrame(np.indices((60, 8)).reshape(2, -1).T, columns=["frame", "animal"])
CLEAN[["x", "y"]] = PATHS.reshape(-1, 2)
TRACKMATE = CLEAN.set_axis(["FRAME", "TRACK_ID", "POSITION_X", "POSITION_Y"], axis=1)
TRACKMATE = TRACKMATE.assign(ID=range(480), POSITION_Z=0.0, POSITION_T=CLEAN.frame / 5).sort_index(axis=1)


def fit_of(tracks, dt=0.2, **options):
    return memagg.fit_tracks(tracks, dt, 100, layers=1, **options)


def same(one, other):
    return np.allclose(one.table, other.table, rtol=1e-5) and np.allclose(one.errors, other.errors, rtol=1e-4)


def trackmate_text():
    head, body = TRACKMATE.to_csv(index=False).split("\n", 1)
    return "\n".join([head, head.title(), head.lower(), ",,(sec),(pixel),(pixel),(pixel),", body])


@pytest.fixture(scope="module")
def expected():
    return fit_of(PATHS)


TABLES = {
    "clean": CLEAN,
    "unsorted": CLEAN.sample(frac=1, random_state=0),
    "frames as floats": CLEAN.assign(frame=CLEAN.frame + 1e6 + 0.5),
    "negative frames": CLEAN.assign(frame=CLEAN.frame - 20),
    "ids as text": CLEAN.assign(animal=CLEAN.animal.map(lambda i: f"ant {8 - i}")),
    "ids with spaces": CLEAN.assign(animal=CLEAN.animal.astype(str) + np.where(CLEAN.frame % 2, " ", "")),
    "accents in two encodings": CLEAN.assign(
        animal=CLEAN.animal.astype(str) + np.where(CLEAN.frame % 2, "\u00e9", "e\u0301")
    ),
    "categories": CLEAN.astype({"animal": "category", "frame": "Int32", "x": "Float64"}),
    "extra columns": CLEAN.assign(note="fine", area=np.nan),
    "letter case": CLEAN.set_axis(["Frame", " ANIMAL", "X ", "y"], axis=1),
    "numbers as text": CLEAN.astype(str),
    "repeated rows": pd.concat([CLEAN, CLEAN[:99]]),
    "blank rows": CLEAN.reindex(range(-3, 490)),
    "trackpy": CLEAN.rename(columns={"animal": "particle"}).iloc[:, ::-1].set_index("frame", drop=False),
    "Tracktor": CLEAN.set_axis(["frame", "id", "pos_x", "pos_y"], axis=1),
    "trajectories": CLEAN.rename(columns={"animal": "trajectory"}),
    "TrackMate": TRACKMATE,
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table_gives_the_arrays_fit(name, expected):
    before = TABLES[name].copy()
    assert same(fit_of(TABLES[name]), expected)
    assert TABLES[name].equals(before)


def test_named_columns_and_every_fifth_frame(expected):
    assert same(fit_of(CLEAN.set_axis(["t", 0, "u", "v"], axis=1), columns=["T", 0, "u", "v"]), expected)
    fifth = fit_of(CLEAN.assign(frame=5 * CLEAN.frame + 2), dt=0.04)
    assert same(fifth, expected) and "rise by 5" in repr(fifth) and "rise by" not in repr(expected)
    assert fit_of(CLEAN, columns=["frame", "animal", "y"]).model(500).dim == 1


def test_a_slip_that_changes_the_fit_is_shown(expected):
    names = CLEAN.animal.map("ant {}".format)
    names[9] = "Ant 1"
    assert "id of their own, count only as neighbours: 1" in repr(fit_of(CLEAN.assign(animal=names)))
    assert "of their own" not in repr(expected)
    assert "in 1-D" in repr(fit_of(CLEAN.rename(columns={"y": "height"})))
    milliseconds = CLEAN.assign(frame=(CLEAN.frame * 1000 / 30).round())
    assert "rise by 33" in repr(fit_of(milliseconds))


def test_missing_rows_are_gaps(expected):
    lost = CLEAN.frame.isin([7, 8, 30]) | (np.random.default_rng(0).random(480) < 0.05)
    masked = np.ma.array(PATHS, mask=lost.to_numpy().repeat(2))
    fit = fit_of(CLEAN[~lost])
    assert same(fit, fit_of(masked)) and same(fit, fit_of(masked.filled(np.nan)))
    assert same(fit, fit_of(CLEAN.assign(y=CLEAN.y.mask(lost))))
    assert abs(fit.epsilon - expected.epsilon) < expected.errors.epsilon


def test_tracks_in_fragments(expected):
    fit = fit_of(CLEAN.assign(animal=CLEAN.animal + 8 * (CLEAN.frame // 15)))
    assert f"from {32 * 14} steps in 2-D; errors from 32 tracks" in repr(fit) and fit.model(500).n_agents == 8
    assert abs(fit.epsilon - expected.epsilon) < expected.errors.epsilon
    late = CLEAN.assign(frame=CLEAN.frame + 10**9 * (CLEAN.frame >= 30))
    assert f"from {8 * 58} steps" in repr(fit_of(late))


@pytest.mark.parametrize("tremble", [0, 0.05])
def test_an_animal_that_never_moves_is_only_a_neighbour(tremble, expected):
    x, y = PATHS[30, 0, :, None] + tremble * np.random.default_rng(0).standard_normal((2, 60))
    still = pd.DataFrame({"frame": range(60), "animal": "dead", "x": x, "y": y})
    fit = fit_of(pd.concat([CLEAN, still]))
    assert "never move count only as neighbours: 1" in repr(fit)
    unnamed = fit_of(pd.concat([CLEAN, still.assign(animal=None)]))
    assert np.allclose(fit.table, unnamed.table, rtol=0.01) and not same(fit, expected)


def test_a_single_animal():
    one = CLEAN[CLEAN.animal == 3]
    fit = fit_of(one.drop(columns="animal"))
    assert fit.table.equals(fit_of(one).table) and np.isnan(fit.calming)
    assert "calming is unknown" in repr(fit) and "10 stretches of time" in repr(fit)
    assert fit.checks().passed.all() and memagg.gain(fit.model(500)) == 0


@pytest.mark.parametrize(
    "table, cause",
    [
        (pd.read_csv(io.StringIO(trackmate_text())), r"'Frame' in row 0.*skiprows=\[1, 2, 3\]"),
        (pd.read_csv(io.StringIO(CLEAN.to_csv(sep=";", decimal=",")), sep=";"), r"x = '\d+,\d+'.*decimal"),
        (pd.read_csv(io.StringIO(CLEAN.to_csv(sep=";"))), "frame;animal.*sep"),
        (pd.concat([CLEAN, CLEAN[9:10].assign(x=1)]), "animal '1' in two places in frame 1"),
        (CLEAN.drop(columns="animal"), "two places.*columns="),
        (CLEAN.assign(frame=CLEAN.frame * 0.2), "times or uneven"),
        (CLEAN.assign(frame=CLEAN.frame + 0.1 * np.sin(CLEAN.frame)), "times or uneven"),
        (CLEAN.assign(frame=pd.to_datetime(CLEAN.frame, unit="s")), "not a number"),
        (CLEAN.assign(animal=range(480)), "ids"),
        (CLEAN.rename(columns={"x": "u"}), "columns="),
        (CLEAN[:0], "steps"),
        (pd.read_csv(io.StringIO("frame,animal,x,y")), "steps"),
        (pd.read_csv(io.StringIO("Ants,,,\n" + CLEAN.to_csv(index=False))), "Ants.*titles.*skiprows"),
    ],
)
def test_the_cause_is_named(table, cause):
    with pytest.raises(ValueError, match=cause):
        fit_of(table)


@pytest.mark.parametrize(
    "columns", [["frame", "animal"], ["frame", "animal", "x", "w"], "frame", list("xxxxxx")]
)
def test_wrong_columns_are_refused(columns):
    with pytest.raises((TypeError, ValueError), match="columns"):
        fit_of(CLEAN, columns=columns)


@pytest.mark.parametrize("box", [None, 300])
def test_neighbours_are_counted_as_by_brute_force(box):
    paths = PATHS.round()  # whole pixels, some of which lie exactly on a rim
    gaps = np.abs(paths[:, :, None] - paths[:, None])
    gaps = np.minimum(gaps % box, -gaps % box) if box else gaps
    radius = min(d for d in distance.squareform(np.hypot(*gaps[0].T)))
    expected = (np.hypot(*gaps.T) <= radius).sum(axis=0) - 1
    assert np.array_equal(Film(read(paths, None), 1, radius, box).others, expected.ravel())
    expected = (np.hypot(*gaps.T) <= 130).sum(axis=0) - 1
    assert np.array_equal(Film(read(paths, None), 1, 130, box).others, expected.ravel())


def test_the_chapters_recipes(tmp_path, monkeypatch, expected):
    """On small files in each tracker's layout."""
    monkeypatch.chdir(tmp_path)
    CLEAN.to_csv("tracks.csv", index=False)
    Path("spots.csv").write_text(trackmate_text())
    triples = np.pad(PATHS, [(0, 0), (0, 0), (0, 1)], constant_values=1).reshape(60, -1)
    header = "".join(f"X{i}\tY{i}\tProbId{i}\t" for i in range(1, 9))
    np.savetxt("trajectories.txt", triples, delimiter="\t", header=header, comments="")
    levels = [["net"], [f"ant{i}" for i in range(8)], ["head", "thorax"], ["x", "y", "likelihood"]]
    parts = pd.MultiIndex.from_product(levels, names=["scorer", "individuals", "bodyparts", "coords"])
    poses = np.stack([0 * triples.reshape(60, 8, 3), triples.reshape(60, 8, 3)], axis=2)
    pd.DataFrame(poses.reshape(60, -1), columns=parts).to_csv("poses.csv")

    cells = json.loads((Path(__file__).parents[2] / "book/tracks.ipynb").read_text())["cells"]
    recipes = re.findall(r"```python\n(.*?)```", "".join("".join(cell["source"]) for cell in cells), re.S)
    assert len(recipes) == 5
    for recipe in recipes:
        linked = TABLES["trackpy"]
        names = {"pd": pd, "memagg": memagg, "dt": 0.2, "radius": 100, "linked": linked}
        exec(recipe, names)
        assert np.allclose(names["fit"].table.loc[1][:4], expected.table.loc[1][:4], rtol=1e-5)
