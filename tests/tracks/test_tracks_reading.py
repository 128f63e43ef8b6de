"""Tables as people have them give the clean table's fit, or a message that names the cause."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import distance

import memagg
from companion.tracks import arena, as_table, film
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
    head, body = TRACKMATE.to_csv(index=False, lineterminator="\n").split("\n", 1)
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
    "a space in the track's id": TRACKMATE.rename(columns={"TRACK_ID": "Track ID"}),
    "no space in it": TRACKMATE.rename(columns={"TRACK_ID": "TrackID"}),
    "units in the names": CLEAN.rename(columns={"x": "X (cm)", "y": "Y [cm]"}).assign(**{"X#head (cm)": 1}),
    "an empty z": CLEAN.assign(z=np.nan),
    "an empty z as text": CLEAN.assign(z=" "),
    "a repeated index": CLEAN.set_axis([7] * 480),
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
    milliseconds = CLEAN.assign(frame=(CLEAN.frame * 1000 / 30).round())
    assert "rise by 33" in repr(fit_of(milliseconds))


@pytest.mark.parametrize(
    "table, missed, dim",
    [
        (CLEAN.rename(columns={"y": "ypos"}), "ypos", 1),
        (CLEAN.rename(columns={"y": "height"}).astype(str), "height", 1),
        (CLEAN.assign(CentroidZ=CLEAN.x[::-1].to_numpy(), size=CLEAN.y), "CentroidZ", 2),
        (CLEAN.rename(columns={"y": "y_mm"}).assign(z=CLEAN.y, body=CLEAN.y), "y_mm", 2),
    ],
)
def test_a_column_that_may_be_a_coordinate_is_named(table, missed, dim):
    with pytest.warns(UserWarning, match=rf"also has \['{missed}'\].*columns=\['frame', 'animal', 'x'"):
        assert f"in {dim}-D" in repr(fit_of(table))
    assert fit_of(table, columns=["frame", "animal", "x"]).model(500).dim == 1  # and no warning


def test_a_line_with_times_and_notes_is_no_cause_for_a_warning():
    line = CLEAN.drop(columns="y").assign(time=CLEAN.frame / 5, note=CLEAN.animal.map("ant {}".format), day=3)
    assert fit_of(line).model(500).dim == 1


def test_a_height_is_no_motion(expected):
    tall = CLEAN.assign(z=150 + 40 * CLEAN.animal)  # which would part most neighbours
    fit = fit_of(tall)
    assert same(fit, expected) and "No animal moves in z" in repr(fit)
    assert same(fit_of([tall, CLEAN]), fit_of([CLEAN, CLEAN]))
    bobbing = tall.assign(z=tall.z + 0.02 * CLEAN.x)
    assert re.search(r"Steps in z are 0\.0[12]\d* times as long", repr(fit_of(bobbing)))
    assert "No animal moves" not in repr(expected) and "times as long" not in repr(expected)


def test_missing_rows_are_gaps(expected):
    lost = CLEAN.frame.isin([7, 8, 30]) | (np.random.default_rng(0).random(480) < 0.05)
    masked = np.ma.array(PATHS, mask=lost.to_numpy().repeat(2))
    fit = fit_of(CLEAN[~lost])
    assert same(fit, fit_of(masked)) and same(fit, fit_of(masked.filled(np.nan)))
    for blank in np.nan, np.inf, -np.inf:
        table = CLEAN.assign(y=CLEAN.y.mask(lost, blank))
        assert same(fit, fit_of(table))
    assert same(fit, fit_of(table.astype(str))) and same(fit, fit_of(masked.filled(np.inf)))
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
    assert "All controls passed" not in repr(
        fit
    ) and "cannot test: shifted neighbours, shared activity" in repr(fit)


@pytest.mark.parametrize("names", [["frame", "x", "y"], ["image", "u", "v"], ["image", "u"]])
def test_a_lone_animals_x_is_not_taken_for_its_name(names):
    one = CLEAN[CLEAN.animal == 3].round().drop(columns="animal").iloc[:, : len(names)]
    assert fit_of(one.set_axis(names, axis=1), columns=names).table.equals(fit_of(one).table)


class Labelled:
    """What the fit sees of an xarray.DataArray."""

    def __init__(self, values, dims, **coords):
        self.values, self.dims, self.coords = values, tuple(dims.split()), coords
        self.ndim = values.ndim

    def __array__(self, dtype=None, copy=None):
        return self.values


def test_an_array_is_read_by_its_dims(expected):
    swapped = PATHS.transpose(1, 0, 2)
    assert same(fit_of(Labelled(swapped, "individuals time space", time=np.arange(60) / 5)), expected)
    assert same(fit_of(Labelled(swapped, "ant frame xy")), expected)
    assert same(fit_of(Labelled(PATHS, "dim_0 dim_1 dim_2")), expected)
    movement = PATHS.transpose(0, 2, 1)[:, :, None]
    assert same(fit_of(Labelled(movement, "time space keypoints individuals")), expected)


@pytest.mark.parametrize(
    "array, cause",
    [
        (Labelled(PATHS, "a b c"), "dims"),
        (Labelled(PATHS, "time keypoints space"), "one keypoint"),
        (Labelled(np.stack([PATHS, PATHS], axis=2), "time individuals keypoints space"), "one keypoint"),
        (Labelled(PATHS, "time individuals space", time=np.delete(np.arange(61), 9)), "uneven times"),
    ],
)
def test_other_dims_are_refused(array, cause):
    with pytest.raises(ValueError, match=cause):
        fit_of(array)


def test_an_infinite_box_is_open_space(expected):
    assert same(fit_of(PATHS, box=np.inf), expected)
    run = memagg.simulate(arena(1, animals=30), 20, 0.01, record=np.arange(101) / 5)
    assert not np.allclose(run.paths, run.frames)
    assert fit_of(run, box=np.inf).table.equals(fit_of(run.paths).table)


@pytest.mark.parametrize("box", [None, 5000])
@pytest.mark.parametrize("code, axes", [(0, ["x", "y"]), (-1, ["x", "y"]), (1e8, ["x", "y"]), (0, ["y"])])
def test_a_code_for_a_lost_position_is_named(code, axes, box):
    table = CLEAN.assign(frame=CLEAN.frame + 100, x=CLEAN.x + 900, y=CLEAN.y + 900)
    table.loc[243, axes] = code
    with pytest.raises(ValueError, match=r"animal '3' in frame 130 \(row 243\).*NaN"):
        fit_of(table, box=box)
    table.loc[::7, axes] = code
    with pytest.raises(ValueError, match="lost position"):
        fit_of(table, box=box)


def test_a_free_animal_among_calm_ones_has_no_lost_position():
    paths = 200 + np.random.default_rng(2).normal(0, 0.01, (60, 8, 2)).cumsum(axis=0)
    paths[:, 3] = PATHS[:, 3] - PATHS[0, 3]  # it starts at exactly (0, 0)
    assert "Steps far longer" not in repr(fit_of(paths))


def test_any_other_leap_is_pointed_out_and_stills_nobody(expected):
    table = CLEAN.copy()
    table.loc[243, "x"] += 1500
    printed = " ".join(repr(fit_of(table)).split())
    assert re.search(r"far longer than the rest: 2\. .* animal '3' in frame 3[01] \(row 2(43|51)\)", printed)
    assert "never move" not in printed and "far longer" not in repr(expected)


@pytest.mark.parametrize(
    "table, cause",
    [
        (pd.read_csv(io.StringIO(trackmate_text())), r"'Frame' in row 0.*skiprows=\[1, 2, 3\]"),
        (pd.read_csv(io.StringIO(CLEAN.to_csv(sep=";", decimal=",")), sep=";"), r"x = '\d+,\d+'.*decimal"),
        (pd.read_csv(io.StringIO(CLEAN.to_csv(sep=";"))), "frame;animal.*sep"),
        (pd.concat([CLEAN, CLEAN[9:10].assign(x=1)]), "animal '1' in two places in frame 1"),
        (pd.concat([CLEAN, CLEAN[9:10].assign(x=1)]), "each daughter.*a table for each"),
        (CLEAN.drop(columns="animal"), "no column for the animal.*columns="),
        (CLEAN.assign(y=np.nan), "no numbers in its column for y"),
        (pd.DataFrame(columns=[*map("feature {}".format, range(300)), "Time", "mid_x"]), "'Time', 'mid_x'"),
        (CLEAN.assign(frame=CLEAN.frame * 0.2), "times or uneven"),
        (CLEAN.assign(frame=CLEAN.frame + 0.1 * np.sin(CLEAN.frame)), "times or uneven"),
        (CLEAN.assign(frame=pd.to_datetime(CLEAN.frame, unit="s")), "dates.*number the frames"),
        (CLEAN.assign(frame=pd.to_timedelta(CLEAN.frame, unit="s")), "durations.*number the frames"),
        (CLEAN.assign(frame=CLEAN.frame.map("00:00:{:02}".format)), "durations.*number the frames"),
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


def test_a_lost_animal_is_still_a_neighbour():
    """Animals that move steadily, also over the edge of the box, are just where a straight line puts them."""
    rng = np.random.default_rng(1)
    paths = (
        rng.uniform(0, 300, (1, 15, 2)) + rng.normal(0, 4, (1, 15, 2)) * np.arange(40)[:, None, None]
    ) % 300
    table = as_table(paths)
    lost = table.frame.between(1, 38) & (rng.random(len(table)) < 0.4) | (table.frame == 20)
    whole, gappy = read(table, None), read(table[~lost], None)
    counts = pd.Series(Film(whole, 1, 70, 300).others, whole.index)
    assert np.array_equal(Film(gappy, 1, 70, 300).others, counts[table.index[~lost][gappy.index]])
    assert Film(gappy, 1, 70, 300).group_sizes() == [15]
