"""A file gives the numbers that were written into it, or a message that names the line and the cause."""

import codecs
import gzip

import numpy as np
import pandas as pd
import pytest

import memagg
from memagg.tracks.reading import read

FRAME, ANIMAL = np.indices((30, 3)).reshape(2, -1)
X, Y = (
    (np.random.default_rng(0).normal(0, 9, (30, 3, 2)).cumsum(axis=0) + [1000, 0]).reshape(-1, 2).T.round(2)
)
TABLE = pd.DataFrame(
    {"frame": FRAME + 990, "animal": np.array(["Zoé", "Zoë", "Zoö"])[ANIMAL], "x": X, "y": Y}
)
NUMBERED = TABLE.assign(animal=ANIMAL)
SMALL = "frame;animal;x;y\n0;a;{};{}\n1;a;{};{}\n"


def text(table=TABLE, **options):
    return table.to_csv(index=False, lineterminator="\n", **options)


def body(table=NUMBERED, **options):
    return text(table, header=False, **options)


def grouped(thousands, decimal):
    marks = str.maketrans({",": thousands, ".": decimal})
    cells = TABLE[["frame", "x", "y"]].map(lambda number: f"{number:,}".translate(marks))
    return text(TABLE.assign(**cells), sep=";")


@pytest.fixture
def save(tmp_path):
    def save(contents):
        path = tmp_path / "films (é).csv"
        path.write_bytes(contents.encode("utf-8") if isinstance(contents, str) else contents)
        return path

    return save


FILES = {
    **{
        name: text().encode(name)
        for name in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850"]
    },
    "a mark before a code page": codecs.BOM_UTF8 + text().encode("cp1252"),
    "gzip": gzip.compress(text().encode("utf-8")),
    "Windows": text().replace("\n", "\r\n") + "\x1a",
    "old Macs": text().replace("\n", "\r"),
    "tabs": text(sep="\t"),
    "bars": text(sep="|"),
    "aligned": TABLE.to_string(index=False),
    "spaces after commas": text().replace(",", ", "),
    "a comma after each row": text().replace(f"{Y[0]}\n", f"{Y[0]},\n") + ",,,\n \n",
    "decimal commas": text(TABLE.assign(date="24.12.2020", version=1.5), sep=";", decimal=","),
    "decimal commas in quotes": text(decimal=","),
    "decimal commas and tabs": text(sep="\t", decimal=","),
    "thousands in English": grouped(",", "."),
    "thousands in German": grouped(".", ","),
    "thousands in French": grouped("\u202f", ","),
    "a typeset minus": text().replace("-", "−"),
    "a note of two lines": text(TABLE.assign(note='a; "b",\n1,2')),
    "titles": 'The x and y of each animal in each frame\nfps;25\n"Ants, 2020\n\n'
    + text()
    + "End of export\n",
    "a comment in another order": "# frame,animal,y,x\n" + text().replace("\n1000,", "\n# a pause\n1000,", 1),
    "units": text().replace("y\n", "y\n,,(µm),(µm)\n", 1),
    "Imaris": " \nPosition\n ==== \nPosition X,Position Y,Collection,Time,TrackID,ID,\n"
    + body(
        NUMBERED.assign(kind="Position", spot=range(90), end="")[
            ["x", "y", "kind", "frame", "animal", "spot", "end"]
        ]
    ),
    "PeTrack": "# x y z of each id and frame\n# framerate: 25 fps\n# id frame x/m y/m z/m\n"
    + body(NUMBERED.assign(z=1.7)[["animal", "frame", "x", "y", "z"]], sep="\t"),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_gives_its_numbers(name, save):
    rows = read(save(FILES[name]), None).sort_index()
    assert np.allclose(rows[["given_frame", "x", "y"]], TABLE[["frame", "x", "y"]], rtol=1e-14, atol=0)
    assert np.array_equal(pd.factorize(rows.animal)[0], ANIMAL)


def test_a_path_a_string_or_a_list_of_them_is_fitted(save):
    def fit(tracks, **options):
        return memagg.fit_tracks(tracks, 0.2, 50, layers=0, **options).log_likelihood

    path = save("Ants\n" + text(sep=";", decimal=","))
    assert fit(path) == fit(str(path)) == pytest.approx(fit(TABLE))
    assert fit([str(path), TABLE, path]) == pytest.approx(fit([TABLE] * 3))
    lone = TABLE[ANIMAL == 0].drop(columns="animal").set_axis(["image", "u", "v"], axis=1)
    rows = read(save("frame,x,y: see below\n" + text(lone, sep=";", decimal=",")), ["image", "u", "v"])
    assert np.allclose(rows[["x", "y"]], lone[["u", "v"]])


@pytest.mark.parametrize(
    "cells, numbers",
    [
        (["1,234", "5,678", "2,000", "9,100"], [1.234, 5.678, 2, 9.1]),
        (["1.234", "5.678", "2.000", "9.100"], [1.234, 5.678, 2, 9.1]),
        (["1,234", "5", "0,234", "9"], [1.234, 5, 0.234, 9]),
        (["1,234", "5", "0.234", "9"], [1234, 5, 0.234, 9]),
        (["1,5E-3", "5", "NA", "9"], [0.0015, 5]),
    ],
)
def test_the_other_numbers_tell_what_a_mark_means(cells, numbers, save):
    assert read(save(SMALL.format(*cells)), None)[["x", "y"]].to_numpy().ravel().tolist() == numbers


REFUSED = {
    "x = '1,234' in line 3.*decimals or thousands": SMALL.format(987, 5, "1,234", 9),
    "x = '1.234' in line 3.*decimals or thousands": SMALL.format(987, 5, "1.234", 9),
    "x = '1.234' in line 2.*decimals or thousands": SMALL.format("1.234", 5, "1.236", 9),
    "x = '1,234' in line 2.*decimals or thousands": 'frame,x\n0,"1,234"\n1,"1,236"\n',
    "two decimal marks: x = '1.5' in line 2, and y = '2,5' in line 3": SMALL.format(1.5, 1, 2, "2,5"),
    "6 cells in line 2, but 4 names": text().replace(".", ","),
    "5 cells in line 2, but 4 names": "frame animal x y\n" + body(NUMBERED.reset_index(), sep=" "),
    "3 cells in line 3, but 4 names": "frame animal x y\n0 1 2.5 3.5\n1 2.5 3.5\n",
    "y = '#REF!' in line 5: not a number. Mend": "Ants\n\n" + SMALL.format(1, 2, 3, "#REF!"),
    "frame = 'frame' in line 92.*one film": text() + text(),
    "frame = '990;0;.* in line 92": text() + body(sep=";"),
    r"two places in frame 0 \(line 4\)": SMALL.format(1, 2, 3, 4) + "0;a;5;6\n",
    "from line 2 on.*quotes": SMALL.format('"1', 2, 3, 4),
    "no header.*begins '990,0,": body(),
    "no header.*begins ''": "",
    "no column for frame.*'image'": text().replace("frame", "image"),
    "no rows": "frame,animal,x,y\n",
    "not a text file.*read_excel": b"PK\x03\x04\x14\0\0\0" + bytes(range(256)),
    "damaged gzip": FILES["gzip"][:-20],
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_wrong_or_ambiguous_is_named(cause, save):
    with pytest.raises(ValueError, match=cause):
        read(save(REFUSED[cause]), None)


def test_a_row_of_numbers_is_never_a_header(save):
    with pytest.raises(ValueError, match="no header"):
        read(save("0,1,2,3\n1,1,5,6\n"), [0, 1, 2, 3])


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(FileNotFoundError, match="tracks names .*absent.csv"):
        memagg.fit_tracks(tmp_path / "absent.csv", 0.2, 50)


def test_a_lost_position_is_pointed_out_by_its_line(save):
    lost = TABLE.assign(x=TABLE.x.mask(TABLE.index == 40, -1))
    with pytest.raises(ValueError, match=r"frame 1003 \(line 43 of tracks\[1\]\)"):
        memagg.fit_tracks([TABLE, save("Ants\n" + text(lost))], 0.2, 50)


def test_two_columns_of_one_name_must_agree(save):
    assert len(read(save(text(TABLE[["frame", "animal", "x", "y", "frame"]])), None)) == 90
    with pytest.warns(UserWarning, match="several columns 'x'"):
        read(save(text(TABLE.assign(tail=X + 1)).replace("tail", "x")), None)
